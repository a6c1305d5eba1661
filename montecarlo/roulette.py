"""Roulette and splitting, which spend the time on the photons that matter and keep each mean weight.

Deep photons live long, and few of them return. If only the steady reflectance is wanted, one deep photon
stands for several: that number is its rank. It splits again as it comes back.
"""

from itertools import accumulate

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Integers
from montecarlo.photons import PATH, WEIGHT, Z
from montecarlo.scene import Region, Scene, depth

RANK = -1
"""The row that holds it."""

_LEAST_WEIGHT = 1 / 4  # for each photon that one stands for
_SHALLOW = 2.5  # transport mean free paths below the source, for each photon that one stands for
_HIGHEST_RANK = 4  # this bounds the loss in rings far from the source, which only deep photons reach


class Roulette:
    def __init__(self, scene: Scene, rng: Generator) -> None:
        self._rng, self._last_path = rng, scene.last_path
        self._thins_out = all(each.quantity == "reflectance" and not each.time for each in scene.detectors)
        if self._thins_out:
            self._slopes = [region.medium.reduced_mus / _SHALLOW for region in scene.regions]
            deepest = max(depth(source) for _, source in scene.source.parts())
            layers = list(zip(self._slopes, scene.regions, strict=True))
            start = sum(slope * np.clip(deepest - each.top, 0, each.thickness) for slope, each in layers)
            self._tops = list(accumulate((slope * each.thickness for slope, each in layers), initial=-start))

    def with_ranks(self, photons: Floats) -> Floats:
        return np.concatenate([photons, np.ones((1, photons.shape[1]))]) if self._thins_out else photons

    def copies(self, region: Region, photons: Floats) -> Integers:
        """How many of each photon go on. Their weights and ranks are set in place."""
        weight = photons[WEIGHT]
        if self._thins_out:
            wanted = (photons[Z] - region.top) * self._slopes[region.number] + self._tops[region.number]
            wanted.clip(1, _HIGHEST_RANK, out=wanted)
            # Halving only at twice the wanted rank spares a photon the noise of many small changes.
            rank = np.maximum(photons[RANK], wanted)
            rank /= np.floor(rank / wanted)
            after = np.maximum(weight / photons[RANK], _LEAST_WEIGHT) * rank
            photons[RANK] = rank
        else:
            after = np.maximum(weight, _LEAST_WEIGHT)
        copies = (weight / after + self._rng.random(weight.size)).astype(np.intp)
        weight[:] = after
        return copies * (photons[PATH] < self._last_path) if self._last_path < np.inf else copies
