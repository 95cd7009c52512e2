"""Roll-outs in simulation, without ROS: on any executor, or in processes on this machine."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from ppmp.simulation.offline import RobotFault, run_offline
from ppmp_bringup.graph import for_rollouts, sim_settings
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.tether import die_with_parent
from ppmp_core import Demonstration, Model
from ppmp_core.policy import UncompiledPolicy
from ppmp_core.robots.kinematics import Kinematics
from ppmp_learning.checkpoint import Trial
from ppmp_learning.costs import checked_cost, cost_function, episode_of
from ppmp_learning.episode import Aborted, Episode
from ppmp_learning.training import Training
from ppmp_sim.tasks.replay import Replaying
from ppmp_sim.world import World

FIRST_SEED = 2**32
"""Training draws its simulations' seeds from here up, so that smaller ones stay unseen."""


@dataclass(frozen=True, eq=False)
class Lab:
    """All that a worker needs besides a model and a seed. ``takes`` are for the glove to play."""

    scenario: Scenario
    takes: Sequence[Demonstration] = ()

    def episode(self, model: Model, seed: int) -> Episode:
        """The target as seen, and the joints as measured. Raises ``Aborted``."""
        return self._run(model, seed)[0]

    def cost(self, model: Model, seed: int) -> float:
        """The scenario's; or without one, the distance from the takes' own hand."""
        episode, world = self._run(model, seed)
        settings = for_rollouts(self.scenario).cost
        if isinstance(world.task, Replaying) and not settings.function:
            return world.task.error()
        return checked_cost(cost_function(settings), settings.function, episode)

    def _run(self, model: Model, seed: int) -> tuple[Episode, World]:
        scenario, seconds = self.scenario, self.scenario.learning.seconds
        settings = sim_settings(scenario, seconds=seconds, seed=seed, render=False)
        world = World(settings, False, Replaying(self.takes, endless=True) if self.takes else None)
        targets, states = [], []
        try:
            for target in run_offline(scenario, UncompiledPolicy(model), world):
                states.append([world.elapsed, *world.body.state()[0].tolist()])
                if target is not None:
                    targets.append([world.elapsed, *target.tolist()])
        except RobotFault as fault:
            raise Aborted(str(fault)) from None
        seconds = max(world.elapsed, 0.1) if world.task.finished else seconds
        return episode_of(Kinematics(scenario.robot), targets, states, 0.0, seconds), world


def train_offline(
    lab: Lab, training: Training, executor: Executor, cost: Callable[[Episode], float] | None = None
) -> Iterator[Trial]:
    """Run what is due until nothing is; yield each trial as it ends or aborts.

    ``cost`` is called here and not in a worker, so it need not be picklable.
    """
    job: Callable[[Model, int], Episode | float] = lab.episode if cost else lab.cost
    while due := training.due():
        futures = {
            executor.submit(job, training.model(trial), _seed(training.seed, trial)): trial
            for trial in due
        }
        try:
            for future in as_completed(futures):
                trial = futures[future]
                try:
                    found = future.result()
                except Aborted as abort:
                    training.aborted(trial, str(abort))
                else:
                    training.scored(trial, _scored(found, cost))
                yield trial
        finally:
            for future in futures:
                future.cancel()


def _scored(found: Episode | float, cost: Callable[[Episode], float] | None) -> float:
    if not isinstance(found, Episode):
        return found
    assert cost
    return checked_cost(cost, getattr(cost, "__name__", ""), found)


def _seed(seed: int, trial: Trial) -> int:
    """A batch shares a seed, as do all clean roll-outs, so costs differ by the policy alone."""
    batch = trial.update + 1 if trial.number else 0
    return FIRST_SEED + int(np.random.default_rng([seed, batch, len(trial.aborts)]).integers(2**60))


class Workers(ProcessPoolExecutor):
    """Their jobs are all ours, so they never run the user's script, which then needs no guard."""

    def __init__(self, jobs: int | None) -> None:
        self._others = set(multiprocessing.active_children())
        context = multiprocessing.get_context("spawn")
        count = jobs or len(os.sched_getaffinity(0))
        super().__init__(count, context, die_with_parent, (os.getpid(),))

    def submit(self, job: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            with _ctrl_c_deferred():  # a worker inherits that, so it never reaches them
                return super().submit(job, *arguments, **options)
        finally:
            sys.modules["__main__"] = script

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        # A second Ctrl-C would cut the shutdown short, and the workers would wait for ever.
        with _ctrl_c_deferred():
            for worker in set(multiprocessing.active_children()) - self._others if kind else ():
                worker.terminate()
            self.shutdown(cancel_futures=True)


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
