"""The points at which a real series takes given values.

Where the map folds over, two points share their values. The folds divide its domain into sheets, so Newton's
method starts once on each sheet, from the nearest point of a fine grid.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ado.numerics.chebyshev import Series, grid
from ado.numerics.floats import Array

_GRID_POINTS = 20_000
_MOST_SHEETS = 8
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 25, 0.2, 1e-4
_DISTINCT = 1e-2
"""Points that are farther apart in some variable are two solutions."""


class Preimages(NamedTuple):
    points: Array
    """(n, variable), or NaN if there is none."""
    ambiguous: Array


def preimages(series: Series, targets: Array, errors: Array) -> Preimages:
    """Of targets (n, value), for a series with these errors. More values than variables are fitted."""
    side = round(_GRID_POINTS ** (1 / series.variables))
    starts = grid([np.linspace(-1, 1, side)] * series.variables).reshape(-1, series.variables)
    values, slopes = series.with_slopes(starts)
    sheets = _sheets(values, slopes, side)
    # A sheet's values reach up to a cell of the grid beyond those at its points.
    reach, doubt = np.abs(slopes).sum(axis=2) * 2 / (side - 1) + errors, float(np.linalg.norm(errors))
    points, misfits = np.full((len(targets), series.variables), np.nan), np.full(len(targets), np.inf)
    ambiguous = np.zeros(len(targets), bool)
    for sheet in (sheets == one for one in np.unique(sheets)):
        near = (targets >= (values - reach)[sheet].min(axis=0)) & (
            targets <= (values + reach)[sheet].max(axis=0)
        )
        chosen = np.flatnonzero(near.all(axis=1))
        nearest = KDTree(values[sheet]).query(targets[chosen], eps=1)[1]
        found, misfit, loose = _newton(series, starts[sheet][nearest], targets[chosen], doubt)
        better, worse = misfit < misfits[chosen] - doubt, misfit > misfits[chosen] + doubt
        rival = ~better & ~worse & (np.abs(found - points[chosen]).max(axis=1) > _DISTINCT)
        ambiguous[chosen] = np.where(better, loose, ambiguous[chosen] | rival)
        points[chosen[better]], misfits[chosen[better]] = found[better], misfit[better]
    return Preimages(points, ambiguous)


def _sheets(values: Array, slopes: Array, side: int) -> Array:
    """A number for each point of the grid. The smallest sheets of each orientation share one."""
    variables = slopes.shape[2]
    principal = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)[2][:variables]
    positive = (np.linalg.det(principal @ slopes) > 0).reshape([side] * variables)
    labels = (ndimage.label(positive)[0] - ndimage.label(~positive)[0]).ravel()
    numbers, sizes = np.unique(labels, return_counts=True)
    is_large = np.isin(labels, numbers[np.argsort(-sizes)[:_MOST_SHEETS]])
    return np.asarray(np.where(is_large, 2 * labels, np.sign(labels)))


def _newton(series: Series, points: Array, targets: Array, doubt: float) -> tuple[Array, Array, Array]:
    """Solutions in the domain and their misfits, or NaN and inf; and where the doubt leaves one open."""
    misfit, loose, active = np.full(len(points), np.inf), np.zeros(len(points), bool), np.arange(len(points))
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        values, slopes = series.with_slopes(points[active])
        residuals, transposed = targets[active] - values, slopes.swapaxes(1, 2)
        inverse = np.linalg.inv(transposed @ slopes + (1e-3 * doubt + 1e-30) ** 2 * np.eye(series.variables))
        steps = (inverse @ (transposed @ residuals[..., None]))[..., 0]
        gains = np.einsum("nvp,np->nv", slopes, steps)
        shortened = steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        moved = np.clip(points[active] + shortened, -1, 1)
        settled = np.abs(moved - points[active]).max(axis=1) < _SETTLED
        # One that is held at the edge would still gain by leaving it.
        inside = np.linalg.norm(gains, axis=1) <= doubt
        points[active], done = moved, settled & (inside | (np.abs(moved) == 1).any(axis=1))
        misfit[active] = np.where(inside, np.linalg.norm(residuals - gains, axis=1), np.inf)
        loose[active] = doubt**2 * np.einsum("npp->np", inverse).max(axis=1) > 1
        active = active[~done]
    return np.where(np.isfinite(misfit)[:, None], points, np.nan), misfit, loose
