"""Synthetic handovers in which the robot lags, and the tracker degrades as the hands meet."""

from collections.abc import Sequence
from unittest import mock

import numpy as np

from ppmp_core import Demonstration, Policy, fit
from ppmp_core.arrays import Array
from ppmp_core.fitting import cross_validation
from ppmp_core.fitting.evaluation import predict, rms_distance
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import RATE, handovers, reach

PERSON, HAND = Person(spread=(0.08, 0.16, 0.12)), np.array([0.3, -0.2, 1.0])
LAG, HOLD = 20, 36  # samples


def degraded(take: Demonstration, random: np.random.Generator, jumpy: bool) -> Demonstration:
    """Over the last 15% of the way, the target gains an error of 5 cm that wanders, or jumps."""
    target = np.pad(take.target, ((0, HOLD), (0, 0)), mode="edge")
    response = np.pad(take.response, ((LAG, HOLD - LAG), (0, 0)), mode="edge")
    if jumpy:
        jumps = random.normal(0, 0.11, target.shape) * (random.random((len(target), 1)) < 0.5)
        error = np.repeat(jumps, random.integers(3, 20, len(target)), axis=0)[: len(target)]
    else:
        error = random.normal(0, 0.05, 3) + random.normal(0, 0.006, target.shape).cumsum(axis=0)
    out = np.linalg.norm(target - target[0], axis=1, keepdims=True)
    seen = target + np.clip((out / out.max() - 0.85) / 0.12, 0, 1) * error
    return Demonstration(np.arange(len(seen)) / RATE, random.normal(seen, 0.004), response)


def takes(seed: int, jumpy: bool) -> tuple[list[Demonstration], list[Demonstration]]:
    random = np.random.default_rng(seed)
    made = [degraded(each, random, jumpy) for each in handovers(PERSON, HAND, seed)]
    return made[::2], made[1::2]


def error(policy: Policy, tests: Sequence[Demonstration]) -> float:
    found = [rms_distance(predict(policy, t.time, t.target)[0], t.response) for t in tests]
    return float(np.mean(found))


def changes_of_aim(time: Array) -> dict[str, tuple[Array, float]]:
    """Each ends 20 cm to the left of its first aim; with the time at which it is there."""
    rest, aside = np.array(PERSON.rest), np.array([0, 0.2, 0])
    first = PERSON.meet - aside / 2
    offer, back = reach(rest, first, time / 1.2), 0.6 * (rest - first)
    withdrawn = offer + reach(0 * rest, back, (time - 2.5) / 0.8)
    return {
        "redirects in mid-reach": (offer + reach(0 * rest, aside, (time - 0.55) / 0.8), 1.35),
        "redirects after arriving": (offer + reach(0 * rest, aside, (time - 2.5) / 0.8), 3.3),
        "offers again": (withdrawn + reach(0 * rest, aside - back, time - 4), 5.0),
    }


def following(policy: Policy) -> dict[str, float]:
    """How long after the giver the response is within 5 cm of the new aim, sideways [s]."""
    time, found = np.arange(0, 12, 1 / RATE), {}
    for name, (target, there) in changes_of_aim(time).items():
        far = np.abs(predict(policy, time, target)[0][:, 1] - target[-1, 1]) > 0.05
        found[name] = np.inf if far[-1] else max(time[far][-1] - there, 0.0)
    return found


def main() -> None:
    print(f"| Tracker | Milestones | Error [cm] | {' | '.join(changes_of_aim(np.ones(1)))} |")
    print("|---" * 6 + "|")
    for jumpy in (False, True):
        for needed in (1e-9, cross_validation.NEEDED["milestones"]):
            rows = []
            for training, tests in (takes(seed, jumpy) for seed in range(5)):
                with mock.patch.dict(cross_validation.NEEDED, milestones=needed):
                    policy = Policy(fit(training))
                rows.append([100 * error(policy, tests), *following(policy).values()])
            cells = [
                f"{np.mean(rows, axis=0)[0]:.2f}",
                *(f"{t:.1f} s" for t in np.median(rows, 0)[1:]),
            ]
            label = f"{'jumps' if jumpy else 'wanders'} | {'as chosen' if needed > 0.5 else 'none'}"
            print(f"| {label} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
