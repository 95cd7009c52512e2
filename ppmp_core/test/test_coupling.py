import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ppmp_core import PPMPError
from ppmp_core.fitting.replay import robot_phases
from ppmp_core.method.coupling import BASES, Coupling, basis, fit_shift, tabulated


@pytest.mark.parametrize("cyclic", [True, False])
def test_equal_weights_give_a_constant(cyclic):
    assert basis(np.linspace(0, np.pi, 50), BASES, cyclic) @ np.full(BASES, 7.0) == pytest.approx(7)


def test_follows_equation_11_with_varying_stiffness_and_shift():
    random = np.random.default_rng(0)
    coupling = Coupling(random.uniform(5, 30, BASES), random.uniform(0, 1, BASES), frequency=1.5)

    def at(time, weights):
        return (basis(np.array([3 * time]), BASES, True) @ weights)[0]

    def rate(time, y):
        return 1.5 + at(time, coupling.stiffness) * np.sin(3 * time + at(time, coupling.shift) - y)

    time = np.arange(0, 4, 0.0005)
    expected = solve_ivp(rate, (0, 4), [at(0, coupling.shift)], t_eval=time, rtol=1e-8).y[0]
    followed = (3 * time + np.pi) % (2 * np.pi) - np.pi
    found = robot_phases(tabulated(coupling, cyclic=True), time, followed)
    assert np.unwrap(found) == pytest.approx(expected, abs=0.005)


def test_fitted_shift_recovers_a_lead_across_the_wrap():
    target = np.linspace(-np.pi, np.pi, 500)
    robot = np.angle(np.exp(1j * (target + 3.0 + 0.3 * np.sin(target))))
    shift = basis(target, BASES, True) @ fit_shift(target, robot, True)
    assert shift == pytest.approx(3.0 + 0.3 * np.sin(target), abs=0.07)


@pytest.mark.parametrize(("stiffness", "word"), [(-1.0, "negative"), (np.nan, "finite")])
def test_refuses_a_bad_stiffness(stiffness, word):
    with pytest.raises(PPMPError, match=word):
        Coupling(np.full(BASES, stiffness), np.zeros(BASES))
