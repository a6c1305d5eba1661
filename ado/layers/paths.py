"""The mean path between two depths, of any light: −∂ ln f/∂ mua there, as a difference on one plan."""

import numpy as np

from ado.layers.convergence import Budget, converge
from ado.layers.quantities import solve
from ado.layers.readings import Readings
from ado.layers.scales import transport
from ado.layers.scene import Scene
from ado.layers.slopes import CENTRAL, FORWARD, roughly
from ado.numerics import Estimate, Tolerance
from ado.numerics.estimate import quotient
from ado.problem import Request, Span
from ado.problem.modulation import refuse_meanless
from ado.problem.request import Mixture
from ado.problem.stack import Divided, Stack

_STEP = 1e-3
"""The added absorption times the longest mean path. The relative error is about its square."""
_SHORT = 1e-3
"""rtol applies as if no path were less than this share of the light's whole path."""


def paths_within(
    request: Request, bands: Span, tolerance: Tolerance, budget: Budget
) -> tuple[Estimate, Tolerance]:
    """As (band, values...) for a row of bands, NaN where no light comes; and the tolerance that applies."""
    stack = request.stack
    _refuse_endless(request, bands)
    size = roughly(request)
    refuse_meanless(np.where(size.value == 0, request.time is not None, size.value))
    depth = max(bands.farthest, Span.points(stack.faces).farthest, 1e-3)
    turning = max(transport(layer.medium) for layer in stack.layers)
    whole = _slope(stack, 0, np.inf, 1e-4 / (depth * (1 + turning * depth)))
    length = quotient(roughly(request.for_variants([whole])), size)
    known = np.where(length.error < length.value, length.value, 0)[0]
    longest = float(known.max()) or depth
    allowed = Tolerance(
        tolerance.rtol, tolerance.atol + tolerance.rtol * _SHORT * np.where(known, known, longest)
    )
    step = _STEP / longest
    mixtures = [_slope(stack, *band, step) for band in zip(*bands, strict=True)]
    if request.time:
        light = solve(request, Tolerance((tolerance.rtol + np.min(tolerance.atol) / longest) / 3), budget)
        wanted = (allowed * 0.6).before_scaling(1 / (light.value + 1e-300))
        paths = quotient(solve(request.for_variants(mixtures), wanted, budget), light)
    else:
        paths = _steady(request, mixtures, step, allowed * 0.9, budget)
    return Estimate(np.maximum(paths.value, 0), paths.error + 4 * _STEP**2 * np.abs(paths.value)), allowed


def _steady(
    request: Request, slopes: list[Mixture], step: float, tolerance: Tolerance, budget: Budget
) -> Estimate:
    """The light rides with its slope as an imaginary part, so that a level's error cancels in the ratio."""

    def ratios(readings: Readings) -> Readings:
        both = readings.values[:, 0]
        return Readings(both.real / both.imag, readings.terms[0] / np.abs(both[0].imag) / step)

    # The first stack of a forward difference is the unchanged one, and a central one has it midway.
    shares = {2: (0.5j, 0.5j), 3: (1j, 0, 0)}[len(slopes[0])]
    request = request.for_variants(
        [
            tuple((weight + share, stack) for (weight, stack), share in zip(one, shares, strict=True))
            for one in slopes
        ]
    )
    ladders = Scene(request, tolerance, measure=ratios).ladders()
    return converge(request.shape, tolerance, budget.for_variants(len(slopes)), ladders)


def _slope(stack: Stack, top: float, bottom: float, step: float) -> Mixture:
    """Pairs of weight and stack, which sum to minus the derivative."""
    rule = CENTRAL if min(layer.medium.mua for layer in stack.layers) > step else FORWARD
    return tuple((-weight / step, Divided(stack, top, bottom, k * step)) for k, weight in rule.items())


def _refuse_endless(request: Request, bands: Span) -> None:
    last, ends = request.stack.layers[-1], request.time and np.isfinite(request.time.upper).all()
    if last.thickness == bands.upper.max() == np.inf and last.medium.mus and not (last.medium.mua or ends):
        raise ValueError(
            "with mua = 0 the light of an infinite layer fades too slowly: give depth or time a finite bound"
        )
