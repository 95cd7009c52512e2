"""The markers of a C3D file."""

import struct
from collections.abc import Sequence

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.io.extras import require
from ppmp_core.recordings.readers.source import Series, Source, marker_columns


def read_c3d(path: str, data: bytes) -> Source:
    require(f"{path}: reading C3D", "ezc3d")
    import ezc3d

    _check_size(path, data)
    try:
        content = ezc3d.c3d(path)
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise PPMPError(f"{path}: this C3D file is damaged: {error}") from None
    points, about = content["data"]["points"][:3], content["parameters"]["POINT"]
    labels = [
        name
        for group in sorted(about)
        if group.startswith("LABELS")
        for name in about[group]["value"]
    ]
    header = content["header"]["points"]
    if not header["frame_rate"] > 0:
        raise PPMPError(f"{path}: this C3D file has no frame rate.")
    points[:, (points == 0).all(axis=0)] = np.nan
    time = (header["first_frame"] + np.arange(points.shape[2])) / header["frame_rate"]

    def read(chosen: Sequence[int]) -> list[Series]:
        return [(time, points[index % 3, index // 3]) for index in chosen]

    unit = "".join(about.get("UNITS", {}).get("value", [])[:1]).strip()
    return Source(
        "C3D", marker_columns((name.strip() for name in labels[: points.shape[1]]), unit), read
    )


def _check_size(path: str, data: bytes) -> None:
    """ezc3d hangs on some truncated files, and invents frames for others."""
    parameters = 512 * (data[0] - 1)
    whole = len(data) >= parameters + 512
    if whole:
        order = ">" if data[parameters + 3] == 86 else "<"  # the processor's type
        markers, analog, first, last, _, scale, start = struct.unpack_from(f"{order}5HfH", data, 2)
        word = 4 if scale < 0 and data[parameters + 3] != 85 else 2
        whole = len(data) >= 512 * (start - 1) + (last - first + 1) * (4 * markers + analog) * word
    if not whole:
        raise PPMPError(f"{path}: this C3D file is cut short. Copy it again.")
