"""Fixtures that the tests of several packages use."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from ppmp_core.robots.robot import Robot

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[1] / "shared" / "data"


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the real recordings are not in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def handover():
    from ppmp_bringup.scenario import load_scenario

    return load_scenario("handover")


@pytest.fixture(scope="session")
def ball_push():
    from ppmp_bringup.scenario import load_scenario

    return load_scenario("ball_push")


@pytest.fixture(scope="session")
def assert_within():
    """Checks positions, 2 ms apart, against a ``Bounds`` by finite differences."""

    def check(positions, bounds):
        path = np.array(positions)
        assert (path >= np.minimum(bounds.lower, path[0]) - 1e-8).all()
        assert (path <= np.maximum(bounds.upper, path[0]) + 1e-8).all()
        for order, limit in enumerate((bounds.velocity, bounds.acceleration, bounds.jerk), start=1):
            assert (np.abs(np.diff(path, order, axis=0)) / 0.002**order / limit).max() <= 1.001

    return check


LINK = """<link name="{}"><inertial><mass value="1"/>
  <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
  <visual><geometry><mesh filename="package://absent/part.stl"/></geometry></visual></link>"""
JOINT = """<joint name="{}" type="revolute"><parent link="{}"/><child link="{}"/>
  <origin xyz="{} 0 0"/><axis xyz="0 0 1"/><limit lower="-2" upper="2" effort="9" velocity="3"/>
  </joint>"""


@pytest.fixture(scope="session")
def arm(tmp_path_factory):
    """Two links of 1 m in the plane, with the joints named in another order than the URDF's."""
    tmp_path = tmp_path_factory.mktemp("arm")
    parts = [LINK.format(name) for name in ("base", "upper", "fore")]
    parts += [
        JOINT.format("shoulder", "base", "upper", 0),
        JOINT.format("elbow", "upper", "fore", 1),
    ]
    (tmp_path / "arm.urdf").write_text(f'<robot name="arm">{"".join(parts)}</robot>')
    return Robot(str(tmp_path / "arm.urdf"), ("elbow", "shoulder"), (1, 0), ("fore",), (1, 0, 0))


@pytest.fixture(scope="session")
def compile_with_receiver(tmp_path_factory):
    """Builds a C program with the robot's receiver: warnings are errors, and sanitizers are on."""
    from ppmp_controller.receiver import SOURCES

    def build(source):
        program = tmp_path_factory.mktemp("c") / source.stem
        checks = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror", "-O1"]
        checks += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-no-pie"]
        sources = [source, SOURCES / "ppmp_receiver.c"]
        subprocess.run(["cc", *checks, "-I", SOURCES, *sources, "-lm", "-o", program], check=True)
        return program

    return build
