"""The plain walk through layers: the reference for stacks, time gates and frequencies.

A photon flies an exponential distance, or to the face of its layer if that is nearer. At a collision it is
absorbed, with probability 1 - albedo, or scatters. At a face it is reflected, with Fresnel's probability, or
refracted. Exponential flights have no memory, so each begins afresh.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Mask
from montecarlo.directions import turn
from montecarlo.fresnel import refract
from montecarlo.photons import DIRECTION, EVENT, MU, PATH, WEIGHT, Z, move
from montecarlo.scene import Region, Scene
from montecarlo.scores import Scores

BLOCK = 1 << 13  # photons that start together: their arrays fit in the processor's cache

Population = list[list[Floats]]
"""The photons in each region, in any number of arrays."""


class Walk:
    def __init__(self, scene: Scene, rng: Generator) -> None:
        self.scene, self.rng, self.scores = scene, rng, Scores(scene)

    def run(self, photons: int) -> list[Floats]:
        """Follow `photons` photons to their ends, and give each detector's sums."""
        population: Population = [[] for _ in self.scene.regions]
        while photons or any(population):
            if photons and sum(part.shape[1] for parts in population for part in parts) < BLOCK:
                count = min(photons, BLOCK)
                population = [old + new for old, new in zip(population, self.start(count), strict=True)]
                photons -= count
            population = self.advance(population)
        return self.scores.totals()

    def start(self, count: int) -> Population:
        return self.scene.launch(self.rng, count)

    def advance(self, population: Population) -> Population:
        """Take one step with each photon."""
        regions = self.scene.regions
        after: Population = [[] for _ in regions]
        for region, parts in zip(regions, population, strict=True):
            if not parts:
                continue
            photons = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
            inside, at_face = self.step(region, photons)
            for number, part in [(region.number, inside), *self._cross(region, at_face)]:
                if number < 0:
                    self.scores.escape("reflectance", region, part)
                elif number == len(regions):
                    self.scores.escape("transmittance", region, part)
                elif part.size:
                    after[number].append(part)
        return after

    def step(self, region: Region, photons: Floats) -> tuple[Floats, Floats]:
        """One flight. Gives the photons that scattered at its end, and those that reached a face."""
        medium, rng, count = region.medium, self.rng, photons.shape[1]
        to_collision = medium.flights(rng, count) if medium.mut else np.full(count, np.inf)
        to_face = region.distance_to_face(photons)
        to_last_gate = np.maximum(self.scene.last_path - photons[PATH], 0) / medium.n
        flight = np.minimum(np.minimum(to_collision, to_face), to_last_gate)
        collides, arrives = to_collision == flight, (to_face == flight) & (to_collision > flight)
        if self.scores.looks_inside:
            self._score_flights(region, photons, flight, collides)
        self.scene.history.fly(photons, flight)
        move(photons, flight, medium.n)
        scattered = photons.compress(collides & (rng.random(count) * medium.mut < medium.mus), axis=1)
        deflections = medium.deflections(rng, scattered.shape[1])
        scattered[DIRECTION] = turn(deflections, scattered[DIRECTION])
        self.scene.history.scatter(scattered, 1 - deflections[2], region.number, medium.n)
        return scattered, photons.compress(arrives, axis=1)

    def _score_flights(self, region: Region, photons: Floats, flight: Floats, collides: Mask) -> None:
        """The fluence is path length per volume. Each collision stands for a length of 1 / mu_t.

        Where collisions are rare, a random point of each flight stands for that flight instead.
        """
        medium = region.medium
        if medium.mut and medium.mut * min(region.thickness, self.scene.last_path / medium.n) >= 1:
            points = photons.compress(collides, axis=1)
            move(points, flight[collides], medium.n)
            points[WEIGHT] /= medium.mut
        else:
            points = photons.copy()
            move(points, flight * self.rng.random(flight.size), medium.n)
            points[WEIGHT] *= flight
        self.scores.inside(region, points[EVENT])

    def _cross(self, region: Region, photons: Floats) -> Iterator[tuple[int, Floats]]:
        """Reflect or refract photons at a face. Gives them in groups, each with its next region's number."""
        if not photons.size:
            return
        down = photons[MU] >= 0
        photons[Z] = np.where(down, region.bottom, region.top)
        ratio = region.medium.n / np.where(down, region.n_below, region.n_above)
        chance, refracted = refract(photons[DIRECTION], ratio)
        passes = self.rng.random(chance.size) >= chance
        photons[MU] *= -1
        yield region.number, photons.compress(~passes, axis=1)
        photons[DIRECTION] = refracted
        yield region.number - 1, photons.compress(passes & ~down, axis=1)
        yield region.number + 1, photons.compress(passes & down, axis=1)
