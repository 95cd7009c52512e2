"""A digest of all that a roll-out's cost depends on besides the policy, wherever its files lie."""

import hashlib
from dataclasses import fields, is_dataclass, replace
from typing import Any

from ppmp_bringup.scenario import Scenario
from ppmp_core.io.files import read_bytes
from ppmp_core.io.plugins import source_of
from ppmp_core.robots.workspace import Workspace

_UNSAID_AT_DEFAULT = {
    *(f"Limits.{each.name}" for each in fields(Workspace)),
    *(f"Limits.{name}" for name in ("max_hold", "hand_speed", "end_deceleration")),
    *(f"Robot.{name}" for name in ("arguments", "approach", "parked", "parked_at", "poses")),
    *("Simulation.scene", "Simulation.floor", "Servo.weightless", "Person.bearing"),
    *(f"GripperSettings.{name}" for name in ("joint", "joint_topic", "verify", "release_on")),
    *(
        "Person.sway",
        "Person.absent",
        "MeetingSettings.offset",
        "Limits.separation",
        "Limits.approach_speed",
    ),
    *("MeetingSettings.aim", "MeetingSettings.max_width", "Person.hold", "Person.object_width"),
    *("Camera.depth_scale", "Camera.calibration", "Sensor.processing"),
}
"""Keys that version 1 checkpoints did not have. At their defaults, those must still resume."""


def plant(scenario: Scenario, where: str) -> str:
    cost, simulation = scenario.cost, scenario.simulation
    robot = replace(scenario.robot, urdf="", poses=())
    parts: list[object] = [where, read_bytes(scenario.robot.urdf), robot]
    parts += [source_of(cost.function), cost.function.rpartition(":")[2]]
    # The shipped handovers have a separation, and checkpoints of theirs without one must resume.
    parts += [cost.weights, cost.goal, replace(scenario.limits, max_hold=None, separation=None)]
    if cost.kind == "catching" and not cost.function:
        parts.append(cost.catching)
    if scenario.gripper.on_meeting != "none":
        parts += [scenario.gripper, scenario.meeting]
    if simulation.own_task:
        parts.append(source_of(simulation.task))
    if where != "robots":
        task = simulation.task.rpartition("/")[2]
        parts += [replace(simulation, task=task, scene=""), scenario.camera]
        parts += ["tracker"] * scenario.tracker.used
        parts += [read_bytes(simulation.scene)] if simulation.scene else []
    return hashlib.sha256(f"[{', '.join(map(_text, parts))}]".encode()).hexdigest()[:16]


def _text(value: Any) -> str:
    if not is_dataclass(value):
        return repr(value)
    kind = type(value).__name__
    said = [
        f"{each.name}={_text(getattr(value, each.name))}"
        for each in fields(value)
        if f"{kind}.{each.name}" not in _UNSAID_AT_DEFAULT
        or getattr(value, each.name) != each.default
    ]
    return f"{kind}({', '.join(said)})"
