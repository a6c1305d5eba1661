"""A small Monte Carlo code that can be made to cross faces wrongly, which no exact solution does."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from adobench.checking.diagnosis.walk_tally import Photons, WalkTally
from adobench.model.case import Case

_ROULETTE = 0.1  # weights below this play, and half survive
_LEAST_WORK = 1000  # a round of steps costs as much as this many photons, however few are left


class Fault(Enum):
    LENGTH_KEPT = auto()  # the rest of a step is not rescaled
    RATIO_INVERTED = auto()
    STEP_ENDED = auto()  # with a collision on the face
    UNBENT = auto()
    HALF_BENT = auto()  # only the z cosine is refracted
    UNREFLECTED = auto()  # but for total reflection
    UNBENT_BEAM = auto()  # as it enters; those above are at inner faces
    S_POLARIZED = auto()  # at every face
    P_POLARIZED = auto()


def can_walk(case: Case) -> bool:
    """One beam from above, into layers with Henyey and Greenstein's phase function."""
    beam, *others = case.source.emitters
    is_simple = not others and beam.kind in ("pencil", "gaussian", "flat-top") and beam.position[2] == 0
    media = case.stack.media
    ends = np.isfinite(case.stack.thickness) or media[-1].mua > 0
    return bool(is_simple and ends and all(medium.phase.kind in ("hg", "isotropic") for medium in media))


def walk(case: Case, fault: Fault, tallies: Sequence[WalkTally], count: int, budget: float) -> float | None:
    """Fill the tallies, and give the work done in steps; or None, once that passes the budget."""
    stack, rng = case.stack, np.random.default_rng(0)
    faces, last = np.array(stack.faces), len(stack.layers) - 1
    indices = np.array([stack.n_above, *(medium.n for medium in stack.media), stack.n_below])
    mua, mut, g, speed = np.array([(m.mua, m.mut, sum(m.phase.arguments), m.speed) for m in stack.media]).T
    photons = _launched(case, fault, count, rng)
    left, work = rng.standard_exponential(count), 0.0  # of each step, in mean free paths
    while left.size:
        if (work := work + max(left.size, _LEAST_WORK)) > budget:
            return None
        layer, heading = photons.layer, photons.heading
        onward = np.where(heading[2] > 0, 1, -1)
        with np.errstate(divide="ignore", invalid="ignore"):
            free = np.where(mut[layer] > 0, left / mut[layer], np.inf)
            room = np.abs((faces[layer + (onward > 0)] - photons.place[2]) / heading[2])
        collides, flight = free < room, np.fmin(free, room)
        photons.place[:] += flight * heading
        photons.time[:] += flight / speed[layer]
        left -= flight * mut[layer]

        met = np.flatnonzero(~collides)
        here, there = layer[met], layer[met] + onward[met]
        is_inner = (there >= 0) & (there <= last)
        ratio = indices[here + 1] / indices[there + 1]
        heading[:, met], crosses = _at_face(heading[:, met], ratio, is_inner, fault, rng)
        for name, leaves in [("reflectance", there < 0), ("transmittance", there > last)]:
            gone = met[crosses & leaves]
            for tally in tallies:
                tally.add(name, photons, gone, photons.weight[gone])
            photons.weight[gone] = 0
        inside = crosses & is_inner
        layer[met[inside]] = there[inside]
        left[met[inside]] *= _rescaling(fault, mut[here[inside]], mut[there[inside]])

        hit = np.flatnonzero(collides)
        path = photons.weight[hit] / mut[layer[hit]]
        for tally in tallies:
            tally.add("fluence", photons, hit, path)
            tally.add("absorption", photons, hit, path * mua[layer[hit]])
        photons.weight[hit] -= path * mua[layer[hit]]
        heading[:, hit] = _spun(heading[:, hit], g[layer[hit]], rng)
        left[hit] = rng.standard_exponential(hit.size)
        faint = hit[photons.weight[hit] < _ROULETTE]
        photons.weight[faint] *= 2 * rng.integers(2, size=faint.size)
        alive = np.flatnonzero(photons.weight > 0)
        photons, left = Photons(*(each.take(alive, -1) for each in photons)), left[alive]
    return work


def _launched(case: Case, fault: Fault, count: int, rng: np.random.Generator) -> Photons:
    (beam,), stack = case.source.emitters, case.stack
    draw, turn = rng.random((2, count))
    radius = (beam.size or 0) * np.sqrt(-np.log1p(-draw) / 2 if beam.kind == "gaussian" else draw)
    across = radius * np.array([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn), 0 * turn])
    outside, ratio = (
        np.divide(beam.direction, np.linalg.norm(beam.direction)),
        stack.n_above / stack.media[0].n,
    )
    cosine, mirrored = _fresnel(outside[2], ratio, fault)
    inside = outside if fault is Fault.UNBENT_BEAM else np.append(ratio * outside[:2], cosine)
    heading = np.repeat(inside[:, None], count, axis=1)
    place, weight = across + np.reshape(beam.position, (3, 1)), np.full(count, 1 - mirrored)
    return Photons(place, heading, np.zeros(count), weight, np.zeros(count, int), np.arange(count))


def _fresnel(cosine: np.ndarray, ratio: np.ndarray | float, fault: Fault) -> tuple[np.ndarray, np.ndarray]:
    """The cosine beyond a face, and the part that is reflected. `ratio` is n here / n there."""
    beyond = np.sqrt(np.clip(1 - ratio**2 * (1 - cosine**2), 0, 1))
    s, p = (((a - b) / (a + b)) ** 2 for a, b in [(ratio * cosine, beyond), (cosine, ratio * beyond)])
    return beyond, {Fault.S_POLARIZED: s, Fault.P_POLARIZED: p}.get(fault, (s + p) / 2)


def _at_face(
    heading: np.ndarray, ratio: np.ndarray, is_inner: np.ndarray, fault: Fault, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The new headings, and who crosses."""
    cosine, mirrored = _fresnel(np.minimum(np.abs(heading[2]), 1), ratio, fault)
    bent = np.array([heading[0] * ratio, heading[1] * ratio, np.copysign(cosine, heading[2])])
    if fault is Fault.UNREFLECTED:
        mirrored[is_inner & (cosine > 0)] = 0
    kept = {Fault.UNBENT: 3, Fault.HALF_BENT: 2}.get(fault, 0)
    bent[:kept, is_inner] = heading[:kept, is_inner]
    crosses = rng.random(ratio.size) >= mirrored
    return np.where(crosses, bent, heading * [[1], [1], [-1]]), crosses


def _rescaling(fault: Fault, before: np.ndarray, after: np.ndarray) -> np.ndarray | float:
    """The factor on the mean free paths that are left of a step, from mua + mus on either side."""
    if fault is Fault.STEP_ENDED:
        return 1.0 * (after == 0)
    gain = np.divide(after, before, out=np.ones(after.shape), where=before * after > 0)
    return gain ** {Fault.LENGTH_KEPT: 1, Fault.RATIO_INVERTED: 2}.get(fault, 0)


def _spun(heading: np.ndarray, g: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """By MCML's formula, which most codes have: it decides what becomes of a heading that is half bent."""
    draw, turn = rng.random((2, g.size))
    g = np.where(g == 0, 1e-6, g)
    cosine = np.clip((1 + g**2 - ((1 - g**2) / (1 - g + 2 * g * draw)) ** 2) / (2 * g), -1, 1)
    sine = np.sqrt(1 - cosine**2)
    up, side = sine * np.cos(2 * np.pi * turn), sine * np.sin(2 * np.pi * turn)
    x, y, z = heading
    flat = np.sqrt(np.maximum(1 - z**2, 0))
    is_tilted = flat > 1e-6
    east, north = (
        np.where(is_tilted, each / np.maximum(flat, 1e-6), other) for each, other in [(x, 1), (y, 0)]
    )
    return np.array(
        [
            (east * z * up - north * side) + x * cosine,
            (north * z * up + east * side) + y * cosine,
            z * cosine - flat * up,
        ]
    )
