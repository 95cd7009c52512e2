"""Learn a model's coupling, and perhaps its portrait, from roll-outs in simulation."""

import hashlib
import math
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from ppmp.api.simulate import replay_of
from ppmp.api.teach import teach
from ppmp.arguments import ModelLike, Paths, ScenarioLike, model_of, scenario_of
from ppmp.outputs import check_model_output
from ppmp.simulation.rollouts import FIRST_SEED, Lab, Workers, train_offline
from ppmp_bringup.console import ProgressLine, note, training_bar
from ppmp_bringup.graph import check_fit
from ppmp_bringup.plant import plant
from ppmp_bringup.scenario import Scenario
from ppmp_core import Model, PPMPError, load_model
from ppmp_core.errors import warn
from ppmp_core.io.files import PathLike
from ppmp_core.io.interruptions import unwinding
from ppmp_core.settings import checked
from ppmp_learning.costs import Cost, checked_cost
from ppmp_learning.episode import Episode
from ppmp_learning.training import Training
from ppmp_sim.tasks.choice import task_class
from ppmp_sim.tasks.replay import read_trials
from ppmp_sim.tasks.task import Task


def train(
    scenario: ScenarioLike,
    model: ModelLike | None = None,
    *,
    cost: Callable[[Episode], float] | None = None,
    output: PathLike | None = None,
    seed: int = 0,
    updates: int | None = None,
    rollouts: int | None = None,
    seconds: float | None = None,
    replay: Paths = (),
    target: str = "",
    response: str = "",
    executor: Executor | None = None,
    jobs: int | None = None,
) -> Model:
    """Improve a model by policy search (PI^BB), from roll-outs in simulation.

    Args:
        scenario: Name of a shipped scenario, or path of a YAML file. Its ``learning`` section sets
            the budget and the exploration noise.
        model: The model to start from. By default, a fit to the scenario's ``teaching.recordings``,
            or else the scenario's model.
        cost: A function from an ``Episode`` to a number. By default, the scenario's or its task's.
        output: Path at which to save the best model, with a learning curve and a checkpoint beside
            it. After any interruption, the same call resumes from the checkpoint. By default,
            nothing is saved. SIGTERM raises ``SystemExit``, unless your program handles that
            signal.
        seed: Random seed. The same seed gives the same model, on any executor.
        updates: Number of policy updates. By default, ``learning.updates``.
        rollouts: Number of exploratory roll-outs per update. By default, ``learning.rollouts``.
        seconds: Duration of each roll-out [s]. By default, ``learning.seconds``.
        replay: Recordings that the glove replays in a handover. Unless another cost is given, the
            end-effector then learns to stay near the recorded hand.
        target: The channel of ``replay`` that the glove follows.
        response: The channel of ``replay`` with the recorded hand.
        executor: The executor that runs the roll-outs. Its workers need PPMP, and the scenario's
            files at the same paths. By default, a pool of processes on this machine.
        jobs: Number of processes in the default pool. By default, one per core.

    Returns:
        The model whose noise-free roll-out had the lowest cost. ``plot`` shows its learning curve.
    """
    scenario = with_budget(scenario_of(scenario), updates, rollouts, seconds)
    check_counts(seed=seed, jobs=jobs)
    if executor is not None and (jobs or not isinstance(executor, Executor)):
        raise PPMPError("pass either jobs or an Executor, such as Dask's client.get_executor().")
    played = replay_of(scenario, replay, target, response)
    check_task(scenario, scored=bool(cost), replays=bool(replay), simulated=True)
    if output is not None:
        check_output_of(scenario, model, output, played.recordings)
    start, lab = start_of(scenario, model), Lab(scenario, read_trials(played))
    with unwinding(), ExitStack() as stack:
        where = "offline" + _digest(lab, start, cost if output else None)
        output = output or Path(stack.enter_context(tempfile.TemporaryDirectory()), "model.ppmp")
        training = Training(start, scenario.learning, seed, output, plant(scenario, where))
        stack.enter_context(closing(training))
        if training.done:
            note(f"Resuming after {training.done} of {training.total} roll-outs.")
        executor = executor or stack.enter_context(Workers(jobs))
        line = stack.enter_context(ProgressLine())
        for trial in train_offline(lab, training, executor, cost):
            if trial.cost is None:
                line.interrupt(f"{trial.label} aborted: {trial.aborts[-1]}")
            best = min(training.clean_costs, default=math.nan)
            line.show(training_bar(training.done, training.total, best, trial.label))
        return load_model(output)


def with_budget(
    scenario: Scenario, updates: int | None, rollouts: int | None, seconds: float | None
) -> Scenario:
    given = {"updates": updates, "rollouts": rollouts, "seconds": seconds}
    changes = {name: value for name, value in given.items() if value is not None}
    return replace(scenario, learning=checked(replace(scenario.learning, **changes)))  # type: ignore[arg-type]


def check_counts(**counts: int | None) -> None:
    for name, count in counts.items():
        if count is not None and not (least := int(name != "seed")) <= count < 2**62:
            raise PPMPError(f"--{name} must be {least} or more.")


def check_task(scenario: Scenario, scored: bool, replays: bool, simulated: bool) -> None:
    """``scored`` is whether the caller brings a cost."""
    simulation = scenario.simulation
    if not (scored or replays or scenario.cost.function or simulation.task == "ball_push"):
        if not simulation.own_task:
            raise PPMPError(
                "the built-in cost is for ball pushing. Name yours in cost.function, "
                "or learn from a person's recordings with --replay."
            )
        if task_class(simulation.task).cost is Task.cost:
            raise PPMPError(f"{simulation.task} has no method cost. Add one, or set cost.function.")
    if simulation.task in ("handover", "two_skills") and simulated and not replays:
        warn(
            "a scripted person moves the glove. To have it replay your demonstrations, pass "
            "--replay."
        )


def check_output_of(
    scenario: Scenario, model: ModelLike | None, output: PathLike, others: tuple[str, ...]
) -> None:
    if model is None and not scenario.teaching.recordings:
        model = scenario.policy.model
    path = model if isinstance(model, str | os.PathLike) else None
    check_model_output(output, [path, *scenario.teaching.recordings, *others])


def start_of(scenario: Scenario, model: ModelLike | None) -> Model:
    if model is None and scenario.teaching.recordings:
        return teach(scenario)
    if model is None and not scenario.policy.model:
        raise PPMPError("no model is named. Fit one with `ppmp fit`, and pass it as the model.")
    model = model or scenario.policy.model
    name = os.fspath(model) if isinstance(model, str | os.PathLike) else "the model"
    check_fit(start := model_of(model), scenario.robot, name)
    return start


def _digest(lab: Lab, start: Model, cost: Cost | None) -> str:
    """Tells these takes and this cost from others, so that a run never resumes with theirs."""
    parts = [rows.tobytes() for take in lab.takes for rows in (take.target, take.response)]
    if cost:  # its code does not show the values that it uses, but what it gives does
        code = getattr(cost, "__code__", None)
        parts.append(code.co_code if code else b"")
        parts.append(f"{checked_cost(cost, '', lab.episode(start, FIRST_SEED)):.9g}".encode())
    return hashlib.sha256(b"".join(parts)).hexdigest() if parts else ""
