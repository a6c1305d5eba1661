"""Path re-use in layers: photons leap along shared stretches of path.

Within a layer the medium looks the same from every place and in every direction. So one stretch of many
flights, moved and turned, continues a whole group of photons. One matrix product gives the depth of each of
its collisions for each of them, and a photon follows it to its end, or to where it first meets a face.

Every leap takes new stretches, so no path holds a step twice, and each is an exact sample. The stretches
scatter but don't absorb: a photon's weight falls by exp(-mua × distance) instead.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Integers, Mask
from montecarlo.directions import turn
from montecarlo.medium import Medium
from montecarlo.photons import DIRECTION, EVENT, PATH, POSITION, WEIGHT, Z, move
from montecarlo.scene import Region, Scene
from montecarlo.walk import Population, Walk

GROUP = 32  # the most photons that share a stretch
LEAST_WEIGHT = 1 / 16  # lighter photons play roulette for this weight
_LEAST_GROUPS = 64  # with fewer, a small batch is too far from normal for its error bar
_SHORTEST, _LONGEST = 8, 256  # flights in a stretch
_STOCK = 1 << 17  # flights simulated at a time
_LENGTH, _HEADING = 3, slice(4, 7)  # the rows of a stretch that follow its positions
WARM = 0.5


def stretch_flights(region: Region, last_path: float) -> int:
    """The flights in a region's stretches, a power of two, or 0 where single flights do as well."""
    medium = region.medium
    if not medium.mus:
        return 0
    life = medium.mus / (medium.mua + medium.n / last_path + 1e-300)  # in flights, if it meets no face
    flights = min(2 * math.sqrt(life), 4 * medium.mus * region.thickness, _LONGEST)
    return 1 << round(math.log2(flights)) if flights >= _SHORTEST else 0


def first_flights(scene: Scene) -> int:
    """The flights that photons take alone. They start alike, so shared ones would keep them alike."""
    media = [region.medium for region in scene.regions if stretch_flights(region, scene.last_path)]
    return max((math.ceil(WARM * min(m.mus / max(m.reduced_mus, 1e-300), 32)) + 1 for m in media), default=0)


class LeapingWalk(Walk):
    def __init__(self, scene: Scene, rng: Generator) -> None:
        super().__init__(scene, rng)
        self._alone = False
        self._stocks = {
            region.number: _Stock(region.medium, flights, rng)
            for region in scene.regions
            if (flights := stretch_flights(region, scene.last_path))
        }

    def start(self, count: int) -> Population:
        population = super().start(count)
        self._alone = True
        for _ in range(first_flights(self.scene)):
            population = self.advance(population)
        self._alone = False
        return population

    def step(self, region: Region, photons: Floats) -> tuple[Floats, Floats]:
        """One leap. Gives the photons that go on inside the region, and those that reached a face."""
        if self._alone or region.number not in self._stocks or not photons.size:
            return super().step(region, photons)
        medium, count = region.medium, photons.shape[1]
        group = min(GROUP, max(1, count // _LEAST_GROUPS))
        groups = count // group
        leaping = photons[:, : groups * group]  # the others wait for the next leap
        stretches = self._stocks[region.number].take(groups)
        flights = stretches.shape[1] - 1

        done = _flights_inside(region, leaping, stretches)
        if self.scores.looks_inside:
            self._score_collisions(region, leaping, stretches, done)
        reached = stretches.reshape(7, -1).take(done * groups + np.arange(groups).repeat(group), axis=1)
        shift, leaping[DIRECTION] = turn(np.stack([reached[POSITION], reached[_HEADING]]), leaping[DIRECTION])
        leaping[POSITION] += shift
        leaping[Z].clip(region.top, region.bottom, out=leaping[Z])
        leaping[PATH] += medium.n * reached[_LENGTH]
        leaping[WEIGHT] *= np.exp(-medium.mua * reached[_LENGTH])

        # Those that stopped short fly on to the face.
        short = np.flatnonzero(done < flights)
        at_face = photons.take(short, axis=1)
        distance = region.distance_to_face(at_face)
        if not (ahead := np.isfinite(distance)).all():  # a flight along the face, to within rounding
            short, at_face, distance = short[ahead], at_face[:, ahead], distance[ahead]
        move(at_face, distance, medium.n)
        at_face[WEIGHT] *= np.exp(-medium.mua * distance)

        goes_on = self._survive(photons)
        goes_on[short] = False
        # Deal the groups out again, so that the same photons don't stay together.
        order = np.append(
            np.arange(groups * group, count), np.arange(groups * group).reshape(groups, group).T
        )
        return photons.take(order[goes_on[order]], axis=1), at_face.compress(self._survive(at_face), axis=1)

    def _survive(self, photons: Floats) -> Mask:
        """Which photons go on, after a roulette that keeps their mean weight."""
        lives = self.rng.random(photons.shape[1]) * LEAST_WEIGHT < photons[WEIGHT]
        np.maximum(photons[WEIGHT], LEAST_WEIGHT, out=photons[WEIGHT])
        return lives & (photons[PATH] < self.scene.last_path)

    def _score_collisions(self, region: Region, photons: Floats, stretches: Floats, done: Integers) -> None:
        """Tally every few collisions, from a random first one. Each stands for that many times 1 / mus."""
        medium, (_, vertices, groups) = region.medium, stretches.shape
        every = 1 << ((vertices.bit_length() - 2) // 2)
        chosen = np.arange(1, vertices, every)[:, None] + self.rng.integers(every, size=groups)
        points = stretches[:4, chosen, np.arange(groups)]
        events = np.empty((EVENT.stop, len(chosen), groups, photons.shape[1] // groups))
        origin = photons.reshape(-1, *events.shape[2:])
        for axis, unit in enumerate(np.eye(3)):  # `turn` is its own transpose
            np.add(
                _project(points[POSITION], turn(unit[:, None], photons[DIRECTION])),
                origin[axis],
                events[axis],
            )
        length = points[_LENGTH, :, :, None]
        np.add(medium.n * length, origin[PATH], out=events[PATH])
        np.multiply(np.exp(-medium.mua * length) * (every / medium.mus), origin[WEIGHT], out=events[WEIGHT])
        events[WEIGHT] *= chosen[:, :, None] <= done.reshape(groups, -1)
        self.scores.inside(region, events.reshape(EVENT.stop, -1))


def _flights_inside(region: Region, photons: Floats, stretches: Floats) -> Integers:
    """How many whole flights of its stretch each photon makes before it meets a face."""
    flights, count = stretches.shape[1] - 1, photons.shape[1]
    done = np.full(count, flights)
    if region.top == -math.inf:
        return done
    descent = _project(stretches[POSITION, 1:], photons[DIRECTION]).reshape(flights, count)
    outside = descent < (region.top - photons[Z]).astype(np.float32)
    if region.bottom < math.inf:
        outside |= descent > (region.bottom - photons[Z]).astype(np.float32)
    # The first collision outside has the most after it. This is much quicker than argmax across rows.
    from_the_end = outside * np.arange(flights, 0, -1, dtype=np.min_scalar_type(flights))[:, None]
    return done - from_the_end.max(axis=0)


def _project(points: Floats, axes: Floats) -> Floats:
    """The points (3, k, groups) along the axes (3, photons) of their groups, as (k, groups, group)."""
    _, size, groups = points.shape
    result = np.empty((size, groups, axes.shape[1] // groups), np.float32)
    by_group = axes.astype(np.float32).reshape(3, groups, -1).transpose(1, 0, 2)
    np.matmul(np.ascontiguousarray(points.T), by_group, out=result.transpose(1, 0, 2))
    return result


class _Stock:
    """New stretches of one medium, each handed out once.

    They are arrays (7, flights + 1, stretches): the position, the length so far and the next direction, at
    the start and at each collision. Each starts from the origin along +z.
    """

    def __init__(self, medium: Medium, flights: int, rng: Generator) -> None:
        self._scatterer, self._flights, self._rng = Medium(0, medium.mus, medium.phase), flights, rng
        self._left = np.empty((7, flights + 1, 0), np.float32)

    def take(self, count: int) -> Floats:
        if count > self._left.shape[-1]:
            self._left = self._simulate(max(count, min(16 * count, _STOCK // self._flights), 256))
        taken, self._left = self._left[..., :count], self._left[..., count:]
        return np.ascontiguousarray(taken)

    def _simulate(self, count: int) -> Floats:
        medium, flights, rng = self._scatterer, self._flights, self._rng
        deflections = medium.deflections(rng, flights * count).reshape(3, flights, count)
        lengths = medium.flights(rng, flights * count).reshape(flights, count)
        stretches = np.zeros((flights + 1, 7, count), np.float32)
        stretches[0, -1] = 1
        for flight, (here, there) in enumerate(pairwise(stretches)):
            there[POSITION] = here[POSITION] + here[_HEADING] * lengths[flight]
            there[_LENGTH] = here[_LENGTH] + lengths[flight]
            there[_HEADING] = turn(deflections[:, flight], here[_HEADING])
        return stretches.transpose(1, 0, 2)
