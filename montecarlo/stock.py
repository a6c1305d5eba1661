"""Stretches of path for photons to leap along, each handed out once."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Integers
from montecarlo.directions import turn
from montecarlo.medium import Medium

PLACE, HEADING, LENGTH, TRANSFER = slice(0, 3), slice(3, 6), 6, 7
"""The rows of a point of a stretch: where it is, the direction of the next flight, the length so far, and
if it is asked for, the sum of 1 - cos(angle) so far."""

_AT_ONCE = 1 << 16  # flights simulated at a time: they fit in the processor's cache
_FEWEST = 256  # stretches simulated at a time


@dataclass(frozen=True)
class Stretches:
    """Some columns of a table (flights + 1, rows, stretches). Each stretch starts from the origin along +z.

    Its point 0 is that start, and point k is its k-th collision.
    """

    table: Floats
    columns: range

    @property
    def flights(self) -> int:
        return len(self.table) - 1

    @property
    def collisions(self) -> Floats:
        """Where they all are, as (3, flights, stretches)."""
        return self.table[1:, PLACE, self.columns.start : self.columns.stop].transpose(1, 0, 2)

    def points(self, numbers: Integers) -> Floats:
        """The values (rows, stretches, k) of the points whose numbers (stretches, k) are given."""
        _, rows, width = self.table.shape
        places = numbers * (rows * width) + np.arange(self.columns.start, self.columns.stop)[:, None]
        points = np.empty((rows, *numbers.shape), self.table.dtype)
        for row in range(rows):
            self.table.reshape(-1)[row * width :].take(places, out=points[row], mode="wrap")
        return points


class Stock:
    """Stretches that scatter as a medium does, but don't absorb."""

    def __init__(self, medium: Medium, flights: int, rng: Generator, *, with_transfer: bool) -> None:
        self._with_transfer = with_transfer
        self._medium, self.flights, self._rng = Medium(0, medium.mus, medium.phase), flights, rng
        self._left = Stretches(np.empty(0, np.float32), range(0))

    def take(self, count: int) -> Stretches:
        if count > len(self._left.columns):
            # An odd number, since rows that are a power of two apart crowd each other out of the cache.
            size = count * max(1, min(8, _AT_ONCE // (count * self.flights)))
            size = max(size, _FEWEST) | 1
            self._left = Stretches(self._simulate(size), range(size))
        table, columns = self._left.table, self._left.columns
        self._left = Stretches(table, columns[count:])
        return Stretches(table, columns[:count])

    def _simulate(self, count: int) -> Floats:
        medium, flights, rng = self._medium, self.flights, self._rng
        deflections = medium.deflections(rng, flights * count).reshape(3, flights, count)
        lengths = medium.flights(rng, flights * count).reshape(flights, count)
        table = np.empty((flights + 1, TRANSFER + self._with_transfer, count), np.float32)
        table[0] = 0
        table[0, HEADING][2] = 1
        for flight, (here, there) in enumerate(pairwise(table)):
            np.add(here[PLACE], here[HEADING] * lengths[flight], out=there[PLACE])
            np.add(here[LENGTH], lengths[flight], out=there[LENGTH])
            there[HEADING] = turn(deflections[:, flight], here[HEADING])
        if self._with_transfer:
            np.cumsum(1 - deflections[2], axis=0, out=table[1:, TRANSFER])
        return table
