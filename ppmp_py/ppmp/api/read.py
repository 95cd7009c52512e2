"""Read recordings, and load and save models."""

from ppmp.arguments import ModelLike, Paths, ScenarioLike, model_of, paths_of
from ppmp.bag_tracking import choose_target
from ppmp.outputs import check_model_output
from ppmp_bringup.console import ProgressLine
from ppmp_core import Demonstration, Model, PPMPError, load_model, save_model
from ppmp_core.errors import warn
from ppmp_core.io.files import PathLike
from ppmp_core.recordings.demonstrations import Reading, RecordedDemonstration, read_demonstrations
from ppmp_core.recordings.recording import Recording


def read(
    paths: Paths,
    *,
    target: str,
    response: str,
    cyclic: bool = False,
    cut: bool = False,
    rate: float | None = None,
    unit: str = "",
    scenario: "ScenarioLike | None" = None,
) -> list[Demonstration]:
    """Read demonstrations from recordings of any supported format, converted to SI units.

    Each repair of a recording is reported as a ``PPMPWarning``.

    Args:
        paths: A file, a bag, a folder of them, or a list of those. A file may hold several
            demonstrations, and "all.csv#3" selects one of them.
        target: The channel that the robot will observe: a column prefix, a marker, a topic, or a
            list of columns such as "a,b,c".
        response: The channel with the hand or the joints that respond to the target.
        cyclic: Whether the movement is rhythmic. This decides how a recording is cut, and which
            pieces are kept.
        cut: Cut long recordings into discrete movements, or into cycles.
        rate: Sample rate of a file that has no time column [Hz].
        unit: Unit of columns that state none: m, cm, mm, rad, deg, or a length and an angle, as in
            "mm,deg".
        scenario: Supplies the target's colour and the camera's settings, if ``target`` is a bag's
            topic of colour images.

    Returns:
        The demonstrations, in the order of their files' names. Each keeps its column names.
    """
    if target == response:
        warn("the target and the response are the same channel.")
    reading, files = Reading(target, response, cyclic, cut, rate, unit), paths_of(paths)
    takes: list[RecordedDemonstration] = []
    with ProgressLine() as line:
        for number, path in enumerate(files, start=1):
            line.show(f"Reading {number} of {len(files)}")
            for recording in Recording(path, rate, unit).takes():
                like = takes[0].origin if takes else None
                names = like.target.names if like else ()
                seen, placed = choose_target(scenario, recording, target, names)
                takes += read_demonstrations(recording, reading, seen, like, placed)
    if not takes:
        raise PPMPError(f"found no whole {'cycle' if cyclic else 'discrete movement'} to cut out.")
    return list(takes)


def load(path: PathLike) -> Model:
    """Load a model file of this or any earlier release. Nothing in the file is executed."""
    return load_model(path)


def save(model: ModelLike, path: PathLike) -> None:
    """Write a model file atomically. A path named like a recording or a scenario is refused."""
    check_model_output(path)
    save_model(model_of(model), path)
