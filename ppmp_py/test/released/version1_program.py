"""A program on all of the first release's Python interface. Never change it or its output."""

import json
import sys
from pathlib import Path

import numpy as np

from ppmp_bringup.cli import main
from ppmp_core import Command, Demonstration, Policy, PPMPError, Status, fit, load_model, save_model
from ppmp_learning import PIBB, Episode

stored, found = Path(sys.argv[1]), {}

demonstrations = []
for duration in (1.0, 1.3, 1.6, 1.9):
    time = np.linspace(0, duration, round(30 * duration))
    share = np.sin(np.pi / 2 * time / duration)[:, None] ** 2
    demonstrations.append(Demonstration(time, share * [1, duration], share**2 * [duration, -1]))
save_model(fit(demonstrations, target_names=("x", "y"), response_names=("a", "b")), "mine.ppmp")
model = load_model("mine.ppmp")
found["model"] = [model.target_names, model.response_names, model.frame, model.cyclic]
found["limits"] = [model.lower.tolist(), model.upper.tolist()]

policy, take = Policy(model, stiffness=20.0), demonstrations[1]
commands = [policy.step(*seen) for seen in zip(take.time, take.target, strict=True)]
found["fitted"] = [command.position.tolist() for command in commands[::10]]
assert isinstance(commands[0], Command)
assert policy.step(0.0, [np.nan, 0]).status is Status.REJECTED

policy = Policy.load(stored / "handover.ppmp")
policy.reset()
for frame in range(20):
    command = policy.step(frame / 30, [1.0 - 0.02 * frame, -0.15, 0.95 + 0.01 * frame])
found["stored"] = [command.position.tolist(), command.covariance.diagonal().tolist()]
found["phases"] = [command.target_phase, command.robot_phase, command.usable, command.status.value]

try:
    load_model("absent.ppmp")
except PPMPError as error:
    found["error"] = "absent.ppmp" in str(error)

search = PIBB(np.zeros(2), 1.0, seed=3)
for _ in range(5):
    candidates = search.ask(8)
    search.tell(candidates, ((candidates - 1) ** 2).sum(axis=1))
found["search"] = search.mean.tolist()
found["episode"] = Episode(
    np.zeros(2), np.zeros((2, 3)), np.zeros((2, 1)), np.zeros((2, 1, 3))
).hands.shape

main(
    [
        "predict",
        str(stored / "stroke.ppmp"),
        str(stored / "take.csv"),
        "--target",
        "giver",
        "-o",
        "p.csv",
    ]
)
found["predicted"] = np.loadtxt("p.csv", delimiter=",", skiprows=1)[::20].tolist()
print(json.dumps(found))
