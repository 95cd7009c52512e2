"""The .ppmp file: a zip of ``model.json`` and NumPy arrays, described in docs/formats.md."""

import io
import json
import zipfile
import zlib
from functools import cache
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.io.files import (
    MIB,
    PathLike,
    load_array,
    open_zip,
    read_bytes,
    unpacked,
    write_atomically,
)
from ppmp_core.io.model_parts import (
    Fetch,
    Keep,
    Section,
    numbers,
    read_recogniser,
    read_skill,
    recogniser_section,
    skill_section,
)
from ppmp_core.model import MAX_SKILLS, Model

FORMAT = "ppmp-model"
VERSION = 3
MAX_BYTES, MAX_HEADER = 512 * MIB, 32 * MIB
"""Unpacked. The largest model of one skill that can be fitted is within them."""
_HEADER = "model.json"


def save_model(model: Model, path: PathLike) -> None:
    """Write atomically. The same model always gives the same bytes."""
    arrays: dict[str, bytes] = {}

    def keep(name: str, array: Array) -> str:
        np.save(buffer := io.BytesIO(), array, allow_pickle=False)
        arrays[name] = buffer.getvalue()
        return name

    members = {_HEADER: json.dumps(_header(model, keep), indent=1).encode(), **arrays}
    if (size := sum(map(len, members.values()))) > MAX_BYTES:
        raise PPMPError(
            f"{path}: the model takes {size // MIB} MiB, and the limit is {MAX_BYTES // MIB} MiB. "
            "Fit fewer skills or columns."
        )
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
                fetch = cache(lambda name: numbers(load_array(unpacked(archive, name))))
                return _model(_migrated(header), fetch)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise PPMPError(f"{path}: the model is truncated or damaged. Copy it again.") from None
    except PPMPError as error:
        raise PPMPError(f"{path}: the model is refused: {error}") from None
    except KeyError as error:
        raise PPMPError(f"{path}: the model is damaged: it lacks {error}.") from None
    except (ValueError, TypeError, AttributeError) as error:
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


def _header(model: Model, keep: Keep) -> Section:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "frame": model.frame,
        "target_names": model.target_names,
        "response_names": model.response_names,
        "lower": [None if np.isinf(bound) else bound for bound in model.lower.tolist()],
        "upper": [None if np.isinf(bound) else bound for bound in model.upper.tolist()],
        "jump": model.jump,
        "skills": [skill_section(each, str(n), keep) for n, each in enumerate(model.skills)],
        "provenance": dict(model.provenance),
    }
    if model.recogniser:
        header["recogniser"] = recogniser_section(model.recogniser, keep)
    return header


def _migrated(header: Section) -> Section:
    """Version 1 never retraces. Up to version 2, the header itself is the only skill."""
    if header["version"] < 2:
        header = header | {"retrace": False}
    if header["version"] < 3:
        skill = header | {"name": "", "mean": "mean.npy", "covariance": "covariance.npy"}
        header = header | {"skills": [skill]}
    return header


def _model(header: Section, fetch: Fetch) -> Model:
    targets, sections, known = len(header["target_names"]), header["skills"], None
    if len(sections) > MAX_SKILLS:
        raise PPMPError(f"it has {len(sections)} skills, and the limit is {MAX_SKILLS}.")
    if "recogniser" in header:
        known = read_recogniser(header["recogniser"], len(sections), fetch)
    model = Model(
        target_names=tuple(map(str, header["target_names"])),
        response_names=tuple(map(str, header["response_names"])),
        lower=np.array([-np.inf if bound is None else bound for bound in header["lower"]], float),
        upper=np.array([np.inf if bound is None else bound for bound in header["upper"]], float),
        frame=str(header["frame"]),
        provenance=header["provenance"],
        skills=tuple(read_skill(section, targets, fetch) for section in sections),
        jump=abs(float(numbers(header["jump"]))),
        recogniser=known,
    )
    for portrait in (each.portrait for each in model.primitives):  # raises unless it is definite
        np.linalg.cholesky(portrait.covariance[:, : portrait.given, : portrait.given])
    return model
