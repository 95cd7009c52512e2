"""Fault injection: random mishaps against the C receiver, judged by the bridge's rule."""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from mishap_rule import breaches
from mishap_sequences import play, two_joints
from ppmp_core.robots.robot import Robot


def judge(robot: Robot, seed: int) -> tuple[list[str], float]:
    rig = play(robot, seed)
    return breaches(rig), rig.now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=10_000)
    seeds = range(parser.parse_args().sequences)
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(judge, two_joints(Path(folder))), seeds, chunksize=20))
    broken = {seed: found for seed, (found, _) in enumerate(results) if found}
    hours = sum(seconds for _, seconds in results) / 3600
    print(
        f"{len(broken)} of {len(seeds)} sequences break the rule, in {hours:.1f} simulated hours."
    )
    if broken:
        kinds = Counter(
            each.partition(" in joint")[0] for found in broken.values() for each in found
        )
        sys.exit(f"{dict(kinds)}; the first: {list(broken.items())[:30]}")


if __name__ == "__main__":
    main()
