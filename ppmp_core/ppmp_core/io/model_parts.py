"""A model's skills and its recogniser, as JSON values and named arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.features import STRAIGHT, Context, RadialBasis
from ppmp_core.extensions.recognition import Recogniser
from ppmp_core.extensions.via_points import ViaPoints
from ppmp_core.method.coupling import Coupling
from ppmp_core.method.phase import PhasePlane
from ppmp_core.method.portrait import Portrait
from ppmp_core.method.schedule import Schedule
from ppmp_core.model import Primitive, Skill, Swing

Section = dict[str, Any]
Keep = Callable[[str, Array], str]
"""Stores an array, and returns the name of its member."""
Fetch = Callable[[str], Array]


def skill_section(skill: Skill, folder: str, keep: Keep) -> Section:
    section = {"name": skill.name, **_primitive_section(skill.primitive, folder, keep)}
    if swing := skill.swing:
        where = {"rest": swing.rest.tolist(), "near": swing.near, "far": swing.far}
        section["swing"] = where | _primitive_section(swing.primitive, f"{folder}/swing", keep)
    return section


def read_skill(section: Section, targets: int, fetch: Fetch) -> Skill:
    swing = None
    if inner := section.get("swing"):
        near, far = positive(inner, "near"), positive(inner, "far")
        if far <= near:
            raise ValueError(
                'its oscillation\'s "far" distance must be greater than its "near" distance.'
            )
        swing = Swing(_primitive(inner, targets, fetch), numbers(inner["rest"]), near, far)
    return Skill(str(section["name"]), _primitive(section, targets, fetch), swing)


def recogniser_section(known: Recogniser, keep: Keep) -> Section:
    rows = np.column_stack([np.vstack(known.states), np.concatenate(known.resting)])
    return {
        "marks": keep("marks.npy", rows),
        "lengths": [len(each) for each in known.states],
        "owners": known.owners,
        **{key: getattr(known, key) for key in ("stride", "patience", "spread", "speed")},
        "home": known.home.tolist(),
    }


def read_recogniser(section: Section, skills: int, fetch: Fetch) -> Recogniser:
    rows, owners = fetch(section["marks"]), tuple(map(int, section["owners"]))
    lengths = [int(each) for each in section["lengths"]]
    if not (
        rows.ndim == 2
        and len(lengths) == len(owners)
        and min(lengths) > 0
        and sum(lengths) == len(rows)
        and list(owners) == sorted(owners)
        and set(owners) == set(range(skills))
    ):
        raise ValueError("the chains of its hidden Markov model do not match its skills.")
    tracks = np.split(rows, np.cumsum(lengths)[:-1])
    stride, patience, spread, speed = (
        positive(section, key) for key in ("stride", "patience", "spread", "speed")
    )
    marks, resting = (tuple(each[:, part] for each in tracks) for part in (slice(-1), -1))
    home = numbers(section["home"])
    return Recogniser(marks, resting, owners, stride, patience, spread, home, speed)


def numbers(values: object) -> Array:
    array = np.array(values, dtype=float, order="C")
    if not np.isfinite(array).all():
        raise ValueError("it holds NaN or infinity.")
    return array


def positive(section: Section, key: str) -> float:
    value = float(numbers(section[key]))
    if value <= 0:
        raise ValueError(f"its {key} is not positive.")
    return value


def _primitive_section(primitive: Primitive, folder: str, keep: Keep) -> Section:
    plane, timing, context = primitive.plane, primitive.timing, primitive.context
    uses: Section = {"start": context.start, "memory": context.memory}
    if context.via_points:
        uses["milestones"] = _plain(context.via_points._asdict())
    if len(context.radial_basis.centres):
        uses["bend"] = _plain(context.radial_basis._asdict())
    return {
        "cyclic": plane.cyclic,
        "plane": _plain({key: value for key, value in plane._asdict().items() if key != "cyclic"}),
        "coupling" if isinstance(timing, Coupling) else "schedule": _plain(vars(timing)),
        "context": uses,
        "retrace": primitive.retrace,
        "mean": keep(f"{folder}/mean.npy", primitive.portrait.mean),
        "covariance": keep(f"{folder}/covariance.npy", primitive.portrait.covariance),
        "tolerance": primitive.portrait.tolerance,
        "calibration": primitive.portrait.calibration,
    }


def _plain(fields: Section) -> Section:
    return {name: np.asarray(value).tolist() for name, value in fields.items()}


def _primitive(section: Section, targets: int, fetch: Fetch) -> Primitive:
    cyclic, plane, context = bool(section["cyclic"]), section["plane"], _context(section["context"])
    tolerance, calibration = (positive(section, key) for key in ("tolerance", "calibration"))
    start, end = numbers(plane["rest"]).tolist()
    scale, speed, smoothing = (positive(plane, key) for key in ("scale", "speed", "smoothing"))
    axis, centre = numbers(plane["axis"]), float(numbers(plane["centre"]))
    mean, covariance = fetch(section["mean"]), fetch(section["covariance"])
    return Primitive(
        PhasePlane(
            cyclic, axis, centre, scale, speed, smoothing, (start, end), bool(plane["recentre"])
        ),
        _timing(section),
        context,
        Portrait(cyclic, context.size(targets), mean, covariance, tolerance, calibration),
        bool(section["retrace"]),
    )


def _context(section: Section) -> Context:
    via_points, radial_basis = None, STRAIGHT
    if found := section.get("milestones"):
        limits: Section = {key: positive(found, key) for key in ViaPoints._fields[:-1]}
        via_points = ViaPoints(**limits, bow=numbers(found["bow"]))
    if found := section.get("bend"):
        centres = np.atleast_2d(numbers(found["centres"]))
        radial_basis = RadialBasis(centres, positive(found, "width"), positive(found, "height"))
    memory = abs(float(numbers(section["memory"])))
    return Context(bool(section["start"]), memory, via_points, radial_basis)


def _timing(section: Section) -> Coupling | Schedule:
    if "schedule" in section:
        schedule = section["schedule"]
        return Schedule(positive(schedule, "duration"), numbers(schedule["phases"]))
    coupling = section["coupling"]
    stiffness, shift = numbers([coupling["stiffness"], coupling["shift"]])
    return Coupling(stiffness, shift, float(coupling["frequency"]))
