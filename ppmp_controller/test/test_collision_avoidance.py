"""Whatever it is sent, the stream keeps the hand's speed and box, and stays clear."""

import itertools
from dataclasses import replace

import mujoco
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ppmp_controller.motion.limits import PERIOD, Limits
from ppmp_controller.safety.supervisor import Supervisor
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot_spec import robot_spec
from ppmp_core.robots.workspace import Box, Plane

LOWER, UPPER = (0.1, -0.5, 0.8), (0.6, 0.1, 1.4)
SHELF = Box((0.35, -0.6, 1.25), (0.8, 0.0, 1.27), "the shelf")
ARM = ("upper_arm", "forearm", "hand")


def stream(robot, limits, script, start=None):
    """Each step of the script is a reference, or None for none; and for how many frames."""
    supervisor, path, reasons = Supervisor(robot, limits), [np.array(start or robot.home)], set()
    references = [each for reference, frames in script for each in [reference] * frames]
    for tick in range(17 * len(references)):
        now = tick * PERIOD
        supervisor.observe(now, path[-1], 0 * path[-1])
        supervisor.arm(now)
        if tick % 17 == 0 and (reference := references[tick // 17]) is not None:
            supervisor.follow(now, robot.joints, list(reference))
        path.append(np.array(supervisor.step(now, PERIOD)[0]))
        reasons.add(supervisor.reason)
    return np.array(path), " ".join(reasons)


def hand_path(robot, path):
    hands = Kinematics(robot).hands
    return np.array([hands(row)[0] for row in path])


def speeds(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1) / PERIOD


def least_distance(robot, path, box=None):
    """Between the shipped robot's arms and its body, or a box; by a model of this test's own."""
    spec = robot_spec(robot)
    if box:
        half = np.subtract(box.upper, box.lower) / 2
        body = spec.worldbody.add_body(name="box", pos=box.lower + half)
        body.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=half)
    model = spec.compile()
    data = mujoco.MjData(model)

    def solids(*links):
        bodies = [model.body(link).id for link in links]
        return np.flatnonzero(np.isin(model.geom_bodyid, bodies) & (model.geom_contype > 0))

    left, right = (solids(*(f"{side}_{part}" for part in ARM)) for side in ("left", "right"))
    rest = solids("torso", "base_link", *["box"] * bool(box))
    pairs = [*itertools.product(left, right), *itertools.product([*left, *right], rest)]
    least = 1.0
    for row in path[::2]:
        data.qpos[[model.joint(name).qposadr[0] for name in robot.joints]] = row
        mujoco.mj_kinematics(model, data)
        least = min(least, *(mujoco.mj_geomDistance(model, data, *p, 0.05, None) for p in pairs))
    return least


WILD = st.integers(0, 2**32).map(lambda seed: np.random.default_rng(seed).uniform(-3, 3, 17))
SCRIPTS = st.lists(st.tuples(WILD | WILD | st.none(), st.integers(1, 20)), min_size=3, max_size=6)


@settings(max_examples=20)
@given(SCRIPTS, st.sampled_from([0.25, 1.0, 3.0]))
def test_no_references_take_the_hand_beyond_its_speed_or_box(handover, script, speed):
    limits = Limits(hand_speed=speed, hand_lower=LOWER, hand_upper=UPPER, resume=0.0)
    hand = hand_path(handover.robot, stream(handover.robot, limits, [*script, (None, 15)])[0])
    assert speeds(hand).max() <= speed
    assert ((hand >= LOWER) & (hand <= UPPER)).all()


@settings(max_examples=25)
@given(SCRIPTS)
def test_no_references_take_the_robot_into_itself_or_a_box(handover, assert_within, script):
    limits = Limits(boxes=(SHELF,), resume=0.0)
    path, _ = stream(handover.robot, limits, [*script, (None, 15)])
    assert least_distance(handover.robot, path, SHELF) > 0
    assert_within(path, Supervisor(handover.robot, limits).bounds)


def posed(robot, **joints):
    named = dict(zip(robot.joints, robot.home, strict=True))
    return list((named | {f"right_{name}_joint": at for name, at in joints.items()}).values())


def test_without_the_guard_that_reference_goes_into_the_torso(handover):
    robot, script = handover.robot, [(posed(handover.robot, shoulder_roll=0.3), 45)]
    unguarded = Limits(may_touch=tuple(f"right_{part}" for part in ARM))
    assert least_distance(robot, stream(robot, unguarded, script)[0]) < -0.03
    path, reasons = stream(robot, Limits(), script)
    assert least_distance(robot, path[-1:]) == pytest.approx(0.01, abs=0.004)
    assert "meets torso" in reasons


def test_it_glides_up_to_a_table_and_rests_there(handover):
    robot, limits = handover.robot, Limits(planes=(Plane((0.5, 0, 0), (-1, 0, 0), "the wall"),))
    path, reasons = stream(robot, limits, [(posed(robot, shoulder_pitch=-1.2), 75)])
    hand = hand_path(robot, path)
    assert 0.42 < hand[-1, 0] <= hand[:, 0].max() < 0.49
    assert speeds(hand[-200:]).max() < 0.005
    assert "right_hand meets the wall" in reasons


def test_a_slowed_hand_cruises_steadily_and_arrives(handover):
    robot, goal = handover.robot, posed(handover.robot, shoulder_pitch=-1.2)
    path, reasons = stream(robot, Limits(hand_speed=0.8, speed=0.5, resume=0.0), [(goal, 80)])
    assert speeds(hand_path(robot, path))[300:800] == pytest.approx(0.36, abs=0.01)
    assert path[-1] == pytest.approx(goal, abs=1e-3)
    assert "limits.hand_speed" in reasons


def test_a_hand_that_starts_outside_its_box_may_only_come_nearer(handover):
    robot, limits = handover.robot, Limits(hand_lower=(0.4, -9, -9))
    away, into = posed(robot, shoulder_pitch=0.8), posed(robot, shoulder_pitch=-1.0)
    x = hand_path(robot, stream(robot, limits, [(away, 30), (into, 40), (away, 40)])[0])[:, 0]
    assert x.min() > x[0] - 0.001
    assert x[np.argmax(x > 0.42) :].min() > 0.4


def test_a_blocked_robot_is_let_go_within_the_hands_speed(handover):
    robot, home = handover.robot, np.array(handover.robot.home)
    supervisor, path = Supervisor(robot, replace(Limits(), hand_speed=0.2)), [home]
    for tick in range(2500):
        now = tick * PERIOD
        supervisor.observe(now, path[min(tick, 300)], 0 * home)
        if not tick:
            supervisor.arm(now)
        supervisor.follow(now, robot.joints, posed(robot, shoulder_pitch=-1.2))
        path.append(np.array((supervisor.step(now, PERIOD) or [path[-1]])[0]))
    assert "does not follow" in supervisor.reason
    assert path[-1] == pytest.approx(path[300], abs=0.02)
    assert speeds(hand_path(robot, path)).max() <= 0.2
