"""Polynomials of several variables from −1 to 1, in Chebyshev's basis, with several values each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from ado.numerics.floats import Array

_ENTRIES_AT_ONCE = 400_000


def grid(axes: Sequence[Array]) -> Array:
    """All combinations of their points, as (points..., variable)."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def nodes(counts: Sequence[int]) -> Array:
    """The grid on which to interpolate. It includes the ends."""
    return grid([chebyshev.chebpts2(count) for count in counts])


@dataclass(frozen=True, eq=False)
class Series:
    coefficients: Array
    """(degrees..., value)."""

    @classmethod
    def through(cls, values: Array) -> "Series":
        """From (points..., value) at the `nodes`."""
        for axis, count in enumerate(values.shape[:-1]):
            analysis = np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(count), count - 1))
            values = np.moveaxis(np.tensordot(analysis, values, (1, axis)), 0, axis)
        return cls(values)

    @property
    def variables(self) -> int:
        return self.coefficients.ndim - 1

    def __call__(self, points: Array) -> Array:
        """From (n, variable) to (n, value)."""
        counts, size = self.coefficients.shape[:-1], max(_ENTRIES_AT_ONCE // self.coefficients[0].size, 1)
        parts = [np.zeros((0, self.coefficients.shape[-1]))]
        for block in (points[start : start + size] for start in range(0, len(points), size)):
            first, *others = (chebyshev.chebvander(x, n - 1) for x, n in zip(block.T, counts, strict=True))
            sums = first @ self.coefficients.reshape(counts[0], -1)
            for basis in others:
                sums = (basis[:, None] @ sums.reshape(*basis.shape, -1))[:, 0]
            parts.append(sums)
        return np.concatenate(parts)

    def with_slopes(self, points: Array) -> tuple[Array, Array]:
        """The values, and their derivatives as (n, value, variable)."""
        both = self._with_derivatives(points).reshape(len(points), -1, 1 + self.variables)
        return both[..., 0], both[..., 1:]

    def remainders(self) -> Array:
        """(variable, value): about the sum of the terms that are missing in each variable.

        The last quarter of the degrees is continued at the rate at which it fell from the quarter before.
        Each missing term counts twice, since it also disturbs one that is there.
        """
        result = []
        for axis, count in enumerate(self.coefficients.shape[:-1]):
            sizes = np.abs(np.moveaxis(self.coefficients, axis, 0)).reshape(
                count, -1, self.coefficients.shape[-1]
            )
            part = max(count // 4, 2)
            before, last = sizes[-2 * part : -part].sum(axis=(0, 1)), sizes[-part:].sum(axis=(0, 1))
            fall = np.minimum(last / (before + 1e-300), 0.8)
            result.append(2 * last * fall / (1 - fall))
        return np.array(result)

    @cached_property
    def _with_derivatives(self) -> "Series":
        parts = [self.coefficients]
        for axis in range(self.variables):
            padding = [(0, int(one == axis)) for one in range(self.coefficients.ndim)]
            parts.append(np.pad(chebyshev.chebder(self.coefficients, axis=axis), padding))
        return Series(np.stack(parts, axis=-1).reshape(*self.coefficients.shape[:-1], -1))
