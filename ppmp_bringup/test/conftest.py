import numpy as np
import pytest

from ppmp_bringup.cli import main


@pytest.fixture
def ppmp(capsys):
    """Runs the ppmp command in this process, and returns its standard output."""

    def run(*arguments):
        capsys.readouterr()
        main([str(argument) for argument in arguments])
        return capsys.readouterr().out

    return run


@pytest.fixture(scope="session")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    main(["synthesize", "handover", "-o", str(folder)])
    return sorted(folder.glob("*.csv"))


@pytest.fixture(scope="session")
def read_trace():
    def read(path):
        """Time, target and hand."""
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        return rows[:, 0], rows[:, 1:4], rows[:, 4:7]

    return read
