"""Behind ./ppmp benchmark: run the benchmarks one after another, each in a process of its own."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

SPEED = ("step_speed", "scaling", "perception", "latency", "throughput")
HANDOVERS = ("handover_accuracy", "steady_hand", "live_handover", "any_arm", "kinematics")
SKILLS = ("greetings", "lagging_robot")
RESULTS = (*HANDOVERS, *SKILLS, "following", "cyclic", "walking", "ball_push", "live_ball_push")
ENDURANCE = ("mishaps", "soak", "live_page", "two_hosts")
GROUPS = {"speed": SPEED, "all": SPEED + RESULTS + ENDURANCE}


def main() -> None:
    parser = argparse.ArgumentParser("./ppmp benchmark", description="Measure what the docs state.")
    choices = [*GROUPS, *GROUPS["all"]]
    parser.add_argument("name", nargs="?", default="speed", choices=choices, help="default: speed")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="for a single benchmark")
    options, failed = parser.parse_args(), []
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as in the ppmp command
    for name in GROUPS.get(options.name, [options.name]):
        print(f"\n== {name}", flush=True)
        script = Path(__file__).with_name(f"{name}.py")
        if subprocess.run([sys.executable, script, *options.options], env=variables).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Could not run: {', '.join(failed)}")


if __name__ == "__main__":
    main()
