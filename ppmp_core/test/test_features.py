"""Milestones and the bend: chosen where they help, and safe where they are."""

import numpy as np

from accuracy.lagging_robot import HAND, PERSON, error, following
from ppmp_core import Policy, fit
from ppmp_core.fitting import cross_validation
from ppmp_core.fitting.evaluation import predict
from ppmp_sim.synthetic.handovers import handovers


def test_neither_is_chosen_where_it_is_not_needed():
    context = fit(list(handovers(PERSON, HAND, seed=0))[::2]).primitive.context
    assert (context.via_points, len(context.radial_basis.centres)) == (None, 0)


def test_milestones_see_through_a_tracker_that_degrades(lagging, monkeypatch):
    model, training, tests = lagging
    monkeypatch.setitem(cross_validation.NEEDED, "milestones", 1e-9)
    assert error(Policy(model), tests) < 0.85 * error(Policy(fit(training)), tests)


def test_a_giver_who_takes_another_aim_is_still_followed(lagging):
    assert lagging[0].primitive.context.via_points.stroke
    late = following(Policy(lagging[0]))
    assert late["redirects in mid-reach"] < 2.2
    assert max(late["redirects after arriving"], late["offers again"]) < 0.5


def test_a_bend_follows_a_curve_that_no_line_can(bent_model, arc):
    for take in map(arc, (-0.27, 0.02, 0.19)):
        found = predict(Policy(bent_model), take.time, take.target)[0]
        assert np.abs(found - take.response).max() < 0.02  # the best line misses by over 0.1


def test_far_from_its_demonstrations_a_bent_map_stays_bounded(bent_model, arc):
    take = arc(0.9)
    found = predict(Policy(bent_model), take.time, take.target)[0]
    assert np.abs(found).max() < 0.6
    assert np.abs(np.diff(found, axis=0)).max() < 0.2
