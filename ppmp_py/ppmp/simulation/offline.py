"""The same tracker, policy and supervisor as the live graph, in one loop on simulated time."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from ppmp_bringup.graph import gloved, held_settings, simulated_handover
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.trials.log import Timing, TrialLog
from ppmp_controller.bridge import watches_hand
from ppmp_controller.handover.gripper import Result
from ppmp_controller.handover.jobs import Stage
from ppmp_controller.handover.state_machine import Handover
from ppmp_controller.motion.collision_avoidance import HINDRANCES
from ppmp_controller.motion.limits import PERIOD
from ppmp_controller.safety.supervisor import Supervisor
from ppmp_controller.target.pipeline import TargetPipeline, coupling_at
from ppmp_core import Command, Policy, PPMPError
from ppmp_core.arrays import Array
from ppmp_perception.frame import Frame, Lens
from ppmp_perception.held.finder import UNKNOWN, Held, ObjectFinder
from ppmp_perception.tracker import Tracker, fixed_placement
from ppmp_sim.rendering import Snapshot
from ppmp_sim.sensors import Camera, PointSensor
from ppmp_sim.world import World

FIND_TIMEOUT = 2.0

_Seen = tuple[Array | None, Held]


class RobotFault(PPMPError):
    """The supervisor has latched a fault."""


class _Gripper:
    """As the live simulator's service: it answers at once, and tells nothing."""

    result = Result()

    def __init__(self, world: World) -> None:
        self.send = world.grip

    def cancel(self) -> None: ...


def run_offline(
    scenario: Scenario,
    policy: Policy,
    world: World,
    states: list[list[float]] | None = None,
    hindrances: defaultdict[str, float] | None = None,
    log: TrialLog | None = None,
) -> Iterator[Array | None]:
    """Drive the world's robot until it finishes; yield the target as seen in each frame.

    A row for each usable observation is added to ``states``, as a ``RunRecord`` has them; and
    to ``hindrances``, how long the robot was slowed or stopped short, by the reason.
    """
    supervisor = Supervisor(scenario.robot, replace(scenario.limits, max_hold=None))
    gripper = _Gripper(world) if scenario.gripper.on_meeting != "none" else None
    settings = simulated_handover(scenario, fingers=bool(world.gripper))
    handover = Handover(scenario.robot, supervisor, settings, gripper)
    watches = watches_hand(settings, scenario.limits)
    names, sensor = policy.model.response_names, scenario.simulation.sensor
    latency = sensor.latency + sensor.processing
    on_their_way: deque[tuple[float, list[float], Held]] = deque()
    pipeline, ticks, found = TargetPipeline(policy, scenario.policy), 0, False

    def tick(now: float) -> None:
        handover.tick(now)
        if log:
            log.add(now, handover.progress())

    def respond(now: float, stamp: float, command: Command) -> bool:
        if command.usable:
            handover.follow(now, names, command.position.tolist(), now - stamp)
            phases = command.target_phase, command.robot_phase
            if log:
                log.timing = Timing(*phases, *coupling_at(policy.model, command))
            if states is not None:
                states.append([stamp, *phases, *command.probabilities.values()])
        return command.usable

    with _eyes(scenario, world) as see:
        while not world.finished:
            now = world.time
            if ticks % 10 == 0:  # often enough for the supervisor, and a tenth of the cost
                supervisor.observe(now, *world.body.state()[:2])
                if not ticks:
                    supervisor.arm(now)
                elif not supervisor.armed:
                    tick(now)
                    cause = f"{supervisor.reason}.{world.body.excuse()}"
                    raise RobotFault(f"the robot stopped at {now:.1f} s: {cause}")
                _sense(world, handover)
                tick(now)
                if hindrances is not None and supervisor.reason.startswith(HINDRANCES):
                    hindrances[supervisor.reason] += 10 * PERIOD
            ticks += 1
            if on_their_way and now >= on_their_way[0][0] + latency:
                stamp, seen, held = on_their_way.popleft()
                if watches:
                    handover.see(now, np.array(seen), now - stamp)
                    handover.see_object(*held)
                found |= respond(now, stamp, pipeline.observe(now, stamp, seen))
                world.begun |= found and handover.stage is not Stage.READYING
            elif now >= pipeline.due:
                respond(now, *pipeline.predict())
            if setpoint := supervisor.step(now, PERIOD):
                world.body.command(setpoint[0], setpoint[1])
            if snapshot := world.step():
                target, held = see(snapshot)
                if target is not None:
                    on_their_way.append((world.time, target.tolist(), held))
                if world.begun:
                    yield target
                elif now > FIND_TIMEOUT and not found:
                    raise PPMPError(
                        f"the camera sees no {scenario.target.color} target. "
                        "Check the scenario's target and camera."
                    )


def _sense(world: World, handover: Handover) -> None:
    if world.gripper and handover.gripper:
        handover.gripper.sense(world.time, world.gripper.position)
        handover.feel(world.time, world.settings.robot.hands[0], world.gripper.force())


@contextmanager
def _eyes(scenario: Scenario, world: World) -> Iterator[Callable[[Snapshot], _Seen]]:
    sensor, seed = scenario.simulation.sensor, world.settings.seed
    pose = world.settings.camera
    if not world.settings.render:
        measure = PointSensor(world.settings).measure
        yield lambda snapshot: (measure(snapshot.target), UNKNOWN)
        return
    glove = gloved(scenario).target
    tracker, placement = Tracker(glove), fixed_placement(replace(scenario.camera, **vars(pose)))
    held = held_settings(scenario)
    finder = held and ObjectFinder(held, glove)
    with closing(Camera(world.model, sensor, seed)) as camera:
        lens = Lens(camera.intrinsics)

        def see(snapshot: Snapshot) -> _Seen:
            color, depth = camera.capture(snapshot)
            frame = Frame(color, False, depth, 0.001, lens)
            hand = tracker.update(world.time, frame, placement)
            if hand is None or not finder:
                return hand, UNKNOWN
            return hand, finder.find(frame, placement, hand, glove.range, world.body.state()[0])

        yield see
