"""Checks of arguments. Each returns its value in a plain form, or raises ValueError with the cause."""

import math
from numbers import Real
from types import UnionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Edges = tuple[float, ...]
Vector = tuple[float, float, float]


def finite(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value) + 0.0  # -0.0 becomes 0.0, so that equal objects print alike


def positive(name: str, value: Any) -> float:
    if finite(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    if (number := finite(name, value)) < 0:
        raise ValueError(f"{name} must be at least 0, not {value!r}")
    return number


def whole(name: str, value: Any, least: int) -> int:
    """An integer, which may be written as a float such as 1e6."""
    if not finite(name, value).is_integer() or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def anisotropy(name: str, value: Any) -> float:
    g = finite(name, value)
    if abs(g) >= 1:
        raise ValueError(f"{name} must be above -1 and below 1, not {value!r}")
    return g


def numbers(name: str, values: ArrayLike, *, open_end: bool = False) -> tuple[float, ...]:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers, not {values!r}") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers, not of shape {array.shape}")
    closed = array[:-1] if open_end and array.size and array[-1] == math.inf else array
    if not np.isfinite(closed).all():
        raise ValueError(f"{name} must be finite, but holds {closed[~np.isfinite(closed)][0]}")
    return tuple((array + 0.0).tolist())


def edges(name: str, values: ArrayLike, low: float, high: float, *, open_end: bool = False) -> Edges:
    """The edges of bins, from `low` to `high`. With `open_end`, the last may be inf."""
    found = numbers(name, values, open_end=open_end)
    if len(found) < 2:
        raise ValueError(f"the grid is empty: {name} needs at least two edges, not {len(found)}")
    if (falls := np.flatnonzero(np.diff(found) <= 0)).size:
        raise ValueError(f"{name} must increase, but {found[falls[0] + 1]} follows {found[falls[0]]}")
    if found[0] < low or found[-1] > high:
        raise ValueError(f"{name} must lie from {low:g} to {high:.16g}, not from {found[0]} to {found[-1]}")
    return found


def vector(name: str, values: ArrayLike) -> Vector:
    components = numbers(name, values)
    if len(components) != 3:
        raise ValueError(f"{name} must have three components, x, y and z, not {len(components)}")
    return components[0], components[1], components[2]


def instance(name: str, value: Any, kind: type | UnionType, example: str) -> None:
    if not isinstance(value, kind):
        given = f"{type(value).__module__}.{type(value).__name__}"
        raise ValueError(f"{name} must be one of montecarlo's, such as {example}, not {given}")


def settle(frozen: object, **fields: Any) -> None:
    """Set the fields of a frozen dataclass to their checked forms."""
    vars(frozen).update(fields)
