"""Means over the detected photons: quotients of tallies, whose errors allow for the noise that they share."""

import numpy as np

from montecarlo._checks import Floats
from montecarlo.detector import Detector
from montecarlo.tally import Tally


def ratio(numerator: Tally, denominator: Tally) -> tuple[Floats, Floats]:
    """The quotient of two real tallies from the same photons, and its standard error.

    The numerator may have further last axes, such as `depth` or `delay`. Where no light came, both are NaN.
    """
    value, residuals = _linearized(numerator, denominator)
    return value, _standard_error(residuals, denominator)


def time_variance(light: Tally, first: Tally, second: Tally) -> tuple[Floats, Floats]:
    """The variance of the time of flight in s², and its standard error.

    The three tallies are of the same photons, and their detectors differ only in `time_moment`: 0, 1 and 2.
    """
    for moment, tally in enumerate((light, first, second)):
        if not isinstance(light.grid, Detector) or tally.grid != Detector(
            **light.grid.arguments | {"time_moment": moment}
        ):
            raise ValueError("a variance needs three detectors that differ only in time_moment: 0, 1 and 2")
    (mean, of_mean), (square, of_square) = _linearized(first, light), _linearized(second, light)
    return square - mean**2, _standard_error(of_square - 2 * mean * of_mean, light)


def _linearized(numerator: Tally, denominator: Tally) -> tuple[Floats, Floats]:
    """The quotient, and to first order each batch's departure from it."""
    if (numerator.streams, numerator.case) != (denominator.streams, denominator.case):
        raise ValueError("a ratio needs tallies of the same photons: get both from simulate_together")
    if numerator.is_complex or denominator.is_complex:
        raise ValueError("a ratio needs real tallies: take their .real or .imag")
    if numerator.shape[: len(denominator.shape)] != denominator.shape:
        raise ValueError(f"cannot divide a tally of shape {numerator.shape} by one of {denominator.shape}")
    below = _padded(denominator.batches, 1 + len(numerator.shape))
    light = np.tensordot(numerator.weights, below, 1)
    light = np.where(light == 0, np.nan, light)
    value = numerator.mean / light
    return value, (numerator.batches - value * below) / light


def _standard_error(residuals: Floats, light: Tally) -> Floats:
    error = np.sqrt(np.tensordot(light.weights**2 / (1 - light.weights), residuals**2, 1))
    lit = np.count_nonzero(_padded(light.counts, residuals.ndim), axis=0)
    return np.where(lit == 1, np.inf, error)  # one batch shows no scatter


def _padded(array: np.ndarray, ndim: int) -> np.ndarray:
    return array.reshape(array.shape + (1,) * (ndim - array.ndim))
