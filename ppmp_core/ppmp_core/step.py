"""One step of the method (paper, section 2.3), and which observations it is taken for.

Every filter is a function from its last state and ``dt`` to its next. A ``dt`` of 0 marks a first
sample, and the last state is then ignored.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.extensions.features import Context, Given, gather, nothing_given
from ppmp_core.extensions.outliers import (
    NOWHERE,
    Jumps,
    Usual,
    find_jumps,
    is_usual_at,
    usual_node,
    usual_targets,
)
from ppmp_core.extensions.retraction import WayHome, Withdrawal, fading, retrace, watch, way_home
from ppmp_core.extensions.soft_limits import SoftLimits, clip, saturate, soft_limits
from ppmp_core.jit.compiling import Kernel, compilable
from ppmp_core.jit.vectors import between, distance, dot, norm, plus
from ppmp_core.method.coupling import Coupling, Oscillator, couple, tabulated
from ppmp_core.method.phase import UNSEEN, PhasePlane, TargetPhase, estimate_phase, locate
from ppmp_core.method.portrait import Conditional, condition, conditional
from ppmp_core.method.schedule import Clock, clocked_phase
from ppmp_core.model import Model, Primitive

OK, OUTSIDE, REJECTED, RESTARTED = range(4)

CLOCK_JUMP = 0.5
"""A stamp this far from the last [s] is from a clock that jumped, or is itself wrong."""

JUMP_SPEED = 5.0
"""A target has jumped if it moves the task's whole length, beyond this many times its speed."""

_HUGE = 1e30  # beyond any measurement, and small enough that products stay finite


class State(NamedTuple):
    """After an observation: the target as ``seen`` at ``time``, and all that followed from it.

    Attributes:
        elapsed: Since the reset [s].
        node: One at which the target was usual, now or earlier.
        detour: How far a withdrawal has taken ``position`` from the portrait's.
    """

    time: float
    elapsed: float
    seen: Array
    jumps: Jumps
    target_phase: TargetPhase
    robot_phase: float
    given: Given
    withdrawal: Withdrawal
    detour: Array
    position: Array
    node: int


@dataclass(slots=True)
class Run:
    """A primitive, ready to run. The robot's phase is the clock's if that has a duration.

    ``rest`` is the state before any observation; ``before_jump``, before the clock jumped.
    """

    plane: PhasePlane
    oscillator: Oscillator
    clock: Clock
    context: Context
    portrait: Conditional
    limits: SoftLimits
    usual: Usual
    jump: float
    retraces: bool
    way_home: WayHome
    rest: State
    state: State
    before_jump: State


@compilable
def advance(run: Run, time: float, seen: Array) -> tuple[Array, float, float, int]:
    """From the target to its phase, the robot's phase, and the conditioned reference.

    Returns:
        The reference, φ_target, φ_robot and the status. A rejected observation gets the last.
    """
    status, dt, elapsed = _admit(run, time, seen)
    plane, limits, last = run.plane, run.limits, run.state
    if status == REJECTED:
        return last.position.copy(), last.target_phase.angle, last.robot_phase, status

    jumps, target = last.jumps, seen
    if run.jump:
        jumps = find_jumps(run.jump, plane.speed, jumps, dt, plus(seen, -1.0, last.seen))
        target = plus(seen, -1.0, jumps.offset)

    target_phase = estimate_phase(plane, last.target_phase, dt, dot(plane.axis, target))
    if run.clock.duration:
        robot_phase = clocked_phase(run.clock, elapsed)
    else:
        robot_phase = couple(run.oscillator, last.robot_phase, dt, target_phase.angle)
    given = gather(run.context, plane, last.given, dt, target)
    position = saturate(limits, condition(run.portrait, robot_phase, given.values))

    withdrawal, detour = last.withdrawal, last.detour
    if run.retraces:
        way, response = run.way_home, position
        withdrawal = watch(way, plane, withdrawal, dt, target, last.robot_phase, last.position)
        if withdrawal.furthest:
            position = retrace(way, withdrawal)
        else:
            position = plus(response, fading(plane, dt) if dt else 0.0, detour)
        position = clip(position, limits.lower, limits.upper)
        detour = plus(position, -1.0, response)

    node = usual_node(run.usual, target, last.node)
    if node == NOWHERE:
        node = last.node
        if status == OK and not is_usual_at(run.usual, target, robot_phase):
            status = OUTSIDE
    run.state = State(
        time, elapsed, seen, jumps, target_phase, robot_phase, given,
        withdrawal, detour, position, node,
    )  # fmt: skip
    return position.copy(), target_phase.angle, robot_phase, status


@compilable
def _admit(run: Run, time: float, seen: Array) -> tuple[int, float, float]:
    """An observation's status so far, its ``dt``, and the time since the reset."""
    if not (abs(time) < _HUGE and norm(seen) < _HUGE):
        return REJECTED, 0.0, 0.0
    plane, last, status = run.plane, run.state, OK
    if CLOCK_JUMP <= abs(time - last.time) < math.inf:
        status = RESTARTED if _change_clock(run, time) else OK
        last = run.state
    dt = time - last.time
    if dt <= 1e-9:
        return REJECTED, 0.0, 0.0
    if dt == math.inf:
        return status, 0.0, 0.0
    if distance(seen, last.seen) < 2 * plane.scale + JUMP_SPEED * plane.speed * dt:
        return status, dt, last.elapsed + dt
    if usual_node(run.usual, seen, last.node) == NOWHERE:
        return REJECTED, 0.0, 0.0
    return status, 0.0, last.elapsed + dt  # it was the last that was wrong


@compilable
def _change_clock(run: Run, time: float) -> bool:
    """Choose the state that a far stamp goes on from. Returns whether it starts afresh."""
    if 0 < time - run.before_jump.time < CLOCK_JUMP:  # the stamps between were wrong
        run.state, run.before_jump = run.before_jump, run.rest
        return False
    run.before_jump = run.state
    if time > run.state.time:
        return False
    run.state = run.rest
    return True


@compilable
def _make(fields: Any) -> Run:
    return Run(*fields)


@compilable
def _read(run: Run) -> tuple[State, State]:
    return run.state, run.before_jump


PRIMITIVE = Kernel(_make, advance, _read, ("state", "before_jump"), (0.0, np.zeros(1)))


def begin(model: Model, primitive: Primitive, pause: float | None) -> Run:
    """Models give runs of the same types, so one compiled step serves all that lack via-points."""
    portrait, limits = conditional(primitive.portrait), soft_limits(model.lower, model.upper)
    here, there, fraction = locate(0.0, len(portrait.response), portrait.cyclic)
    mean = between(portrait.response[here], portrait.response[there], fraction)
    point, none = np.zeros(len(model.target_names)), np.zeros(len(mean))
    rest = State(
        -math.inf, 0.0, point, Jumps(point, point, False, 0), UNSEEN, 0.0,
        nothing_given(primitive.context, len(point)), Withdrawal(point, 0.0, 0.0, 0.0, none), none,
        saturate(limits, mean), 0,
    )  # fmt: skip
    return Run(
        primitive.plane, *_timing(primitive, pause), primitive.context, portrait, limits,
        usual_targets(primitive.portrait, len(point)), float(model.jump), bool(primitive.retrace),
        way_home(portrait.response), rest, rest, rest,
    )  # fmt: skip


def _timing(primitive: Primitive, pause: float | None) -> tuple[Oscillator, Clock]:
    timing, cyclic, unused = primitive.timing, primitive.plane.cyclic, np.zeros(0)
    if isinstance(timing, Coupling):
        if pause is not None:
            raise PPMPError(
                "pause is for a model with a time-driven phase, and this one follows the target's "
                "phase."
            )
        return tabulated(timing, cyclic), Clock(0.0, unused, 0.0, cyclic)
    if pause is not None and not pause >= 0:
        raise PPMPError(f"pause must be a time of zero or more, and is {pause:g}.")
    clock = Clock(
        timing.duration, timing.phases, math.inf if pause is None else float(pause), cyclic
    )
    return Oscillator(unused, unused, 0.0, cyclic), clock
