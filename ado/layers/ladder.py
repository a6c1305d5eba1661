"""The levels of one kind of rays, and the error that those which were solved leave.

Work is counted in seconds of the machine of the measurements. It is computed from the sizes of the
matrices and never timed, so a call takes the same steps on any machine.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ado.layers.readings import Readings, remaining_error
from ado.numerics import Approximation, Array

_LEAST_LEVELS = 3
"""An error needs two changes."""
_LEAST_GAIN = 3
_LOST = 1e-9
"""A value without a digit, whose error is below this share of its terms, would not get one in time."""


class Step(NamedTuple):
    """A level that has not been solved yet."""

    read: Callable[[Array], Readings]
    """For these of the values that it was made to serve."""
    work: Callable[[Array, bool], float]
    """A guess for the same, or with True what `read` took."""


class Ladder:
    """Each level serves some of the values. The others keep what they had, which at first is no error."""

    def __init__(
        self,
        step: Callable[[int, Array], Step],
        levels: range,
        able: Array | bool = True,
        slowness: float = 1,
    ) -> None:
        """`step` takes the level and the values to serve, which are among those that it is `able` to.

        Where the levels converge slowly, `slowness` is a further factor from their changes to the error.
        """
        self._slowness = slowness
        self._step, self._levels, self.able = step, levels, np.asarray(able)
        self.spent, self._work_per_guess, self._solved = 0.0, 1.0, 0
        self.found: Approximation | None = None
        self.latest: Readings | None = None
        self.cost: Array = np.zeros(())
        """What had been spent when each value was last served."""
        self._changes: list[Array] = [np.array(np.inf)] * 2

    @property
    def ended(self) -> bool:
        return not self._levels

    @property
    def stalled(self) -> Array:
        """Where the last level gained little. The first levels are too coarse to tell."""
        return (_LEAST_GAIN * self._changes[1] > self._changes[0]) & (self._solved > _LEAST_LEVELS)

    def work(self, served: Array) -> float:
        """A guess for `climb`."""
        levels = self._next_levels()
        return (
            self._work_per_guess * sum(self._step(one, served).work(served, False) for one in levels)
            or math.inf
        )

    def climb(self, served: Array) -> None:
        """To the next level that has an error. If the solver fails, the ladder ends."""
        if not self.found:
            self.able = served
        for level in self._next_levels():
            step = self._step(level, served)
            guess, readings, work = step.work(served, False), step.read(served), step.work(served, True)
            self.spent, self._work_per_guess = self.spent + work, work / guess
            if not np.isfinite(readings.values[:, served]).all():
                self._levels = range(0)
                return
            self._levels, self._solved = self._levels[1:], self._solved + 1
            if self.latest:
                changes = self._changes[1], readings.change_from(self.latest)
                self._changes = [np.where(served, *pair) for pair in zip(changes, self._changes, strict=True)]
            self.latest = readings.over(self.latest, served)
        assert self.latest
        self.cost = np.where(served, self.spent, self.cost)
        value, rounding = self.latest.values[0], self.latest.rounding
        remaining = self._slowness * remaining_error(*self._changes)
        error = np.maximum(remaining, self.latest.roughness) + self.latest.doubt + rounding
        lost = (np.abs(value) <= error) & (error < _LOST * self.latest.terms)
        self.found = Approximation(value, error, np.where(lost, error, rounding))

    def _next_levels(self) -> range:
        return self._levels[: 1 if self.found else _LEAST_LEVELS]
