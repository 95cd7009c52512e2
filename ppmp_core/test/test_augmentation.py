import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ppmp_core import Demonstration, Policy, fit
from ppmp_core.fitting.augmentation import HandMotion, mirrored, perturbed
from ppmp_core.fitting.evaluation import predict


def test_the_mirror_image_is_a_proper_hand_on_the_targets_other_side():
    turn = Rotation.from_euler("xyz", [0.1, 0.2, 0.3]).as_matrix()
    both = mirrored(
        HandMotion(np.array([[1, 0.5, 1]]), np.array([[[0.8, 0.4, 1]]]), turn[None, None])
    )
    assert both.positions[0, 1] == pytest.approx([0.8, 0.6, 1])
    assert Rotation.from_matrix(both.rotations[0, 1]).as_euler("xyz") == pytest.approx(
        [-0.1, 0.2, -0.3]
    )


def test_one_augmented_demonstration_gives_the_follow_gain(cycle):
    demo = cycle()
    hand = np.column_stack([demo.response, 0 * demo.time])
    copies = perturbed(HandMotion(demo.target, hand[:, None], None), (0.5, 0.2, 0), (0, 0.6, 0))
    variations = [[Demonstration(demo.time, each.target, each.positions[:, 0])] for each in copies]
    policy = Policy(
        fit([Demonstration(demo.time, demo.target, hand)], cyclic=True, variations=variations)
    )
    aside = predict(policy, demo.time, demo.target + np.array([0, 0.1, 0]))[0]
    assert aside[30:] == pytest.approx(hand[30:] + np.array([0, 0.06, 0]), abs=0.03)


def test_recentred_a_small_swing_beside_the_centre_still_goes_round(cycle):
    demo = cycle()
    small = demo.target * [0.3, 1, 1] + [0.35, 0, 0]
    turns = []
    for recentre in (False, True):
        policy = Policy(fit([demo], cyclic=True, recentre=recentre))
        phases = [command.target_phase for command in map(policy.step, demo.time, small)]
        turns.append(round(np.ptp(np.unwrap(phases)) / (2 * np.pi)))
    assert turns == [0, 3]  # the first swing gives the turning points
