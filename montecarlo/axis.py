"""Finding the bins of many values along one axis, quickly.

An axis sorts values into slots, numbered from 1, with slot 0 for all that lies below the edges and a last
slot for all above, so that what misses needs no mask. A bin is one slot or several.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from montecarlo._checks import Floats, Integers

_ROUNDING = 1e-9  # of a slot
_MAX_TABLE = 1 << 16


class Axis(ABC):
    starts: Integers
    """The slot that begins at each edge."""

    @property
    def size(self) -> int:
        return int(self.starts[-1]) + 1

    @abstractmethod
    def slots(self, values: Floats) -> Floats:
        """Each value's slot, as a whole number of the values' own type."""

    def histograms(self, values: Floats) -> Floats:
        """For each column of `values`, a row that counts those below the edges, in each bin, and above."""
        size, columns = len(self.starts) + 1, values.shape[1]
        index = self.slots(values).astype(np.int32)
        if size < self.size:
            index = self._bins.take(index, mode="clip")
        index += np.arange(0, size * columns, size, dtype=np.int32)
        counts = np.zeros((columns, size), np.float32)
        np.add.at(counts.ravel(), index.ravel().astype(np.intp), np.float32(1))
        return counts

    @cached_property
    def _bins(self) -> NDArray[np.int32]:
        return np.searchsorted(self.starts, np.arange(self.size), side="right").astype(np.int32)


def axis_for(edges: tuple[float, ...], most_slots: int) -> Axis:
    """The quickest axis with these edges. It divides the bins further only within `most_slots`."""
    offsets, bins = np.subtract(edges, edges[0]), len(edges) - 1
    for slots in range(bins, max(bins, most_slots) + 1):
        lattice = offsets * (slots / offsets[-1])
        starts = np.rint(lattice).astype(np.intp)
        if np.abs(lattice - starts).max() <= _ROUNDING and np.diff(starts).all():
            return _Lattice(edges[0], edges[-1], starts + 1)
    return _Irregular(edges)


class _Lattice(Axis):
    """Even slots, which arithmetic finds."""

    def __init__(self, first: float, last: float, starts: Integers) -> None:
        self.starts, self._top = starts, int(starts[-1])
        self._scale = (self._top - 1) / (last - first)
        self._shift = 1 + _ROUNDING - first * self._scale

    def slots(self, values: Floats) -> Floats:
        slot = values * self._scale
        slot += self._shift
        slot.clip(0, self._top, out=slot)
        return np.floor(slot, out=slot)


class _Irregular(Axis):
    """A slot for each bin, looked up through a lattice so fine that three of its steps hold one edge."""

    def __init__(self, edges: tuple[float, ...]) -> None:
        self.starts, self._edges = np.arange(1, len(edges) + 1), np.array(edges)
        span = edges[-1] - edges[0]
        steps = int(min(4 * span / np.diff(edges).min(), _MAX_TABLE)) + 1
        self._lattice = (
            _Lattice(edges[0], edges[-1], np.array([1, steps + 1])) if steps <= _MAX_TABLE else None
        )
        step_before = edges[0] + (np.arange(steps + 2) - 2) * (span / steps)
        self._lower_slot = np.searchsorted(edges, step_before, side="right")
        self._next_edge = np.append(edges, np.inf)[self._lower_slot]

    def slots(self, values: Floats) -> Floats:
        if self._lattice is None:
            return np.searchsorted(self._edges, values, side="right").astype(values.dtype)
        step = self._lattice.slots(values).astype(np.intp)
        return (self._lower_slot.take(step) + (values >= self._next_edge.take(step))).astype(values.dtype)
