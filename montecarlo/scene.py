"""A geometry, a source and detectors: all that a walk through layers needs to know."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats
from montecarlo.detector import Detector
from montecarlo.fresnel import refract
from montecarlo.history import History
from montecarlo.medium import LIGHT_SPEED, Medium
from montecarlo.photons import DIRECTION, MU, PATH, POSITION, WEIGHT, Z
from montecarlo.sources import Beam, IsotropicPoint, Source
from montecarlo.stack import Stack


@dataclass(frozen=True)
class Region:
    """A layer in its place, with the indices beyond its faces. An infinite medium is one without faces."""

    number: int
    medium: Medium
    top: float
    bottom: float
    n_above: float
    n_below: float

    @property
    def thickness(self) -> float:
        return self.bottom - self.top

    def distance_to_face(self, photons: Floats) -> Floats:
        z, mu = photons[Z], photons[MU]
        with np.errstate(divide="ignore"):
            return np.abs(np.where(mu >= 0, self.bottom - z, z - self.top) / mu)


@dataclass(frozen=True)
class Scene:
    geometry: Medium | Stack
    source: Source
    detectors: tuple[Detector, ...]

    @cached_property
    def regions(self) -> list[Region]:
        if isinstance(self.geometry, Medium):
            return [Region(0, self.geometry, -math.inf, math.inf, self.geometry.n, self.geometry.n)]
        layers = self.geometry.layers
        faces = [0.0, *accumulate(layer.thickness for layer in layers)]
        n = [self.geometry.n_above, *(layer.medium.n for layer in layers), self.geometry.n_below]
        return [
            Region(i, layer.medium, faces[i], faces[i + 1], n[i], n[i + 2]) for i, layer in enumerate(layers)
        ]

    @cached_property
    def last_path(self) -> float:
        """The optical path in mm after which no detector records anything."""
        return LIGHT_SPEED * max(detector.last_time for detector in self.detectors)

    @cached_property
    def history(self) -> History:
        return History(self.detectors)

    def shape(self, detector: Detector) -> tuple[int, ...]:
        """The shape of a batch's counts: the tally's, and a last axis for the parts of complex values."""
        return (len(self.regions),) * detector.by_layer + detector.shape + (2,) * detector.is_complex

    def home(self, source: Source) -> Region | None:
        """The region that holds a source, or None if its light falls on the stack from above."""
        z = depth(source)
        if z <= self.regions[0].top:
            return None
        # A face belongs to the layer below it, however the sum of thicknesses was rounded.
        return next(region for region in reversed(self.regions) if z >= region.top * (1 - 1e-14))

    def launch(self, rng: Generator, count: int) -> list[list[Floats]]:
        """New photons, as a list of arrays for each region."""
        powers, sources = zip(*self.source.parts(), strict=True)
        population: list[list[Floats]] = [[] for _ in self.regions]
        for source, size in zip(sources, rng.multinomial(count, np.divide(powers, sum(powers))), strict=True):
            photons = np.zeros((self.history.end, size))
            photons[POSITION], photons[DIRECTION] = source.launch_in(rng, size, self.regions[0].n_above)
            photons[WEIGHT] = 1
            if isinstance(source, Beam):  # in double precision, so that it stays in its bin of angle
                photons[DIRECTION] = np.array(source.direction)[:, None]
            if (region := self.home(source)) is None:
                region = self.regions[0]
                _enter(photons, -depth(source), region)
            population[region.number].append(photons.compress(photons[WEIGHT] > 0, axis=1))
        return population


def depth(source: Source) -> float:
    """The z of a source that is no sum."""
    return source.position[2] if isinstance(source, Beam | IsotropicPoint) else 0.0


def _enter(photons: Floats, height: float, first: Region) -> None:
    """Bring light from above through the top face. Its specular reflection is lost, and is not tallied."""
    photons[POSITION] -= photons[DIRECTION] * (photons[Z] / photons[MU])
    photons[Z] = 0
    photons[PATH] = first.n_above * height / photons[MU]  # all of a wide beam arrives with its axis
    reflected, photons[DIRECTION] = refract(photons[DIRECTION], first.n_above / first.medium.n)
    photons[WEIGHT] -= reflected
