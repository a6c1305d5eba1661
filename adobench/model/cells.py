"""Where values are taken: in bins or at points, along any of the axes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError
from adobench.model.axes import AXES, Axis

Bounds = tuple[np.ndarray, np.ndarray]

_NOUNS = {("rho",): "rings", ("rho", "z"): "rings", ("x", "y", "z"): "voxels", ("x", "y"): "pixels"}
_NOUNS |= {
    ("r",): "shells",
    ("time",): "time gates",
    ("layer",): "layers",
    (): "total",
    ("separation",): "discs",
}


@dataclass(frozen=True, eq=False)
class Cells:
    """Each coordinate's lower and upper bounds, by the name of its axis. They broadcast to `shape`.

    Along an axis whose bounds are equal the cells are points. Otherwise they are bins, and hold a mean; but a
    bin without an upper end holds an integral. Light is integrated over the axes that are not there.
    """

    bounds: Mapping[str, Bounds]

    def __post_init__(self) -> None:
        for name in self.bounds:
            if name not in AXES:
                raise InputError(f"unknown coordinate {name!r}; use {', '.join(AXES)}")

    @classmethod
    def grid(cls, **coordinates: ArrayLike) -> Self:
        """An array axis for each keyword: edges of bins, or points for fx, frequency and layer."""
        cells = cls({})
        for name, along in coordinates.items():
            cells = cells.by(name, along)
        return cells

    @classmethod
    def at(cls, **coordinates: ArrayLike) -> Self:
        """Points, whose coordinates broadcast."""
        return cls({name: _pair(along, along) for name, along in coordinates.items()})

    @classmethod
    def rings(cls, rho_min: ArrayLike, rho_max: ArrayLike, z_min: ArrayLike, z_max: ArrayLike) -> Self:
        return cls({"rho": _pair(rho_min, rho_max), "z": _pair(z_min, z_max)})

    @classmethod
    def ring_grid(cls, rho_edges: ArrayLike, z_edges: ArrayLike) -> Self:
        return cls.grid(rho=rho_edges, z=z_edges)

    @classmethod
    def voxels(cls, x_edges: ArrayLike, y_edges: ArrayLike, z_edges: ArrayLike) -> Self:
        return cls.grid(x=x_edges, y=y_edges, z=z_edges)

    @classmethod
    def points(cls, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Self:
        return cls.at(x=x, y=y, z=z)

    def by(self, name: str, along: ArrayLike) -> Self:
        """These cells, each cut along one more axis, which comes last."""
        given = np.asarray(along, dtype=float)
        if name in AXES and AXES[name].measure is None:
            lower = upper = given.ravel()
        elif (
            given.ndim == 1
            and given.size > 1
            and np.isfinite(given[:-1]).all()
            and (np.diff(given) > 0).all()
        ):
            lower, upper = given[:-1], given[1:]
        else:
            raise InputError(f"the edges in {name} must be two or more finite numbers that increase")
        new = (1,) * (len(self.shape) if self.bounds else 0) + (-1,)
        bounds = {other: (lo[..., None], hi[..., None]) for other, (lo, hi) in self.bounds.items()}
        return type(self)(bounds | {name: (lower.reshape(new), upper.reshape(new))})

    def without(self, name: str) -> Self:
        """A product of axes, less one of them."""
        place = list(self.bounds).index(name)
        rest = ((other, pair) for other, pair in self.bounds.items() if other != name)
        return type(self)({other: (lo.squeeze(place), hi.squeeze(place)) for other, (lo, hi) in rest})

    def __contains__(self, name: str) -> bool:
        return name in self.bounds

    @property
    def axes(self) -> list[Axis]:
        return [AXES[name] for name in self.bounds]

    @property
    def shape(self) -> tuple[int, ...]:
        """A total, which has no axes, is one cell."""
        return np.broadcast_shapes((1,), *(bound.shape for pair in self.bounds.values() for bound in pair))

    def is_binned(self, name: str) -> bool:
        lower, upper = self.bounds[name]
        return lower is not upper and bool((upper != lower).any())

    @property
    def are_points(self) -> bool:
        """Whether they lack a width along some axis that light is spread over, and so hold no light."""
        return any(axis.measure and not self.is_binned(axis.name) for axis in self.axes)

    def are_bins_of(self, *names: str) -> bool:
        return tuple(self.bounds) == names and not self.are_points

    @property
    def are_voxels(self) -> bool:
        return self.are_bins_of("x", "y", "z")

    @property
    def are_rings(self) -> bool:
        return self.are_bins_of("rho", "z")

    @property
    def are_steady(self) -> bool:
        return "time" not in self and "frequency" not in self

    @property
    def modulations(self) -> int:
        """How many values of fx and frequency there are. One photon scores at each."""
        return math.prod(np.unique(self.centres(axis.name)).size for axis in self.axes if axis.oscillates)

    def unmodulated(self) -> Self:
        """At fx = 0 and frequency 0. They broadcast against these cells."""
        zero = np.zeros((1,) * len(self.shape))
        return replace(
            self, bounds={**self.bounds, **{a.name: (zero, zero) for a in self.axes if a.oscillates}}
        )

    @property
    def noun(self) -> str:
        return "points" if self.are_points else _NOUNS.get(tuple(self.bounds), "cells")

    @property
    def is_product(self) -> bool:
        """Whether each coordinate has an array axis of its own."""
        shape = self.shape
        return not self.bounds or (
            len(shape) == len(self.bounds)
            and all(
                lower.ndim == upper.ndim == len(shape)
                and lower.size == upper.size == lower.shape[place] == upper.shape[place] == shape[place]
                for place, (lower, upper) in enumerate(self.bounds.values())
            )
        )

    @property
    def is_grid(self) -> bool:
        """Whether they are a product of bins that touch."""
        return (
            bool(self.bounds)
            and self.is_product
            and all(self.is_binned(name) and self.touch(name) for name in self.bounds)
        )

    def touch(self, name: str) -> bool:
        lower, upper = self.bounds[name]
        return np.array_equal(lower.ravel()[1:], upper.ravel()[:-1])

    def validate(self) -> None:
        """Refuse cells that a user made and that hold no space."""
        try:
            empty = 0 in self.shape
        except ValueError as error:
            raise InputError(f"the cells' coordinates do not fit together: {error}") from None
        if empty:
            raise InputError("the cells must be one or more voxels, rings or points")
        for axis, (lower, upper) in zip(self.axes, self.bounds.values(), strict=True):
            if not np.isfinite(lower).all() or np.isnan(upper).any():
                raise InputError(f"the cells' {axis.name} must be finite")
            if axis.measure and lower is not upper and (upper <= lower).any():
                raise InputError(f"each cell's upper {axis.name} must be above its lower")
            if lower.min() < axis.least:
                raise InputError(f"each cell's {axis.name} must be at least {axis.least:g}")

    def scaled(self, factor: float) -> Self:
        """With every length, and so every time of flight, `factor` times as long."""
        bounds = {}
        for axis, (lower, upper) in zip(self.axes, self.bounds.values(), strict=True):
            scaled = lower * factor**axis.scaling
            bounds[axis.name] = (scaled, scaled if upper is lower else upper * factor**axis.scaling)
        return replace(self, bounds=bounds)

    def centres(self, name: str) -> np.ndarray:
        """A bin without an upper end is placed at its start."""
        lower, upper = self.bounds[name]
        return np.where(np.isinf(upper), lower, (lower + upper) / 2)

    def widths(self, name: str) -> np.ndarray:
        lower, upper = self.bounds[name]
        return upper - lower

    def edges(self, name: str) -> np.ndarray:
        """The edges along one axis of a grid."""
        lower, upper = self.bounds[name]
        return np.append(lower.ravel(), upper.ravel()[-1])

    def measure(self, name: str) -> np.ndarray:
        """What turns a mean along one axis into an integral: a width, an area, a solid angle, or else 1."""
        of_bins = AXES[name].measure
        if of_bins is None or not self.is_binned(name):
            return np.ones(())
        lower, upper = self.bounds[name]
        return np.where(np.isinf(upper), 1, of_bins(lower, upper))

    def volumes(self) -> np.ndarray:
        """Each cell's weight in a sum: the product of its measures."""
        volumes = np.ones(())
        for name in self.bounds:
            volumes = volumes * self.measure(name)
        return np.broadcast_to(volumes, self.shape)

    def extent(self, chosen: np.ndarray) -> str:
        """The range of each coordinate over the chosen cells, in words."""
        ranges = []
        for axis, (lower, upper) in zip(self.axes, self.bounds.values(), strict=True):
            least = axis.spell(np.broadcast_to(lower, self.shape)[chosen].min())
            most = axis.spell(np.broadcast_to(upper, self.shape)[chosen].max())
            span = (
                f"= {least}" if least == most else f"from {least}" if most == "inf" else f"{least} to {most}"
            )
            ranges.append(f"{axis.name} {span} {axis.unit}".rstrip())
        return ", ".join(ranges)


def _pair(lower: ArrayLike, upper: ArrayLike) -> Bounds:
    """Points get one array for both bounds."""
    first = np.asarray(lower, dtype=float)
    return first, first if upper is lower else np.asarray(upper, dtype=float)
