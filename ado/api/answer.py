"""The way from a checked request to the caller: the default tolerance, the solver and the warnings."""

from collections.abc import Callable

import numpy as np

from ado import infinite, layers
from ado.api import defaults, warn
from ado.numerics import Estimate, Tolerance
from ado.numerics.estimate import stacked
from ado.problem import Request, Stack


def for_each_stack(
    request: Request, solve: Callable[[Request], tuple[Estimate, Tolerance]]
) -> tuple[Estimate, Tolerance]:
    """`solve` gives values and their tolerance. A list of stacks gives both a first axis."""
    if not request.variants:
        return solve(request)
    results, tolerances = zip(*(solve(request.for_stacks([one])) for one in request.stacks), strict=True)
    floors = [np.broadcast_to(one.atol, results[0].value.shape) for one in tolerances]
    return stacked(results), Tolerance(tolerances[0].rtol, np.array(floors))


def answer(
    request: Request, rtol: float | None, atol: float, method: infinite.Method = infinite.AUTO
) -> Estimate:
    tolerance = defaults.tolerance(rtol, atol, defaults.rtol_for(request))
    layered = isinstance(request.geometry, Stack)
    if method != infinite.AUTO and (layered or request.time or request.frequency or not request.at_points):
        raise ValueError(
            "method, lmax and ordinates are for points in the steady infinite medium: "
            "no stack, Bins, time or frequency"
        )
    warn.if_aperture_is_open(request)
    budget = defaults.budget(tolerance, defaults.rtol_for(request)) if layered else None
    if budget:
        result = layers.solve(request, tolerance, budget)
    else:
        result = infinite.solve(request, tolerance, method, defaults.rtol_for(request.steady))
    warn.if_infinite(result.value, f"{request.quantity} is infinite on a pencil beam and at a point source")
    warn.if_inaccurate(result, tolerance, request.spans, budget)
    return result
