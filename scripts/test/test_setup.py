import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bootstrap
import ppmp
from ppmp_bringup.installing import system_packages
from ppmp_bringup.installing.progress import SetupError, run_step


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


def test_a_failed_step_shows_its_output():
    with pytest.raises(SetupError, match="the reason"):
        run_step("Failing", [sys.executable, "-c", "raise SystemExit('the reason')"])


def test_an_environment_that_a_user_made_is_not_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    (tmp_path / "pyvenv.cfg").touch()
    with pytest.raises(SetupError, match="Move it away"):
        bootstrap.install_packages(sourced=False)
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
