"""Path re-use: many photon paths, spliced from few simulated steps.

Photons go in blocks that share their number of scatterings. Half of them are in a path's beginning and half
in its ending, and each beginning of a block is continued by each of its endings. A half is spliced from one
stretch for each binary digit of its length.

No path holds a step twice, and its length has no upper limit, so each is an exact sample of a photon's life.
It is counted where it is absorbed, which happens at the density mu_a × fluence. Paths that share steps are
correlated; batches share none.
"""

import math

import numpy as np
from numpy.random import Generator

from montecarlo import isotropic
from montecarlo._checks import Floats, Integers
from montecarlo.directions import turn
from montecarlo.grids import Grid, Rings
from montecarlo.medium import Medium
from montecarlo.problem import Problem
from montecarlo.stretches import splice, stretches

_MAX_BLOCK = 256  # the most beginnings, and endings, in a block
_MIN_ENDINGS = 128  # with fewer, a small run on a fine grid would lose to the classic walk
_MIN_BLOCKS = 128  # with fewer, a batch is too far from normal for its error bar
ROUND = 1 << 16  # photons at a time: this bounds the memory
_SPLICES = 1 << 13  # paths lengthened at a time: they fit in the processor's cache
_COUNTS = 1 << 20  # a photon's weight: enough for the narrowest stratum to get some tens
_USES = 2  # paths for each stretch that is built
_MIN_COLLISIONS = 25
_MIN_TRANSPORT_LENGTHS = 2


def pays(medium: Medium) -> bool:
    """Whether re-use beats the classic walk, on coarse grids too.

    Short paths cost less to simulate than to splice. Nearly straight ones end where their length says, and
    a block has only one length.
    """
    long_lived = medium.mean_collisions >= _MIN_COLLISIONS
    return long_lived and medium.reduced_mus >= _MIN_TRANSPORT_LENGTHS * medium.mua


def counts_per_photon(medium: Medium) -> float:
    """The count that a photon adds to a grid that covers all space."""
    return _COUNTS


def count(problem: Problem, photons: int, rng: Generator) -> Integers:
    """The weighted absorptions of the spliced paths of `photons` photons in each cell of the padded grid."""
    medium, counts = problem.medium, problem.grid.new_counts()
    rounds = -(-photons // ROUND)
    for size in (len(range(first, photons, rounds)) for first in range(rounds)):
        block = min(_MAX_BLOCK, 1 << max(0, (size // _MIN_BLOCKS).bit_length() - 1))
        is_crossed = block >= _MIN_ENDINGS and isotropic.applies(problem)
        lives = isotropic.LIVES if is_crossed else max(block, _MIN_ENDINGS)
        weights, scatterings = _strata(medium, -(-size // block), size * _COUNTS // (block * lives), rng)
        beginnings = np.stack(problem.first_collisions(rng, weights.size * block)).reshape(2, 3, -1, block)
        if is_crossed:
            assert isinstance(problem.grid, Rings)
            legs = ((scatterings + leg) // isotropic.LEGS for leg in range(isotropic.LEGS))
            ends = np.array([_endings(steps, _MIN_ENDINGS, medium, rng)[0] for steps in legs])
            lengths = np.linalg.norm(ends, axis=1).swapaxes(0, 1)
            isotropic.score(problem.grid, beginnings[0], lengths, weights, counts, rng)
        else:
            _extend(beginnings, scatterings // 2, medium, rng)
            endings = _endings(scatterings - scatterings // 2, lives, medium, rng)
            _score_pairs(problem.grid, beginnings, endings, weights, counts)
    return counts


def _endings(steps: Integers, members: int, medium: Medium, rng: Generator) -> Floats:
    """For each block, so many stretches of its number of steps."""
    endings = np.zeros((2, 3, steps.size, members), np.float32)
    endings[1, 2] = 1
    _extend(endings, steps, medium, rng)
    return endings


def _strata(medium: Medium, blocks: int, total: int, rng: Generator) -> tuple[Integers, Integers]:
    """Each block's weight and number of scatterings.

    The probabilities from 0 to 1 are cut into one stratum a block, whose width is its weight, out of `total`.
    Strata are narrow at both ends, for the shortest paths light the source and the longest the far tail.
    """
    edges = np.rint(total * np.sin(np.linspace(0, np.pi / 2, blocks + 1)) ** 2).astype(np.int64)
    weights = np.diff(edges)
    survival = (edges[1:] - weights * rng.random(blocks)) / total
    return weights, (np.log(survival) / math.log1p(-medium.mua / medium.mut)).astype(np.int64)


def _extend(paths: Floats, steps: Integers, medium: Medium, rng: Generator) -> None:
    """Lengthen the paths (2, 3, blocks, block), in place, by their block's number of steps."""
    block = paths.shape[-1]
    at_once = _SPLICES // block
    for digit in range(int(steps.max()).bit_length()):
        chosen = rng.permutation(np.flatnonzero(steps & (1 << digit)))
        if chosen.size:
            # A digit gets stretches in proportion to its share of the paths, and so of their variance.
            rows = math.ceil(np.sum((1 << digit) / steps[chosen]) / _USES)
            pool = stretches(digit, rows * block, medium, rng).reshape(2, 3, rows, block)
            for start in range(0, chosen.size, at_once):
                some = chosen[start : start + at_once]
                first = paths.take(some, axis=2)
                second = pool.take(np.arange(start, start + some.size) % rows, axis=2)
                spliced = splice(first.reshape(2, 3, -1), second.reshape(2, 3, -1))
                paths[:, :, some] = spliced.reshape(first.shape)


def _score_pairs(
    grid: Grid, beginnings: Floats, endings: Floats, weights: Integers, counts: Integers
) -> None:
    """Continue each beginning by each ending of its block, as matrix products, and count where they end."""
    dtype = beginnings.dtype
    points = np.concatenate([endings[0], np.ones_like(endings[0, :1])], dtype=dtype)
    motions = np.empty((4, *beginnings.shape[1:]), dtype)  # the images of x, y and z, and the shift
    for axis, unit in enumerate(np.eye(3, dtype=dtype)):
        motions[axis] = turn(unit[:, None], beginnings[1].reshape(3, -1)).reshape(motions.shape[1:])
    motions[3] = beginnings[0]
    for index, weight in enumerate(weights.tolist()):
        motion = motions[:, :, index].transpose(1, 2, 0)
        position = motion @ points[:, index]
        direction = motion[..., :3] @ endings[1, :, index] if grid.needs_direction else position
        grid.score(counts, position, direction, weight)
