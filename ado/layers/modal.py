"""The solver by modes, at pairs of wave number and Laplace variable."""

import math
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ado.layers.eigenmodes import Eigenmodes
from ado.layers.excitation import Excitation
from ado.layers.joining import Waves, slice_modes, solve
from ado.layers.ordinates import Ordinates
from ado.layers.reduction import Sampling, reduced_bases
from ado.layers.scales import slices_seen
from ado.layers.system import Directions, Optics, System, discretize
from ado.numerics import Array
from ado.problem import Medium, Stack
from ado.problem.stack import Divided

_BATCH_ENTRIES = 400_000


class Exponentials(NamedTuple):
    """The fluence in a slice: amplitudes (n, term) of exp(−rate × distance) from its top and its bottom."""

    rates: Array
    from_top: Array
    from_bottom: Array


class Solution(NamedTuple):
    """What any detector needs of the scattered light at n triples of q, s and heading."""

    fluence: list[Exponentials]
    leaving: tuple[Array, Array]
    """(n, ray): ψ of order 0 as it meets the top face and the bottom face."""
    rays: tuple[Ordinates, ...]


Batch = tuple[tuple[float, ...], tuple[tuple[complex, ...], ...], tuple[tuple[float, ...], ...]]
"""`Waves` that can be hashed."""


class Shared(NamedTuple):
    """The eigenmodes of one stack's layers, for other stacks that have some of its media."""

    stack: Stack
    modes: dict[tuple[int, Medium, float, Batch], Eigenmodes]


@dataclass(frozen=True)
class Modes:
    """With `sampling`, the directions are reduced to a basis. It stays the same for every stack solved."""

    directions: Directions
    deepest: float = field(compare=False)
    """The depth in mm below which there is no source and no detector. It only says how many slices to solve."""
    sampling: Sampling | None = None

    def solve(self, excitation: Excitation, waves: Waves, shared: Shared | None = None) -> list[Solution]:
        """In batches. The wave numbers ascend."""
        q, s, headings = waves
        rates, seen = s.reshape(len(q), -1), slices_seen(excitation, q, s, self.deepest)
        largest = _system(self, Optics.of(excitation)).largest
        # Stacks share their modes only within like batches.
        layers = len(shared.stack.layers if shared else excitation.slices)
        size = max(_BATCH_ENTRIES // (largest**2 * layers * headings.shape[1]), 1)
        starts = np.union1d(np.arange(0, len(q), size), np.flatnonzero(np.diff(seen)) + 1)
        solution = partial(_solution, shared=shared) if shared else _kept_solution
        return [
            solution(self, excitation, (tuple(q[a:b]), _rows(rates[a:b]), _rows(headings[a:b])), int(seen[a]))
            for a, b in pairwise([*starts, len(q)])
        ]

    def work(self, excitation: Excitation, q: Array, s: Array, stacks: float, done: bool) -> float:
        """Of the basis, and of each q with each s in so many stacks. Until `done`, its size is a guess."""
        layers = excitation.stack.layers
        sizes: list[float] = [self.directions.unknowns(layer.medium.n) for layer in layers]
        total = 1e-3 * len(layers) * stacks + _setting_up(self.directions)
        if self.sampling:
            total += sum(_solving(excitation, sizes, bool(s.imag))[-1] for _, s in self.sampling.pairs)
            sizes = [basis.shape[1] for basis in _bases(self)] if done else [4 * size**0.6 for size in sizes]
        seen = slices_seen(excitation, q, s, self.deepest)
        return float(
            total + stacks * len(s) * _solving(excitation, sizes, bool(s.imag.any()))[seen - 1].sum()
        )


def _setting_up(directions: Directions) -> float:
    """The work of the scattering matrices."""
    orders = directions.orders * (2 if directions.bent else 1)
    return sum(orders * one.terms * (1e-5 + 1.2e-8 * one.terms) for one in set(directions.series) if one)


def _solving(excitation: Excitation, sizes: list[float], oscillating: bool) -> Array:
    """The work of one solve down to each slice, with so many unknowns in each layer."""
    layers, _, thicknesses = np.transpose(excitation.slices)
    size = np.take(sizes, layers.astype(int)) / 100
    eigenproblems = (1e-4 + 2.7e-3 * size**2.4) * (2.7 if oscillating else 1) * np.diff(layers, prepend=-1)
    return np.cumsum(eigenproblems + (3e-5 + 1e-3 * size**2.6) * np.where(thicknesses < np.inf, 2.5, 1))


def _rows(table: Array) -> tuple[tuple[Any, ...], ...]:
    return tuple(map(tuple, table))


def _solution(
    modes: Modes, excitation: Excitation, batch: Batch, seen: int, shared: Shared | None = None
) -> Solution:
    system, slices, stack = _system(modes, Optics.of(excitation)), excitation.slices, excitation.stack
    origins = tuple(range(len(stack.layers)))
    if isinstance(stack, Divided):
        system, origins = system.divided(stack.origins), stack.origins
    q, s, headings = map(np.array, batch)
    waves = Waves(q, s if s.imag.any() else s.real, headings)

    def known(index: int) -> Eigenmodes | None:
        layer, _, thickness = slices[index]
        medium, origin = stack.layers[layer].medium, origins[layer]
        if not shared or not (isinstance(stack, Divided) or shared.stack.layers[origin].medium == medium):
            return None
        # The thickness matters only to a mode that does not fade.
        key = origin, medium, 0 if medium.mua else thickness, batch
        if key not in shared.modes:
            shared.modes[key] = slice_modes(system, excitation, index, waves)
        return shared.modes[key]

    lights = solve(system, excitation, waves, seen, known)
    fluence = []
    for part, light in zip(slices, lights, strict=False):
        weights = system.layers[part.layer].fluence @ (light.along + light.against)
        fluence.append(Exponentials(light.rates, weights * light.from_top, weights * light.from_bottom))
    top = lights[0].at(np.zeros(1))[1][..., 0] @ system.layers[0].to_rays.T
    bottom = np.zeros((len(top), system.rays[-1].size))
    if lights[-1].thickness < math.inf:
        bottom = lights[-1].at(np.array([slices[-1].thickness]))[0][..., 0] @ system.layers[-1].to_rays.T
    return Solution(fluence, (top, bottom), system.rays)


_kept_solution = lru_cache(maxsize=256)(_solution)
"""The quantities of one stack can share it."""


def _system(modes: Modes, optics: Optics) -> System:
    return _reduced_system(modes, optics) if modes.sampling else _full_system(optics, modes.directions)


_full_system = lru_cache(maxsize=2)(discretize)


@lru_cache(maxsize=12)
def _reduced_system(modes: Modes, optics: Optics) -> System:
    return _full_system(optics, modes.directions).projected(_bases(modes))


@lru_cache(maxsize=12)
def _bases(modes: Modes) -> list[Array]:
    assert modes.sampling
    return reduced_bases(_full_system(Optics.of(modes.sampling.excitation), modes.directions), modes.sampling)
