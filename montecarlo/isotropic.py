"""Path re-use for isotropic scattering and rings: each life gives many radii, and each radius many depths.

After an isotropic scattering the rest of a path may be turned in any way. So a life is a few legs, of which
only the lengths matter. Flipping a leg in z keeps rho, and turning it about z keeps the depth. Each choice of
flips, with each choice of turns, is an exact sample, and one matrix product counts all of these pairs.
"""

import math
from itertools import product

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats, Integers
from montecarlo.directions import around_z
from montecarlo.grids import Rings
from montecarlo.phase import HenyeyGreenstein, Isotropic
from montecarlo.problem import Problem

LEGS = 6
_FLIPS = np.array(list(product((1, -1), repeat=LEGS)), np.float32)
_TURNS, _PACES = 32, (0, 1, 3, 7, 12, 18)
_BLOCKS_AT_ONCE = 4
LIVES = len(_FLIPS) * _TURNS
"""Of each photon."""
_MOST_CELLS = 1 << 14  # the product's cost grows with them


def applies(problem: Problem) -> bool:
    is_isotropic = problem.medium.phase in (Isotropic(), HenyeyGreenstein(0))
    return is_isotropic and isinstance(problem.grid, Rings) and math.prod(problem.grid.shape) <= _MOST_CELLS


def score(
    grid: Rings, starts: Floats, lengths: Floats, weights: Integers, counts: Integers, rng: Generator
) -> None:
    """Count the ends of lives that begin at `starts` (3, blocks, block), with `lengths` (blocks, LEGS, n)."""
    block, members = starts.shape[-1], lengths.shape[-1]
    # Each lap through the members pairs them up differently.
    photon, leg = np.arange(block), np.arange(LEGS)[:, None]
    chosen = leg * members + (photon + leg * (photon // members)) % members
    turns = _turns()
    for first in range(0, weights.size, _BLOCKS_AT_ONCE):
        some = slice(first, first + _BLOCKS_AT_ONCE)
        legs = lengths[some].reshape(-1, LEGS * members).take(chosen, axis=1).swapaxes(0, 1).reshape(LEGS, -1)
        vectors = around_z(rng, rng.random(legs.size)).reshape(3, LEGS, -1) * legs
        start = starts[:, some].reshape(3, 1, -1)
        x, y = (turns @ vectors[:2].reshape(2 * LEGS, -1)).reshape(2, _TURNS, -1) + start[:2]
        grid.score_crossed(counts, np.sqrt(x * x + y * y), _FLIPS @ vectors[2] + start[2], weights[some])


def _turns() -> Floats:
    """From the legs' x and y to those of their sums, with each leg turning at its own pace."""
    angles = 2 * np.pi / _TURNS * np.outer(np.arange(_TURNS), _PACES)
    cosine, sine = np.cos(angles), np.sin(angles)
    return np.block([[cosine, -sine], [sine, cosine]]).astype(np.float32)
