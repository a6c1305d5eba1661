"""Flights through elements of depth, exact for a source that is a polynomial in each.

Along ξ from −1 to 1 the radiance obeys I′ + a I = s. The Legendre coefficients of I obey a tridiagonal system
without end, whose tail is that of exp(−a ξ). So it is solved exactly from the last term of the source down.
"""

import numpy as np

from ado.numerics import Array

_FORGETTING = 12
"""Steps after which a continued fraction for |a| < 8 has forgotten its start."""


def source_rows(terms: int) -> Array:
    """From the source's coefficients to the system's right side, and last to twice the source's mean."""
    n = np.arange(terms + 1)
    rows = np.eye(terms + 1, terms, -1) / (2 * n[:, None] - 1) - np.eye(terms + 1, terms, 1) / (
        2 * n[:, None] + 3
    )
    rows[0, 0] = 1
    return np.vstack([rows, 2 * np.eye(1, terms)])


class Flights:
    """`a` is (azimuth, element, ray). Rows of coefficients are (row, azimuth, way, element, ray)."""

    def __init__(self, a: Array, terms: int) -> None:
        self._a = a = a[:, None]
        self.across = np.exp(-2 * a[:, 0])
        self._pivot, self._from_above, self._from_below = np.empty((3, terms + 1, *a.shape), complex)
        ratio = -(2 * terms + 3) / (2 * terms + 1) * _bessel_ratio(a, terms + 1)
        for n in range(terms, -1, -1):
            link = a * (1 / (2 * n + 3))
            np.divide(1, (1 if n else 1 + a) - link * ratio, out=self._pivot[n])
            np.multiply(link, self._pivot[n], out=self._from_above[n])
            ratio = np.multiply(a * (-1 / (2 * n - 1)), self._pivot[n], out=self._from_below[n])

    def emit(self, rows: Array) -> Array:
        """What the source sends out of each element. The rows, those of `source_rows`, are used up."""
        rows[:-1] *= self._pivot
        for n in range(len(rows) - 3, -1, -1):
            rows[n] += self._from_above[n] * rows[n + 1]
        return rows[-1] - 2 * self._a * rows[0]

    def radiance(self, rows: Array, entering: Array) -> Array:
        """Its coefficients, from the rows that `emit` left and from what enters each element."""
        rows[0] += self._pivot[0] * entering
        for n in range(1, len(rows) - 2):
            rows[n] += self._from_below[n] * rows[n - 1]
        return rows[:-2]


def _bessel_ratio(a: Array, order: int) -> Array:
    """i_order(a) / i_(order − 1)(a), by whichever recurrence is stable. SciPy's takes ten times as long."""
    result, small = np.empty_like(a), np.abs(a) < 8
    inverse, ratio = 1 / a[small], np.zeros(())
    for n in range(order + _FORGETTING, order - 1, -1):
        ratio = 1 / ((2 * n + 1) * inverse + ratio)
    result[small] = ratio
    inverse = 1 / a[~small]
    ratio = 1 / np.tanh(a[~small]) - inverse
    for n in range(1, order):
        ratio = 1 / ratio - (2 * n + 1) * inverse
    result[~small] = ratio
    return result
