"""Values on cells: what every estimator and every file reader gives the comparison."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError
from adobench.model.cells import Cells


@dataclass(frozen=True, eq=False)
class Field:
    """An estimate of an observable in each cell. Its values may be signed or complex.

    `errors` are standard errors; of a complex value, those of its two parts in quadrature. `batches` has the
    values of independent batches along a first axis, and `weights` their sizes in photons, or anything
    proportional.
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
    mean, variance = np.zeros(batches.shape[1:], np.result_type(batches, float)), np.zeros(batches.shape[1:])
    # One batch at a time, since a batch may be a whole volume.
    for share, batch in zip(shares, batches, strict=True):
        mean += share * batch
    for share, batch in zip(shares, batches, strict=True):
        variance += share * np.abs(batch - mean) ** 2
    return mean, np.sqrt(variance / (len(batches) - 1))
