"""A plan: one frozen discretization, which gives a request's values as functions of the Laplace variable s.

After a pulse at t = 0 the value at s is the integral of the response times exp(−s t). It is the steady
value with s n/c added to each layer's mua, so s = 0 is steady light and s = 2πi f is the frequency f.
"""

import math
from dataclasses import dataclass

import numpy as np

from ado.layers.channels import Channels
from ado.layers.detectors import Detectors, typed
from ado.layers.first_flight import can_sharpen, sharpening
from ado.layers.hankel import Crowding, Lattice
from ado.layers.joining import Waves
from ado.layers.levels import BENT_LEVELS, LEVELS, Extent, bent_modes, real_modes
from ado.layers.modal import Modes, Shared
from ado.layers.readings import Readings
from ado.numerics import UNDERFLOW, Array

_FEW_SOLVES = 8
"""For more than this, a reduced basis pays."""

_SAMPLED_PHASE = 30
"""The directions are chosen for wave numbers up to this over the finest length."""
_COARSER = 1.3
"""The factor on the lattice's step for steady light that is not in the tail."""
_TAIL, _TAIL_NODES = 4, 1.5
"""The tail begins at so many lengths of decay, and has so many times the usual nodes added."""
_HARMONICS, _HARMONICS_GROWTH = 4, 1.3
"""In an oblique beam's heading, at the first level, and the factor on them with each."""
_HEADING_WORK = 0.15
"""Of one more heading, over that of a solve."""


@dataclass(frozen=True)
class Plan:
    """It makes no choice when it is evaluated. So its values are smooth in s, and in the coefficients and
    thicknesses of the stack: the detectors may be those of any stack with the same indices."""

    lattice: Lattice | None
    """None for spatial frequencies."""
    modes: Modes
    sharpened: bool = False
    """Whether the first flight of steady light is inverted apart."""

    @classmethod
    def on_real_rays(cls, detectors: Detectors, level: int, extent: Extent | None = None) -> "Plan":
        extent = extent or Extent.steady(detectors)
        if not detectors.places:
            q = detectors.wave_numbers
            reduced = q[-1] > 0 and q.size * extent.variables > _FEW_SOLVES
            return cls(None, real_modes(detectors, level, float(q[-1]), extent, q[0] if reduced else None))
        step, finest, farthest = LEVELS[level].lattice_step, detectors.finest, detectors.farthest
        # A value in the tail is a small difference of large terms, which takes more nodes.
        tail = max(_TAIL / (extent.decay + 1e-100), finest)
        in_tail = tail <= farthest and detectors.blur < farthest
        crowding = Crowding(_TAIL_NODES / step, tail, farthest) if in_tail else None
        if not in_tail and extent.variables == 1:
            step *= _COARSER
        modes = real_modes(detectors, level, _highest(detectors), extent, 0.0)
        return cls(_lattice(detectors, extent, level, step, crowding), modes)

    @classmethod
    def on_bent_rays(
        cls, detectors: Detectors, level: int, extent: Extent, crowding: Crowding | None
    ) -> "Plan":
        if not detectors.places:
            return cls(None, bent_modes(detectors, level, float(detectors.wave_numbers[-1])))
        lattice = _lattice(detectors, extent, level + 1, BENT_LEVELS[level].lattice_step, crowding)
        modes = bent_modes(detectors, level, _highest(detectors))
        return cls(lattice, modes, bool(crowding) and can_sharpen(detectors, modes.directions))

    def evaluate(self, detectors: Detectors, s: Array) -> Readings:
        """(rule, s, cells...), for s of shape (n,) or (n, layer). Infinite cells get no sound value."""
        table, weights = self.spectrum(detectors, s), detectors.weights(self.lattice)
        rows = np.arange(len(s)).reshape(-1, *[1] * detectors.place.ndim)
        values = np.array([detectors.cells(rule, table, rows) for rule in weights])
        unscattered, doubt = detectors.unscattered(s)
        values = values + unscattered
        if self.sharpened and self.lattice and not s.any():
            change = sharpening(detectors, self.modes.directions, self.lattice)
            values += change[:, None, detectors.place, detectors.channel] if change.ndim else 0
        return Readings(values, detectors.cells(np.abs(weights[0]), np.abs(table), rows), doubt)

    def spectrum(self, detectors: Detectors, s: Array) -> Array:
        """(s, q, channel): the scattered light of a source without width."""
        q, (headings, analysis) = self._wave_numbers(detectors), detectors.headings(self.lattice)
        waves = Waves(np.repeat(q, len(s)), np.concatenate([s] * q.size), np.repeat(headings, len(s), axis=0))
        shared = Shared(detectors.request.stack, {}) if detectors.request.variants else None

        def read(channels: Channels) -> Array:
            solutions = self.modes.solve(channels.excitation, waves, shared)
            light = np.concatenate([channels.scattered(one) for one in solutions])
            return typed(analysis @ light.reshape(q.size, len(s), len(analysis), -1), s)

        return detectors.table(read).swapaxes(0, 1).reshape(len(s), q.size * len(analysis), -1)

    def work(self, detectors: Detectors, s: Array, done: bool) -> float:
        """Of `spectrum`. It is a guess until that is `done`."""
        stacks = len(detectors.variants)  # the two of a difference share most of their modes
        solves = stacks * (
            1 + _HEADING_WORK * detectors.slanted * detectors.headings(self.lattice)[0].shape[1]
        )
        return self.modes.work(detectors.excitation, self._wave_numbers(detectors), s, solves, done)

    def _wave_numbers(self, detectors: Detectors) -> Array:
        return self.lattice.wave_numbers if self.lattice else detectors.wave_numbers


def _lattice(
    detectors: Detectors, extent: Extent, level: int, step: float, crowding: Crowding | None
) -> Lattice:
    kappa = min(extent.kappa, UNDERFLOW / detectors.farthest)  # or the first step would span too many waves
    harmonics = math.ceil(_HARMONICS * _HARMONICS_GROWTH**level) if detectors.slanted else 1
    return Lattice(kappa, step, detectors.finest, crowding, detectors.finest == detectors.blur, harmonics)


def _highest(detectors: Detectors) -> float:
    """Powers of √2 let similar requests share their solutions."""
    highest = max(_SAMPLED_PHASE / detectors.finest, 4 * detectors.decays[1])
    return float(2 ** (np.ceil(2 * np.log2(highest)) / 2))
