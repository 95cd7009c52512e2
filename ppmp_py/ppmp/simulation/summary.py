"""A simulated run's summary, in words."""

from statistics import mean
from typing import Any

from ppmp_sim.pacing import SLOW

MET_WITHIN = 0.1  # m
_MAX_LISTED = 12
_HANDOVERS = ("gap_to_glove", "rms_to_recording")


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
    listed = [
        f"  at {o['time']:4.1f} s, {100 * o['distance']:4.1f} cm off: {o['name']}" for o in outcomes
    ]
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
    retreat = summary["median_retreat"]
    return [
        f"Median contact: {summary['median_force']:.0f} N at its peak, for "
        f"{1000 * summary['median_contact']:.0f} ms. The hands "
        f"{'give way' if retreat >= 0 else 'meet the ball'} at {abs(retreat):.2f} of its speed, "
        f"and stay within 4 cm for {summary['median_near']:.2f} s."
    ]


def _handovers(summary: dict[str, Any]) -> list[str]:
    outcomes = summary["outcomes"]
    if not outcomes:
        return ["No handover was completed in that time."]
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
            words += f" The object changed hands in {passed}."
            if strays := summary["stray_grasps"]:
                words += f" The gripper acted {strays} times when it should not have."
        if angles := [outcome["angle"] for outcome in outcomes if "angle" in outcome]:
            words += f" The hand pointed within {max(angles):.0f}° of the glove."
        if not met:
            words += " Do the hands come nearer in your recordings? If so, check simulation.person."
    return [words]
