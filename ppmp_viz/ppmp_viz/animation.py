"""A film of a run beside its phase portrait, as a GIF."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.fitting.demonstration import resample
from ppmp_viz.page import STYLE
from ppmp_viz.palette import ROBOT, TARGET
from ppmp_viz.run import Run

Pixels = NDArray[np.uint8]
TRAIL = 0.5  # s
_SPAN = 0.1
"""Velocity is taken over this long [s], since frames fall on uneven counts of 2 ms steps."""


def moving_portrait(run: Run, times: Array, size: tuple[int, int]) -> Iterator[Pixels]:
    """An RGB image for each time: the target and the hand on one phase plane."""
    import matplotlib
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    with matplotlib.rc_context(STYLE):
        figure = Figure((4 * size[0] / size[1], 4), size[1] / 4, layout="constrained")
        canvas: Any = FigureCanvasAgg(figure)
        axes = figure.subplots()
        moving = _draw_orbits(axes, run, times[0] - TRAIL, times[-1] + TRAIL)
        canvas.draw()
    still = canvas.copy_from_bbox(figure.bbox)
    for time in times:
        canvas.restore_region(still)
        for orbit, line in moving:
            recent = np.maximum(np.linspace(time - TRAIL, time, 30), run.time[0])
            line.set_data(*resample(run.time, orbit, recent).T)
            axes.draw_artist(line)
        yield np.array(canvas.buffer_rgba())[..., :3]


def gif(frame_time: float, *films: Iterable[Pixels]) -> bytes:
    """The films side by side, in a loop. GIF counts ``frame_time`` [s] in hundredths."""
    from PIL import Image

    frames = [np.hstack(parts) for parts in zip(*films, strict=True)]
    # One palette and no dithering leave what stands still unchanged, which keeps the file small.
    sample = Image.fromarray(np.vstack(frames[:: -(-len(frames) // 4)])[::2, ::2])
    palette = sample.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    colors = np.array(palette.getpalette(), np.uint8).reshape(-1, 3)
    colors[colors.min(axis=1) > 246] = 255  # the plot's paper
    palette.putpalette(colors.tobytes())
    first, *rest = (
        Image.fromarray(each).quantize(palette=palette, dither=Image.Dither.NONE) for each in frames
    )
    content = io.BytesIO()
    first.save(
        content, "GIF", save_all=True, append_images=rest, duration=1000 * frame_time, loop=0
    )
    return content.getvalue()


def _draw_orbits(axes: Any, run: Run, start: float, end: float) -> list[tuple[Array, Any]]:
    """Along the axis on which the target moves most. Returns each, with an empty line to move."""
    axis, moving = run.target.var(axis=0).argmax(), []
    shown = (start <= run.time) & (run.time <= end)
    for points, color, name in ((run.response, ROBOT, "robot"), (run.target, TARGET, "target")):
        position = points[:, axis]
        ends = [np.interp(run.time + side, run.time, position) for side in (-_SPAN / 2, _SPAN / 2)]
        orbit = np.column_stack([position, (ends[1] - ends[0]) / _SPAN])
        axes.plot(*orbit[shown].T, color=color, alpha=0.3)
        (line,) = axes.plot([], [], "o-", color=color, label=name, linewidth=3, markersize=10)
        line.set(animated=True, markevery=[-1])
        moving.append((orbit, line))
    axes.set(xlabel=f"position along {'xyz'[axis]} [m]", ylabel="velocity [m/s]")
    axes.set_title("Phase portrait", loc="left")
    axes.margins(0.08)
    tight = {"columnspacing": 0.8, "handlelength": 0.5, "markerscale": 0.8}
    axes.legend(loc="lower right", bbox_to_anchor=(1.03, 0.98), ncols=2, **tight)
    return moving
