"""Climbing the ladder of discretizations until the values stand still."""

from collections.abc import Callable

import numpy as np

from ado.estimate import NEGLIGIBLE, Estimate
from ado.layers.model import LadderEnd
from ado.layers.resolution import LEVELS
from ado.numerics import Array

TRACE: list[tuple[int, int]] = []


def converged(attempt: Callable[[int], tuple[Array, Array]], rtol: float) -> Estimate:
    """The values of the first level that meets rtol, or of the last that can be solved.

    attempt(level) gives values and those of their errors that a higher level would not lower. To these is
    added the change from the level before. One change can vanish by chance, so a share of the change
    before that counts too.
    """
    level = 0 if rtol > 3e-5 else 1
    value, error = attempt(level)
    finite = np.isfinite(value)
    change = result = None
    while level + 1 < len(LEVELS):
        level += 1
        try:
            finer, finer_error = attempt(level)
        except LadderEnd:
            break
        latest = np.abs(np.where(finite, finer, 0) - np.where(finite, value, 0))
        unsettled = latest if change is None else np.maximum(latest, change / 8)
        result = Estimate(finer, unsettled + finer_error)
        wanted = np.maximum(rtol * np.abs(finer), NEGLIGIBLE)
        settled = (result.error <= wanted) | (latest <= finer_error + error) & (finer_error > wanted / 2)
        TRACE.append((level, int((~settled).sum())))
        if change is not None and settled.all():
            break
        value, error, change = finer, finer_error, latest
    assert result is not None  # the first three levels are always solved
    return result
