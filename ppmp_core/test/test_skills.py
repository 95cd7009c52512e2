"""One model that tells a handover from a wave, on synthetic takes."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import Policy, PPMPError, Status, fit
from ppmp_core.fitting.evaluation import predict, respond, rms_distance


def play(model, *paths):
    """One after another at 30 Hz, with no reset. The commands for each."""
    targets = np.vstack(paths)
    commands = respond(Policy(model), np.arange(len(targets)) / 30, targets)
    ends = np.cumsum([0, *map(len, paths)])
    return [commands[start:end] for start, end in pairwise(ends)]


def positions(commands):
    return np.array([each.position for each in commands])


@pytest.mark.parametrize("rate", [15, 30, 240])
def test_each_skill_is_known_by_halfway_at_any_rate(skills_model, stroke, gesture, rate):
    for name, take in ("take", stroke(1.4, 0.1, rate)), ("wave", gesture(4, 1.1, rate=rate)):
        halfway = respond(Policy(skills_model), take.time, take.target)[len(take.time) // 2]
        assert halfway.skill == name
        assert halfway.probabilities[name] > 0.9


def test_it_answers_nearly_as_a_model_that_is_told_the_skill(skills_model, gestures, gesture):
    take = gesture(4, 1.1)
    untold, told = (
        predict(Policy(model), take.time, take.target)[0] for model in (skills_model, fit(gestures))
    )
    assert rms_distance(untold, take.response) < rms_distance(told, take.response) + 0.005


def test_at_a_shared_rest_it_is_unsure_and_stays_home(skills_model):
    (commands,) = play(skills_model, np.tile([1.0, 0, 1], (90, 1)))
    assert max(commands[-1].probabilities.values()) < 0.8
    assert np.abs(positions(commands)).max() < 0.02


def test_it_takes_one_skill_after_another_with_no_reset(skills_model, stroke, gesture):
    reach, wave = stroke(1.2), gesture()
    parts = play(skills_model, *[reach.target, reach.target[::-1], wave.target] * 2)
    for out, waving in (parts[0:3:2], parts[3:6:2]):
        assert (out[-1].skill, waving[len(waving) // 2].skill) == ("take", "wave")
        assert rms_distance(positions(out), reach.response) < 0.03
        assert rms_distance(positions(waving), wave.response) < 0.03


def test_it_changes_its_mind_without_a_jump(skills_model, stroke, gesture):
    feint, wave = stroke(1.2).target[:24], gesture().target
    share = np.clip(np.arange(len(wave)) / 39, 0, 1)[:, None]
    before, after = play(skills_model, feint, wave + (1 - share) * (feint[-1] - wave[0]))
    assert (before[-1].skill, after[len(after) // 2].skill) == ("take", "wave")
    fastest = np.linalg.norm(np.diff(gesture().response, axis=0), axis=1).max()
    assert np.linalg.norm(np.diff(positions(before + after), axis=0), axis=1).max() < 2 * fastest


def test_an_unknown_motion_is_reported_and_not_answered(skills_model, gesture):
    strange = gesture(up=-0.5, axis=0, size=0.2).target
    unknown, known = play(skills_model, strange, gesture().target)
    middle = unknown[len(unknown) // 2 + 20]
    assert (middle.skill, middle.status) == (None, Status.OUTSIDE)
    assert sum(middle.probabilities.values()) < 0.1
    assert np.abs(middle.position).max() < 0.02
    assert known[len(known) // 2].skill == "wave"


def test_the_region_is_wide_while_the_skills_disagree(stroke):
    def takes(sign):
        made = [stroke(duration) for duration in (0.9, 1.0, 1.1)]
        return [type(each)(each.time, each.target, sign * each.response) for each in made]

    (commands,) = play(fit({"left": takes(1), "right": takes(-1)}), stroke().target)
    assert abs(commands[-1].position[0]) < 0.01
    assert np.sqrt(commands[-1].covariance[0, 0]) == pytest.approx(0.4, abs=0.03)


def test_any_observations_give_probabilities_and_a_reference_within_limits(skills_model):
    policy = Policy(skills_model)
    points = st.lists(st.floats(-2, 2) | st.just(np.nan), min_size=3, max_size=3)

    @given(st.lists(st.tuples(st.floats(-1, 1), points), max_size=20))
    def check(moves):
        policy.reset()
        for time, target in moves:
            command = policy.step(time, target)
            assert min(command.probabilities.values()) >= 0
            assert sum(command.probabilities.values()) <= 1 + 1e-9
            assert (command.position >= skills_model.lower - 1e-9).all()
            assert (command.position <= skills_model.upper + 1e-9).all()

    check()


def test_a_rejected_observation_changes_nothing(skills_model, gesture):
    policy, take = Policy(skills_model), gesture()
    last = respond(policy, take.time[:50], take.target[:50])[-1]
    held = policy.step(take.time[50], [np.nan] * 3)
    assert held.status is Status.REJECTED
    assert (held.position.tolist(), held.probabilities) == (
        last.position.tolist(),
        last.probabilities,
    )


def test_a_model_of_one_unnamed_motion_names_no_skill(stroke_model):
    command = Policy(stroke_model).step(0, [1, 0, 1])
    assert (command.skill, command.probabilities) == (None, {})


def test_what_cannot_be_a_skill_is_refused(strokes):
    for takes, options, words in (
        ({"a": strokes, "b": []}, {}, "the skill b needs a list"),
        ({"two\nlines": strokes}, {}, "a line of text"),
        ({str(n): strokes for n in range(17)}, {}, "1 to 16 skills"),
        ({"a": strokes}, {"clock": True}, "cannot have a time-driven phase"),
    ):
        with pytest.raises(PPMPError, match=words):
            fit(takes, **options)


def test_weights_for_several_skills_are_refused(skills_model):
    with pytest.raises(PPMPError, match="a model of one skill, and this has 2: take, wave"):
        skills_model.with_weights([], [])
