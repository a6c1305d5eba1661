"""The noise of one run, measured from how much neighbouring cells disagree.

Neighbours share photons, so their scatter is far below the noise of a sum over many cells. Transport
theory links the two: photon noise has the spectrum of the medium's Green's function. See docs/verdict.md.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, special

from adobench.checking.comparison import Comparison
from adobench.engines.diffusion import transport_coefficient
from adobench.model.case import Case

_LIGHT_USED = 0.97
_FEWEST_CONTRASTS = 6
_FEWEST_OF_BLOCKS = 24  # blocks so large that there are fewer span too steep a fall in the light
_MANY_BLOCKS = 200_000  # past this, contrasts need not overlap
_BRIGHTEST = 32
_CONFIDENCE = 2  # standard deviations of the median's rank
_MEDIAN_SQUARE = float(special.chdtri(1, 0.5))  # of a standard normal variable
_QUARTILE_SQUARE = float(special.chdtri(1, 0.75))
# Contrasts count by their light, or by its root. The second is deaf to a fault in the few brightest cells,
# but reaches out to where photons that lose weight have about half of it left.
_WEIGHTINGS = ((1, 1), (0.5, 2))
# The photons that leave near the beam may have several times the weight of the typical one.
_ESCAPE_MARGIN = 2
_WINDOW = 15
_GROUPS = 10
_GAP = 3  # so many empty cells in a row, beside smooth ones, are a fault and not chance
_CEILING = 10


@dataclass(frozen=True)
class Roughness:
    """`quantum` bounds variance / mean for the energy absorbed in any region: about 1/photons."""

    quantum: float
    quantum_bound: float  # an upper confidence limit
    jitter: float  # the relative scatter of the brightest cells


def grid_roughness(comparison: Comparison, order: int = 1) -> Roughness | None:
    """From checkerboard contrasts of log(found / exact), which a smooth error hardly touches.

    Blocks of 1, 2, 4, ... cells are tried. Too few hits, a real fault and noise that is whiter than the
    model's all raise the estimate, so the lowest is the best. None if the cells are too few, or no grid.

    Differences of a higher `order` are deafer still to a fault, and give a less certain estimate.
    """
    if not _has_theory(comparison):
        return None
    estimates: list[np.ndarray] = []
    jitter = None
    for contrast, light, size, depth, independent in _contrasts(comparison, order):
        quanta = contrast**2 * light / _shares(comparison, size, depth, order)
        if comparison.observable.escapes:
            quanta *= _ESCAPE_MARGIN
        fewest = _FEWEST_OF_BLOCKS if estimates else _FEWEST_CONTRASTS
        for exponent, margin in _WEIGHTINGS:
            weights = light**exponent / np.sum(light**exponent)
            if (count := independent / np.sum(weights**2)) >= fewest:
                ranks = [0.5, 0.5 + _CONFIDENCE / (2 * math.sqrt(count))]
                squares = np.quantile(quanta, ranks, weights=weights, method="inverted_cdf")
                estimates.append(margin * squares / _MEDIAN_SQUARE)
        if estimates and jitter is None:
            brightest = np.median(contrast[np.argsort(light)[-_BRIGHTEST:]] ** 2)
            typical = np.quantile(contrast**2, 0.5, weights=light, method="inverted_cdf")
            jitter = math.sqrt(min(brightest, typical) / _MEDIAN_SQUARE)
    if not estimates:
        return None
    quantum, bound = min(estimates, key=lambda estimate: estimate[1])
    return Roughness(float(quantum), float(bound), jitter or 0.0)


def roughness_ceiling(comparison: Comparison) -> float:
    """Far above any quantum that fits the cells with light, by differences that even a gross fault spares."""
    order = 3 if len(comparison.field.cells.shape) == 1 else 2
    for contrast, light, size, depth, _ in _contrasts(_without_gaps(comparison), order):
        if contrast.size >= _GAP:
            quanta = contrast**2 * light / _shares(comparison, size, depth, order)
            return _CEILING * _ESCAPE_MARGIN * float(np.median(quanta)) / _MEDIAN_SQUARE
        break
    return math.inf


def cell_quanta(comparison: Comparison) -> np.ndarray | None:
    """Each cell's estimate of the quantum, or NaN: for a tally along paths, and for one at collisions."""
    cells = comparison.field.cells
    order = 2 if len(cells.shape) == 1 else 1
    if not _has_theory(comparison) or min(cells.shape) <= order:
        return None
    signs, even = _stencils(order)
    exact = np.where(comparison.include & (comparison.exact > 1e-250), comparison.exact, np.nan)
    depth = cells.centres("z").ravel() if "z" in cells else np.zeros(cells.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        contrast = _across(comparison.field.values / exact, 1, signs)
        light = 1 / _across(1 / (exact * cells.volumes() * comparison.to_energy), 1, signs**2)
        size = _block_size([cells.widths(name).ravel() for name in cells.bounds], 1, even)
        depths = np.broadcast_to(_across(depth, 1, even), light.shape)
        shares, geometry = _shares(comparison, size, depths, order), comparison.case.geometry
        graininess = np.array([each.mua / (each.mut + each.mus or 1) for each in geometry.media])
        grainy = np.minimum(shares + graininess[geometry.layer_at(depths)], np.maximum(shares, 1))
        quanta = [contrast**2 * light / each for each in (shares, grainy)]
    return np.array(
        [np.pad(each, (order // 2, order - order // 2), constant_values=np.nan) for each in quanta]
    )


def _has_theory(comparison: Comparison) -> bool:
    cells = comparison.field.cells
    inside = cells.are_voxels or cells.are_rings or cells.are_bins_of("z")
    return cells.is_grid and (comparison.observable.escapes or inside) and not comparison.observable.is_mean


def _without_gaps(comparison: Comparison) -> Comparison:
    empty = comparison.field.values <= 0
    gaps = ndimage.binary_opening(empty, np.ones(np.minimum(empty.shape, _GAP)))
    return replace(comparison, include=comparison.include & ~gaps)


def is_too_rough(comparison: Comparison, quantum: float) -> bool:
    """Whether nearly all third differences along one axis exceed what even uncorrelated hits would give.

    A fault bends or breaks a curve in a few places, but too few photons roughen all of it.
    """
    for contrast, light, *_ in _contrasts(_without_gaps(comparison), order=3):
        return bool(np.quantile(contrast**2 * light, 0.25) > quantum * _QUARTILE_SQUARE)
    return False


def _contrasts(
    comparison: Comparison, order: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]]:
    """For each block size: the contrasts, their blocks' light, size and depth, and the independent share."""
    cells = comparison.field.cells
    to_energy = cells.volumes() * comparison.to_energy
    exact = np.where(comparison.include, comparison.exact * to_energy, 0)
    if not exact.any():
        return
    window = _bright_window(exact)
    # A block with a cell that is left out gets NaN.
    exact = np.where(exact[window] > 0, exact[window], np.nan)
    found = comparison.field.values[window] * to_energy[window]
    widths = [cells.widths(name).ravel()[part] for name, part in zip(cells.bounds, window, strict=True)]
    depth = cells.centres("z").ravel()[window[-1]] if "z" in cells else np.zeros(exact.shape[-1])
    rank = exact.ndim
    signs, even = _stencils(order)
    while min(exact.shape) > order:
        step = 2 if exact.size > _MANY_BLOCKS else 1
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            contrast = _across(np.log(np.maximum(found, 0) / exact), step, signs)
            light = 1 / _across(1 / exact, step, signs**2)
            size = _block_size(widths, step, even)
        usable = light > 0
        if usable.any():
            contrast = np.where(np.isfinite(contrast), contrast, 1e3)  # an empty block
            depths = np.broadcast_to(_across(depth, step, even), light.shape)
            yield (
                contrast[usable],
                light[usable],
                size[usable],
                depths[usable],
                1 if step == 2 else 1.5**-rank,
            )
        exact, found, *widths = (_across(array, 2, np.ones(2)) for array in (exact, found, *widths))
        depth = _across(depth, 2, np.full(2, 0.5))


def _stencils(order: int) -> tuple[np.ndarray, np.ndarray]:
    """The weights of a difference of unit variance, and of a mean over the same cells."""
    signs = np.array([(-1) ** k * math.comb(order, k) for k in range(order + 1)])
    return signs / np.linalg.norm(signs), np.full(order + 1, 1 / (order + 1))


def _block_size(widths: list[np.ndarray], step: int, even: np.ndarray) -> np.ndarray:
    return (
        np.asarray(sum(np.ix_(*[_across(width, step, even) ** -2 for width in widths])) / len(widths)) ** -0.5
    )


def _bright_window(light: np.ndarray) -> tuple[slice, ...]:
    window = []
    for axis in range(light.ndim):
        share = np.cumsum(light.sum(axis=tuple(set(range(light.ndim)) - {axis})))
        first, last = np.searchsorted(share, share[-1] * np.array([1 - _LIGHT_USED, 1 + _LIGHT_USED]) / 2)
        window.append(slice(max(first - 1, 0), last + 2))
    return tuple(window)


def _across(array: np.ndarray, step: int, weights: np.ndarray) -> np.ndarray:
    """The weighted sum over each group of neighbours, along every axis in turn."""
    for axis in range(array.ndim):
        along = np.moveaxis(array, axis, 0)
        count = len(along) - len(weights) + 1
        terms = [weight * along[first : first + count : step] for first, weight in enumerate(weights)]
        array = np.moveaxis(sum(terms[1:], terms[0]), 0, axis)
    return array


def _shares(comparison: Comparison, size: np.ndarray, depth: np.ndarray, order: int) -> np.ndarray:
    if comparison.observable.escapes:  # a photon leaves in one cell, so the noise is white
        return np.ones(size.shape)
    case, rank = comparison.case, len(comparison.field.cells.shape)
    layers, shares = case.geometry.layer_at(depth), np.ones(size.shape)
    size = np.where(np.isfinite(size), size, 1)  # of a block that is one bin without an end
    for layer in np.unique(layers):
        if (medium := case.geometry.media[layer]).mua > 0:
            shares[layers == layer] = _contrast_share(Case("", medium), size[layers == layer], rank, order)
    return shares


def _contrast_share(case: Case, size: np.ndarray, rank: int, order: int) -> np.ndarray:
    """A contrast's variance over what it would be if each photon left all its energy at one point."""
    phases = np.linspace(0, 400, 40_001)[1:]
    window = np.cumsum(np.sin(phases / 2) ** (2 + 2 * order) / phases**2)
    nodes = np.interp((np.arange(12) + 0.5) / 12, window / window[-1], phases)
    radii = np.sqrt(sum(np.ix_(*[nodes**2] * rank))).ravel()
    sizes = np.geomspace(size.min(), size.max() * 1.01, 8)
    k = radii / sizes[:, None]
    transport = transport_coefficient(case)
    flight = np.arctan(k / transport) / k
    green = flight / np.maximum(1 - (transport - case.medium.mua) * flight, case.medium.mua * flight)
    return np.exp(np.interp(np.log(size), np.log(sizes), np.log(case.medium.mua * green.mean(axis=1))))


def curve_roughness(comparison: Comparison) -> tuple[np.ndarray, float] | None:
    """For cells that are no grid: each one's scatter, and the multiple of it that neighbours may share."""
    cells, include = comparison.field.cells, comparison.include & (np.abs(comparison.exact) > 1e-290)
    # Along fx, frequency or delay every point has the same photons, so their noise shows no scatter.
    is_smooth = comparison.unmodulated is not None or comparison.observable.is_mean
    if (count := np.count_nonzero(include)) < 4 or is_smooth:
        return None
    places = [np.broadcast_to(cells.centres(name), cells.shape)[include] for name in cells.bounds]
    places.sort(key=lambda along: -np.unique(along).size)
    exact = comparison.exact[include]
    on_lines = len(places) < 2 or np.unique(np.column_stack(places[1:]), axis=0).shape[0] <= count / 4
    order = np.lexsort(places) if on_lines else np.argsort(np.abs(exact))
    found = comparison.field.values[include]
    ratio = (found / np.where(np.abs(found) > 1e100 * np.abs(exact), 1e-100 * found, exact))[order]

    squares = np.pad(np.abs(np.diff(ratio, 2)) ** 2 / 6, 1, mode="edge")
    scatter = np.sqrt(ndimage.convolve1d(squares, np.full(_WINDOW, 1 / _WINDOW), mode="reflect"))
    scatter = np.maximum(scatter, 1e-12 * np.abs(ratio).max() + 1e-100)
    shared = math.inf
    if count >= 4 * _GROUPS:
        groups = np.array_split(np.arange(count), _GROUPS)
        means, noise = (np.array([array[group].mean() for group in groups]) for array in (ratio, scatter))
        shared = math.sqrt(
            np.mean(np.abs(np.diff(means, 2)) ** 2 / np.convolve(noise**2, [1, 4, 1], "valid"))
        )
    errors = np.zeros(cells.shape)
    errors[include] = scatter[np.argsort(order)] * np.abs(exact)
    return errors, shared
