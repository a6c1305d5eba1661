"""JSON as MCX writes it: JData's annotated arrays, and the .jnii and .bnii volumes made of them."""

import base64
import json
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.compression import format_suffix
from adobench.base.text.decoding import read_bytes, read_text
from adobench.readers.arrays import MAX_INFLATED_BYTES, Volume, check_size, inflate
from adobench.readers.mcx import bjdata

_TYPES = {"single": "f4", "double": "f8", "half": "f2", "logical": "u1"} | {
    f"{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)
}
_FROM_MCX = "MCX volumetric output"
_QUANTITIES = {"fluence rate": "rate", "fluence": "fluence", "voxel-wise energy": "energy"}
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def read_json(path: Path, make_object: Callable[[list[tuple[str, Any]]], Any] | None = None) -> Any:
    text = read_text(path, limit=MAX_INFLATED_BYTES // 2)
    try:
        # MCX breaks its base64 into lines, which strict JSON forbids.
        return json.loads(text, strict=False, object_pairs_hook=make_object)
    except json.JSONDecodeError as error:
        cut = error.msg.startswith("Unterminated") or error.pos >= len(text.rstrip())
        problem = "is truncated" if cut else "is not JSON"
        raise InputError(
            f"{path} {problem}: line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is nested too deeply, or has a number too long, to be read") from None


def decode_array(name: str | Path, stored: Any) -> np.ndarray:
    """Numbers stored as nested lists or as an annotated array."""
    try:
        array = _annotated(name, stored) if isinstance(stored, Mapping) else np.asarray(stored)
        if array.dtype.kind == "U":  # JData's words for what JSON has no number for
            array = np.char.replace(np.char.replace(array, "_NaN_", "nan"), "_Inf_", "inf")
        if array.dtype.kind not in "fiub":
            array = array.astype(float)
    except InputError:
        raise
    except _MALFORMED as error:
        problem = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is not an array of numbers: {problem}") from None
    return array


def _annotated(name: str | Path, stored: Mapping[str, Any]) -> np.ndarray:
    if stored.get("_ArrayIsComplex_") or stored.get("_ArrayIsSparse_"):
        raise InputError(f"{name} holds a complex or sparse array, which is no fluence")
    shape = tuple(int(size) for size in np.ravel(stored["_ArraySize_"]))
    big = str(stored.get("_ArrayZipEndian_")).lower() == "big"
    dtype = np.dtype((">" if big else "<") + _TYPES[stored["_ArrayType_"]])
    check_size(name, shape, dtype.itemsize)
    if "_ArrayZipData_" in stored:
        packed, method = stored["_ArrayZipData_"], stored["_ArrayZipType_"]
        data = base64.b64decode(packed) if isinstance(packed, str) else np.asarray(packed).tobytes()
        if method != "base64":
            data = inflate(name, data, method, math.prod(shape) * dtype.itemsize)
        flat = np.frombuffer(data, dtype)
    else:
        flat = np.asarray(stored["_ArrayData_"], dtype)
    # In JData "c" is short for column-major, the opposite of NumPy's "C".
    return flat.reshape(shape, order="F" if stored.get("_ArrayOrder_", "r").lower()[0] == "c" else "C")


def read_volume(path: Path) -> Volume:
    tree = read_json(path) if format_suffix(path) == ".jnii" else _read_binary(path)
    if not isinstance(tree, Mapping) or "NIFTIData" not in tree:
        raise InputError(f"{path} has no NIFTIData, so it is not a JNIfTI volume")
    values = decode_array(path, tree["NIFTIData"])
    header = tree.get("NIFTIHeader")
    description = str(header.get("Description")) if isinstance(header, Mapping) else ""
    if not (isinstance(header, Mapping) and description.startswith(_FROM_MCX)):
        return Volume(str(path), values)
    named = description.removeprefix(_FROM_MCX).strip(": ")
    quantity = next((kind for start, kind in _QUANTITIES.items() if named.lower().startswith(start)), None)
    if named and not quantity:
        raise InputError(f"{path} holds {named!r}; only fluence, its rate and energy can be checked")
    sizes = decode_array(f"{path}: VoxelSize", header.get("VoxelSize", [])).ravel().tolist()
    return Volume(str(path), values, quantity, *(sizes[0:4:3] if len(sizes) > 3 else []))


def _read_binary(path: Path) -> Any:
    data = read_bytes(path, MAX_INFLATED_BYTES)
    trees = []
    for byte_order in "<>":
        with suppress(*_MALFORMED):
            trees.append(bjdata.parse(data, byte_order))
    if not trees:
        raise InputError(f"{path} is truncated, damaged or not binary JSON")
    # A small file can parse both ways; the wrong order makes its sizes 256 times larger or more.
    return min(trees, key=_declared_size)


def _declared_size(tree: Any) -> float:
    try:
        return float(np.abs(np.asarray(tree["NIFTIData"]["_ArraySize_"], float)).sum())
    except _MALFORMED:
        return math.inf
