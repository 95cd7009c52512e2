"""A model's causal response to a recorded target."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ppmp.arguments import ModelLike, ScenarioLike, policy_of, scenario_of
from ppmp.bag_tracking import choose_target
from ppmp_core import Command, Model, Policy, PPMPError, Status
from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.fitting.evaluation import respond
from ppmp_core.recordings.recording import Channel, Recording
from ppmp_core.robots.pose import Pose


def predict(
    model: ModelLike, time: ArrayLike, target: ArrayLike, *, scenario: "ScenarioLike | None" = None
) -> Array:
    """Predict the response at each sample, as a newly reset ``Policy`` would: causally.

    Args:
        model: A model, the path of a model file, or a ``Policy`` with your own coupling constants.
        time: Time of each sample [s], shape (samples,).
        target: Target positions, shape (samples, dimensions). At a row with NaN, the previous
            response is held.
        scenario: The scenario of a model from ``teach``. Its ``teaching.placement`` transforms the
            target to the robot's frame.

    Returns:
        The responses, shape (samples, responses), in the order of the model's ``response_names``.
    """
    policy, stamps, points = policy_of(model), np.asarray(time, float), np.asarray(target, float)
    names = policy.model.target_names
    if (
        stamps.ndim != 1
        or points.shape[:1] != stamps.shape
        or points.size != stamps.size * len(names)
    ):
        raise PPMPError(
            f"for {stamps.size} times, the target needs shape ({stamps.size}, {len(names)}), with "
            f"the columns {', '.join(names)}. It has {points.shape}."
        )
    points = points.reshape(-1, len(names))
    if placement := placement_of(policy.model, scenario):
        points = placement.apply(points)
    commands = responses(policy, "the recording", stamps, points)
    return np.reshape([each.position for each in commands], (-1, len(policy.model.response_names)))


def placement_of(model: Model, scenario: "ScenarioLike | None") -> Pose | None:
    """Of the recordings. A model without a frame was fitted in theirs, and needs none."""
    if scenario is None:
        return None
    placement = scenario_of(scenario).teaching.placement
    return placement if model.frame and len(model.target_names) == 3 else None


def recorded_target(
    model: Model, recording: Recording, choice: str, scenario: "ScenarioLike | None"
) -> tuple[Channel, Pose | None]:
    """In the model's frame, and unrepaired: a live policy could not fill a gap from what follows.

    Also returns the placement that took it there.
    """
    target, placed = choose_target(scenario, recording, choice, model.target_names)
    if placed or not (placement := placement_of(model, scenario)):
        if scenario is not None and not placed:
            recording.note("--scenario was not used, since the model was fitted without one.")
        return target, None
    return replace(target, values=placement.apply(target.values)), placement


def responses(policy: Policy, name: str, time: Array, target: Array) -> list[Command]:
    """``respond``, with a warning of what the policy could not use."""
    commands = respond(policy, time, target)
    statuses = [command.status for command in commands]
    if rejected := statuses.count(Status.REJECTED):
        warn(
            f"{name}: the target is missing or jumps in {rejected} of {len(statuses)} rows, "
            "where the response is held."
        )
    if (outside := statuses.count(Status.OUTSIDE)) > len(statuses) / 2:
        advice = "Check its channel, its unit and its frame."
        if policy.model.frame:
            advice = (
                "This model expects it in a robot's frame. Pass --scenario to transform the "
                "recording to that frame."
            )
        warn(
            f"{name}: the target is far from the demonstrations in {outside} of "
            f"{len(statuses)} rows. {advice}"
        )
    return commands
