"""Roll-outs in simulation, without ROS, on all cores."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress

import numpy as np

from ppmp.simulation.offline import RobotFault, run_offline
from ppmp.simulation.summary import Outcome
from ppmp_bringup.graph import for_rollouts, sim_settings
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.tether import die_with_parent
from ppmp_core import Model, Policy
from ppmp_core.fitting.evaluation import respond
from ppmp_learning.checkpoint import Trial
from ppmp_learning.costs import Scorer
from ppmp_learning.episode import Aborted
from ppmp_learning.training import Training
from ppmp_sim.world import World
from ppmp_viz.run import phases_of

FIRST_SEED = 2**32
"""Training draws its simulations' seeds from here up, so that smaller ones stay unseen."""


def roll_out(scenario: Scenario, model: Model, seconds: float, seed: int) -> float:
    """The cost, from the target as seen and the joints as measured. Raises ``Aborted``."""
    settings = sim_settings(for_rollouts(scenario), seconds=seconds, seed=seed, render=False)
    world = World(settings, record=False)
    targets, states = [], []
    try:
        for target in run_offline(scenario, Policy(model), world):
            states.append([world.elapsed, *world.body.state()[0].tolist()])
            if target is not None:
                targets.append([world.elapsed, *target.tolist()])
    except RobotFault as fault:
        raise Aborted(str(fault)) from None
    return Scorer(scenario.robot, scenario.cost).score(targets, states, 0.0, seconds)


def trial_run(scenario: Scenario, model: Model) -> Outcome:
    """As long as a roll-out, or until the robot stops, on a seed that training never uses."""
    settings = sim_settings(scenario, seconds=scenario.learning.seconds, render=False)
    world, seen = World(settings, record=True), []
    with suppress(RobotFault):
        for target in run_offline(scenario, Policy(model), world):
            if target is not None:
                seen.append([world.time, *target.tolist()])
    rows = np.reshape(seen, (-1, 4))
    phases = phases_of(respond(Policy(model), rows[:, 0], rows[:, 1:]))
    return Outcome(world.summary(), world.trace(), phases, np.empty(0))


def train_offline(scenario: Scenario, training: Training, jobs: int) -> Iterator[Trial]:
    """Run what is due until nothing is; yield each trial as it ends or aborts."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, die_with_parent, (os.getpid(),))
    try:
        while due := training.due():
            futures = {}
            with _ctrl_c_deferred():  # workers inherit that, so it never reaches them
                for trial in due:
                    model, seed = training.model(trial), _seed(training.seed, trial)
                    futures[
                        pool.submit(roll_out, scenario, model, training.settings.seconds, seed)
                    ] = trial
            for future in as_completed(futures):
                trial = futures[future]
                try:
                    training.scored(trial, future.result())
                except Aborted as abort:
                    training.aborted(trial, str(abort))
                yield trial
    except BaseException:
        # A second Ctrl-C would cut the pool's shutdown short, and its workers would wait for ever.
        with _ctrl_c_deferred():
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            pool.shutdown()
        raise
    pool.shutdown()


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _seed(seed: int, trial: Trial) -> int:
    """A batch shares a seed, as do all clean roll-outs, so costs differ by the policy alone."""
    batch = trial.update + 1 if trial.number else 0
    return FIRST_SEED + int(np.random.default_rng([seed, batch, len(trial.aborts)]).integers(2**60))
