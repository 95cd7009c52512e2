"""``ppmp init`` on makers' arms, and then 20 handovers on each, unedited."""

import argparse
import io
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from makers_arms import ARMS, folder
from ppmp.commands.cli import main as ppmp
from ppmp.simulation.offline import run_offline
from ppmp_bringup.graph import sim_settings
from ppmp_bringup.scenario import Scenario, load_scenario
from ppmp_core.robots.clearance import Clearance
from ppmp_sim.world import World

MAX_ANGLE = 20.0  # degrees


def initialised(name: str, out: Path, give: bool = False, meshes: bool = True) -> Scenario:
    urdf, hand = folder() / ARMS[name][0], ARMS[name][1]
    if not meshes:
        urdf = Path(shutil.copy(urdf, out))
    options = [*(["--hand", hand] if hand else []), *["--give"] * give]
    with redirect_stdout(io.StringIO()):
        ppmp(["init", str(urdf), *options, "-o", str(out)])
    return load_scenario(str(out / "scenario.yaml"))


def handovers(scenario: Scenario, count: int, seed: int) -> dict[str, Any]:
    """The summary; and of the true motion, the overlaps and the hand's top speed."""
    world = World(sim_settings(scenario, seconds=25.0 * count, seed=seed, render=False), False)
    clearance, overlaps, path = Clearance(scenario.robot, scenario.limits), 0, []
    for _ in run_offline(scenario, scenario.policy.load(), world):
        overlaps += any(gap.distance < 0 for gap in clearance.gaps(world.body.state()[0]))
        path.append([world.time, *world.body.hand()])
        world.finished |= len(world.task.outcomes) >= count  # type: ignore[attr-defined]
    steps = np.diff(path, axis=0)
    speed = (np.linalg.norm(steps[:, 1:], axis=1) / steps[:, 0]).max()
    return world.summary() | {"overlaps": overlaps, "top_speed": speed}


def succeeds(outcome: dict[str, Any]) -> bool:
    return bool(outcome["passed"] and outcome.get("angle", 0.0) <= MAX_ANGLE)


def row(options: argparse.Namespace, name: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        began = time.monotonic()
        scenario = initialised(name, Path(out), options.give, not options.without_meshes)
        seconds, run = time.monotonic() - began, handovers(scenario, options.count, seed=1000)
    outcomes = run["outcomes"]
    angles = [each.get("angle", np.nan) for each in outcomes]
    cells = (
        f"{name}, {len(scenario.robot.joints)} joints",
        f"{sum(map(succeeds, outcomes))} of {options.count}",
        f"{np.median(angles):.0f}°, at worst {max(angles):.0f}°",
        f"{run['stray_grasps']}, {run['overlaps']}",
        f"{run['top_speed']:.2f} m/s",
        f"{seconds:.0f} s",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arms", nargs="*", metavar="ARM", help=f"of {', '.join(ARMS)}")
    parser.add_argument("--give", action="store_true", help="the robot is the giver")
    parser.add_argument("--without-meshes", action="store_true")
    parser.add_argument("--count", type=int, default=20)
    options = parser.parse_args()
    print("| Arm | Succeed | Angle | Stray grasps, collisions | Top speed | init |")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(partial(row, options), options.arms or ARMS):
            print(line, flush=True)


if __name__ == "__main__":
    main()
