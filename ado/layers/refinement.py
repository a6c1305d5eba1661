"""Climbing the ladder of discretizations until the values stand still."""

from collections.abc import Callable, Sequence

import numpy as np

from ado.estimate import NEGLIGIBLE, Estimate
from ado.layers.resolution import LEVELS
from ado.layers.transform import StackTransform
from ado.numerics import TINY, Array

_USUAL_RATIO = 0.1
_ROUGH = 0.1  # from this rtol on, two levels are enough
_TRACE = 1e-9
"""A value below this share of the largest is not worth another level; nor is a mean below rtol² of it."""


def most_unknowns(rtol: float) -> int:
    """In a layer. The cost goes as the cube: at these sizes a level takes about 3, 10 and 30 s a layer."""
    return 350 if rtol >= 1e-3 else 560 if rtol >= 1e-5 else 1300


def remaining_error(changes: Sequence[Array]) -> Array:
    """What further levels would add, from the sizes of the last two or three changes.

    Where the changes fall fast, the last is mostly the error of the level before. Where they don't, as much
    again is still to come. One change can vanish by chance, so the one before it counts too.
    """
    earlier, latest = changes[-2:]
    usual = np.minimum(earlier, changes[-3]) / (changes[-3] + TINY) if len(changes) > 2 else _USUAL_RATIO
    ratio = np.maximum(usual, np.minimum(latest, earlier) / (earlier + TINY))
    return np.maximum(latest * (0.4 + 1.6 * ratio), earlier * (0.02 + 0.8 * usual))


def converged(
    at_level: Callable[[int], StackTransform],
    evaluate: Callable[[StackTransform, float | Array], tuple[Array, Array]],
    rtol: float,
) -> Estimate:
    """The values of the first level that meets rtol, or of the last that is worth solving.

    evaluate(transform, tolerance) gives the values, and those of their errors that no higher level would
    lower. The tolerance is for the integral over q, which need not be much better than the level itself.
    """
    first = 0 if rtol > 3e-4 else 1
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
        total = error + (remaining_error(changes) if len(changes) > 1 else 2 * changes[0])
        wanted = np.maximum(rtol * size, NEGLIGIBLE)
        trace = size < max(_TRACE, rtol**2 * transform.averages) * size.max()
        settled = (total <= wanted) | stuck & (error > wanted / 2) | trace
        if settled.all() and (len(changes) > 1 or rtol >= _ROUGH):
            break
    return Estimate(value, np.asarray(total))
