"""Steady light across a stack: by the modes, and by sweeps where those do not reach the tolerance."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from scipy.ndimage import median_filter

from ado.estimate import Estimate
from ado.layers.footprints import footprint_of
from ado.layers.refinement import Rung, climb, first_levels
from ado.layers.request import Request
from ado.layers.resolution import Scales
from ado.layers.sweeps.blend import SweptTransform
from ado.layers.transform import StackTransform
from ado.numerics import TINY, Array
from ado.sources import DiffuseLight
from ado.transient.extent import gap

_NEAR = 25
"""In transport mean free paths from the source. Farther light has no high wave numbers to resolve."""
_FAINT = 1e-8
"""Of the brightest value. Fainter ones are lost in the tolerance of the sweeps' iteration."""
_DISPUTED = 6
"""Times the modes' error. A greater difference between the two counts against the sweeps as well."""


def across_plane(request: Request, rtol: float) -> Estimate:
    """(1, cell), for points, rings and pixels."""
    sweeps, near = cache(partial(SweptTransform, request)), _near(request)

    def sweeps_would_help(rung: Rung, shortfall: float) -> Array:
        size = np.abs(np.nan_to_num(rung.estimate.value, posinf=0))
        cells = near & (rung.shortfall > shortfall) & (size > _FAINT * size.max())
        return cells & (cells.any() and sweeps(first_levels(rtol)[-1]).affordable(rtol))

    for modes in climb(partial(StackTransform, request), _at_rest, rtol):
        # A level of the modes gains tenfold at best, and those beyond the fifth are slower than sweeps.
        hopeless = sweeps_would_help(modes, 10 ** max(5 - modes.level, 1))
        if hopeless.any() or ((modes.shortfall <= 1) | modes.stuck).all():
            break
    wanting = sweeps_would_help(modes, 1)
    if not wanting.any():
        return modes.estimate
    for swept in climb(sweeps, _at_rest, rtol, partial(_erratic_error, request.shape)):
        if not (swept.shortfall[wanting] > 1).any():
            break
    return _better(modes.estimate, swept.estimate)


def _at_rest(transform: StackTransform, tolerance: float | Array) -> tuple[Array, Array]:
    return transform(np.zeros(1), tolerance)


def _erratic_error(shape: tuple[int, ...], changes: Sequence[Array], size: Array) -> Array:
    """The sweeps' errors fall about fourfold a level, but swing from cell to cell, so that one change can
    vanish by chance. The change before it, and those of the cells around, are a floor."""
    recent = np.maximum(changes[-1], changes[-2] / 10)
    around = median_filter(np.minimum(recent / (size + TINY), 1).reshape(shape or 1), size=3, mode="mirror")
    return np.maximum(recent, around.reshape(size.shape) * size)


def _near(request: Request) -> Array:
    reach, near = _NEAR / Scales.of(request.stack).turning, np.zeros(request.shape, bool)
    for _, source in request.sources:
        assert not isinstance(source, DiffuseLight)
        x, y, _ = source.position
        if request.x and request.y:
            distance = np.hypot(gap(request.x, x), gap(request.y, y))
        else:
            assert request.rho
            distance = np.hypot(gap(request.rho, x), y)
        near |= distance < reach + footprint_of(source).extent
    return near.reshape(1, -1)


def _better(modes: Estimate, swept: Estimate) -> Estimate:
    with np.errstate(invalid="ignore"):  # both are infinite on the beam
        error = np.maximum(swept.error, np.abs(swept.value - modes.value) - _DISPUTED * modes.error)
    better = swept.error < modes.error
    return Estimate(np.where(better, swept.value, modes.value), np.where(better, error, modes.error))
