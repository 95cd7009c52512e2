"""The wheel, unpacked away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy
import yaml

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The wheel's content, beside NumPy, SciPy and PyYAML and nothing else."""
    builder = pytest.importorskip("hatchling.builders.wheel").WheelBuilder(str(ROOT))
    folder = tmp_path_factory.mktemp("site")
    (wheel,) = builder.build(directory=str(folder), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(folder)
    for module in (np, scipy, yaml):
        package = Path(module.__file__).parent
        for path in (package, package.with_suffix(".libs")):
            (folder / path.name).symlink_to(path)
    return folder


@pytest.fixture
def light(site, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-S", "-m", "ppmp", *arguments]
        variables = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    return run


def test_it_carries_the_data_and_the_sources_that_it_builds(site):
    for path in (
        "ppmp_bringup/data/ball_push.ppmp",
        "ppmp_bringup/data/upper_body.urdf",
        "ppmp_bringup/installing/ppmp_msgs/action/Train.action",
        "ppmp_controller/c/ppmp_receiver.c",
    ):
        assert (site / path).is_file()


def test_without_extras_it_fits_predicts_and_evaluates_and_names_what_else_needs(light, site):
    take = site / "ppmp_bringup" / "data" / "ball_push_synthetic.csv"
    channels = "--target", "ball", "--response", "hand_x,hand_y"
    assert light("fit", take, *channels, "--cyclic", "-o", "m.ppmp").returncode == 0
    assert light("predict", "m.ppmp", take, *channels[:2], "-o", "out.csv").returncode == 0
    assert "mean of 1" in light("evaluate", "m.ppmp", take, *channels).stdout
    for arguments, extras in [
        (("evaluate", "m.ppmp", take, *channels, "--report", "r.html"), "ppmp[report]"),
        (("demo",), "ppmp[camera,report,robot,ros]"),
        (("detect", "a.png", "b.png", "--intrinsics", "K", "--color", "red"), "ppmp[camera]"),
    ]:
        said = light(*arguments).stderr
        assert extras in said
        assert "Traceback" not in said
