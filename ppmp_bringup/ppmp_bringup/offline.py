"""The same detector, policy and limiter as the live graph, in one loop on simulated time."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from ppmp_bringup.graph import perception_settings, robot_policy
from ppmp_bringup.scenario import Scenario
from ppmp_controller.bridge import PERIOD, BridgeSettings, limiter_for
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_perception.detector import Frame, locate
from ppmp_sim.camera import Camera
from ppmp_sim.world import World

FIND_TIMEOUT = 2.0


def run_offline(scenario: Scenario, world: World, seed: int) -> Iterator[None]:
    """Drive the world's robot from rendered images; yield after each frame, until it finishes."""
    policy, perception = robot_policy(scenario), perception_settings(scenario)
    order = [policy.model.response_names.index(joint) for joint in scenario.robot.joints]
    limiter = limiter_for(scenario.robot, scenario.limits)
    sensor = scenario.simulation.sensor
    on_their_way: deque[tuple[float, Array]] = deque()
    deadline = None
    with closing(Camera(world.model, sensor, seed)) as camera:
        while not world.finished:
            if on_their_way and world.time >= on_their_way[0][0] + sensor.latency:
                if deadline is None:
                    limiter.reset(world.body.state().position)
                    world.begin()
                limiter.aim(policy.step(*on_their_way.popleft()).position[order])
                deadline = world.time + BridgeSettings.timeout
            if deadline is not None:
                if world.time > deadline:
                    limiter.brake()
                    deadline = np.inf
                world.body.command(*np.array(limiter.step(PERIOD)))
            elif world.time > FIND_TIMEOUT:
                raise PPMPError(
                    f"the camera sees no {scenario.target.color} target. "
                    "Check the scenario's target and camera."
                )
            snapshot = world.step()
            if snapshot is not None:
                frame = Frame(*camera.capture(snapshot), 0.001, camera.intrinsics)
                target = locate(frame, perception)
                if target is not None:
                    on_their_way.append((world.time, target))
                yield
