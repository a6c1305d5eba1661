"""A small basis for the directions, from the radiance of a few full solutions.

The equations are linear in q and s, so they are projected once. Projection keeps scattering symmetric and
streaming antisymmetric, and with them the stability; the basis holds the uniform radiance, which keeps
the balance of energy.
"""

from typing import NamedTuple

import numpy as np

from ado.layers.excitation import Excitation
from ado.layers.joining import SliceLight, Waves, solve
from ado.layers.system import System
from ado.numerics import TINY, Array

_DEPTHS = 24
"""Sampled from each face of a slice, in geometric progression."""


class Sampling(NamedTuple):
    """The full solutions that a basis is made from."""

    excitation: Excitation
    pairs: tuple[tuple[float, complex], ...]
    """Of q and s."""
    headings: tuple[float, ...]
    deepest: float
    """The depth in mm below which there is no source and no detector."""
    cutoff: float


def reduced_bases(system: System, sampling: Sampling) -> list[Array]:
    """For each layer, columns that span the sampled solutions to the cutoff."""
    slices = sampling.excitation.slices
    snapshots: list[list[Array]] = [[] for _ in system.layers]
    for q, s in sampling.pairs:
        waves = Waves(np.array([q]), np.array([s]), np.array([sampling.headings]))
        lights = solve(system, sampling.excitation, waves, len(slices))
        depths = [_depths(light) for light in lights]
        radiances = [np.vstack(light.at(z), dtype=complex) for light, z in zip(lights, depths, strict=True)]
        sizes = [np.abs(radiance).max(axis=(0, 1)) for radiance in radiances]
        z = np.concatenate([part.top + z for part, z in zip(slices, depths, strict=True)])
        weights = _importance(z, np.concatenate(sizes), sampling.deepest)
        ends = np.cumsum([size.size for size in sizes])
        for part, radiance, size, weight in zip(
            slices, radiances, sizes, np.split(weights, ends[:-1]), strict=True
        ):
            lit = size > 1e-280
            scaled = radiance[..., lit] / size[lit]
            columns = np.hstack(list(scaled * (weight[lit] / np.linalg.norm(scaled, axis=(0, 1)))))
            is_real = not np.iscomplex(s) and len(sampling.headings) == 1
            snapshots[part.layer] += [columns.real] if is_real else [columns.real, columns.imag]
    return [
        _basis(np.hstack(columns), equations.uniform, equations.slowness, rays.size, sampling.cutoff)
        for columns, equations, rays in zip(snapshots, system.layers, system.rays, strict=True)
    ]


def _depths(light: SliceLight) -> Array:
    """Below the slice's top."""
    rates = np.abs(light.rates[0])
    reach = min(light.thickness, 8 / max(rates.min(), 1e-3 * np.median(rates), TINY**0.5))
    first = min(0.03 / max(np.median(rates) * reach, TINY), 0.01)
    depths = np.append(0, reach * np.geomspace(first, 1, _DEPTHS))
    return np.append(depths, light.thickness - depths[:-1]) if light.thickness < np.inf else depths


def _importance(z: Array, sizes: Array, deepest: float) -> Array:
    """Light below all detectors counts the less the fainter it is, since it has to come as far back."""
    below = z >= deepest
    brightest = sizes[below].max(initial=0)
    return np.where(below, np.sqrt(sizes / (brightest + TINY)), 1) if brightest else np.ones(z.size)


def _basis(snapshots: Array, uniform: Array, slowness: Array, rays: int, cutoff: float) -> Array:
    """Even and odd orders get vectors of their own, which keeps the solution even in q."""
    parity = np.arange(len(snapshots)) // rays % 2
    uniform = uniform / np.linalg.norm(uniform)
    rest = snapshots - np.outer(uniform, uniform @ snapshots)
    parts = []
    for odd in (0, 1):
        rows = parity == odd
        vectors, sizes, _ = np.linalg.svd(rest[rows], full_matrices=False)
        part = np.zeros((len(snapshots), np.count_nonzero(sizes > cutoff)))
        part[rows] = vectors[:, sizes > cutoff]
        if not odd:
            part = np.linalg.qr(np.column_stack([uniform, part]))[0]
        # Keep grazing rays, whose entries are large, apart from the others, for the sake of rounding.
        parts.append(part @ np.linalg.eigh(part.T @ slowness @ part)[1])
    return np.hstack(parts)
