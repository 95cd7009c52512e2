"""A whole Policy.step, beside the package movement-primitives and bare NumPy conditioning."""

import timeit
from collections.abc import Callable

import numpy as np
from movement_primitives.dmp import DMP
from movement_primitives.promp import ProMP

from handover_protocol import late
from ppmp_bringup.scenario import load_scenario
from ppmp_core import Demonstration, Policy, fit
from ppmp_core.base.arrays import Array
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import handovers

Trial = tuple[Callable[[], object], int]
"""Something to time, and how many calls it makes."""


def demonstrations(joints: int) -> list[Demonstration]:
    """Synthetic handovers, with the hand mixed into this many joints."""
    mix = np.random.default_rng(0).normal(size=(3, joints))
    made = handovers(Person(), np.array([0.3, -0.2, 1.0]), seed=0)
    return [Demonstration(each.time, each.target, np.sin(each.response @ mix)) for each in made]


def policy_step(policy: Policy, time: Array, targets: Array) -> Trial:
    seen = list(zip(time.tolist(), targets, strict=True))

    def run() -> None:
        policy.reset()
        for stamp, target in seen:
            policy.step(stamp, target)

    return run, len(seen)


def dmp_step(demo: Demonstration) -> Trial:
    """With the package's defaults, which use its compiled integrator."""
    dmp = DMP(demo.response.shape[1], float(demo.time[-1]))
    dmp.imitate(demo.time, demo.response)

    def run() -> None:
        dmp.reset()
        position, velocity = demo.response[0], 0 * demo.response[0]
        for _ in range(100):
            position, velocity = dmp.step(position, velocity)

    return run, 100


def promp_conditioning(dimensions: int) -> Trial:
    promp, point = ProMP(dimensions), np.zeros(dimensions)
    noise = 1e-4 * np.eye(dimensions)
    return lambda: promp.condition_position(point, noise, t=0.5), 1


def bare_conditioning(joints: int) -> Trial:
    gains, means, origins = np.ones((64, joints, 3)), np.ones((64, joints)), np.ones((64, 3))
    target = np.ones(3)
    return lambda: [means[n] + gains[n] @ (target - origins[n]) for n in range(64)], 64


def compare(label: str, policy: Policy, demos: list[Demonstration]) -> None:
    joints = len(policy.model.response_names)
    there_and_back = np.vstack(
        [part for demo in demos for part in (demo.target, demo.target[::-1])]
    )
    trials = [
        policy_step(policy, np.arange(len(there_and_back)) / 30, there_and_back),
        dmp_step(demos[0]),
        promp_conditioning(joints + 3),
        bare_conditioning(joints),
    ]
    # In turns, and the best of each, so that a busy moment favours none of them.
    rounds = [
        [timeit.timeit(run, number=2) / 2 / calls for run, calls in trials] for _ in range(25)
    ]
    ours, dmp, promp, bare = 1e6 * np.min(rounds, axis=0)
    print(
        f"| {label} | {ours:.1f} µs | 1/{dmp / ours:.1f} of {dmp:.0f} µs "
        f"| 1/{promp / ours:.0f} of {promp:.0f} µs | {ours / bare:.1f} times {bare:.1f} µs |"
    )


def main() -> None:
    print("| Joints | Policy.step | DMP.step | ProMP conditioning | Bare NumPy |")
    print("|---|---|---|---|---|")
    for joints in (7, 17, 50, 170):
        demos = demonstrations(joints)
        compare(str(joints), Policy(fit(demos[::2])), demos[1::6])
    delayed = list(map(late, demonstrations(17)))
    costliest = Policy(fit(delayed[::2]))
    assert costliest.model.context.memory
    compare("17, with a memory, for a late response", costliest, delayed[1::6])
    shipped = load_scenario("handover").policy.load()
    compare("17, the shipped handover", shipped, demonstrations(17)[1::6])


if __name__ == "__main__":
    main()
