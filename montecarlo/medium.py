"""A homogeneous medium, and the random steps of a photon in it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from montecarlo import _checks
from montecarlo._checks import Floats, Integers
from montecarlo.directions import around_z
from montecarlo.phase import PhaseFunction

LIGHT_SPEED = 299_792_458e3
"""In vacuum, in mm/s."""


@dataclass(frozen=True)
class Medium:
    """Absorption and scattering coefficients in 1/mm, a phase function, and the refractive index."""

    mua: float
    mus: float
    phase: PhaseFunction
    n: float = 1.0

    def __post_init__(self) -> None:
        _checks.settle(self, mua=_checks.finite("mua", self.mua), mus=_checks.finite("mus", self.mus))
        _checks.settle(self, n=_checks.positive("n", self.n))
        if self.mua < 0:
            raise ValueError(f"mua must be above 0, or 0 where a walk ends without it, not {self.mua:g}")
        if self.mus < 0:
            raise ValueError(f"mus must be at least 0, not {self.mus:g}")
        if self.mut and not 1e-9 <= self.mut <= 1e9:  # squared lengths must fit in single precision
            raise ValueError(f"mua + mus must be from 1e-9 to 1e9 per mm, or 0, not {self.mut:g}")
        _checks.instance("phase", self.phase, PhaseFunction, "HenyeyGreenstein(0.9)")

    def __repr__(self) -> str:
        # Stored tallies know their medium by this text, and the earliest have no index.
        index = "" if self.n == 1 else f", n={self.n!r}"
        return f"Medium(mua={self.mua!r}, mus={self.mus!r}, phase={self.phase!r}{index})"

    @property
    def mut(self) -> float:
        return self.mua + self.mus

    @property
    def albedo(self) -> float:
        return self.mus / self.mut

    @property
    def mean_collisions(self) -> float:
        """The mean number of collisions of a photon, counting the one that absorbs it."""
        return self.mut / self.mua

    @property
    def reduced_mus(self) -> float:
        """mus (1 - g), with g from a fixed sample: good enough to choose a method, or to forecast a cost."""
        return self.mus * (1 - _mean_cosine(self.phase))

    def scatterings(self, rng: Generator, count: int) -> Integers:
        """How many times each of `count` photons scatters before it is absorbed."""
        return rng.geometric(self.mua / self.mut, count) - 1

    def flights(self, rng: Generator, count: int) -> Floats:
        """Distances between collisions, in mm."""
        # Drawn in double precision: a single-precision draw would cut off the longest flights.
        return np.log((1 - rng.random(count)).astype(np.float32)) * (-1 / self.mut)

    def deflections(self, rng: Generator, count: int) -> Floats:
        """The directions (3, count) of photons that scatter while they travel along +z."""
        return around_z(rng, self.phase.sample(rng, count))


@lru_cache(maxsize=64)
def _mean_cosine(phase: PhaseFunction) -> float:
    return float(phase.sample(np.random.default_rng(0), 1 << 17).mean())
