"""From recordings of a person's hands to a model in a robot's joints."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration, Model, PPMPError, fit
from ppmp_core.kinematics import Kinematics
from ppmp_core.robot import joint_limits

NOTABLE_MISS = 0.02
HOPELESS_MISS = 0.25
"""A hand that IK misses by more than these [m] is reported; or, if it is usual, refused."""


def teach(
    scenario: Scenario,
    demonstrations: Sequence[Demonstration],
    target_names: Sequence[str],
    cyclic: bool,
) -> tuple[Model, list[str]]:
    """Place recordings in the robot's frame, carry them to joints and fit; with any warnings."""
    robot, teaching = scenario.robot, scenario.teaching
    sizes = demonstrations[0].target.shape[1], demonstrations[0].response.shape[1]
    if sizes != (3, 3 * len(robot.hands)):
        raise PPMPError(
            f"with a scenario, --target is a 3-D point and --response is x, y and z for "
            f"{', '.join(robot.hands)}. They give {sizes[0]} and {sizes[1]} columns."
        )
    kinematics = Kinematics(robot)
    carried, misses = [], []
    for demo in demonstrations:
        hands = teaching.placement.apply(demo.response.reshape(len(demo.time), -1, 3))
        joints, miss = kinematics.follow(hands)
        if np.median(miss) > HOPELESS_MISS:
            raise PPMPError(
                f"{demo.name}: the hand is typically {np.median(miss):.2f} m out of the robot's "
                "reach. Check the recording's unit, and teaching.placement in the scenario."
            )
        target = teaching.placement.apply(demo.target)
        carried.append(Demonstration(demo.time, target, joints, demo.name))
        misses.append(float(miss.max()))

    limits = joint_limits(robot)
    model = fit(
        carried,
        cyclic=cyclic,
        clock=teaching.clock,
        axis=teaching.axis,
        lead=teaching.lead,
        target_names=target_names,
        response_names=robot.joints,
        limits=(limits.lower, limits.upper),
        frame=robot.frame,
    )
    made_by_ik = {
        "urdf": Path(robot.urdf).name,
        "hands": list(robot.hands),
        "placement": vars(teaching.placement),
        "greatest_miss": max(misses),
    }
    warnings = [
        f"{demo.name}: the robot's hand misses the recorded one by up to {100 * miss:.0f} cm."
        for demo, miss in zip(demonstrations, misses, strict=True)
        if miss > NOTABLE_MISS
    ]
    return replace(model, provenance={**model.provenance, "ik": made_by_ik}), warnings
