"""The .ppmp file: a zip of ``model.json`` and NumPy arrays, described in docs/formats.md."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from ppmp_core.base.archives import load_array, open_zip, unpacked
from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import MIB, PathLike, read_bytes, write_atomically
from ppmp_core.context import Context
from ppmp_core.coupling import Coupling
from ppmp_core.model import Model
from ppmp_core.phase import PhasePlane
from ppmp_core.portrait import Portrait
from ppmp_core.schedule import Schedule

FORMAT = "ppmp-model"
VERSION = 2
MAX_BYTES, MAX_HEADER = 512 * MIB, 32 * MIB
"""Unpacked. The largest model that can be fitted is within them."""
_HEADER = "model.json"


def save_model(model: Model, path: PathLike) -> None:
    """Write atomically. The same model always gives the same bytes."""
    members = {_HEADER: json.dumps(_header(model), indent=1).encode()}
    for name in ("mean", "covariance"):
        buffer = io.BytesIO()
        np.save(buffer, getattr(model.portrait, name), allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    with write_atomically(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def load_model(path: PathLike) -> Model:
    """Read a model of this or any earlier release. Nothing in the file is executed."""
    data = read_bytes(path, MAX_BYTES)
    foreign = f"{path}: this is not a PPMP model. Make one with `ppmp fit`."
    if not data.startswith(b"PK"):
        raise PPMPError(foreign if data else f"{path}: the file is empty.")
    try:
        with open_zip(data, MAX_BYTES) as archive:
            header = _read_header(archive)
            ours = isinstance(header, dict) and header.get("format") == FORMAT
            if ours and header and header["version"] <= VERSION:
                mean, covariance = (
                    _numbers(load_array(unpacked(archive, name)))
                    for name in ("mean.npy", "covariance.npy")
                )
                return _model(header, mean, covariance)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise PPMPError(f"{path}: the model is truncated or damaged. Copy it again.") from None
    except PPMPError as error:
        raise PPMPError(f"{path}: the model is refused: {error}") from None
    except KeyError as error:
        raise PPMPError(f"{path}: the model is damaged: it lacks {error}.") from None
    except (ValueError, TypeError) as error:
        raise PPMPError(f"{path}: the model is damaged: {error}") from None
    if ours and header:
        raise PPMPError(
            f"{path}: the model has format version {header['version']}, newer than the "
            f"version {VERSION} that this release reads. Upgrade PPMP."
        )
    raise PPMPError(foreign)


def _read_header(archive: zipfile.ZipFile) -> Any:
    if _HEADER not in archive.namelist():
        return None
    if archive.getinfo(_HEADER).file_size > MAX_HEADER:
        raise PPMPError(f"its {_HEADER} is over the limit of {MAX_HEADER // MIB} MiB.")
    return json.loads(unpacked(archive, _HEADER))


def _header(model: Model) -> dict[str, Any]:
    plane, timing = model.plane, model.timing
    return {
        "format": FORMAT,
        "version": VERSION,
        "cyclic": model.cyclic,
        "frame": model.frame,
        "target_names": model.target_names,
        "response_names": model.response_names,
        "lower": [None if np.isinf(bound) else bound for bound in model.lower.tolist()],
        "upper": [None if np.isinf(bound) else bound for bound in model.upper.tolist()],
        "plane": {
            "axis": plane.axis.tolist(),
            "centre": plane.centre,
            "scale": plane.scale,
            "speed": plane.speed,
            "smoothing": plane.smoothing,
            "rest": plane.rest,
            "recentre": plane.recentre,
        },
        "coupling" if isinstance(timing, Coupling) else "schedule": {
            name: np.asarray(value).tolist() for name, value in vars(timing).items()
        },
        "context": model.context._asdict(),
        "jump": model.jump,
        "retrace": model.retrace,
        "tolerance": model.portrait.tolerance,
        "calibration": model.portrait.calibration,
        "provenance": dict(model.provenance),
    }


def _model(header: dict[str, Any], mean: Array, covariance: Array) -> Model:
    cyclic, plane = bool(header["cyclic"]), header["plane"]
    context = Context(
        bool(header["context"]["start"]), abs(float(_numbers(header["context"]["memory"])))
    )
    given = context.blocks * len(header["target_names"])
    tolerance, calibration = (_positive(header, key) for key in ("tolerance", "calibration"))
    start, end = _numbers(plane["rest"]).tolist()
    scale, speed, smoothing = (_positive(plane, key) for key in ("scale", "speed", "smoothing"))
    axis, centre = _numbers(plane["axis"]), float(_numbers(plane["centre"]))
    model = Model(
        target_names=tuple(map(str, header["target_names"])),
        response_names=tuple(map(str, header["response_names"])),
        lower=np.array([-np.inf if bound is None else bound for bound in header["lower"]], float),
        upper=np.array([np.inf if bound is None else bound for bound in header["upper"]], float),
        frame=str(header["frame"]),
        provenance=header["provenance"],
        plane=PhasePlane(
            cyclic, axis, centre, scale, speed, smoothing, (start, end), bool(plane["recentre"])
        ),
        timing=_timing(header),
        context=context,
        portrait=Portrait(cyclic, given, mean, covariance, tolerance, calibration),
        jump=abs(float(_numbers(header["jump"]))),
        retrace=header["version"] >= 2 and bool(header["retrace"]),
    )
    np.linalg.cholesky(covariance[:, :given, :given])  # raises unless positive definite
    return model


def _timing(header: dict[str, Any]) -> Coupling | Schedule:
    if "schedule" in header:
        schedule = header["schedule"]
        return Schedule(_positive(schedule, "duration"), _numbers(schedule["phases"]))
    coupling = header["coupling"]
    stiffness, shift = _numbers([coupling["stiffness"], coupling["shift"]])
    return Coupling(stiffness, shift, float(coupling["frequency"]))


def _numbers(values: object) -> Array:
    array = np.array(values, dtype=float)
    if not np.isfinite(array).all():
        raise ValueError("it holds NaN or infinity.")
    return array


def _positive(section: dict[str, Any], key: str) -> float:
    value = float(_numbers(section[key]))
    if value <= 0:
        raise ValueError(f"its {key} is not positive.")
    return value
