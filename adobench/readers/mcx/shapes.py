"""MCX's list of shapes, drawn into voxels by the rules of mcx_shapes.c."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.mcx.jdata import decode_array
from adobench.readers.mcx.settings import look_up

UNDRAWN = -1


def draw(where: str, shapes: Sequence[Mapping[str, Any]], size: tuple[int, ...], origin: float) -> np.ndarray:
    """Each voxel's label. `origin` is the coordinate of the box's corner, until a shape moves it."""
    labels, corner = np.full(size, UNDRAWN, np.int32), np.full(3, origin)
    centres = np.ix_(*(np.arange(count, dtype=np.float32) + 0.5 for count in size))
    for name, shape in (next(iter(entry.items())) for entry in shapes if entry):
        kind, place = name.lower(), f"{where}: {name}"

        def numbers(key: str, count: int, shape: Any = shape, place: str = place) -> np.ndarray:
            return _rows(f"{place}.{key}".rstrip("."), look_up(shape, key) if key else shape, count)

        if kind == "origin":
            corner = numbers("", 3)[0]
        elif kind in ("xlayers", "ylayers", "zlayers"):
            for first, last, tag in numbers("", 3).astype(int):
                _planes(labels, kind, max(first, 1) - 1, last)[...] = tag
        elif kind != "name":
            tag = int(numbers("Tag", 1)[0, 0]) if look_up(shape, "Tag") is not None else 0
            if kind in ("xslabs", "yslabs", "zslabs"):
                for low, high in numbers("Bound", 2):
                    _planes(labels, kind, int(max(low - 0.5, 0)), int(high))[...] = tag
            else:
                np.copyto(labels, tag, where=_inside(place, kind, numbers, centres, corner))
    return labels


def _inside(
    place: str, kind: str, numbers: Callable[[str, int], np.ndarray], centres: Any, corner: np.ndarray
) -> Any:
    def along(vector: np.ndarray, start: np.ndarray) -> Any:
        return sum(
            np.float32(v) * (c - np.float32(s)) for v, c, s in zip(vector, centres, start, strict=True)
        )

    def squared_distance(start: np.ndarray) -> Any:
        return sum((c - np.float32(s)) ** 2 for c, s in zip(centres, start, strict=True))

    if kind == "grid":
        return True
    if kind in ("box", "subgrid"):
        low, extent = numbers("O", 3)[0] - corner, numbers("Size", 3)[0]
        if kind == "subgrid":  # in whole voxels from 1, with both ends included
            low, extent = np.trunc(low - 1), np.trunc(extent) + 1
        x, y, z = ((a <= c) & (c <= a + b) for c, a, b in zip(centres, low, extent, strict=True))
        return x & y & z
    if kind == "sphere":
        return squared_distance(numbers("O", 3)[0]) <= numbers("R", 1)[0, 0] ** 2
    if kind == "upperspace":
        *normal, level = numbers("Coef", 4)[0]
        return along(np.array(normal), np.zeros(3)) > level
    if kind == "cylinder":
        start, end = (numbers(key, 3)[0] - corner for key in ("C0", "C1"))
        length = np.linalg.norm(end - start) or 1
        height = along((end - start) / length, start)
        within = squared_distance(start) - height**2 <= numbers("R", 1)[0, 0] ** 2
        return within & (height >= 0) & (height <= length)
    raise InputError(f"{place} is not one of MCX's shapes")


def _planes(labels: np.ndarray, kind: str, start: int, stop: int) -> np.ndarray:
    axis = "xyz".index(kind[0])
    low, high = sorted([start, min(stop, labels.shape[axis])])
    return np.moveaxis(labels, axis, 0)[max(low, 0) : high]


def _rows(where: str, stated: Any, count: int) -> np.ndarray:
    rows = np.atleast_2d(decode_array(where, [] if stated is None else stated)).astype(float)
    if rows.shape[1:] != (count,) or not (np.abs(rows) < 2**31).all():
        raise InputError(f"{where} must be {count} number{'s' * (count > 1)}, not {stated!r:.60}")
    return rows
