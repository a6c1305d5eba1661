"""Climbing the ladder of discretizations until the values stand still."""

from collections.abc import Callable

import numpy as np

from ado.estimate import NEGLIGIBLE, Estimate
from ado.layers.resolution import LEVELS
from ado.layers.transform import StackTransform
from ado.numerics import TINY, Array

_TRACE = 1e-9
"""A value below this share of the largest is not worth another level."""


def most_unknowns(rtol: float) -> int:
    """In a layer. The cost goes as the cube: at these sizes a level takes about 3, 10 and 30 s a layer."""
    return 350 if rtol >= 1e-3 else 560 if rtol >= 1e-5 else 1300


def remaining_error(latest: Array, earlier: Array) -> Array:
    """What further levels would add, from the sizes of the last two changes.

    Each change is mostly the error of the coarser level. One can vanish by chance, so both count.
    """
    return np.maximum(latest / 2, earlier / 16)


def converged(
    at_level: Callable[[int], StackTransform],
    evaluate: Callable[[StackTransform, float | Array], tuple[Array, Array]],
    rtol: float,
) -> Estimate:
    """The values of the first level that meets rtol, or of the last that is worth solving.

    evaluate(transform, tolerance) gives the values, and those of their errors that no higher level would
    lower. The tolerance is for the integral over q, which need not be much better than the level itself.
    """
    first = 0 if rtol > 3e-5 else 1
    value, error = evaluate(at_level(first), rtol)
    finite = np.isfinite(value)
    changes: list[Array] = []
    tolerance: float | Array = rtol
    for level in range(first + 1, len(LEVELS)):
        transform = at_level(level)
        if len(changes) > 1 and transform.unknowns > most_unknowns(rtol if transform.in_space else 0):
            break
        finer, finer_error = evaluate(transform, tolerance)
        size = np.abs(np.where(finite, finer, 0))
        changes.append(np.abs(np.where(finite, finer, 0) - np.where(finite, value, 0)))
        stuck = changes[-1] <= finer_error + error
        value, error, tolerance = finer, finer_error, np.maximum(rtol, changes[-1] / (4 * size + TINY))
        if len(changes) > 1:
            total = error + remaining_error(changes[-1], changes[-2])
            wanted = np.maximum(rtol * size, NEGLIGIBLE)
            if ((total <= wanted) | stuck & (error > wanted / 2) | (size < _TRACE * size.max())).all():
                break
    return Estimate(value, np.asarray(total))
