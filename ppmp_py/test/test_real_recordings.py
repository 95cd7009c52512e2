"""On the real recordings, where they are present."""

import json

from accuracy.cyclic import juggled_cycles, propulsion_errors
from accuracy.handover_accuracy import errors, linear_map
from accuracy.handover_accuracy import ppmp as ppmp_method
from accuracy.handover_protocol import split

INTPRIM = {"recorded": 0.053, "fast": 0.054, "slow": 0.054, "freeze": 0.05, "late": 0.071}
"""As the data's SOURCE.txt gives them."""


def test_beats_the_linear_map_in_all_five_conditions_and_intprim_in_the_mean(shared):
    pairs = sorted((shared / "handover").glob("pair*"))
    ours, baseline = errors(ppmp_method, pairs), errors(linear_map, pairs)
    assert [name for name in ours if ours[name] >= min(baseline[name], INTPRIM[name] + 0.002)] == []
    assert sum(ours.values()) < sum(INTPRIM.values())


def test_the_phase_counts_a_juggled_balls_cycles(shared):
    turns, throws = juggled_cycles(shared, "marker6")
    assert round(turns) == throws == 15


def test_one_hand_predicts_the_other_better_than_a_linear_map_does(shared):
    found = propulsion_errors(shared)
    assert found["PPMP"] < found["Linear map"]


def test_a_pairs_model_drives_the_robot_on_unseen_trials(cli, shared, tmp_path):
    training, tests = split(shared / "handover" / "pair01")
    channels, model = ("--target", "giver", "--response", "taker"), tmp_path / "m.ppmp"
    cli("fit", *training, *channels, "--scenario", "handover_kth", "-o", model)
    run = ("simulate", "handover_kth", "--model", model, "--json", "--replay", *tests[:4])
    outcomes = json.loads(cli(*run, *channels))["outcomes"]
    assert sum(outcome["distance"] for outcome in outcomes) / 4 < 0.1
