"""The cells in which light is tallied. Edges increase, need not be even, and belong to the cell above."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from montecarlo import _checks
from montecarlo._checks import Edges, Floats, Integers
from montecarlo.axis import Axis, axis_for

_RANGES = {"rho_edges": (0, math.inf), "mu_edges": (-1, 1), "phi_edges": (0, math.pi)}
_NARROWEST_ANGULAR_BIN = 5e-5  # directions are in single precision
_MAX_SLOTS = 1 << 24  # single precision counts exactly up to here
_CACHED_SLOTS = 1 << 16
_FEW_CELLS = 1 << 13  # a larger grid gets no more slots than cells, which bounds the memory


@dataclass(frozen=True, init=False)
class Grid(ABC):
    needs_direction: ClassVar[bool] = False

    def __init__(self, *edges: ArrayLike) -> None:
        for field, values in zip(fields(self), edges, strict=True):
            _checks.settle(self, **{field.name: _checked_edges(field.name, values)})
        if math.prod(size + 2 for size in self.shape) > _MAX_SLOTS:
            raise ValueError(
                f"a grid of {self.shape} cells, with a border, is past the limit of {_MAX_SLOTS}"
            )

    @property
    def edges(self) -> dict[str, Edges]:
        """The edges of each axis, by the name of their argument."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(edges) - 1 for edges in self.edges.values())

    @property
    def measure(self) -> Floats:
        """Each cell's volume in mm³, times its solid angle if the grid has directions."""
        return reduce(np.multiply.outer, self._widths())

    def new_counts(self) -> Integers:
        """Flat zeros for `score` to add to: one for each combination of the axes' slots."""
        return np.zeros(math.prod(axis.size for axis in self._axes), np.int64)

    def score(self, counts: Integers, position: Floats, direction: Floats, weight: int = 1) -> None:
        """Add `weight` to `counts` for each collision at `position`, reached along `direction`."""
        np.add.at(counts, self.index(position, direction), weight)

    def index(self, position: Floats, direction: Floats) -> Integers:
        """Where in the counts each collision belongs."""
        first, *others = self._coordinates(position, direction)
        index = self._axes[0].slots(first)
        for axis, values in zip(self._axes[1:], others, strict=True):
            index *= axis.size
            index += axis.slots(values)
        return index.ravel().astype(np.int32).astype(np.intp)  # two casts beat one

    def by_cell(self, counts: Integers) -> Integers:
        """What `score` added to each cell, in the grid's shape."""
        counts = counts.reshape([axis.size for axis in self._axes])
        for number, axis in enumerate(self._axes):
            counts = np.delete(np.add.reduceat(counts, axis.starts, axis=number), -1, axis=number)
        return counts

    @cached_property
    def _axes(self) -> list[Axis]:
        most_slots = int(_CACHED_SLOTS ** (1 / len(self.shape))) if math.prod(self.shape) < _FEW_CELLS else 0
        return [axis_for(edges, most_slots) for edges in self.edges.values()]

    @abstractmethod
    def _coordinates(self, position: Floats, direction: Floats) -> tuple[Floats, ...]: ...

    @abstractmethod
    def _widths(self) -> list[Floats]: ...


@dataclass(frozen=True, init=False)
class Voxels(Grid):
    """Boxes, with edges in mm."""

    x_edges: Edges
    y_edges: Edges
    z_edges: Edges

    def __init__(self, x_edges: ArrayLike, y_edges: ArrayLike, z_edges: ArrayLike) -> None:
        super().__init__(x_edges, y_edges, z_edges)

    def _coordinates(self, position: Floats, direction: Floats) -> tuple[Floats, ...]:
        return tuple(position)

    def _widths(self) -> list[Floats]:
        return [np.diff(edges) for edges in self.edges.values()]


@dataclass(frozen=True, init=False)
class Rings(Grid):
    """Rings about the z axis, with edges in mm."""

    rho_edges: Edges
    z_edges: Edges

    def __init__(self, rho_edges: ArrayLike, z_edges: ArrayLike) -> None:
        super().__init__(rho_edges, z_edges)

    def score_crossed(self, counts: Integers, rho: Floats, z: Floats, weights: Integers) -> None:
        """As `score`, for every pair of a radius and a depth from the same column of `rho` and `z`.

        The columns fall into equal blocks, one for each weight.
        """
        across, along = self._axes
        radii, depths = (
            each.reshape(weights.size, -1, each.shape[1])
            for each in (across.histograms(rho), along.histograms(z))
        )
        pairs = (radii.swapaxes(1, 2) @ depths)[:, 1:-1, 1:-1].astype(np.int64)  # whole numbers, so exact
        slots = across.starts[:-1, None] * along.size + along.starts[:-1]
        counts[slots] += np.einsum("b,bij->ij", weights, pairs)

    def _coordinates(self, position: Floats, direction: Floats) -> tuple[Floats, ...]:
        return _radius(position), position[2]

    def _widths(self) -> list[Floats]:
        return _ring_widths(self.rho_edges, self.z_edges)


@dataclass(frozen=True, init=False)
class RingsAndDirections(Grid):
    """Rings, each divided by the direction of travel.

    mu is the direction's z component. phi, from 0 to π, is the angle between its horizontal part and the
    outward radius, with both signs counted together. It is 0 for light that travels along z.
    """

    rho_edges: Edges
    z_edges: Edges
    mu_edges: Edges
    phi_edges: Edges
    needs_direction: ClassVar[bool] = True

    def __init__(
        self, rho_edges: ArrayLike, z_edges: ArrayLike, mu_edges: ArrayLike, phi_edges: ArrayLike
    ) -> None:
        super().__init__(rho_edges, z_edges, mu_edges, phi_edges)

    def _coordinates(self, position: Floats, direction: Floats) -> tuple[Floats, ...]:
        (x, y, z), (sx, sy, mu) = position, direction
        phi = np.arctan2(np.abs(x * sy - y * sx), x * sx + y * sy + 0.0)  # -0.0 would give π
        # The ends of the ranges are inside them, whatever the rounding.
        inside = 1 - 1e-6
        return _radius(position), z, mu.clip(-inside, inside), phi.clip(1e-6, np.pi * inside)

    def _widths(self) -> list[Floats]:
        rings = _ring_widths(self.rho_edges, self.z_edges)
        return [*rings, np.diff(self.mu_edges), 2 * np.diff(self.phi_edges)]


def _radius(position: Floats) -> Floats:
    square = position[0] * position[0]
    square += position[1] * position[1]
    return np.sqrt(square, out=square)


def _ring_widths(rho_edges: Edges, z_edges: Edges) -> list[Floats]:
    return [np.pi * np.diff(np.square(rho_edges)), np.diff(z_edges)]


def _checked_edges(name: str, values: ArrayLike) -> Edges:
    edges = _checks.edges(name, values, *_RANGES.get(name, (-math.inf, math.inf)))
    if name in ("mu_edges", "phi_edges") and (width := np.diff(edges).min()) < _NARROWEST_ANGULAR_BIN:
        raise ValueError(f"{name} must be at least {_NARROWEST_ANGULAR_BIN:g} apart, not {width:.3g}")
    return edges
