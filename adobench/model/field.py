"""Values on cells: what every estimator and every file reader gives the comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError

Kind = Literal["rings", "voxels", "points", "directions"]
Bounds = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Cells:
    """Rings about the z axis, voxels, points, or rings with bins of direction.

    `bounds` holds each coordinate's lower and upper bounds, which broadcast to `shape`.
    """

    kind: Kind
    bounds: Mapping[str, Bounds]

    @classmethod
    def rings(cls, rho_min: ArrayLike, rho_max: ArrayLike, z_min: ArrayLike, z_max: ArrayLike) -> Self:
        return cls("rings", {"rho": _pair(rho_min, rho_max), "z": _pair(z_min, z_max)})

    @classmethod
    def ring_grid(cls, rho_edges: ArrayLike, z_edges: ArrayLike) -> Self:
        return cls("rings", _grid(rho=rho_edges, z=z_edges))

    @classmethod
    def voxels(cls, x_edges: ArrayLike, y_edges: ArrayLike, z_edges: ArrayLike) -> Self:
        return cls("voxels", _grid(x=x_edges, y=y_edges, z=z_edges))

    @classmethod
    def points(cls, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Self:
        return cls("points", {"x": _pair(x, x), "y": _pair(y, y), "z": _pair(z, z)})

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(bound.shape for pair in self.bounds.values() for bound in pair))

    @property
    def is_grid(self) -> bool:
        """Whether each coordinate has an axis of its own, along which the cells touch."""
        shape = self.shape
        return (
            self.kind != "points"
            and len(shape) == len(self.bounds)
            and all(
                lower.ndim == upper.ndim == len(shape)
                and lower.size == upper.size == lower.shape[axis] == upper.shape[axis] == shape[axis]
                and np.array_equal(lower.ravel()[1:], upper.ravel()[:-1])
                for axis, (lower, upper) in enumerate(self.bounds.values())
            )
        )

    def validate(self) -> None:
        """Refuse cells that a user made and that hold no space."""
        try:
            empty = 0 in self.shape
        except ValueError as error:
            raise InputError(f"the cells' coordinates do not fit together: {error}") from None
        if empty or self.kind == "directions":
            raise InputError("the cells must be one or more voxels, rings or points")
        for name, (lower, upper) in self.bounds.items():
            if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
                raise InputError(f"the cells' {name} must be finite")
            if self.kind != "points" and ((upper <= lower).any() or (name == "rho" and lower.min() < 0)):
                raise InputError(f"each cell's upper {name} must be above its lower, and rho at least 0")

    def scaled(self, factor: float) -> Self:
        return replace(
            self, bounds={name: (lo * factor, hi * factor) for name, (lo, hi) in self.bounds.items()}
        )

    def centres(self, name: str) -> np.ndarray:
        lower, upper = self.bounds[name]
        return (lower + upper) / 2

    def widths(self, name: str) -> np.ndarray:
        lower, upper = self.bounds[name]
        return upper - lower

    def edges(self, name: str) -> np.ndarray:
        """The edges along one axis of a grid."""
        lower, upper = self.bounds[name]
        return np.append(lower.ravel(), upper.ravel()[-1])

    def volumes(self) -> np.ndarray:
        """Each cell's weight in a sum: its volume (times its angles), or 1 for a point."""
        volumes = np.ones(())
        if self.kind != "points":
            for name in self.bounds:
                volumes = (
                    volumes * self.widths(name) * (2 * np.pi * self.centres(name) if name == "rho" else 1)
                )
        return np.broadcast_to(volumes, self.shape)

    def extent(self, chosen: np.ndarray) -> str:
        """The range of each coordinate over the chosen cells, in words."""
        ranges = []
        for name, (lower, upper) in self.bounds.items():
            least = np.broadcast_to(lower, self.shape)[chosen].min()
            most = np.broadcast_to(upper, self.shape)[chosen].max()
            span = f"= {least:.4g}" if least == most else f"{least:.4g} to {most:.4g}"
            ranges.append(f"{name} {span}{'' if name in ('mu', 'phi') else ' mm'}")
        return ", ".join(ranges)


@dataclass(frozen=True, eq=False)
class Field:
    """An estimate of the fluence (or radiance) in each cell.

    `errors` are standard errors. `batches` has the values of independent batches along a first axis,
    and `weights` their sizes in photons, or anything proportional.
    """

    cells: Cells
    values: np.ndarray
    errors: np.ndarray | None = None
    batches: np.ndarray | None = None
    weights: np.ndarray | None = None

    def __post_init__(self) -> None:
        for name, array in [("values", self.values), ("errors", self.errors)]:
            if array is not None and array.shape != self.cells.shape:
                raise InputError(f"the {name} have shape {array.shape}, but the cells {self.cells.shape}")
            if array is not None and not np.isfinite(array).all():
                raise InputError(f"{np.count_nonzero(~np.isfinite(array))} of the {name} are NaN or infinite")

    @classmethod
    def from_batches(cls, cells: Cells, batches: ArrayLike, weights: ArrayLike | None = None) -> Self:
        batches = np.asarray(batches)
        weights = np.ones(len(batches)) if weights is None else np.asarray(weights, dtype=float)
        values, errors = mean_and_error(batches, weights)
        return cls(cells, values, errors, batches, weights)

    def scaled(self, factor: float) -> Self:
        errors, batches = (None if array is None else array * factor for array in (self.errors, self.batches))
        return replace(self, values=self.values * factor, errors=errors, batches=batches)


def mean_and_error(batches: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean over the first axis and its standard error, for variances ∝ 1/weight."""
    if len(batches) < 2:
        raise InputError("an error needs at least two batches")
    shares = weights / weights.sum()
    mean, variance = np.zeros((2, *batches.shape[1:]))
    # One batch at a time, since a batch may be a whole volume.
    for share, batch in zip(shares, batches, strict=True):
        mean += share * batch
    for share, batch in zip(shares, batches, strict=True):
        variance += share * (batch - mean) ** 2
    return mean, np.sqrt(variance / (len(batches) - 1))


def _pair(lower: ArrayLike, upper: ArrayLike) -> Bounds:
    return np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)


def _grid(**edges: ArrayLike) -> dict[str, Bounds]:
    bounds = {}
    for axis, (name, given) in enumerate(edges.items()):
        along = np.asarray(given, dtype=float)
        if along.ndim != 1 or along.size < 2 or not (np.isfinite(along).all() and (np.diff(along) > 0).all()):
            raise InputError(f"the edges in {name} must be two or more finite numbers that increase")
        shape = [-1 if other == axis else 1 for other in range(len(edges))]
        bounds[name] = (along[:-1].reshape(shape), along[1:].reshape(shape))
    return bounds
