"""The correlation of the electric field, when the scatterers diffuse.

Over a delay τ, a collision keeps exp(−2 k² D τ (1 − cos θ)) of it, for the light's wave number k and the
diffusion coefficient D. So it is the steady light of a stack that absorbs the rest.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ado.layers.convergence import Budget
from ado.layers.quantities import solve
from ado.layers.slopes import roughly, slopes
from ado.numerics import Array, Estimate, Tolerance
from ado.numerics.estimate import quotient, stacked
from ado.problem import Layer, Request, Stack
from ado.problem.modulation import refuse_meanless
from ado.problem.phase import Damped


def correlation(request: Request, exponents: Array, tolerance: Tolerance, budget: Budget) -> Estimate:
    """(delay, values...), for 2 k² D τ as (delay, layer). It is NaN where no light comes."""
    size = roughly(request).value
    refuse_meanless(np.where(size == 0, request.time is not None, size), "correlation")
    stacks = [request.stack, *(decorrelated(request.stack, row) for row in exponents)]
    wanted = Tolerance(tolerance.rtol / 2, tolerance.atol * size / 2)
    fields = solve(request.for_stacks(stacks), wanted, budget)
    g1 = quotient(Estimate(fields.value[1:], fields.error[1:]), Estimate(fields.value[0], fields.error[0]))
    still = ~exponents.any(axis=1).reshape(-1, *[1] * size.ndim) & (size != 0)
    return Estimate(np.where(still, 1, np.clip(g1.value, 0, 1)), np.where(still, 0, np.minimum(g1.error, 1)))


def correlation_slopes(
    request: Request, exponents: Array, names: tuple[str, ...], tolerance: Tolerance, budget: Budget
) -> tuple[Estimate, Tolerance]:
    """As (delay, name, layer, values...), and the tolerance that applies to them."""
    g1, light = (
        correlation(request, exponents, tolerance * 0.25, budget),
        solve(request, tolerance * 0.25, budget),
    )
    wanted = Tolerance(tolerance.rtol / 3, tolerance.atol * light.value / 3)
    steady, allowed = slopes(request, names, wanted, budget)
    results = []
    for row, value, error in zip(exponents, g1.value, g1.error, strict=True):
        field, _ = slopes(request, names, wanted, budget, partial(decorrelated, exponents=row))
        doubt = field.error + value * steady.error + error * np.abs(steady.value)
        results.append(quotient(Estimate(field.value - value * steady.value, doubt), light))
    # It is a difference of two terms, and rtol applies to those.
    floor = 3 * allowed.allowed(np.nan_to_num(steady.value)) / (light.value + 1e-300)
    return stacked(results), Tolerance(tolerance.rtol, floor)


def decorrelated(stack: Stack, exponents: Array) -> Stack:
    layers = []
    for layer, exponent in zip(stack.layers, exponents, strict=True):
        medium = layer.medium
        if exponent and medium.mus:
            phase = Damped(medium.phase, float(exponent))
            lost = medium.mus * max(1 - phase.kept, 0)
            medium = replace(medium, mua=medium.mua + lost, mus=medium.mus * phase.kept, phase=phase)
        layers.append(Layer(medium, layer.thickness))
    return Stack(layers, stack.n_above, stack.n_below)
