"""The options of a check, from the command line's text or Python's values."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.model.axes import AXES
from adobench.model.cells import Cells
from adobench.model.coordinates import parse_axis
from adobench.model.geometry import Layer, Stack
from adobench.model.observables.settings import SETTINGS
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.model.spelling import parse_number, parse_time, parser_of
from adobench.readers.arrays import check_size
from adobench.readers.recording import Setup
from adobench.statistics.verdict import Criteria

#: The options that give an array's axes, in the order in which it must have them.
GRID_OPTIONS = {
    f"{axis}_edges" if AXES[axis].measure else axis: axis
    for axis in (
        "r",
        "rho",
        "separation",
        "x",
        "y",
        "fx",
        "fy",
        "z",
        "angle",
        "time",
        "frequency",
        "depth",
        "delay",
    )
}


def _ratio(value: Any, name: str) -> float:
    """A number, or one divided by another: 1/31560."""
    above, sign, below = str(value).partition("/")
    if not sign:
        return parse_number(above, name)
    if (divisor := parse_number(below, name)) == 0:
        raise InputError(f"{name} divides by 0 in {value!r}")
    return parse_number(above, name) / divisor


def _gate(value: Any, name: str) -> float:
    """A bare number is in s, however long."""
    return (parse_time if str(value).strip().lower().endswith("s") else parse_number)(str(value), name)


def _thickness(value: Any, name: str) -> float:
    return math.inf if str(value).strip().lower() in ("inf", "infinite") else _ratio(value, name)


def _spelt(parse: Callable[[str], Any], value: Any, name: str) -> Any:
    if not isinstance(value, str):
        raise InputError(f"{name} is spelt as on the command line, such as 'hg:0.9' or 'pencil:at=0,0,1'")
    return parse(value)


def _sizes(value: Any, name: str) -> tuple[float, ...]:
    words = value.split(",") if isinstance(value, str) else np.ravel(value).tolist()
    sizes = tuple(_ratio(word, name) for word in words)
    if min(sizes, default=-1) < 0:
        raise InputError(f"{name} must be above 0, not {value}")
    return sizes


def _shape(value: Any, name: str) -> tuple[int, ...]:
    sizes = _sizes(value, name)
    if len(sizes) != 3 or not all(size.is_integer() and size > 0 for size in sizes):
        raise InputError(f"shape must be three whole numbers above 0, NX,NY,NZ, not {value}")
    return tuple(map(int, sizes))


def _stack(value: Any, name: str) -> Stack:
    """Each layer is spelt as on the command line, or is a dictionary of the same."""
    layers = [value] if isinstance(value, str | Mapping) else value
    if not isinstance(layers, list | tuple) or not all(isinstance(each, str | Mapping) for each in layers):
        raise InputError(f"{name} must be a list such as [dict(mua=0.1, mus=10, g=0.9, n=1.4, thickness=1)]")
    texts = (
        each if isinstance(each, str) else ",".join(f"{key}={item}" for key, item in each.items())
        for each in layers
    )
    return Stack(tuple(map(Layer.parse, texts)))


def _as_given(value: Any, name: str) -> Any:
    return value


_NUMBERS = ("mua", "mus", "g", "n", "n_above", "n_below", "aperture", "scale", "photons", "voxel")
_PARSERS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys((*_NUMBERS, "tolerance", "resolution"), _ratio),
    **dict.fromkeys(("quantity", "batches", "edge", "length_unit", "time_unit", *GRID_OPTIONS), _as_given),
    "phase": partial(_spelt, Phase.parse),
    "source": partial(_spelt, Source.parse),
    "thickness": _thickness,
    "layer": _stack,
    "gate": _gate,
    "shape": _shape,
    "bin_size": _sizes,
    **{name: setting.parse for name, setting in SETTINGS.items() if name not in _NUMBERS},
}
OPTIONS = tuple(_PARSERS)


def parse_options(options: Mapping[str, Any]) -> tuple[Setup, Criteria]:
    """In Python, `layers` is another name for `layer`."""
    said = {}
    for name, value in options.items():
        key = "layer" if name == "layers" else name
        if key not in _PARSERS:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(OPTIONS)}")
        if value is not None:
            said[key] = _PARSERS[key](value, name)
    if "layer" in said:
        for name in said.keys() & {"mua", "mus", "g", "phase", "n", "thickness"}:
            raise InputError(f"{name} does not go with layers: write {name}=... in each layer")
        said["stack"] = said.pop("layer")
    if "g" in said:
        if "phase" in said:
            raise InputError("give g or phase, not both")
        said["phase"] = Phase("hg", (said.pop("g"),))
    if axes := {axis: _axis(said.pop(name), name) for name, axis in GRID_OPTIONS.items() if name in said}:
        check_size("the edges", (math.prod(max(along.size - 1, 1) for along in axes.values()),))
        said["grid"] = Cells.grid(**axes)
        said["grid"].validate()
    criteria = Criteria(**{name: said.pop(name) for name in ("tolerance", "resolution") if name in said})
    return Setup(**said), criteria


def _axis(value: Any, name: str) -> np.ndarray:
    """Angles are given in degrees. Edges may end with inf."""
    if isinstance(value, str):
        parse = parser_of(GRID_OPTIONS[name])
        closed = value.strip().removesuffix(",inf")
        value = np.append(parse_axis(closed, name, parse), [np.inf] * (closed != value.strip()))
    try:
        along = np.asarray(value, float)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    return np.radians(along) if name == "angle_edges" else along
