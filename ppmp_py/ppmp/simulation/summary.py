"""A simulated run's summary, in words."""

from collections import Counter
from statistics import mean, median
from typing import Any

from ppmp_sim.pacing import SLOW
from ppmp_sim.score import MET_WITHIN

_MAX_LISTED = 12
_HANDOVERS = ("gap_to_glove", "rms_to_recording")
_RESULTS = {
    "success": "success",
    "unfinished": "changed hands as the run ended",
    "hit": "the robot hit the person",
    "touched": "the person touched the robot",
    "dropped": "the object was dropped",
    "timed_out": "time ran out",
}


def summary_lines(summary: dict[str, Any]) -> list[str]:
    return [*account(summary), *verdict(summary)]


def account(summary: dict[str, Any]) -> list[str]:
    """How it ran; and each handover, if they are few."""
    rates = ""
    if "frame_rate" in summary:
        rates = "; {frame_rate:.0f} images/s, {command_rate:.0f} commands/s".format(**summary)
    if summary.get("real_time_factor", 1.0) < SLOW:
        rates = f", at {summary['real_time_factor']:.0%} of real time{rates}"
    outcomes = summary["outcomes"] if summary["measure"] in _HANDOVERS else []
    listed = [f"  at {each['time']:4.1f} s, {_outcome(each)}" for each in outcomes]
    ran = f"Ran {summary['seconds']:.1f} s in simulation{rates}."
    return [ran, *listed] if len(listed) <= _MAX_LISTED else [ran]


def verdict(summary: dict[str, Any]) -> list[str]:
    words = {"pushes": _pushes} | dict.fromkeys(_HANDOVERS, _handovers)
    rest = words.get(summary["measure"], _own)(summary)
    if summary["measure"] == "gap_to_glove" and (waves := summary.get("waves")):
        size, together = (min(wave[key] for wave in waves) for key in ("size", "correlation"))
        rest.append(
            f"Waves: {len(waves)}. At worst the hand answered at {size:.0%} of the glove's swing, "
            f"with a correlation of {together:.2f}."
        )
    if weak := summary.get("out_of_torque"):
        rest.append(f"Out of torque: {', '.join(weak)}.")
    return rest


def _outcome(outcome: dict[str, Any]) -> str:
    if "result" not in outcome:
        return f"{100 * outcome['distance']:4.1f} cm off: {outcome['name']}"
    return f"{outcome['name']}, {outcome['object']} object: {_RESULTS[outcome['result']]}"


def _own(summary: dict[str, Any]) -> list[str]:
    def shown(value: object) -> str:
        if isinstance(value, list | dict):
            return f"{len(value)} entries"
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    ours = ["version", "seconds", "measure", "out_of_torque"]
    ours += ["frame_rate", "command_rate", "real_time_factor"]
    return [f"{name}: {shown(value)}" for name, value in summary.items() if name not in ours]


def _pushes(summary: dict[str, Any]) -> list[str]:
    if not summary["pushes"]:
        return ["No push was completed in that time.", *_catches(summary)]
    return [
        f"Pushes: {len(summary['pushes'])}, and {summary['in_a_row']} in a row. "
        f"Median reach: {summary['median_reach']:.2f} m from the robot.",
        *_catches(summary),
    ]


def _catches(summary: dict[str, Any]) -> list[str]:
    if not summary.get("catches"):
        return []
    retreat, touches = summary["median_retreat"], summary["median_touches"]
    return [
        f"Median catch: {touches:g} contact{'s' * (touches != 1)}, with a peak of "
        f"{summary['median_force']:.0f} N, for {summary['median_contact']:.2f} s in all. The hands "
        f"{'give way' if retreat >= 0 else 'meet the ball'} at {abs(retreat):.2f} of its speed, "
        f"and stay within 4 cm for {summary['median_near']:.2f} s."
    ]


def _handovers(summary: dict[str, Any]) -> list[str]:
    outcomes = summary["outcomes"]
    if not outcomes:
        return ["No handover was completed in that time."]
    if "result" in outcomes[0]:
        return _objects(outcomes, summary["stray_grasps"])
    distances = [outcome["distance"] for outcome in outcomes]
    if summary["measure"] == "rms_to_recording":
        words = (
            f"RMS distance from the recorded hand: {100 * mean(distances):.1f} cm, "
            f"the mean of {len(distances)} trials."
        )
    else:
        met = sum(distance < MET_WITHIN for distance in distances)
        words = (
            f"The hand came within {100 * MET_WITHIN:.0f} cm of the glove in {met} of "
            f"{len(distances)} handovers; at worst {100 * max(distances):.1f} cm, middle to middle."
        )
        if "stray_grasps" in summary:
            passed = sum(outcome["passed"] for outcome in outcomes)
            words += (
                f" The object changed hands in {passed}; to simulate fingers, set meeting.offset."
            )
            words += _strays(summary["stray_grasps"])
        if angles := [outcome["angle"] for outcome in outcomes if "angle" in outcome]:
            words += f" The hand pointed within {max(angles):.0f}° of the glove."
    return [words]


def _objects(outcomes: list[dict[str, Any]], strays: int) -> list[str]:
    times = [each["duration"] for each in outcomes if each["passed"]]
    nearest = min(each.get("least_distance", each["distance"]) for each in outcomes)
    fastest = max(each.get("approach_speed", 0.0) for each in outcomes)
    lines = [f"The object changed hands in {len(times)} of {len(outcomes)} handovers"]
    lines[0] += f", after {median(times):.1f} s at the median." if times else "."
    results = Counter(each["result"] for each in outcomes)
    del results["success"], results["unfinished"]
    failures = [f"{_RESULTS[result]} in {count}" for result, count in results.items()]
    lines.append(
        f"Failures: {'; '.join(failures)}." if failures else "Nobody was touched, and nothing fell."
    )
    lines.append(
        f"The tool point kept {100 * nearest:.1f} cm from the middle of the hand, "
        f"and near it moved toward it at up to {fastest:.2f} m/s."
    )
    lines[-1] += _strays(strays)
    return lines


def _strays(count: int) -> str:
    times = "time" if count == 1 else "times"
    return f" The gripper acted {count} {times} when it should not have." if count else ""
