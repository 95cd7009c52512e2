"""Records demonstrations, a file for each take."""

import math
import time

import numpy as np

from ppmp.record.folder import DemonstrationFolder
from ppmp.record.keyboard import QUIT, keyboard
from ppmp.record.listener_node import Listener, listening
from ppmp.record.segmentation import LEAD_IN, ByKey, ByMotion, Span
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.scenario import Scenario
from ppmp_controller.bridge import watches_hand
from ppmp_core.arrays import Array
from ppmp_core.fitting.demonstration import MIN_SAMPLES
from ppmp_core.recordings.cleaning.repair import MAX_GAP
from ppmp_core.robots.tool import Tool

GONE = 1.0
"""A target that is unseen for this long [s] ends a take by motion."""


def record(
    scenario: Scenario,
    folder: DemonstrationFolder,
    count: int | None,
    keys: bool,
    namespace: str,
    sim_time: bool,
) -> None:
    """Until there are ``count`` takes, or the user quits."""
    with (
        ProgressLine() as line,
        keyboard() as pressed,
        listening(scenario, namespace, sim_time, line) as lab,
    ):
        cyclic, typed = bool(scenario.teaching.cyclic), ""
        takes = (
            ByKey(lab.target)
            if keys
            else ByMotion(
                lab.target, lab.response, cyclic, line.interrupt, lambda: _partner(scenario, lab)
            )
        )
        while QUIT not in typed and len(folder.takes) != count:
            lab.listen()
            typed = pressed()
            if " " in typed and isinstance(takes, ByKey):
                takes.press()
            if "d" in typed and folder.takes:
                line.interrupt(f"Dropped the last demonstration, into {folder.drop()}.")
            if "r" in typed and isinstance(takes, ByMotion):
                takes.reverse()
            span, under_way = takes.look(), takes.start is not None
            gone = not keys and time.monotonic() - lab.target.heard > GONE
            if not span and (gone or QUIT in typed) and not (span := takes.finish()) and under_way:
                line.interrupt("Not saved: the demonstration broke off in mid-motion.")
            if span:
                line.interrupt(_save(scenario, lab, span, folder))
            if takes.start is None and not span:
                for trail in (lab.target, lab.response):
                    trail.forget(trail.stamp - 10 * LEAD_IN)
            line.show(f"Demonstration {len(folder.takes) + 1}: {takes.words} | {lab.sight()}")


def _partner(scenario: Scenario, lab: Listener) -> Array | None:
    """Where the other hand of a handover is; or the robot's at home, which is never as far out."""
    if scenario.teaching.cyclic or not watches_hand(scenario.handover, scenario.limits):
        return None
    if scenario.record.of_joints:
        return Tool(scenario.robot).position(np.array(scenario.robot.home))
    return lab.response.newest if math.isfinite(lab.response.stamp) else None


def _save(scenario: Scenario, lab: Listener, span: Span, folder: DemonstrationFolder) -> str:
    """In the frame that ``teaching.placement`` expects. Returns what became of it."""
    stamps, target = lab.target.between(*span)
    if len(stamps) < MIN_SAMPLES:
        return "Not saved: the target was hardly seen."
    response = lab.response.at(stamps)
    known = np.flatnonzero(np.isfinite(response).all(axis=1))
    if len(known) < max(len(stamps) / 2, MIN_SAMPLES):
        apart = abs(lab.response.stamp - lab.target.stamp)
        clocks = f" Its stamps are {apart:.3g} s from the target's." * (GONE < apart < np.inf)
        return (
            f"Not saved: the {lab.response.name} was missing for most of the demonstration.{clocks}"
        )
    undo, names = scenario.teaching.placement.undo, [f"target_{axis} [m]" for axis in "xyz"]
    if scenario.record.of_joints:
        names += [f"response/{joint}/position [SI]" for joint in scenario.robot.joints]
    else:
        names, response = names + [f"response_{axis} [m]" for axis in "xyz"], undo(response)
    rows = np.column_stack([stamps - stamps[known[0]], undo(target), response])
    path = folder.put(["time [s]", *names], rows[known[0] : known[-1] + 1].round(6).tolist())
    gap, length = np.diff(stamps[known]).max(), np.ptp(stamps[known])
    flaw = f" A marker was lost for {gap:.1f} s: press D to drop it." * bool(gap > MAX_GAP)
    return f"Wrote {path}: {length:.1f} s, {len(known)} samples.{flaw}"
