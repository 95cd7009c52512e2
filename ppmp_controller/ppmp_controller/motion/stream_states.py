"""The states of the stream of set-points, and every transition between them."""

from enum import Enum, auto


class StreamState(Enum):
    FOREIGN = "The robot holds a set-point that is not ours."
    UNKNOWN = "It holds one of ours, but braked to it by itself, so we do not know which."
    STARTING = "The first set-point, which is at rest, has yet to be sent."
    RESTING = "It holds our set-point."
    TRACKING = "The set-point follows the references."
    BRAKING = "The limiter has yet to find a way to stop."
    SETTLING = "The set-point stops, and then the robot gets time to arrive."
    RELIEVING = "The set-point is drawn back to a robot that is blocked."
    RUNNING_OUT = "The stream has broken off, and the robot plays our last plan to its end."
    INTERRUPTED = "The stream has broken off, and the robot brakes by itself."


class Event(Enum):
    START = auto()  # the supervisor's orders
    RESUME = auto()
    HALT = auto()
    RUN_OUT = auto()  # the driver's news
    INTERRUPT = auto()
    LOSE = auto()
    DONE = auto()  # the ways in which a state's own work ends
    BLOCKED = auto()
    LET_GO = auto()
    UNARMED = auto()


S, E = StreamState, Event

KNOWN = {S.STARTING, S.RESTING, S.TRACKING, S.BRAKING, S.SETTLING, S.RELIEVING}
"""In these, the robot holds the stream's set-point."""
BROKEN_OFF = {S.RUNNING_OUT, S.INTERRUPTED}

TRANSITIONS = (
    (KNOWN | {S.FOREIGN, S.UNKNOWN}, E.START, S.STARTING),
    (KNOWN - {S.STARTING}, E.RESUME, S.TRACKING),
    ({S.TRACKING}, E.HALT, S.BRAKING),
    ({S.STARTING, S.RESTING}, E.HALT, S.SETTLING),
    (KNOWN, E.RUN_OUT, S.RUNNING_OUT),
    (KNOWN, E.INTERRUPT, S.INTERRUPTED),
    (set(S), E.LOSE, S.FOREIGN),
    ({S.BRAKING, S.RUNNING_OUT}, E.DONE, S.SETTLING),
    ({S.STARTING, S.SETTLING, S.RELIEVING, S.INTERRUPTED}, E.DONE, S.RESTING),
    ({S.SETTLING, S.INTERRUPTED}, E.BLOCKED, S.RELIEVING),
    ({S.RELIEVING}, E.LET_GO, S.BRAKING),
    ({S.INTERRUPTED}, E.UNARMED, S.UNKNOWN),
)
"""From any of these states, on this event, to that state. Any other event changes nothing."""


def after(state: StreamState, event: Event) -> StreamState:
    return next((to for states, on, to in TRANSITIONS if on is event and state in states), state)
