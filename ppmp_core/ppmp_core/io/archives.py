"""Zip files and NumPy arrays, which may claim any size. The claim is checked before it is met."""

import io
import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import MIB


def open_zip(data: bytes, limit: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(member.file_size for member in archive.infolist())) > limit:
        raise PPMPError(f"it unpacks to {size // MIB} MiB, and the limit is {limit // MIB} MiB.")
    return archive


def unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the size that it states."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def load_array(data: bytes) -> NDArray[Any]:
    """Nothing in it is executed."""
    stream = io.BytesIO(data)
    first = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded.")
    if math.prod(shape) * max(kind.itemsize, 1) > len(data):
        raise ValueError(f"{len(data)} bytes are no array of shape {shape}.")
    return np.load(io.BytesIO(data), allow_pickle=False)
