"""One step of the method (paper, section 2.3), and which observations it is taken for.

Every filter is a function from its last state and ``dt`` to its next. A ``dt`` of 0 marks a first
sample, and the last state is then ignored.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.compiling import borrowed, compilable
from ppmp_core.errors import PPMPError
from ppmp_core.extensions.features import Context, Given, gather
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
from ppmp_core.extensions.via_points import NOT_BEGUN
from ppmp_core.method.coupling import Coupling, Oscillator, couple, tabulated
from ppmp_core.method.grid import between, locate
from ppmp_core.method.phase import UNSEEN, PhasePlane, TargetPhase, estimate_phase
from ppmp_core.method.portrait import Conditional, condition, conditional
from ppmp_core.method.schedule import Clock, clocked_phase
from ppmp_core.model import Model, Primitive
from ppmp_core.vectors import distance, dot, norm

OK, OUTSIDE, REJECTED, RESTARTED = range(4)

CLOCK_JUMP = 0.5
"""A stamp this far from the last [s] is from a clock that jumped, or is itself wrong."""

JUMP_SPEED = 5.0
"""A target has jumped if it moves the task's whole length, beyond this many times its speed."""

_HUGE = 1e30  # beyond any measurement, and small enough that products stay finite


class Rules(NamedTuple):
    """A primitive, ready to run. The robot's phase is the clock's if that has a duration."""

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
    outside: bool


@dataclass(slots=True)
class Run:
    """``rest`` is the state before any observation; ``before_jump``, before the clock jumped."""

    rules: Rules
    rest: State
    state: State
    before_jump: State


@compilable
def advance(
    rules: Rules, last: State, time: float, elapsed: float, dt: float, seen: Array
) -> State:
    """From the target to its phase, the robot's phase, and the conditioned reference."""
    plane, jumps, target = rules.plane, last.jumps, seen
    if rules.jump:
        jumps = find_jumps(rules.jump, plane.speed, jumps, dt, seen - last.seen)
        target = seen - jumps.offset

    target_phase = estimate_phase(plane, last.target_phase, dt, dot(plane.axis, target))
    if rules.clock.duration:
        robot_phase = clocked_phase(rules.clock, elapsed)
    else:
        robot_phase = couple(rules.oscillator, last.robot_phase, dt, target_phase.angle)
    given = gather(rules.context, plane, last.given, dt, target)
    position = saturate(rules.limits, condition(rules.portrait, robot_phase, given.values))

    withdrawal, detour = last.withdrawal, last.detour
    if rules.retraces:
        way, response = rules.way_home, position
        withdrawal = watch(way, plane, withdrawal, dt, target, last.robot_phase, last.position)
        if withdrawal.furthest:
            position = retrace(way, withdrawal)
        else:
            position = response + detour * (fading(plane, dt) if dt else 0.0)
        position = clip(position, rules.limits.lower, rules.limits.upper)
        detour = position - response

    node = usual_node(rules.usual, target, last.node)
    outside = node == NOWHERE and not is_usual_at(rules.usual, target, robot_phase)
    node = last.node if node == NOWHERE else node
    return State(
        time, elapsed, seen, jumps, target_phase, robot_phase, given,
        withdrawal, detour, position, node, outside,
    )  # fmt: skip


@compilable
def answer(run: Run, time: float, seen: Array) -> tuple[Array, float, float, int]:
    """The reference, φ_target, φ_robot and the status. A rejected observation gets the last."""
    status = _observe(run, time, seen)
    state = borrowed(run.state)
    return state.position.copy(), state.target_phase.angle, state.robot_phase, status


@compilable
def forget(run: Run) -> None:
    run.state = run.before_jump = borrowed(run.rest)


@compilable
def _observe(run: Run, time: float, seen: Array) -> int:
    if not (abs(time) < _HUGE and norm(seen) < _HUGE):
        return REJECTED
    jumped = CLOCK_JUMP <= abs(time - borrowed(run.state).time) < math.inf
    restarted = jumped and _change_clock(run, time)
    rules, last = borrowed(run.rules), run.state
    dt = time - last.time
    if dt <= 1e-9:
        return REJECTED
    elapsed = last.elapsed + dt
    if dt == math.inf:
        dt = elapsed = 0.0
    elif distance(seen, last.seen) >= 2 * rules.plane.scale + JUMP_SPEED * rules.plane.speed * dt:
        if usual_node(rules.usual, seen, last.node) == NOWHERE:
            return REJECTED
        dt = 0.0  # it was the last that was wrong
    state = run.state = advance(rules, last, time, elapsed, dt, seen.copy())
    return RESTARTED if restarted else OUTSIDE if state.outside else OK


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


def begin(model: Model, primitive: Primitive, pause: float | None) -> Run:
    """Every model gives a run of the same types, so that one compiled step serves all."""
    portrait, limits = conditional(primitive.portrait), soft_limits(model.lower, model.upper)
    usual = usual_targets(primitive.portrait, len(model.target_names))
    rules = Rules(
        primitive.plane, *_timing(primitive, pause), primitive.context, portrait, limits, usual,
        float(model.jump), bool(primitive.retrace), way_home(portrait.response),
    )  # fmt: skip
    here, there, fraction = locate(0.0, len(portrait.response), portrait.cyclic)
    position = saturate(
        limits, between(portrait.response[here], portrait.response[there], fraction)
    )
    point, none = np.zeros(len(model.target_names)), np.zeros(len(position))
    given = Given(point, 0.0, NOT_BEGUN)
    rest = State(
        -math.inf, 0.0, point, Jumps(point, point, False, 0), UNSEEN, 0.0, given,
        Withdrawal(point, 0.0, 0.0, 0.0, none), none, position, 0, False,
    )  # fmt: skip
    return Run(rules, rest, rest, rest)


def _timing(primitive: Primitive, pause: float | None) -> tuple[Oscillator, Clock]:
    timing, cyclic, unused = primitive.timing, primitive.plane.cyclic, np.zeros(0)
    if isinstance(timing, Coupling):
        if pause is not None:
            raise PPMPError("pause is for a model fitted on the clock; this one follows a target.")
        return tabulated(timing, cyclic), Clock(0.0, unused, 0.0, cyclic)
    if pause is not None and not pause >= 0:
        raise PPMPError(f"pause must be a time of zero or more, and is {pause:g}.")
    clock = Clock(
        timing.duration, timing.phases, math.inf if pause is None else float(pause), cyclic
    )
    return Oscillator(unused, unused, 0.0, cyclic), clock
