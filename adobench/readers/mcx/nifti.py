"""NIfTI-1 volumes, plain or gzipped."""

import math
import struct
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.compression import open_unpacked
from adobench.readers.arrays import Volume, check_size, read_raw

_HEADER_BYTES = 348
_MAX_OFFSET = 2**24
_TYPES = {2: "u1", 4: "i2", 8: "i4", 16: "f4", 64: "f8", 256: "i1", 512: "u2", 768: "u4"}
_MM_AND_MICROSECONDS = 2 | 24  # the units that MCX declares; other programs leave the sizes at 1


def read_volume(path: Path) -> Volume:
    with open_unpacked(path) as file:
        header = file.read(_HEADER_BYTES)
    if header[344:348] != b"n+1\0":
        raise InputError(f"{path} is truncated, or not a single-file NIfTI-1 volume")
    order = "<" if struct.unpack_from("<i", header)[0] == _HEADER_BYTES else ">"
    rank, *sizes = struct.unpack_from(f"{order}8h", header, 40)
    (code,) = struct.unpack_from(f"{order}h", header, 70)
    voxel, _, _, microseconds, _, _, _, offset, slope, intercept = struct.unpack_from(
        f"{order}10f", header, 80
    )
    if code not in _TYPES or not 1 <= rank <= 7 or not _HEADER_BYTES <= offset <= _MAX_OFFSET:
        raise InputError(f"{path}: its header is damaged, or its data type ({code}) is not a real number")
    shape, dtype, start = tuple(sizes[:rank]), np.dtype(order + _TYPES[code]), int(offset)
    values = read_raw(path, shape, dtype, "F", start)
    if math.isfinite(slope) and slope != 0 and (slope, intercept) != (1, 0):
        check_size(path, shape, 8)
        values = values * np.float64(slope) + intercept
    if header[123] != _MM_AND_MICROSECONDS:
        return Volume(str(path), values)
    return Volume(str(path), values, voxel=voxel, gate_width=microseconds * 1e-6)
