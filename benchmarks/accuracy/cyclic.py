"""On real recordings: counting a juggled ball's cycles, and predicting one hand from the other."""

import math
from pathlib import Path

import numpy as np

import ppmp
from accuracy.handover_accuracy import linear_map
from accuracy.handover_protocol import DATA
from ppmp_core import Policy, fit
from ppmp_core.fitting.evaluation import predict, rms_distance
from ppmp_core.fitting.phase_plane import fit_plane
from ppmp_core.fitting.replay import phases
from ppmp_core.recordings.recording import Recording


def juggled_cycles(data: Path, marker: str) -> tuple[float, int]:
    """The turns of the causal phase; and, as a check, the rises through the middle height."""
    ball = Recording(data / "juggling" / "5_ball_juggling_cut.tsv").channel(marker, "")
    plane = fit_plane([ball.time], [ball.values], cyclic=True)
    turned = np.unwrap(phases(plane, ball.time, ball.values))
    height = ball.values[:, 2]
    high = height > (height.min() + height.max()) / 2
    return float(turned[-1] - turned[0]) / math.tau, int((high[1:] & ~high[:-1]).sum())


def propulsion_errors(data: Path) -> dict[str, float]:
    """The right glove from the left: fitted on the first half of the take, scored on the second."""
    path = data / "cyclic-body" / "ktk" / "sample_propulsion.c3d"
    (take,) = ppmp.read(path, target="GloveL1", response="GloveR1", cyclic=True)
    half = len(take.time) // 2
    seen, unseen = take.part(0, half), take.part(half, len(take.time))
    predictions = {"Linear map": linear_map([seen])(unseen.time, unseen.target)}
    for name, plain in (("PPMP, plain", True), ("PPMP", False)):
        policy = Policy(fit([seen], cyclic=True, plain=plain))
        predictions[name] = predict(policy, unseen.time, unseen.target)[0]
    return {name: rms_distance(each, unseen.response) for name, each in predictions.items()}


def main() -> None:
    for marker in ("marker6", "marker10"):
        turns, throws = juggled_cycles(DATA.parent, marker)
        print(f"Juggled ball {marker}: {turns:.2f} turns of phase, and {throws} throws")
    for name, error in propulsion_errors(DATA.parent).items():
        print(f"Wheelchair propulsion, {name}: {100 * error:.2f} cm RMS")


if __name__ == "__main__":
    main()
