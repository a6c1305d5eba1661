"""Derivatives by each layer's coefficients and thickness, as differences between nearby stacks.

One plan serves both stacks of a difference, so its own error all but cancels in it. The levels then refine
the derivative, and judge it, like any other value.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ado.layers.convergence import Budget
from ado.layers.quantities import solve
from ado.layers.scales import transport
from ado.numerics import TINY, Estimate, Tolerance
from ado.problem import Layer, Request, Stack
from ado.problem.phase import with_g
from ado.problem.request import Mixture

PARAMETERS = ("mua", "mus", "g", "thickness")

_STEP = 1e-4
"""In units of a parameter's scale. Rounding and curvature then both leave about 1e-8."""
CENTRAL, FORWARD = {-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2.0, 2: -0.5}
"""The weights at multiples of a step."""
_FLAT = 0.03
"""rtol applies as if no derivative were less than this share of the value over the parameter's scale."""


def roughly(request: Request) -> Estimate:
    """From the first levels, to tell the size of the values."""
    return solve(request, Tolerance(0.03), Budget(0, 0, 1))


def slopes(
    request: Request,
    names: tuple[str, ...],
    tolerance: Tolerance,
    budget: Budget,
    seen_as: Callable[[Stack], Stack] = lambda stack: stack,
) -> tuple[Estimate, Tolerance]:
    """As (name, layer, values...), NaN where there is none; and the tolerance that applies to them.

    Each stack is solved as `seen_as` changes it.
    """
    stack, base = request.stack, roughly(request.for_stacks([seen_as(request.stack)]))
    pairs = [(name, index) for name in names for index in range(len(stack.layers))]
    scales = np.array([_scale(request, *pair) for pair in pairs])
    varied, column = (scales > 0) & (scales < np.inf), (-1, *[1] * len(request.shape))
    size = np.where(np.isfinite(base.value), np.abs(base.value), 0)
    usual = size / np.where(varied, scales, np.inf).reshape(column)
    atol = tolerance.atol + tolerance.rtol * _FLAT * usual
    value, error = np.zeros(usual.shape, base.value.dtype), np.zeros(usual.shape)
    if varied.any():
        mixtures = [_difference(stack, *pairs[i], _STEP * scales[i]) for i in np.flatnonzero(varied)]
        mixtures = [tuple((weight, seen_as(one)) for weight, one in mixture) for mixture in mixtures]
        differences = request.for_stacks([seen_as(stack)]).for_variants(mixtures)
        found = solve(differences, Tolerance(tolerance.rtol, atol[varied]), budget)
        value[varied] = np.where(np.isfinite(base.value), found.value, 0)
        steepness = np.minimum(1 + np.abs(value[varied]) / (usual[varied] + TINY), 1 / _STEP)
        error[varied] = found.error + np.abs(value[varied]) * (_STEP * steepness) ** 2
    value[(scales == 0).reshape(column) | ~np.isfinite(base.value)] = np.nan
    shape = (len(names), len(stack.layers), *request.shape)
    return Estimate(value.reshape(shape), error.reshape(shape)), Tolerance(
        tolerance.rtol, atol.reshape(shape)
    )


def _scale(request: Request, name: str, index: int) -> float:
    """The change of a parameter over which the light is smooth in it: inf if it has no effect, and 0 if the
    derivative is not offered."""
    layer = request.stack.layers[index]
    medium, thickness = layer.medium, layer.thickness
    if name == "mua":  # or one over the length of a long path in the layer
        reach = max((span.farthest for span in (request.rho, request.x, request.y) if span), default=0)
        path = 10 * thickness * (1 + (transport(medium) + TINY) * thickness) + reach
        return max(medium.mua, 1 / path)
    if name == "g":
        return np.inf if not medium.mus else 1 - abs(_value(layer, name)) if with_g(medium.phase, 0) else 0
    return _value(layer, name)


def _value(layer: Layer, name: str) -> float:
    owner = {"thickness": layer, "g": layer.medium.phase}.get(name, layer.medium)
    return float(getattr(owner, name, 0))


def _difference(stack: Stack, name: str, index: int, step: float) -> Mixture:
    """Pairs of weight and stack, which sum to the derivative."""
    layer = stack.layers[index]
    rule = FORWARD if name == "mua" and layer.medium.mua <= step else CENTRAL
    mixture = []
    for multiple, weight in rule.items():
        layers = list(stack.layers)
        layers[index] = _changed(layer, name, _value(layer, name) + multiple * step)
        mixture.append((weight / step, Stack(layers, stack.n_above, stack.n_below)))
    return tuple(mixture)


def _changed(layer: Layer, name: str, value: float) -> Layer:
    medium, phase = layer.medium, layer.medium.phase
    if name == "thickness":
        return Layer(medium, value)
    if name == "g":
        return Layer(replace(medium, phase=with_g(phase, value) or phase), layer.thickness)
    return Layer(replace(medium, **{name: value}), layer.thickness)  # type: ignore[arg-type]
