"""The live ball game alone, and beside processes that each want a whole core."""

import argparse
import json
import subprocess
import sys
from contextlib import ExitStack
from typing import Any


def demo(seconds: float, busy: int) -> dict[str, Any]:
    """Its summary; and as ``holds``, how many of its lines of progress show the bridge holding."""
    with ExitStack() as stack:
        for _ in range(busy):
            # In a session of its own, as each node is, since Linux shares the cores by session.
            spinner = [sys.executable, "-c", "while True: pass"]
            process = stack.enter_context(subprocess.Popen(spinner, start_new_session=True))
            stack.callback(process.kill)
        command = ["ppmp", "demo", "--json", "--seconds", str(seconds)]
        ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode:
        sys.exit(ended.stderr)
    return json.loads(ended.stdout) | {"holds": ended.stderr.count("holding:")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--busy", type=int, nargs="+", default=[0, 2, 6])
    options = parser.parse_args()
    print("| Busy processes | Of real time | Pushes in a row | Median peak force | Holds |")
    print("|---|---|---|---|---|")
    for busy in options.busy:
        run = demo(options.seconds, busy)
        print(
            f"| {busy} | {run['real_time_factor']:.0%} | {run['in_a_row']} of {len(run['pushes'])} "
            f"| {run['median_force']:.0f} N | {run['holds']} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
