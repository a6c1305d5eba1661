"""Values with their errors, and the kinds of warning about them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ado.numerics.floats import Array


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked for."""


class SingularityWarning(UserWarning):
    """A point lies on a pencil beam or a point source, where the true value is infinite."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values and estimates of their absolute errors, as arrays of one shape."""

    value: Array
    error: Array


def reshaped(result: Estimate, shape: int | tuple[int, ...]) -> Estimate:
    return Estimate(np.reshape(result.value, shape), np.reshape(result.error, shape))


def quotient(upper: Estimate, lower: Estimate) -> Estimate:
    """Of real values. The error is inf where `lower` has no digit, and both are NaN where it is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.where(lower.value == 0, np.nan, upper.value / lower.value)
        error = (upper.error + np.abs(value) * lower.error) / np.maximum(np.abs(lower.value) - lower.error, 0)
    return Estimate(value, np.where(np.isnan(error) & ~np.isnan(value), np.inf, error))


def picked(rows: Array, index: Array) -> Array:
    """Each value from the row that `index` names. That broadcasts with the other axes."""
    return np.asarray(rows.reshape(len(rows), -1)[index, np.arange(rows[0].size).reshape(rows.shape[1:])])


def stacked(results: Iterable[Estimate]) -> Estimate:
    """Along a new first axis."""
    values, errors = zip(*((one.value, one.error) for one in results), strict=True)
    return Estimate(np.array(values), np.array(errors))


def scaled(result: Estimate, factor: Array | float) -> Estimate:
    """Times a positive factor."""
    return Estimate(np.asarray(factor * result.value), np.asarray(factor * result.error))
