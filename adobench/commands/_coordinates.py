"""The flags that say where and when a value is wanted, and the table of every combination of them."""

import argparse
import math
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ado import Estimate
from adobench.base.errors import InputError
from adobench.commands._options import flag, given, print_csv
from adobench.engines.exact import exact
from adobench.model.case import Case
from adobench.model.cells import Bounds, Cells
from adobench.model.coordinates import AXIS_FORMS, check_count, parse_axis
from adobench.model.observables import Observable
from adobench.model.spelling import parser_of

# In the order of the columns. The last that is given runs fastest.
_FLAGS = {
    "rho": "distance from the z axis in mm, along +x",
    "rho_edges": "for the mean over rings, in mm",
    "x": "with --y, points of the face, in mm",
    "x_edges": "with --y-edges, for the mean over pixels, in mm",
    "y": "see --x",
    "y_edges": "see --x-edges",
    "fx": "spatial frequency in cycles/mm",
    "fy": "the same along y",
    "z": "z in mm",
    "z_edges": "for the mean over slices of depth, in mm",
    "angle_edges": "for the mean per steradian over exit angles, in degrees from the outward normal",
    "time": "time after a pulse, such as 0.5ns",
    "time_edges": "for the mean over time gates, such as 0:2ns:21",
    "frequency": "modulation frequency, such as 100MHz",
    "depth_edges": "for the path within each bin of depth, in mm",
    "delay": "delay of the correlation, such as 10us",
}
IN_TIME = ("time", "time_edges", "frequency")
_ACROSS = ("rho", "rho_edges", "x", "x_edges")
_RIVALS = ((*_ACROSS, "fx"), (*_ACROSS, "fy"), ("z", "z_edges"), IN_TIME)
SIGN_CONVENTION = (
    "real + i imag = amplitude exp(-i phase_lag) is the integral of the pulse response times "
    "exp(-2 pi i frequency t) over t. So a delay is a positive lag, which is wrapped into -180 to 180 degrees"
)
_SPATIAL_CONVENTION = (
    "real + i imag = amplitude exp(-i phase_lag) is the integral over the face of the light times "
    "exp(-2 pi i (fx x + fy y)). So a shift towards +x is a positive lag, in degrees"
)


@dataclass(frozen=True)
class Dimension:
    """Coordinates that vary together: as the columns to print, and as the bounds of cells."""

    columns: Mapping[str, np.ndarray]
    bounds: Mapping[str, Bounds]

    @classmethod
    def at(cls, **points: np.ndarray) -> Self:
        return cls(points, Cells.at(**points).bounds)

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))


def print_exact(
    case: Case, observable: Observable, dimensions: Sequence[Dimension], *, heading: str = "", **options: Any
) -> None:
    """A row for every combination of the dimensions. `options` are those of `exact`."""
    columns, bounds = combined(dimensions)
    print_values(columns, heading or observable.name, exact(case, observable, Cells(bounds), **options))


def combined(dimensions: Sequence[Dimension]) -> tuple[dict[str, np.ndarray], dict[str, Bounds]]:
    """Their columns and their bounds, with an array axis for each dimension."""
    check_count(math.prod(each.size for each in dimensions), "the coordinates")
    columns: dict[str, np.ndarray] = {}
    bounds: dict[str, Bounds] = {}
    for number, dimension in enumerate(dimensions, 1):
        along = (slice(None), *[None] * (len(dimensions) - number))
        columns |= {name: values[along] for name, values in dimension.columns.items()}
        bounds |= {name: (lower[along], upper[along]) for name, (lower, upper) in dimension.bounds.items()}
    return columns, bounds


def print_values(columns: Mapping[str, np.ndarray], heading: str, estimate: Estimate) -> None:
    shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    result = Estimate(np.reshape(estimate.value, shape), np.reshape(estimate.error, shape))
    values = {heading: result.value}
    if "frequency" in columns or np.iscomplexobj(result.value):
        print(
            f"adobench: {SIGN_CONVENTION if 'frequency' in columns else _SPATIAL_CONVENTION}", file=sys.stderr
        )
        values = {
            "real": result.value.real,
            "imag": result.value.imag,
            "amplitude": np.abs(result.value),
            "phase_lag_deg": 0.0 - np.angle(result.value, deg=True),  # which is never -0.0
        }
    print_csv({**columns, **values, "error": result.error})


def flags_along(axes: Collection[str]) -> list[str]:
    return [name for name in _FLAGS if name.removesuffix("_edges") in axes]


def add_coordinate_arguments(parser: argparse.ArgumentParser, *names: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(
        "coordinates",
        f"Each is {AXIS_FORMS}, and every combination is printed. One that is left out is integrated over. "
        "Edges may end with ,inf for a last bin that holds the integral, not the mean.",
    )
    for name in dict.fromkeys((*names, *IN_TIME)):
        group.add_argument(flag(name), metavar="EDGES" if "edges" in name else None, help=_FLAGS[name])
    return group


def dimensions_from(arguments: argparse.Namespace) -> list[Dimension]:
    texts = given(arguments, *_FLAGS)
    for rivals in _RIVALS:
        refuse_together(name for name in rivals if name in texts)
    if ("x_edges" in texts) != ("y_edges" in texts):
        raise InputError("pixels need both --x-edges and --y-edges")
    if ("x" in texts) != ("y" in texts):
        raise InputError("points of the face need both --x and --y")
    return [(_bins if "edges" in name else _values)(name, text) for name, text in texts.items()]


def refuse_together(names: Iterable[str]) -> None:
    flags = list(map(flag, names))
    if len(flags) > 1:
        raise InputError(f"{flags[0]} and {flags[1]} do not go together: give one of them")


def _values(name: str, text: str) -> Dimension:
    return Dimension.at(**{name: parse_axis(text, flag(name), parser_of(name))})


def _bins(name: str, text: str) -> Dimension:
    start, comma, last = text.rpartition(",")
    is_open = bool(comma) and last.strip().lower() == "inf"
    edges = parse_axis(start if is_open else text, flag(name), parser_of(name.removesuffix("_edges")))
    edges = np.append(edges, [np.inf] * is_open)
    axis = name.removesuffix("_edges")
    if edges.size < 2 or (np.diff(edges) <= 0).any():
        example = "0,0.5ns,5ns" if axis == "time" else "0,1,5"
        raise InputError(
            f"{flag(name)} must be two or more edges that increase, so that every width is above 0, "
            f"as in {example}; not {text!r}"
        )
    if axis == "angle" and (edges[0] < 0 or edges[-1] > 90):
        raise InputError(f"{flag(name)} must lie from 0 to 90 degrees, not {text!r}")
    unit, solver_edges = ("_deg", np.radians(edges)) if axis == "angle" else ("", edges)
    columns = {f"{axis}_min{unit}": edges[:-1], f"{axis}_max{unit}": edges[1:]}
    return Dimension(columns, {axis: (solver_edges[:-1], solver_edges[1:])})
