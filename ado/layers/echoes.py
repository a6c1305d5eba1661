"""A beam's unscattered light in time: a pulse of no length, which each face splits in two."""

import heapq
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ado.layers.excitation import Excitation
from ado.numerics import Array
from ado.problem import SPEED_OF_LIGHT, Span

_FAINTEST = (1e-30, 1e-16, 1e-12, 1e-9, 1e-6)
_MOST_PASSES = 4000


class Pass(NamedTuple):
    """The pulse as it sets out across a slice, downwards or upwards, with this share of the energy."""

    time: float
    part: int
    down: bool
    energy: float
    heights: tuple[float, ...]
    """The distance in z that it has covered in each layer."""


class Echoes:
    """Every pass down to a faint one. `neglected` is the energy of those that are left out."""

    def __init__(self, excitation: Excitation) -> None:
        self._excitation = excitation
        media = [excitation.stack.layers[part.layer].medium for part in excitation.slices]
        self._cosines = excitation.cosines[[part.layer for part in excitation.slices]]
        self._rates = np.array([medium.mut for medium in media]) / self._cosines
        self._slowness = np.array([medium.n for medium in media]) / (SPEED_OF_LIGHT * self._cosines)
        for faintest in _FAINTEST:
            if self._follow(faintest):
                break

    def leaving(self, side: int, times: Span) -> Array:
        """The energy that leaves through the top (0) or the bottom (1) in each of a row of gates."""
        when, energy, _ = self.exits(side)
        return ((times.lower[:, None] <= when) & (when < times.upper[:, None])) @ energy

    def exits(self, side: int) -> tuple[Array, Array, Array]:
        """The times, energies and heights (exit, layer) of the pulses that leave on that side."""
        table = np.reshape(self._exits[side], (-1, 2 + len(self._excitation.stack.layers)))
        return table[:, 0], table[:, 1], table[:, 2:]

    def within(self, depths: Span, factors: list[float], times: Span) -> Array:
        """(time, depth): the fluence times each layer's factor, integrated over any bins and gates."""
        excitation, total = self._excitation, np.zeros((times.lower.size, depths.lower.size))
        holder = excitation.slice_at(depths.lower)
        for start, i, down, energy, _ in self._passes:
            layer, top, thickness = excitation.slices[i]
            ends = np.clip([depths.lower - top, depths.upper - top], 0, thickness)
            near, far = ends if down else thickness - ends[::-1]
            first, last = (
                (bound[:, None] - start) / self._slowness[i] for bound in (times.lower, times.upper)
            )
            entry = np.maximum(near, first)
            if not depths.binned:
                held = (holder == i) & (first <= near) & (near < last)
            elif times.binned:
                held = _attenuated_length(np.maximum(np.minimum(far, last) - entry, 0), self._rates[i])
            else:
                held = ((near <= first) & (first < far)) / self._slowness[i]
            total += factors[layer] * energy / self._cosines[i] * held * np.exp(-self._rates[i] * entry)
        return total

    def _follow(self, faintest: float) -> bool:
        """Find the passes in order of time, joining those that coincide. False if there are too many."""
        excitation = self._excitation
        faces, last = excitation.reflectivities, len(excitation.slices) - 1
        self._passes: list[Pass] = []
        self._exits: tuple[list[tuple[float, ...]], ...] = [], []
        self.neglected, nowhere = 0.0, (0.0,) * len(excitation.stack.layers)
        if excitation.source_layer is None:
            waiting = [Pass(excitation.delay, 0, True, 1 - faces[0], nowhere)]
        else:
            down = excitation.cosine > 0
            waiting = [Pass(0.0, excitation.source_layer + down, down, 1.0, nowhere)]
        while waiting and len(self._passes) < _MOST_PASSES:
            now: dict[tuple[int, bool], list[Pass]] = {}
            time = waiting[0].time
            while waiting and waiting[0].time <= time * (1 + 1e-13):
                one = heapq.heappop(waiting)
                now.setdefault((one.part, one.down), []).append(one)
            for (i, down), joined in now.items():
                if (energy := sum(one.energy for one in joined)) <= faintest:
                    self.neglected += energy
                    continue
                heights = np.sum([one.energy / energy * np.array(one.heights) for one in joined], axis=0)
                self._passes.append(Pass(time, i, down, energy, tuple(heights)))
                layer, _, thickness = excitation.slices[i]
                if thickness == math.inf:
                    continue
                heights[layer] += thickness
                then = time + thickness * self._slowness[i]
                left = energy * math.exp(-self._rates[i] * thickness)
                reflected = left * faces[i + down]
                heapq.heappush(waiting, Pass(then, i, not down, reflected, tuple(heights)))
                if i == (last if down else 0):
                    self._exits[down].append((then, left - reflected, *heights))
                else:
                    heapq.heappush(
                        waiting, Pass(then, i + 2 * down - 1, down, left - reflected, tuple(heights))
                    )
        self.neglected += sum(one.energy for one in waiting)
        return not waiting


def _attenuated_length(length: Array, rate: float) -> Array:
    """∫ exp(−rate x) dx from 0 to each length, which may be infinite."""
    return -np.expm1(-rate * length) / rate if rate else length


echoes_of = lru_cache(maxsize=8)(Echoes)
