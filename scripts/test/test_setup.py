import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bootstrap
import ppmp
from ppmp_bringup.installing import system_packages
from ppmp_bringup.installing.progress import SetupError, run, step


def test_a_step_runs_again_only_after_a_change_or_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    monkeypatch.setattr(bootstrap, "PYTHON", Path(sys.executable))
    source, runs = tmp_path / "input", []
    for content in ("a", "a", "b", "b"):
        source.write_text(content)
        bootstrap.once("step", [source], lambda: runs.append(source.read_text()))
    with pytest.raises(ZeroDivisionError):
        bootstrap.once("step", ["other"], lambda: 1 / 0)
    bootstrap.once("step", [source], lambda: runs.append("repaired"))
    assert runs == ["a", "b", "repaired"]


def test_without_root_a_missing_library_is_named_with_its_command(monkeypatch):
    monkeypatch.setattr(system_packages.os, "geteuid", lambda: 1000)
    with pytest.raises(SetupError, match=r"sudo apt-get install libabsent$"):
        system_packages.ensure({"libpresent": lambda: True, "libabsent": lambda: None})


def test_each_step_leaves_one_line_and_a_failed_one_its_output(capfd):
    with step("Talking"):
        run([sys.executable, "-c", "print('chatter')"])
    with pytest.raises(SetupError, match="the reason"), step("Failing"):
        run([sys.executable, "-c", "raise SystemExit('the reason')"])
    lines = r"ppmp: Talking: done in \d+ s\nppmp: Failing: failed after \d+ s\n"
    assert re.fullmatch(lines, "".join(capfd.readouterr()))


def installer(folder, name, ending):
    """A program that notes its arguments and its index in the file ``calls``."""
    note = f'echo {name} "$@" $UV_DEFAULT_INDEX >> {folder}/calls'
    (folder / name).write_text(f"#!/bin/sh\n{note}\n{ending}\n")
    (folder / name).chmod(0o755)
    return [folder / name]


@pytest.mark.parametrize(
    ("uv", "called"), [("exit 0", ["uv"]), ("exit 2", ["uv", "pip"]), (None, ["pip"])]
)
def test_pip_takes_over_from_uv_which_keeps_to_pips_mirror(tmp_path, monkeypatch, uv, called):
    monkeypatch.setattr(bootstrap, "UV", installer(tmp_path, "uv", uv) if uv else [tmp_path / "no"])
    monkeypatch.setattr(bootstrap, "PIP", installer(tmp_path, "pip", "exit 0"))
    monkeypatch.setattr(bootstrap, "PYTHON", Path(sys.executable))
    monkeypatch.setenv("PIP_INDEX_URL", "file:///mirror")
    monkeypatch.delenv("UV_DEFAULT_INDEX", raising=False)
    bootstrap.install("things", ["six==1.17.0"], sourced=False)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert [call.split()[0] for call in calls] == called
    assert all("--no-deps six==1.17.0" in call for call in calls)
    assert calls[0].endswith("file:///mirror") == bool(uv)


def test_ctrl_c_during_uv_does_not_start_pip(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap, "UV", installer(tmp_path, "uv", "exit 130"))
    monkeypatch.setattr(bootstrap, "PIP", installer(tmp_path, "pip", "exit 0"))
    monkeypatch.setattr(bootstrap, "PYTHON", Path(sys.executable))
    with pytest.raises(KeyboardInterrupt):
        bootstrap.install("things", ["six==1.17.0"], sourced=False)
    assert "pip" not in (tmp_path / "calls").read_text().split()


@pytest.mark.parametrize(
    ("arguments", "steps"),
    [
        (["fit", "a.csv"], "venv ros run"),
        (["demo"], "venv ros run interfaces"),
        (["init", "package://example-robot-data/ur5_robot.urdf"], "venv ros run arms"),
        (["test"], "venv ros run arms dev interfaces"),
    ],
)
def test_a_command_sets_up_only_what_it_needs(monkeypatch, tmp_path, arguments, steps):
    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    taken = []
    monkeypatch.setattr(bootstrap, "once", lambda name, inputs, action: taken.append(name))
    monkeypatch.setattr(bootstrap, "link_sources", lambda: None)
    monkeypatch.setattr(system_packages, "ensure", lambda *needs: None)
    bootstrap.set_up(arguments, False, {})
    assert sorted(taken) == sorted(steps.split())


def test_each_requirement_is_pinned_in_a_section_that_is_installed_in_time():
    groups, pins = bootstrap.project()["dependency-groups"], bootstrap.pins()

    def names(lines):
        return {re.split(r"[^\w.-]", line.lower())[0] for line in lines}

    running = names(pins["ros"] + pins["run"])
    assert names(bootstrap.requirements(ros=True)) <= running
    assert not names(groups["dev"] + groups["arms"]) & running
    assert names(groups["dev"] + groups["colcon"]) <= running | names(pins["dev"])


def test_an_environment_that_a_user_made_is_not_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    (tmp_path / "pyvenv.cfg").touch()
    with pytest.raises(SetupError, match="Move it away"):
        bootstrap.create_venv(sourced=False)
    assert (tmp_path / "pyvenv.cfg").exists()


@pytest.mark.parametrize("arguments", [["--version"], ["benchmark", "--help"]])
def test_version_and_the_benchmarks_help_install_nothing(tmp_path, arguments):
    for part in ("scripts", "benchmarks", "ppmp_bringup"):
        shutil.copytree(bootstrap.ROOT / part, tmp_path / part)
    for name in ("ppmp", "pyproject.toml"):
        shutil.copy(bootstrap.ROOT / name, tmp_path)
    said = subprocess.check_output([tmp_path / "ppmp", *arguments], text=True)
    assert said == f"ppmp {ppmp.__version__}\n" or "step_speed" in said
    assert not list(tmp_path.glob(".venv*"))
