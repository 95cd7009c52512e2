"""Compare a model's causal response with the recorded one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from statistics import mean
from typing import Any

import numpy as np

from ppmp.api.predict import placement_of, recorded_target, responses
from ppmp.arguments import ModelLike, Paths, ScenarioLike, paths_of, policy_of, scenario_of
from ppmp.outputs import check_report_output
from ppmp_bringup.console import ProgressLine
from ppmp_core import Demonstration, Model, Policy, PPMPError, Status
from ppmp_core.arrays import Array
from ppmp_core.fitting.evaluation import Comparison, within_95
from ppmp_core.io.extras import require
from ppmp_core.io.files import PathLike
from ppmp_core.recordings.cleaning.repair import known_at, sampled
from ppmp_core.recordings.cleaning.wrapping import continuous
from ppmp_core.recordings.demonstrations import RecordedDemonstration
from ppmp_core.recordings.joints import joint_columns, turns_into_limits
from ppmp_core.recordings.names import are_positions, key
from ppmp_core.recordings.recording import Channel, Recording, expand_folders
from ppmp_core.recordings.training_set import skill_files, skill_of
from ppmp_core.robots.pose import Pose
from ppmp_viz.run import phases_of


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """The result of ``evaluate``.

    Attributes:
        model: The model that was evaluated.
        takes: One ``Comparison`` for each demonstration.
    """

    model: Model
    takes: list[Comparison]

    def __repr__(self) -> str:
        figures = f"{self.rms:.4g} RMS, {self.within_95:.0%} in the 95% region"
        return f"<Evaluation of {len(self.takes)} demonstrations: {figures}>"

    @property
    def rms(self) -> float:
        """The mean of the demonstrations' RMS errors, in the response's unit."""
        return mean(each.rms for each in self.takes)

    @property
    def within_95(self) -> float:
        """The mean fraction of recorded samples that lie in the predicted 95% region."""
        return mean(each.within_95 for each in self.takes)

    @property
    def confusion(self) -> dict[str, dict[str | None, int]]:
        """Counts of demonstrations, by true skill and then by the skill recognised halfway.

        The recognised skill is None for an unknown motion.
        """
        pairs, names = [(c.skill, c.recognised) for c in self.takes], self.model.skill_names
        shown = dict.fromkeys(each.skill for each in self.takes if each.skill)
        return {
            skill: {found: pairs.count((skill, found)) for found in (*names, None)}
            for skill in sorted(shown, key=lambda name: (*names, name).index(name))
        }

    def report(self, path: PathLike, title: str = "") -> None:
        """Write the errors and their plots as one HTML page."""
        require("a report", "matplotlib")
        from ppmp.reports import evaluation_page

        check_report_output(path)
        evaluation_page(title, self.model, self.takes, self.confusion).write(path)


def evaluate(
    model: ModelLike,
    takes: "Demonstration | Iterable[Demonstration] | Paths | Mapping[str, Any]",
    *,
    target: str = "",
    response: str = "",
    rate: float | None = None,
    unit: str = "",
    scenario: "ScenarioLike | None" = None,
) -> Evaluation:
    """Predict each demonstration's response causally, and compare it with the recorded one.

    Args:
        model: A model, the path of a model file, or a ``Policy`` with your own coupling constants.
        takes: Demonstrations, or paths of recordings. A recording's target reaches the policy
            without any repair. A demonstration's true skill is the name of its folder, or its key
            if you pass a dictionary.
        target: The target's channel, if ``takes`` are paths. See ``read``.
        response: The response's channel, if ``takes`` are paths. See ``read``.
        rate: Sample rate of a file that has no time column [Hz].
        unit: Unit of columns that state none. See ``read``.
        scenario: The scenario of a model from ``teach``. Its ``teaching.placement`` is applied, and
            a recorded hand is compared with the robot's end-effector, in metres.
    """
    judge = _Judge(policy_of(model), scenario and scenario_of(scenario))
    skills, comparisons = judge.model.skill_names, []
    groups = takes.items() if isinstance(takes, Mapping) else [(None, takes)]
    given = [(skill, each) for skill, group in groups for each in _listed(group, bool(skills))]
    if not given:
        raise PPMPError("there are no demonstrations to evaluate.")
    if any(isinstance(each, str) for _, each in given) and not (target and response):
        raise PPMPError("to evaluate recordings, name their target and their response.")
    with ProgressLine() as line:
        for number, (skill, each) in enumerate(given, start=1):
            line.show(f"Evaluating {number} of {len(given)}")
            if isinstance(each, Demonstration):
                found = [judge.of_take(each)]
            else:
                recordings = Recording(each, rate, unit).takes()
                found = [judge.of_file(recording, target, response) for recording in recordings]
            path = each.origin.path if isinstance(each, RecordedDemonstration) else each
            if skill is None and isinstance(path, str) and skill_of(path) in skills:
                skill = skill_of(path)
            comparisons += [replace(one, skill=skill if skills else None) for one in found]
    return Evaluation(judge.model, comparisons)


def _listed(takes: Any, skills: bool) -> list[Any]:
    """Demonstrations, or the paths of recordings."""
    given = list(takes) if isinstance(takes, Iterable) and not isinstance(takes, str) else [takes]
    if given and all(isinstance(each, Demonstration) for each in given):
        return given
    return paths_of(given, skill_files if skills else expand_folders)


class _Judge:
    def __init__(self, policy: Policy, scenario: Any) -> None:
        self._policy, self.model, self._scenario = policy, policy.model, scenario
        self._hands: Any = None

    def of_take(self, take: Demonstration) -> Comparison:
        origin = take.origin if isinstance(take, RecordedDemonstration) else None
        names = (origin.target.names, origin.response_names) if origin else ((), ())
        seen = _ordered(take.name, "target", take.target, names[0], self.model.target_names)
        placement = None if origin and origin.placed else placement_of(self.model, self._scenario)
        hands = self._is_hand(take.response.shape[1], names[1])
        truth = take.response
        if not hands and (order := self._joints(names[1])):
            truth = truth[:, order]
        elif not hands:
            truth = _ordered(take.name, "response", truth, names[1], self.model.response_names)
        target = Channel((), take.time, placement.apply(seen) if placement else seen)
        return self._compare(take.name, target, Channel((), take.time, truth), hands, placement)

    def of_file(self, recording: Recording, target: str, response: str) -> Comparison:
        truth = recording.channel(response, "--response")
        if not (hands := self._is_hand(len(truth.names), truth.names)):
            if order := self._joints(truth.names):
                truth = Channel(self.model.response_names, truth.time, truth.values[:, order])
            else:
                truth = recording.channel(response, "--response", self.model.response_names)
            truth = continuous(truth, None, recording.note)
        seen, placement = recorded_target(self.model, recording, target, self._scenario)
        recording.report()
        return self._compare(recording.path, seen, truth, hands, placement)

    def _joints(self, names: Sequence[str]) -> list[int] | None:
        """The columns of a robot's joints, as ``teach`` finds them."""
        return joint_columns(names, self.model.response_names, False) if self.model.frame else None

    def _is_hand(self, width: int, names: Sequence[str]) -> bool:
        """Whether the response is where the robot's hands should be, and not its joints."""
        if not (self._scenario and self.model.frame):
            return False
        points = width % 3 == 0 and width <= 3 * len(self._scenario.robot.hands)
        return points and are_positions(names) and names != self.model.response_names

    def _compare(
        self, name: str, target: Channel, truth: Channel, hands: bool, placement: Pose | None
    ) -> Comparison:
        commands = responses(self._policy, name, target.time, target.values)
        scored = known_at(truth, target.time) & [command.usable for command in commands]
        if not scored.any():
            raise PPMPError(
                f"{name}: the target and the response are never both measured at the same time."
            )
        seen, kept = target.where(scored), list(compress(commands, scored))
        predicted, wanted = np.array([each.position for each in kept]), sampled(truth, seen.time)
        covariances: Iterable[Array] = (each.covariance for each in kept)
        if hands:
            predicted, slopes = self._forward(predicted, wanted.shape[1])
            covariances = (j @ c @ j.T for j, c in zip(slopes, covariances, strict=True))
            wanted = (placement or Pose()).apply(wanted.reshape(-1, 3)).reshape(wanted.shape)
        else:
            endless = np.isinf(self.model.lower) & np.isinf(self.model.upper)
            if self.model.frame:  # a robot's joints, which its driver may report on another turn
                wanted = wanted + turns_into_limits(wanted, self.model.lower, self.model.upper)
                wanted = wanted + endless * math.tau * np.round((predicted - wanted)[0] / math.tau)
            else:
                recorded = Channel(self.model.response_names, seen.time, wanted)
                wanted = continuous(recorded, predicted, lambda note: None).values
        inside = within_95(wanted - predicted, covariances)
        outside = sum(each.status is Status.OUTSIDE for each in kept)
        chances = np.array([list(each.probabilities.values()) for each in kept])
        halfway = kept[int(np.searchsorted(seen.time, seen.time[[0, -1]].mean()))]
        return Comparison(
            name, seen.time, seen.values, predicted, wanted, phases_of(kept), inside, outside,
            chances, recognised=halfway.skill,
        )  # fmt: skip

    def _forward(self, joints: Array, width: int) -> tuple[Array, Array]:
        """The first hands' positions, and their Jacobians."""
        from ppmp_bringup.graph import check_fit
        from ppmp_core.robots.kinematics import Kinematics

        robot, names = self._scenario.robot, self.model.response_names
        if self._hands is None:
            check_fit(self.model, robot, "the model")
            self._hands = Kinematics(robot)
        rows = joints[:, [names.index(name) for name in robot.joints]]
        points = np.array([self._hands.hands(row).ravel()[:width] for row in rows])
        slopes = np.array([np.vstack(self._hands.jacobians(row))[:width] for row in rows])
        return points, slopes[..., [robot.joints.index(name) for name in names]]


def _ordered(
    take: str, role: str, values: Array, names: Sequence[str], wanted: Sequence[str]
) -> Array:
    """In the model's order of columns, if it has the same names."""
    keys = [key(name) for name in names]
    if set(map(key, wanted)) <= set(keys):
        return values[:, [keys.index(key(name)) for name in wanted]]
    if values.shape[1] != len(wanted):
        raise PPMPError(
            f"{take}: its {role} has {values.shape[1]} columns, where {len(wanted)} are needed: "
            f"{', '.join(wanted)}. For a model from teach, pass its scenario."
        )
    return values
