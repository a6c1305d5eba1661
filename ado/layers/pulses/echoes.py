"""A beam's unscattered light in time: a pulse of no length, which each face splits in two."""

import heapq
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ado.layers.detectors import Detectors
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
        when, energy = np.reshape(self._exits[side], (-1, 2)).T
        return ((times.lower[:, None] <= when) & (when < times.upper[:, None])) @ energy

    def within(self, depths: Span, factors: list[float], times: Span) -> Array:
        """(time, depth): the fluence times each layer's factor, integrated over any bins and gates."""
        excitation, total = self._excitation, np.zeros((times.lower.size, depths.lower.size))
        holder = excitation.slice_at(depths.lower)
        for start, i, down, energy in self._passes:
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
        self._exits: tuple[list[tuple[float, float]], ...] = [], []
        self.neglected = 0.0
        if excitation.source_layer is None:
            waiting = [Pass(excitation.delay, 0, True, 1 - faces[0])]
        else:
            waiting = [
                Pass(0.0, excitation.source_layer + (excitation.cosine > 0), excitation.cosine > 0, 1.0)
            ]
        while waiting and len(self._passes) < _MOST_PASSES:
            now: dict[tuple[int, bool], float] = {}
            time = waiting[0].time
            while waiting and waiting[0].time <= time * (1 + 1e-13):
                _, i, down, energy = heapq.heappop(waiting)
                now[i, down] = now.get((i, down), 0) + energy
            for (i, down), energy in now.items():
                if energy <= faintest:
                    self.neglected += energy
                    continue
                self._passes.append(Pass(time, i, down, energy))
                if (thickness := excitation.slices[i].thickness) == math.inf:
                    continue
                then = time + thickness * self._slowness[i]
                left = energy * math.exp(-self._rates[i] * thickness)
                reflected = left * faces[i + down]
                heapq.heappush(waiting, Pass(then, i, not down, reflected))
                if i == (last if down else 0):
                    self._exits[down].append((then, left - reflected))
                else:
                    heapq.heappush(waiting, Pass(then, i + (1 if down else -1), down, left - reflected))
        self.neglected += sum(one.energy for one in waiting)
        return not waiting


def _attenuated_length(length: Array, rate: float) -> Array:
    """∫ exp(−rate x) dx from 0 to each length, which may be infinite."""
    return -np.expm1(-rate * length) / rate if rate else length


_echoes = lru_cache(maxsize=8)(Echoes)


def unscattered(detectors: Detectors, times: Span) -> tuple[Array, Array]:
    """A beam's own light over the whole plane, for each cell and time, and a bound on the echoes left out."""
    request, excitation = detectors.request, detectors.excitation
    if not excitation.spread.collimated:
        return np.zeros(()), np.zeros(())
    if request.stack_index:
        beam = neglected = np.zeros(())
        for variant, mixture in enumerate(request.variants):
            for weight, stack in mixture:
                alone = unscattered(Detectors(request.for_stacks([stack]), detectors.source), times)
                share = weight * (request.stack_index.lower == variant)
                beam, neglected = beam + share * alone[0], neglected + np.abs(share) * alone[1]
        return beam, neglected
    echoes, (row, when) = _echoes(excitation), times.distinct()
    if request.escaping:
        side, channels = int(request.quantity == "transmittance"), detectors.channels
        whole = excitation.beam(np.zeros(1)).leaving[0, side]
        shares = (channels.unscattered(np.zeros(1))[0] / (whole or 1))[channels.index]
        return echoes.leaving(side, row)[when] * shares, echoes.neglected * shares * times.binned
    (depths, index), absorbed = request.depths.distinct(), request.quantity == "absorption"
    factors = [layer.medium.mua if absorbed else 1.0 for layer in request.stack.layers]
    table = echoes.within(depths, factors, row) / (depths.length if request.z else 1)
    return table[when, index], np.array(echoes.neglected * max(factors) * times.binned)


def passing_after(detectors: Detectors, time: float) -> float:
    """The most of the beam's energy that passes the depth of any cell after this time."""
    request, echoes = detectors.request, _echoes(detectors.excitation)
    later = Span(np.array([time]), np.array([np.inf]))
    if request.escaping:
        return echoes.neglected + echoes.leaving(int(request.quantity == "transmittance"), later).item()
    factors = [1.0] * len(request.stack.layers)
    return echoes.neglected + float(echoes.within(request.depths.distinct()[0], factors, later).max())
