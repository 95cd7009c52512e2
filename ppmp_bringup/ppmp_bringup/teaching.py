"""From recordings of a person's hands to a model in a robot's joints."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration, Model, PPMPError, fit
from ppmp_core.augmentation import HandMotion, mirrored, perturbed
from ppmp_core.kinematics import Kinematics
from ppmp_core.recording import Recording
from ppmp_core.robot import joint_limits

NOTABLE_MISS = 0.02
HOPELESS_MISS = 0.25
"""A hand that IK misses by more than these [m] is reported; or, if it is usual, refused."""


def teach_from_scenario(scenario: Scenario) -> tuple[Model, list[str]]:
    """``teach``, on the recordings that the scenario names."""
    teaching = scenario.teaching
    demonstrations = []
    for recording in map(Recording, teaching.recordings):
        target = recording.channel(teaching.target, "teaching.target")
        response = recording.channel(teaching.response, "teaching.response", poses=True)
        demonstrations.append(recording.demonstration(target, response))
    model, warnings = teach(scenario, demonstrations, target.names)
    names = [Path(path).name for path in teaching.recordings]
    return replace(model, provenance={**model.provenance, "demonstrations": names}), warnings


def teach(
    scenario: Scenario, demonstrations: Sequence[Demonstration], target_names: Sequence[str]
) -> tuple[Model, list[str]]:
    """Place recordings in the robot's frame, carry them to joints and fit; with any warnings.

    Each response holds, for each recorded hand, x, y, z and optionally a quaternion x, y, z, w.
    """
    robot, teaching = scenario.robot, scenario.teaching
    kinematics = Kinematics(robot)
    sets: list[list[Demonstration]] = []
    misses = []
    for demo in demonstrations:
        motion = _hand_motion(scenario, demo)
        motions = [motion, *perturbed(motion, teaching.perturbation, teaching.follow)]
        joints, miss = kinematics.follow(motion.positions, motion.rotations)
        if np.median(miss) > HOPELESS_MISS:
            raise PPMPError(
                f"{demo.name}: the hand is typically {np.median(miss):.2f} m out of the robot's "
                "reach. Check the recording's unit, and teaching.placement in the scenario."
            )
        misses.append(float(miss.max()))
        sets.append([])
        for each in motions:
            same = np.array_equal(each.positions, motion.positions)
            moved = joints if same else kinematics.follow(each.positions, each.rotations)[0]
            sets[-1].append(Demonstration(demo.time, each.target, moved, demo.name))

    limits = joint_limits(robot)
    carried, *variations = zip(*sets, strict=True)
    model = fit(
        carried,
        cyclic=teaching.cyclic,
        recentre=teaching.recentre,
        plain=teaching.plain,
        memory=teaching.memory,
        clock=teaching.clock,
        axis=teaching.axis,
        lead=teaching.lead,
        target_names=target_names,
        response_names=robot.joints,
        limits=(limits.lower, limits.upper),
        frame=robot.frame,
        variations=variations,
    )
    made_by_ik = {
        "urdf": Path(robot.urdf).name,
        "hands": list(robot.hands),
        "placement": vars(teaching.placement),
        "mirror": teaching.mirror,
        "perturbation": teaching.perturbation,
        "follow": teaching.follow,
        "greatest_miss": max(misses),
    }
    warnings = [
        f"{demo.name}: the robot's hand misses the recorded one by up to {100 * miss:.0f} cm."
        for demo, miss in zip(demonstrations, misses, strict=True)
        if miss > NOTABLE_MISS
    ]
    return replace(model, provenance={**model.provenance, "ik": made_by_ik}), warnings


def _hand_motion(scenario: Scenario, demo: Demonstration) -> HandMotion:
    teaching, hands = scenario.teaching, scenario.robot.hands
    if teaching.mirror and len(hands) != 2:
        raise PPMPError("teaching.mirror needs two robot.hands, the recorded one first.")
    recorded = hands[:1] if teaching.mirror else hands
    sizes = demo.target.shape[1], demo.response.shape[1]
    if sizes not in ((3, 3 * len(recorded)), (3, 7 * len(recorded))):
        raise PPMPError(
            "with a scenario, --target is a 3-D point, and --response is x, y, z and optionally "
            f"qx, qy, qz, qw for {', '.join(recorded)}. "
            f"They give {sizes[0]} and {sizes[1]} columns."
        )
    poses = demo.response.reshape(len(demo.time), len(recorded), -1)
    rotations = None
    if poses.shape[2] == 7:
        quaternions = poses[..., 3:].reshape(-1, 4)
        if np.abs(np.linalg.norm(quaternions, axis=1) - 1).max() > 0.2:
            raise PPMPError(f"{demo.name}: the hand's qx, qy, qz, qw are not a unit quaternion.")
        turns = Rotation.from_quat(quaternions).as_matrix().reshape(*poses.shape[:2], 3, 3)
        rotations = teaching.placement.rotation @ turns
    place = teaching.placement.apply
    motion = HandMotion(place(demo.target), place(poses[..., :3]), rotations)
    return mirrored(motion) if teaching.mirror else motion
