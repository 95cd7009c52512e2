"""The debug image: what has the target's colour, and what the tracker made of it."""

import cv2
import numpy as np

from ppmp_core.arrays import Array
from ppmp_perception.colors import Pixels
from ppmp_perception.frame import Frame
from ppmp_perception.settings import Target
from ppmp_perception.tracker import Placement, Tracker

WIDTH = 640
_TARGET, _LOOK_ALIKE = (255, 255, 255), (255, 70, 70)


def overlay(
    frame: Frame, target: Target, tracker: Tracker, position: Array | None, camera: Placement
) -> Pixels:
    """RGB, no wider than ``WIDTH``, in grey except where it has the colour."""
    scale = min(WIDTH / frame.depth.shape[1], 1.0)
    small = cv2.resize(frame.color, None, fx=scale, fy=scale, interpolation=cv2.INTER_NEAREST)
    rgb = np.ascontiguousarray(small[..., 2::-1] if frame.bgr else small[..., :3])
    image = cv2.cvtColor(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    cv2.copyTo(rgb, target.range.mask(rgb, bgr=False), image)
    marks = [(place, _LOOK_ALIKE) for place in tracker.look_alikes.places]
    for place, ink in marks if position is None else [*marks, (position, _TARGET)]:
        optical = ((place - camera[1]) @ camera[0]).tolist()
        if optical[2] > target.radius:
            centre = [round(scale * each) for each in frame.lens.pixel(optical)]
            radius = round(scale * frame.lens.fx * target.radius / optical[2])
            cv2.circle(image, centre, radius + 2, ink, 2, cv2.LINE_AA)
    words = "no target" if position is None else "x {:.2f}  y {:.2f}  z {:.2f} m".format(*position)
    for ink, weight in (((0, 0, 0), 4), (_TARGET, 1)):
        cv2.putText(image, words, (10, 24), cv2.FONT_HERSHEY_SIMPLEX, 0.6, ink, weight, cv2.LINE_AA)
    return image
