"""A walk with weights and roulette, as most published codes have it, and which `montecarlo` does not use.

It shows that the noise bounds hold for such codes, and it can be given a wrong Fresnel law.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from adobench.model.cells import Cells
from adobench.model.geometry import Stack
from adobench.model.observables import Observable

Tallies = Sequence[tuple[Observable, Cells]]

_SURVIVAL = 0.1  # of the roulette
_AT_ONCE = 20_000


def walk(
    stack: Stack, tallies: Tallies, photons: int, rng: np.random.Generator, threshold: float, share_s: float
) -> list[np.ndarray]:
    """The values of steady tallies against rho, z and angle, for a pencil beam and Henyey-Greenstein layers.

    Weights below `threshold` play roulette. `share_s` is the part of the light that is taken for s-polarized.
    """
    sums = [np.zeros(cells.shape) for _, cells in tallies]
    for start in range(0, photons, _AT_ONCE):
        events = defaultdict(list)
        for name, event in _events(stack, min(_AT_ONCE, photons - start), rng, threshold, share_s):
            events[name].append(event)
        for (observable, cells), total in zip(tallies, sums, strict=True):
            weight, rho, last = np.concatenate(events[observable.name], axis=1)
            sample = [rho if axis == "rho" else last for axis in cells.bounds]
            edges = list(map(cells.edges, cells.bounds))
            total += np.histogramdd(sample, edges, weights=weight)[0] if sample else weight.sum()
    return [total / photons / cells.volumes() for (_, cells), total in zip(tallies, sums, strict=True)]


def _events(
    stack: Stack, count: int, rng: np.random.Generator, threshold: float, share_s: float
) -> Iterator[tuple[str, np.ndarray]]:
    """Where weight is absorbed or leaves, as rows of the weight, rho, and the depth or the exit angle."""
    faces = np.array(stack.faces)
    index = np.array([stack.n_above, *(medium.n for medium in stack.media), stack.n_below])
    mua, mut, g = np.array([(m.mua, m.mut, m.phase.arguments[0]) for m in stack.media]).T
    place, direction, layer = np.zeros((3, count)), np.zeros((3, count)), np.zeros(count, int)
    direction[2] = 1
    weight = np.full(count, 1 - ((index[0] - index[1]) / (index[0] + index[1])) ** 2)
    while weight.size:
        down = direction[2] > 0
        flight = rng.standard_exponential(weight.size) / mut[layer]
        with np.errstate(divide="ignore", invalid="ignore"):
            to_face = np.abs((faces[layer + down] - place[2]) / direction[2])
        place += direction * np.minimum(flight, to_face)
        rho = np.sqrt(place[0] ** 2 + place[1] ** 2)

        hit = np.flatnonzero(flight < to_face)
        deposit = weight[hit] * (mua / mut)[layer[hit]]
        yield "absorption", np.array([deposit, rho[hit], place[2, hit]])
        weight[hit] -= deposit
        direction[:, hit] = _scattered(direction[:, hit], g[layer[hit]], rng)

        met = np.flatnonzero(flight >= to_face)
        step = np.where(down[met], 1, -1)
        ratio = index[layer[met] + 1] / index[layer[met] + 1 + step]
        direction[:, met], crossed = _at_face(direction[:, met], ratio, share_s, rng)
        layer[met] += step * crossed
        for name, left in [
            ("reflectance", met[layer[met] < 0]),
            ("transmittance", met[layer[met] == len(g)]),
        ]:
            yield name, np.array([weight[left], rho[left], np.arccos(np.abs(direction[2, left]))])
            weight[left] = 0

        faint = np.flatnonzero(weight < threshold)
        weight[faint] *= (rng.random(faint.size) < _SURVIVAL) / _SURVIVAL
        alive = np.flatnonzero(weight)
        place, direction, layer, weight = (a.take(alive, -1) for a in (place, direction, layer, weight))


def _scattered(direction: np.ndarray, g: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    even = 2 * rng.random(g.size) - 1
    cosine = (even + g * (3 + even**2) / 2 + g**2 * even + g**3 * (even**2 - 1) / 2) / (1 + g * even) ** 2
    # A Gaussian vector, less its part along the direction, points anywhere across it.
    across = rng.standard_normal(direction.shape)
    across -= direction * np.sum(across * direction, axis=0)
    across *= np.sqrt(np.maximum(1 - cosine**2, 0) / np.sum(across**2, axis=0))
    return direction * cosine + across


def _at_face(
    direction: np.ndarray, ratio: np.ndarray, share_s: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The new directions, and who crossed. `ratio` is this side's index over the other's."""
    before = np.abs(direction[2])
    after = np.sqrt(np.clip(1 - ratio**2 * (1 - before**2), 0, 1))
    s, p = (
        (ratio * before - after) / (ratio * before + after),
        (before - ratio * after) / (before + ratio * after),
    )
    crossed = rng.random(ratio.size) >= share_s * s**2 + (1 - share_s) * p**2
    refracted = np.array([*(direction[:2] * ratio), np.copysign(after, direction[2])])
    return np.where(crossed, refracted, direction * [[1], [1], [-1]]), crossed
