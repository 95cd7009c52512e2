from ppmp_controller.motion.stream_states import (
    BROKEN_OFF,
    KNOWN,
    TRANSITIONS,
    Event,
    StreamState,
    after,
)


def reachable(start, events):
    found = {start}
    for _ in StreamState:
        found |= {after(state, event) for state in found for event in events}
    return found


def test_no_event_has_two_transitions_from_a_state():
    pairs = [(state, event) for states, event, _ in TRANSITIONS for state in states]
    assert len(pairs) == len(set(pairs))


def test_every_state_is_reached():
    assert reachable(StreamState.FOREIGN, Event) == set(StreamState)


def test_only_a_resume_leads_to_tracking_and_only_from_a_set_point_that_is_known():
    for state in set(StreamState) - {StreamState.TRACKING}:
        assert StreamState.TRACKING not in reachable(state, set(Event) - {Event.RESUME})
        assert state in KNOWN or after(state, Event.RESUME) is state


def test_no_order_ends_an_interruption():
    for state in BROKEN_OFF:
        assert reachable(state, {Event.START, Event.RESUME, Event.HALT}) == {state}
