"""Path re-use in layers: photons leap along shared stretches of path.

Within a layer the medium looks the same from every place and in every direction. So one stretch of many
flights, moved and turned, continues a whole group of photons. One matrix product gives the depth of each of
its collisions for each of them, and a photon follows it to its end, or to where it first meets a face.

Every leap takes new stretches, so no path holds a step twice, and each is an exact sample. The stretches
scatter but don't absorb: a photon's weight falls by exp(-mua × distance) instead.
"""

import math
from functools import cache

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Integers
from montecarlo.detector import ESCAPING
from montecarlo.directions import turn
from montecarlo.images import reflect_images, with_images
from montecarlo.photons import DIRECTION, EVENT, PATH, POSITION, WEIGHT, Z, move
from montecarlo.roulette import Roulette
from montecarlo.scene import Region, Scene
from montecarlo.stock import HEADING, LENGTH, PLACE, TRANSFER, Stock, Stretches
from montecarlo.walk import Population, Walk

_LARGEST_GROUP = 32  # photons that share a stretch: more would add more variance than they save time
_LEAST_GROUPS = 32  # with fewer, a small batch is too far from normal for its error bar
_SHORTEST, _LONGEST = 12, 256  # flights in a stretch
_MOST_ALONE = 32  # flights before the first leap
_FIRST_LEAPS = (8, 16, 16, 32)  # flights
_ALONE = 0.6  # the share of the flights that turn a photon which it takes before those


def stretch_flights(region: Region, last_path: float) -> int:
    """The flights in a region's stretches, a power of two, or 0 where single flights do as well."""
    medium = region.medium
    if not medium.mus:
        return 0
    life = medium.mus / (medium.mua + medium.n / last_path + 1e-300)  # in flights, if it meets no face
    flights = min(2 * math.sqrt(life), 2 * medium.mus * region.thickness, _LONGEST)
    return 1 << round(math.log2(flights)) if flights >= _SHORTEST else 0


def first_steps(scene: Scene) -> list[int]:
    """The most flights in each of a new photon's first steps, with 1 for a flight that it takes alone.

    Photons start alike. Long stretches, which many share, would keep them alike.
    """
    leaping = [region for region in scene.regions if stretch_flights(region, scene.last_path)]
    if not leaping:
        return []
    to_turn = max(
        min(each.medium.mus / max(each.medium.reduced_mus, 1e-300), _MOST_ALONE) for each in leaping
    )
    if not any(each.quantity in ESCAPING and not each.time for each in scene.detectors):
        return [1] * (round(to_turn) + 1)  # short leaps pay only for light that leaves within a few
    longest = max(stretch_flights(region, scene.last_path) for region in leaping)
    return [1] * math.ceil(_ALONE * to_turn + 1) + [flights for flights in _FIRST_LEAPS if flights < longest]


class LeapingWalk(Walk):
    def __init__(self, scene: Scene, rng: Generator) -> None:
        super().__init__(scene, rng)
        self._flights = [stretch_flights(region, scene.last_path) for region in scene.regions]
        self._stock = cache(
            lambda region, flights: Stock(
                region.medium, flights, rng, with_transfer=bool(scene.history.rates)
            )
        )
        self._first_steps, self._most_flights = first_steps(scene), _LONGEST
        rings = any(each.rho and each.quantity in ESCAPING for each in scene.detectors)
        self._has_images, self._roulette = rings and any(self._flights), Roulette(scene, rng)

    def start(self, count: int) -> Population:
        population = super().start(count)
        if any(self._flights):
            population = [[self._equipped(part) for part in parts] for parts in population]
        for flights in self._first_steps:
            self._most_flights = flights
            population = self.advance(population)
        self._most_flights = _LONGEST
        return population

    def _equipped(self, photons: Floats) -> Floats:
        return self._roulette.with_ranks(with_images(photons) if self._has_images else photons)

    def step(self, region: Region, photons: Floats) -> tuple[Floats, Floats]:
        """One leap. Gives the photons that go on inside the region, and those that reached a face."""
        flights, count = min(self._flights[region.number], self._most_flights), photons.shape[1]
        if flights <= 1 or not count:
            return super().step(region, photons)
        if self._has_images:
            reflect_images(photons, self.scene.history.end, self.rng)
        group = min(_LARGEST_GROUP, flights // 2, max(1, count // _LEAST_GROUPS))
        groups = count // group
        stretches = self._stock(region, flights).take(groups)
        short = self._leap(region, photons[:, : groups * group], stretches)  # the others wait for the next

        at_face = photons.take(short, axis=1)
        distance = region.distance_to_face(at_face)
        if not (ahead := np.isfinite(distance)).all():  # a flight along the face, to within rounding
            short, at_face, distance = short[ahead], at_face[:, ahead], distance[ahead]
        move(at_face, distance, region.medium.n)
        at_face[WEIGHT] *= np.exp(-region.medium.mua * distance)

        copies = self._roulette.copies(region, photons)
        copies[short] = 0
        # Deal the groups out again, so that the same photons don't stay together. Copies go apart too.
        going = np.repeat(np.arange(count), copies)
        whole = going.size - going.size % group
        dealt = np.append(going[whole:], going[:whole].reshape(-1, group).T)
        return photons.take(dealt, axis=1, mode="wrap"), at_face

    def _leap(self, region: Region, photons: Floats, stretches: Stretches) -> Integers:
        """Move photons, in place, along their stretches. Gives those that stopped one flight from a face."""
        medium, groups = region.medium, len(stretches.columns)
        direction = photons[DIRECTION].astype(np.float32)
        done = _flights_inside(region, photons[Z], direction, stretches)
        if self.scores.looks_inside:
            self._score_collisions(region, photons, direction, stretches, done.reshape(groups, -1))
        reached = stretches.points(done.reshape(groups, -1)).reshape(-1, done.size)
        shift, heading = turn(reached[: HEADING.stop].reshape(2, 3, -1), direction)
        np.copyto(photons[DIRECTION], heading, where=done > 0)  # an unscattered beam keeps all its digits
        photons[POSITION] += shift
        photons[Z].clip(region.top, region.bottom, out=photons[Z])
        photons[PATH] += medium.n * reached[LENGTH]
        photons[WEIGHT] *= np.exp(-medium.mua * reached[LENGTH])
        if self.scene.history.rates:
            self.scene.history.scatter(photons, reached[TRANSFER], region.number, medium.n)
        return np.flatnonzero(done < stretches.flights)

    def _score_collisions(
        self, region: Region, photons: Floats, direction: Floats, stretches: Stretches, done: Integers
    ) -> None:
        """Tally every few collisions, from a random first one. Each stands for that many times 1 / mus."""
        medium, every = region.medium, 1 << ((stretches.flights.bit_length() - 2) // 2)
        chosen = np.arange(1, stretches.flights + 1, every) + self.rng.integers(every, size=(len(done), 1))
        points = stretches.points(chosen).transpose(0, 2, 1)
        events = np.empty((EVENT.stop, chosen.shape[1], *done.shape))
        origin, length = photons.reshape(-1, *done.shape), points[LENGTH, :, :, None]
        for axis, unit in enumerate(np.eye(3, dtype=np.float32)):  # `turn` is its own transpose
            np.add(_project(points[PLACE], turn(unit[:, None], direction)), origin[axis], out=events[axis])
        np.add(medium.n * length, origin[PATH], out=events[PATH])
        np.multiply(np.exp(-medium.mua * length) * (every / medium.mus), origin[WEIGHT], out=events[WEIGHT])
        events[WEIGHT] *= chosen.T[:, :, None] <= done
        self.scores.inside(region, events.reshape(EVENT.stop, -1))


def _flights_inside(region: Region, z: Floats, direction: Floats, stretches: Stretches) -> Integers:
    """How many whole flights of its stretch each photon makes before it meets a face."""
    flights = stretches.flights
    if region.top == -math.inf:
        return np.full(z.size, flights)
    descent = _project(stretches.collisions, direction).reshape(flights, -1)
    outside = descent < (region.top - z).astype(np.float32)
    if region.bottom < math.inf:
        outside |= descent > (region.bottom - z).astype(np.float32)
    # Number the collisions from the end, and take the highest outside: argmax across rows is far slower.
    from_the_end = np.arange(flights, 0, -1, dtype=np.min_scalar_type(flights))[:, None]
    return flights - (outside.view(np.uint8) * from_the_end).max(axis=0).astype(np.intp)


def _project(points: Floats, axes: Floats) -> Floats:
    """The points (3, k, groups) along the axes (3, photons) of their groups, as (k, groups, group)."""
    _, size, groups = points.shape
    result = np.empty((size, groups, axes.shape[1] // groups), np.float32)
    by_group = axes.reshape(3, groups, -1).transpose(1, 0, 2)
    np.matmul(np.ascontiguousarray(points.T), by_group, out=result.transpose(1, 0, 2))
    return result
