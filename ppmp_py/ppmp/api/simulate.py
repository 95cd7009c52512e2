"""Run a scenario without ROS, faster than real time and with the same result for a seed."""

import os
import time
from collections import defaultdict
from contextlib import ExitStack, closing, suppress
from typing import Any

import numpy as np

from ppmp.api.simulated_run import SimulatedRun
from ppmp.arguments import (
    ModelLike,
    Paths,
    ScenarioLike,
    model_of,
    paths_of,
    policy_of,
    scenario_of,
)
from ppmp.simulation.diagnosis import findings
from ppmp.simulation.offline import RobotFault, run_offline
from ppmp.simulation.run_record import RunRecord
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.graph import check_fit, check_loggable, robot_policy, sim_settings
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.trials.log import TrialLog
from ppmp_core import Policy, PPMPError, load_model
from ppmp_core.errors import collecting_warnings, issued_warnings, warn
from ppmp_core.io.files import PathLike
from ppmp_sim.onlooker import Window
from ppmp_sim.settings import WITH_A_PERSON, Replay, SimSettings
from ppmp_sim.world import World

DEFAULT_SECONDS = 20.0


@collecting_warnings()
def simulate(
    scenario: ScenarioLike,
    model: ModelLike | None = None,
    *,
    seconds: float | None = None,
    seed: int = 0,
    replay: Paths = (),
    target: str = "",
    response: str = "",
    render: bool = False,
    view: bool = False,
    log: PathLike | None = None,
) -> SimulatedRun:
    """Simulate a scenario without ROS, with the same tracker, policy and limits as a live run.

    Args:
        scenario: Name of a shipped scenario, or path of a YAML file.
        model: A model, the path of a model file, or a ``Policy``, to use instead of the scenario's.
        seconds: Duration in simulated seconds. By default 20, or the whole of ``replay``.
        seed: Random seed for the task and the sensor's noise.
        replay: Recordings that the glove replays in a handover, instead of the scripted motion.
        target: The channel of ``replay`` that the glove follows.
        response: The channel of ``replay`` that the robot's end-effector is compared with.
        render: Track the target in rendered images. Otherwise, noise is added to its true position.
        view: Show the simulation in a window, in real time.
        log: Folder in which to log a table of the handovers, and a trace of each.
    """
    scenario = scenario_of(scenario)
    played = replay_of(scenario, replay, target, response)
    settings = run_settings(scenario, played, seconds, seed=seed, render=render)
    if model is None:
        policy = robot_policy(scenario)
    else:
        given = isinstance(model, Policy)
        policy = policy_of(model) if given else scenario.policy.load(model_of(model))
        check_fit(policy.model, scenario.robot, "the model")
    with ExitStack() as stack:
        trials = None
        if log is not None:
            check_loggable(scenario, log)
            trials = stack.enter_context(closing(TrialLog(log)))
            named = scenario.policy.model if model is None else model
            if isinstance(named, str | os.PathLike):
                trials.model, trials.fingerprint = os.fspath(named), load_model(named).fingerprint
        record = observed(scenario, policy, settings, view, log=trials)
    return SimulatedRun(record.summary, record.trace, record)


def replay_of(scenario: Scenario, replay: Paths, target: str, response: str) -> Replay:
    if len({bool(replay), bool(target), bool(response)}) > 1:
        raise PPMPError("--replay, --target and --response go together: give all three.")
    if replay and scenario.simulation.task not in WITH_A_PERSON:
        raise PPMPError("--replay moves a glove, so it needs a handover scenario.")
    paths = tuple(map(os.path.abspath, paths_of(replay))) if replay else ()
    return Replay(paths, target, response, scenario.teaching.placement)


def run_settings(
    scenario: Scenario, replay: Replay, seconds: float | None, **others: Any
) -> SimSettings:
    seconds = DEFAULT_SECONDS if seconds is None and not replay.recordings else seconds
    return sim_settings(scenario, replay=replay, seconds=seconds, **others)


def observed(
    scenario: Scenario,
    policy: Policy,
    settings: SimSettings,
    view: bool = False,
    until_fault: bool = False,
    log: TrialLog | None = None,
) -> RunRecord:
    """With ``until_fault``, a robot that stops ends the run, and raises nothing."""
    world, states = World(settings, record=True), list[list[float]]()
    hindrances = defaultdict[str, float](float)
    with ExitStack() as stack, ProgressLine() as line, suppress(*[RobotFault] * until_fault):
        window = stack.enter_context(closing(Window(settings))) if view else None
        began = time.monotonic()
        for _ in run_offline(scenario, policy, world, states, hindrances, log):
            line.show(f"{world.elapsed:5.1f} s  {world.task.activity}")
            if window and window.show(world.snapshot().pose):
                time.sleep(max(began + world.elapsed - time.monotonic(), 0))
    answers = np.reshape(states, (-1, 3 + len(policy.model.skill_names)))
    internals = settings, answers, np.empty(0), np.array(world.poses), world.gauges.rows
    run = RunRecord(
        world.summary(), world.trace(), policy.model, *internals, hindrances, issued_warnings()
    )
    for finding in findings(run):
        warn(finding)
    return run
