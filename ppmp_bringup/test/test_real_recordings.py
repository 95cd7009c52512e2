"""On the KTH recordings, where they are present."""

import json

from handover_accuracy import errors, linear_map
from handover_accuracy import ppmp as ppmp_method
from handover_protocol import split


def test_beats_the_linear_map_in_all_five_conditions(shared):
    pairs = sorted((shared / "handover").glob("pair*"))
    ours, baseline = errors(ppmp_method, pairs), errors(linear_map, pairs)
    assert [name for name in ours if ours[name] >= baseline[name]] == []


def test_a_pairs_model_drives_the_robot_on_unseen_trials(ppmp, shared, tmp_path):
    training, tests = split(shared / "handover" / "pair01")
    channels, model = ("--target", "giver", "--response", "taker"), tmp_path / "m.ppmp"
    ppmp("fit", *training, *channels, "--scenario", "handover_kth", "-o", model)
    run = ("simulate", "handover_kth", "--model", model, "--json", "--replay", *tests[:4])
    outcomes = json.loads(ppmp(*run, *channels))["outcomes"]
    assert sum(outcome["distance"] for outcome in outcomes) / 4 < 0.1
