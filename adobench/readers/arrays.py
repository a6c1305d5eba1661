"""Arrays in files: raw, .npy and .npz, with the limits on size that every volume reader keeps."""

import lzma
import math
import tokenize
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

import numpy as np
from numpy.lib import format as npy

from adobench.base.errors import InputError
from adobench.base.text.compression import is_packed, open_unpacked

MAX_VOXELS = 2**25  # about 320³
MAX_INFLATED_BYTES = 2**30

_RESULT_NAMES = ("flux", "fluence", "data", "energy")
_COMPANIONS = ("vol", "dref")


@dataclass(frozen=True, eq=False)
class Volume:
    """Values with the axes x, y, z and perhaps time, and what the file's header says of them."""

    name: str
    values: np.ndarray
    quantity: str | None = None
    voxel: float | None = None
    gate_width: float | None = None
    labels: np.ndarray | None = None  # the medium in each voxel
    escaped: np.ndarray | None = None  # pmcx's dref


def check_size(name: str | Path, shape: tuple[int, ...], held_itemsize: int = 0) -> None:
    """Refuse a shape before its array is made. `held_itemsize` is 0 for one that stays on the disk."""
    if any(size < 1 for size in shape):
        raise InputError(f"{name}: a volume of {spell_shape(shape)} is empty")
    if math.prod(shape[:3]) > MAX_VOXELS:
        raise InputError(f"{name}: {spell_shape(shape[:3])} is past the limit of {MAX_VOXELS:,} voxels")
    if math.prod(shape) * held_itemsize > MAX_INFLATED_BYTES:
        raise InputError(
            f"{name}: {spell_shape(shape)} values would inflate past the limit of "
            f"{MAX_INFLATED_BYTES / 2**30:g} GiB; use fewer time gates, or an uncompressed format"
        )


def spell_shape(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "one number"


def refuse_garbage(name: str, values: np.ndarray) -> None:
    unwritten = name.lower().removesuffix(".gz").endswith((".nii", ".img"))
    hint = ". Some versions of MCX-CL write uninitialized memory to .nii and .img: use .jnii" * unwritten
    for kind, bad in [("NaN or infinite", ~np.isfinite(values)), ("negative", values < 0)]:
        if bad.any():
            first = tuple(int(index) for index in np.unravel_index(bad.argmax(), bad.shape))
            raise InputError(
                f"{name} is {kind} in {np.count_nonzero(bad):,} of its voxels, first at index {first}{hint}"
            )
    # Integers and addresses, read as floats, are too small for single precision to hold in full.
    if unwritten and np.count_nonzero(values > np.finfo(np.float32).tiny) < np.count_nonzero(values) / 2:
        raise InputError(f"{name} holds mostly numbers below 1e-38, which are no light{hint}")


def inflate(name: str | Path, packed: bytes, method: str, size: int) -> bytes:
    """Exactly `size` bytes; never more than that is unpacked."""
    if method not in ("zlib", "gzip", "lzma"):
        raise InputError(f"{name} is compressed with {method!r}; save it with zlib, gzip or lzma")
    unpacker = lzma.LZMADecompressor() if method == "lzma" else zlib.decompressobj(zlib.MAX_WBITS | 32)
    try:
        data = unpacker.decompress(packed, size + 1)
    except (zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: its compressed data is damaged ({error})") from None
    if len(data) > size:
        raise InputError(f"{name}: its data inflates past the {size:,} bytes that its header declares")
    if len(data) < size or not unpacker.eof:
        raise InputError(f"{name} is truncated: its data ends after {len(data):,} of {size:,} bytes")
    return data


def read_raw(
    path: Path, shape: tuple[int, ...], dtype: str | np.dtype, order: Literal["C", "F"], offset: int = 0
) -> np.ndarray:
    """The array that fills a file from `offset` on. It is mapped, so that many gates need little memory."""
    size = np.dtype(dtype).itemsize
    check_size(path, shape, size * is_packed(path))
    needed, present = math.prod(shape) * size, path.stat().st_size - offset
    if is_packed(path):
        with open_unpacked(path) as file:
            data = file.read(offset + needed + 1)
        present = len(data) - offset
        if present > needed:
            raise InputError(f"{path} inflates past the {needed:,} bytes of {spell_shape(shape)} values")
    if present != needed:
        cause = "it is truncated, or from another run" if present < needed else "it is from another run"
        if present > 0 and max(present, needed) % min(present, needed) == 0:
            cause += ", or has another number of time gates or bytes to a value"
        raise InputError(
            f"{path} holds {max(present, 0):,} bytes of data, but {spell_shape(shape)} values of type "
            f"{np.dtype(dtype).name} take {needed:,}: {cause}"
        )
    if is_packed(path):
        return np.frombuffer(data, dtype, offset=offset).reshape(shape, order=order)
    return np.asarray(np.memmap(path, dtype, "r", offset, shape, order))


def read_numpy(path: Path, *, may_be_complex: bool = False) -> Volume:
    """A .npy file, or the result in a .npz file, with pmcx's `vol` and `dref` if it holds them."""
    volume = _numpy_volume(path)
    real = volume.labels, volume.escaped, None if may_be_complex else volume.values
    if any(each is not None and np.iscomplexobj(each) for each in real):
        raise InputError(
            f"{path} holds complex numbers. Those are read only as a bare array, whose cells are given by "
            "flags, with --frequency among them"
        )
    return volume


def _numpy_volume(path: Path) -> Volume:
    try:
        if path.suffix.lower() == ".npz":
            with zipfile.ZipFile(path) as archive:
                names = {name.removesuffix(".npy"): name for name in archive.namelist()}
                values = _member(path, archive, names[_result_name(path, list(names))])
                labels, escaped = (
                    _member(path, archive, names[key]) if key in names else None for key in _COMPANIONS
                )
            return Volume(str(path), values, labels=labels, escaped=escaped)
        with open_unpacked(path) as file:
            shape, order, dtype = _header(path, file)
            return Volume(str(path), read_raw(path, shape, dtype, order, file.tell()))
    except InputError:
        raise
    except (ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, tokenize.TokenError) as error:
        raise InputError(f"{path} is truncated, damaged or not a NumPy file ({error})") from None


def _result_name(path: Path, names: list[str]) -> str:
    others = [name for name in names if name not in _COMPANIONS]
    candidates = [name for name in others if name.lower() in _RESULT_NAMES] or others
    if len(candidates) != 1:
        raise InputError(
            f"{path} holds {', '.join(names) or 'nothing'}; just one array must be named one of "
            f"{', '.join(_RESULT_NAMES)}"
        )
    return candidates[0]


def _member(path: Path, archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as file:
        shape, _, dtype = _header(path, file)
        check_size(path, shape, dtype.itemsize)
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _header(path: Path, file: IO[bytes]) -> tuple[tuple[int, ...], Literal["C", "F"], np.dtype]:
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read(file)
    if dtype.hasobject:
        raise InputError(
            f"{path} holds pickled objects, which could run code and are never opened. "
            "Save the array alone: numpy.save(path, result['flux'])"
        )
    if dtype.kind not in "fiubc":
        raise InputError(f"{path} holds values of type {dtype}, not numbers")
    return shape, "F" if fortran else "C", dtype
