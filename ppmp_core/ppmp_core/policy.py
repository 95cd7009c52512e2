"""The running PPMP: an observation of the target in, a reference out (paper, section 2.3)."""

import copy
import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import PathLike
from ppmp_core.base.model_file import load_model
from ppmp_core.context import ContextFilter
from ppmp_core.coupling import CoupledPhase, Coupling
from ppmp_core.jumps import JumpFilter
from ppmp_core.model import Model
from ppmp_core.phase import PhaseEstimator
from ppmp_core.portrait import Conditioner
from ppmp_core.schedule import ClockedPhase
from ppmp_core.withdrawal import Withdrawal

CLOCK_JUMP = 0.5
"""A stamp this far from the last [s] is from a clock that jumped, or is itself wrong."""

JUMP_SPEED = 5.0
"""A target has jumped if it moves the task's whole length, beyond this many times its speed."""

_HUGE = 1e30  # beyond any measurement, and small enough that products stay finite


class Status(StrEnum):
    """What the policy made of an observation. Later releases may add members."""

    OK = "ok"
    OUTSIDE = "outside"
    """The target is far from every demonstration, and the reference saturates."""
    REJECTED = "rejected"
    """The observation was not finite, not newer than the last, or a jump. The reference is held."""
    RESTARTED = "restarted"
    """The stamp is far older than the last. The policy goes on with whichever clock comes next."""


@dataclass(slots=True, eq=False)
class Command:
    """The policy's answer to one observation.

    Attributes:
        position: The reference μ_q|x, in the order of the model's ``response_names``.
        target_phase: φ_target [rad].
        robot_phase: φ_robot [rad].
        status: Whether the observation was usual, unusual or unusable.
    """

    position: Array
    target_phase: float
    robot_phase: float
    status: Status
    _conditioner: Conditioner = field(repr=False)

    @property
    def usable(self) -> bool:
        """Whether ``position`` answers this observation, and so should be sent to a robot."""
        return self.status is Status.OK or self.status is Status.OUTSIDE

    @property
    def covariance(self) -> Array:
        """Σ_q|x, of shape (responses, responses); computed when asked for."""
        return self._conditioner.covariance(self.robot_phase)


_STATUSES = Status.OK, Status.OUTSIDE
_Observation = tuple[float, list[float], list[float], float, float]
"""The time, the target, its context, φ_target and φ_robot."""
_State = tuple[_Observation, PhaseEstimator, ContextFilter, CoupledPhase | ClockedPhase]


class Policy:
    """A model and the state of its phases. Feed it each observation with ``step``."""

    def __init__(
        self,
        model: Model,
        *,
        stiffness: float | None = None,
        shift: float | None = None,
        frequency: float | None = None,
        pause: float | None = None,
    ) -> None:
        """Start from rest.

        Args:
            model: What ``fit`` or ``load_model`` returned.
            stiffness: A constant K [1/s] in place of the model's.
            shift: A constant α [rad] in place of the model's.
            frequency: ω [rad/s] in place of the model's.
            pause: For a stroke on the clock, rest this long at each end and then turn back [s].
                By default it runs once, until ``reset``.
        """
        self.model = model.with_constants(stiffness, shift, frequency)
        self._timing = _timing(self.model, pause)
        self._axis: list[float] = model.plane.axis.tolist()
        self._conditioner = Conditioner(model.portrait, len(self._axis), model.lower, model.upper)
        self._reach, self._speed = 2 * model.plane.scale, JUMP_SPEED * model.plane.speed
        self.reset()

    @classmethod
    def load(cls, path: PathLike, **options: float | None) -> "Policy":
        """Open a model file; ``options`` are the constructor's."""
        return cls(load_model(path), **options)

    def reset(self) -> None:
        """Forget every observation, as before a new trial."""
        self._forget_path()
        self._timing.reset()
        self._last: _Observation = -math.inf, [0.0] * len(self._axis), [], 0.0, 0.0
        self._before_jump: _State | None = None

    def step(self, time: float, target: ArrayLike) -> Command:
        """Take the target as it was at ``time`` [s], the capture stamp on any clock."""
        point: list[float] = np.asarray(target, float).ravel().tolist()
        if len(point) != len(self._axis):
            names = ", ".join(self.model.target_names)
            raise PPMPError(f"the target needs {len(self._axis)} values ({names}): got {point}.")
        time, last = float(time), self._last
        dt = time - last[0]
        if 1e-9 < dt < CLOCK_JUMP and math.dist(point, last[1]) < self._reach + self._speed * dt:
            return self._advance(time, dt, point)
        return self._unusual(time, dt, point)

    def _advance(self, time: float, dt: float, seen: list[float]) -> Command:
        point = self._jumps.update(dt, seen) if self._jumps else seen
        progress = sum(map(mul, self._axis, point))
        target_phase = self._estimator.update(dt, progress)
        robot_phase = self._timing.update(dt, target_phase)
        context = self._context.update(dt, progress, point)
        self._last = time, seen, context, target_phase, robot_phase
        position, outside = self._conditioner.mean(robot_phase, context)
        if self._withdrawal:
            position = self._withdrawal.update(dt, point, robot_phase, position)
        return Command(position, target_phase, robot_phase, _STATUSES[outside], self._conditioner)

    def _unusual(self, time: float, dt: float, point: list[float]) -> Command:
        if not (abs(time) < _HUGE and math.hypot(*point) < _HUGE) or -CLOCK_JUMP < dt <= 1e-9:
            return self._held()
        if dt == math.inf:
            return self._advance(time, 0.0, point)
        if abs(dt) >= CLOCK_JUMP:
            earlier, self._before_jump = self._before_jump, None
            if earlier and 0 < time - earlier[0][0] < CLOCK_JUMP:  # the stamps between were wrong
                self._last, self._estimator, self._context, self._timing = earlier
                return self.step(time, point)
            filters = copy.deepcopy(self._estimator), copy.copy(self._context)
            before = (self._last, *filters, copy.copy(self._timing))
            if dt < 0:
                self.reset()
                self._before_jump = before
                return replace(self._advance(time, 0.0, point), status=Status.RESTARTED)
            self._before_jump = before
        if math.dist(point, self._last[1]) >= self._reach + self._speed * dt:
            if not self._conditioner.is_near(point):
                return self._held()
            self._forget_path()  # it was the last that was wrong
            if isinstance(self._timing, CoupledPhase):
                self._timing.reset()
                dt = 0.0
        return self._advance(time, dt, point)

    def _held(self) -> Command:
        context, target_phase, robot_phase = self._last[2:]
        portrait = self._conditioner
        position = portrait.mean(robot_phase, context)[0] if context else portrait.prior(0.0)
        if self._withdrawal:
            position = position + self._withdrawal.deviation
        return Command(position, target_phase, robot_phase, Status.REJECTED, portrait)

    def _forget_path(self) -> None:
        jump = self.model.jump
        self._jumps: JumpFilter | None = JumpFilter(jump, self.model.plane.speed) if jump else None
        self._estimator = PhaseEstimator(self.model.plane)
        self._context = ContextFilter(self.model.context, self.model.plane)
        self._withdrawal = Withdrawal(self.model) if self.model.retrace else None


def _timing(model: Model, pause: float | None) -> CoupledPhase | ClockedPhase:
    if isinstance(model.timing, Coupling):
        if pause is not None:
            raise PPMPError("pause is for a model fitted on the clock; this one follows a target.")
        return CoupledPhase(model.timing, model.cyclic)
    if pause is not None and not pause >= 0:
        raise PPMPError(f"pause must be a time of zero or more, and is {pause:g}.")
    return ClockedPhase(model.timing, model.cyclic, math.inf if pause is None else pause)
