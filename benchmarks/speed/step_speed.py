"""A whole Policy.step, beside the package movement-primitives and bare NumPy conditioning."""

import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from movement_primitives.dmp import DMP
from movement_primitives.promp import ProMP

from accuracy.handover_protocol import late
from ppmp_bringup.scenario import load_scenario
from ppmp_core import Demonstration, Model, Policy, fit
from ppmp_core.arrays import Array
from ppmp_core.policy import UncompiledPolicy
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import handovers
from ppmp_sim.synthetic.waving import waves

Trial = tuple[Callable[[], object], int]
"""Something to time, and how many calls it makes."""


def demonstrations(joints: int) -> list[Demonstration]:
    """Synthetic handovers, with the hand mixed into this many joints."""
    mix = np.random.default_rng(0).normal(size=(3, joints))
    made = handovers(Person(), np.array([0.3, -0.2, 1.0]), seed=0)
    return [Demonstration(each.time, each.target, np.sin(each.response @ mix)) for each in made]


def four_skills(joints: int) -> dict[str, list[Demonstration]]:
    """Two handovers and two waves, to and from places that are apart."""
    mix, hand = np.random.default_rng(0).normal(size=(3, joints)), np.array([0.3, -0.2, 1.0])
    people = Person(), Person(rest=(1.0, 0.3, 0.95), meet=(0.58, 0.4, 1.5))
    return {
        f"{make.__name__}{side}": [
            Demonstration(each.time, each.target, np.sin(each.response @ mix))
            for each in make(person, hand, seed=0)
        ][-30:]
        for side, person in enumerate(people)
        for make in (handovers, waves)
    }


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


def first_policy(scenario: str) -> float:
    """Its CPU time where nothing has been compiled yet, Numba's import included [s]."""
    program = (
        "import sys, time, ppmp_core; began = time.process_time();"
        "ppmp_core.Policy.load(sys.argv[1]); print(time.process_time() - began)"
    )
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", program, load_scenario(scenario).policy.model]
        return float(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}))


def compare(label: str, model: Model, demos: list[Demonstration]) -> None:
    joints = len(model.response_names)
    there_and_back = np.vstack(
        [part for demo in demos for part in (demo.target, demo.target[::-1])]
    )
    time = np.arange(len(there_and_back)) / 30
    trials = [
        *(policy_step(make(model), time, there_and_back) for make in (Policy, UncompiledPolicy)),
        dmp_step(demos[0]),
        promp_conditioning(joints + 3),
        bare_conditioning(joints),
    ]
    # In turns, and the best of each, so that a busy moment favours none of them.
    rounds = [
        [timeit.timeit(run, number=2) / 2 / calls for run, calls in trials] for _ in range(25)
    ]
    ours, plain, dmp, promp, bare = 1e6 * np.min(rounds, axis=0)
    print(
        f"| {label} | {ours:.1f} µs | 1/{dmp / ours:.1f} of {dmp:.0f} µs "
        f"| 1/{promp / ours:.0f} of {promp:.0f} µs | {ours / bare:.2f} times {bare:.1f} µs "
        f"| {plain:.1f} µs, {plain / dmp:.2f} of the DMP's |"
    )


def main() -> None:
    print("| Joints | Policy.step | DMP.step | ProMP conditioning | Bare NumPy | Uncompiled |")
    print("|---|---|---|---|---|---|")
    for joints in (7, 17, 50, 170):
        demos = demonstrations(joints)
        compare(str(joints), fit(demos[::2]), demos[1::6])
    demos = demonstrations(17)
    compare("17, with a jump filter", fit(demos[::2], jump=0.05), demos[1::6])
    delayed = list(map(late, demos))
    remembering = fit(delayed[::2])
    assert remembering.primitive.context.memory
    compare("17, with a memory", remembering, delayed[1::6])
    compare("17, with both", replace(remembering, jump=0.05), delayed[1::6])
    compare("17, the shipped handover", load_scenario("handover").policy.load().model, demos[1::6])
    skills = four_skills(17)
    compare("17, with four skills", fit(skills), [takes[0] for takes in skills.values()])
    for scenario in ("handover", "two_skills"):
        print(f"The first Policy of {scenario} takes {first_policy(scenario):.1f} s of CPU.")


if __name__ == "__main__":
    main()
