from dataclasses import replace

import mujoco
import numpy as np
import pytest

from ppmp_bringup.scenario import load_scenario
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import joint_limits
from ppmp_sim.settings import SimSettings
from ppmp_sim.world import World


def world_of(scenario, seed=0, **changes):
    settings = SimSettings(scenario.robot, scenario.camera, scenario.simulation, seed=seed)
    world = World(replace(settings, **changes), record=False)
    world.begun = True
    return world


def ball_path(world, seconds):
    frames = (world.step() for _ in range(round(seconds * 500)))
    return np.array([frame.target for frame in frames if frame])


def test_the_free_ball_swings_as_a_pendulum_with_a_spheres_drag(ball_push):
    away = replace(ball_push.robot, root=Pose((-3, 0, 0)))
    out = ball_path(world_of(ball_push, robot=away), 12)[31:, 0] - 0.55
    crossings = np.flatnonzero((out[:-1] > 0) & (out[1:] <= 0))
    swing = np.arcsin(np.abs(out[crossings[0] : crossings[-1]]).mean() * np.pi / 2 / 1.62)
    period = 2 * np.pi * np.sqrt(1.62 / 9.81) * (1 + swing**2 / 16)
    assert np.diff(crossings).mean() / 30 == pytest.approx(period, rel=0.015)
    loss_per_cycle = 8 / 3 * (0.5 * 1.2 * 0.5 * np.pi * 0.12**2 / 0.6) * out[0] ** 2
    assert out[0] - out[crossings[0] : crossings[1]].max() == pytest.approx(
        loss_per_cycle, rel=0.25
    )


def test_the_string_goes_slack_and_then_catches_the_ball(ball_push):
    simulation = replace(
        ball_push.simulation, ball=replace(ball_push.simulation.ball, start="rest")
    )
    world = world_of(ball_push, simulation=simulation)
    world.task.target[2] += 0.5
    heights = ball_path(world, 2)[:, 2]
    assert heights[0] - heights[9] == pytest.approx(9.81 * 0.3**2 / 2, rel=0.03)
    assert heights[-1] == pytest.approx(1.4, abs=0.005)


def test_a_bounce_loses_more_than_half_the_energy(ball_push):
    model = world_of(ball_push).model
    data = mujoco.MjData(model)
    data.qpos[:17], data.ctrl, data.eq_active = 0, 0, False
    ball = data.joint("target")
    ball.qpos[:3], ball.qvel[0] = (0.3, 0, 1.42), -2.0  # at the chest
    mujoco.mj_step(model, data, 40)
    assert 0.5 < ball.qvel[0] / 2.0 < 0.7


def test_the_seed_varies_the_mass_and_the_release(ball_push):
    worlds = [world_of(ball_push, seed) for seed in range(5)]
    masses = [world.model.body("target").mass[0] for world in worlds]
    assert 0.54 <= min(masses) < max(masses) - 0.02 < 0.66
    assert np.ptp([world.task.target for world in worlds], axis=0).min() > 0.03


def test_the_joints_sag_under_gravity_and_keep_their_torque_limits(handover):
    world, home = world_of(handover), np.array(handover.robot.home)
    ball_path(world, 1)
    assert 0.001 < np.abs(world.body.state()[0] - home).max() < 0.05
    world.body.command(home - 0.3, np.zeros(17))
    world.step()
    assert -world.body.state()[2] == pytest.approx(joint_limits(handover.robot).effort)


def test_a_contacts_force_and_duration_account_for_the_balls_momentum():
    world, velocities = world_of(load_scenario("ball_push_flat")), []
    velocity = world._data.joint("target").qvel
    world.on_step = lambda: velocities.append(velocity[0])
    ball_path(world, 2.5)
    (catch,) = world.summary()["catches"]
    steps = np.diff(velocities) * world.model.body("target").mass[0] / 0.002
    assert steps.max() < catch["force"] < 1.5 * steps.max()  # the two palms also squeeze it
    assert catch["contact"] == pytest.approx(0.002 * (steps > 2).sum(), abs=0.005)
    assert catch["touches"] == (np.diff((steps > 2).astype(int)) > 0).sum()
    assert abs(catch["retreat"]) < 0.01
    assert catch["contact"] < catch["near"] < 0.15
