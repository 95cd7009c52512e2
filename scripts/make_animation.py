"""Render the README's animation: ./ppmp exec python scripts/make_animation.py"""

from pathlib import Path

import ppmp
from ppmp_sim.film import animate


def main() -> None:
    run = ppmp.simulate("ball_push", seconds=12.0, render=True)
    time, pushes = run.trace["time"], run.summary["pushes"]
    two_swings = (pushes[-3]["time"] <= time) & (time < pushes[-1]["time"])
    path = Path(__file__).resolve().parents[1] / "docs" / "ball_push.gif"
    path.write_bytes(animate(run._settings, run._poses[two_swings]))


if __name__ == "__main__":
    main()
