"""What one level gives, and how far its values are from the truth."""

from typing import NamedTuple

import numpy as np

from ado.numerics import TINY, Array, margins

STRETCHES = (1.0, 0.93, 1.07)
"""The factors on the radius, and on the time, at which each value is also read. They are about a quarter of
the period with which a level's error swings about the truth."""
SOLUTION_ROUNDING = 2e-10
"""Relative, of a solution in depth: see the least decay in eigenmodes.py."""
_SUM_ROUNDING = 2e-14
"""The same from one wave number to the next, which is what a tail's cancellation leaves."""


class Readings(NamedTuple):
    values: Array
    """(rule, ...): the values; where cells have neighbours, the same at those of STRETCHES; and then the
    values by rougher rules of integration."""
    terms: Array
    """The size of the terms that were summed for each value."""
    doubt: Array = np.zeros(())
    """An error that the levels do not show."""

    def over(self, earlier: "Readings | None", chosen: Array) -> "Readings":
        """These for the chosen values, and the earlier ones for the rest."""
        rest = earlier or Readings(np.zeros(()), np.zeros(()))
        return Readings(*(np.where(chosen, new, old) for new, old in zip(self, rest, strict=True)))

    @property
    def roughness(self) -> Array:
        """The error of the integrals over q and s."""
        return np.abs(self.values[len(STRETCHES) :] - self.values[0]).max(axis=0, initial=0)

    @property
    def rounding(self) -> Array:
        return SOLUTION_ROUNDING * np.abs(self.values[0]) + _SUM_ROUNDING * self.terms

    def change_from(self, coarser: "Readings") -> Array:
        """Two levels agree wherever their errors happen to cross, but not at the neighbours too."""
        values = self.values[: len(STRETCHES)]
        sizes = np.abs(values)
        changes = np.abs(values - coarser.values[: len(STRETCHES)])
        return (changes * np.minimum(sizes[0], sizes) / (sizes + TINY) + changes[0] * (sizes == 0)).max(
            axis=0
        )


def remaining_error(earlier: Array, latest: Array) -> Array:
    """What all further levels would add, from the last two changes. They are inf until they are known."""
    earlier = np.where(earlier < np.inf, margins.EARLIER_CHANGE * earlier, margins.ONLY_CHANGE * latest)
    return np.maximum(margins.LATEST_CHANGE * latest, earlier)
