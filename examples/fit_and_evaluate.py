"""Fit a model to recorded handovers, and see how it does on takes that it has not seen.

Pass a folder of your own, with the channels giver and taker. Without one, they are synthetic.
"""

import subprocess
import sys

import ppmp

folder = sys.argv[1] if len(sys.argv) > 1 else "synthetic_takes"
if len(sys.argv) == 1:
    subprocess.run([sys.executable, "-m", "ppmp", "synthesize", "handover", "-o", folder])

takes = ppmp.read(folder, target="giver", response="taker")
unseen = takes[::5]
model = ppmp.fit([take for take in takes if take not in unseen])
evaluation = ppmp.evaluate(model, unseen)

print(model, evaluation, sep="\n")
ppmp.plot(evaluation).savefig("fit_and_evaluate.png")
