from dataclasses import replace

import numpy as np
import pytest

from ppmp_controller.target.policy_switch import PolicySwitch
from ppmp_core import Demonstration, Policy, PPMPError, fit

TIME = np.arange(0, 8, 1 / 30)
TARGET = np.cos(3 * TIME)[:, None]
RESPONSE = np.column_stack([np.sin(3 * TIME), TARGET[:, 0] + 2])


def fitted(response, names):
    """Augmented, so that the response follows the phase whatever α is."""
    demo, *moved = ([Demonstration(TIME, TARGET + shift, response)] for shift in (0, -1, 1))
    return fit(demo, cyclic=True, response_names=names, variations=moved)


@pytest.fixture(scope="module")
def model():
    return fitted(RESPONSE, "ab")


def run(policy, changes):
    switch, positions = PolicySwitch(policy), []
    for index, observation in enumerate(zip(TIME, TARGET, strict=True)):
        if index in changes:
            switch.change(changes[index])
        positions.append(switch.step(*observation).position)
    return np.array(positions)


def test_changes_in_quick_succession_make_no_jump_and_end_at_the_last(model):
    path = run(
        Policy(model), {60: Policy(model, shift=3), 75: Policy(model, shift=-2, stiffness=9)}
    )
    steady = run(Policy(model), {})
    assert np.abs(np.diff(path[30:], axis=0)).max() < 2 * np.abs(np.diff(steady[30:], axis=0)).max()
    assert path[120:] == pytest.approx(
        run(Policy(model, shift=-2, stiffness=9), {})[120:], abs=1e-6
    )


def test_a_new_model_is_matched_by_joint_name(model):
    other = fitted(RESPONSE[:, ::-1], "ba")
    assert run(Policy(model), {60: Policy(other)}) == pytest.approx(
        run(Policy(model), {}), abs=0.02
    )
    with pytest.raises(PPMPError, match="same joints"):
        run(Policy(model), {60: Policy(replace(model, response_names=("a", "c")))})
