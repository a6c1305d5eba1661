"""What leaves a stack, what it absorbs, and the fluence inside it: steady, modulated or after a pulse."""

import math

import numpy as np

from ado.layers.convergence import Budget, converge
from ado.layers.excitation import Excitation
from ado.layers.families import by_family, one_by_one
from ado.layers.fresnel import diffuse_reflectivity
from ado.layers.pulses import in_time
from ado.layers.readings import Readings
from ado.layers.scene import Scene
from ado.numerics import EPSILON, TINY, Array, Estimate, Tolerance
from ado.problem import Request


def solve(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    """The budget is for each of the sources, and grows with the number of stacks."""
    if request.variants and not request.of_differences:
        return (one_by_one if request.time else by_family)(
            request, lambda one: _solve(one, tolerance, budget)
        )
    return _solve(request, tolerance, budget)


def _solve(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    budget = budget.for_variants(len(request.variants))
    if request.time:
        return in_time(request, tolerance, budget)
    if request.frequency:
        return _modulated(request, request.frequency.lower, tolerance, budget)
    return _steady(request, tolerance, budget)


def specular_reflectance(request: Request) -> Estimate:
    if request.variants:
        return one_by_one(request, specular_reflectance)
    stack, value = request.stack, 0.0
    for power, source in request.sources:
        excitation = Excitation.of(stack, source)
        if source.spread.diffuse:
            value += power * diffuse_reflectivity(
                stack.n_above, stack.layers[0].medium.n, source.spread.aperture
            )
        elif excitation.source_layer is None:
            value += power * excitation.reflectivities[0]
    return Estimate(np.array(value), np.array(1e3 * EPSILON * value))


def _steady(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    if _is_endless(request):
        raise ValueError(
            "the steady fluence cannot be integrated to infinite depth where mua is 0: give z a finite bound"
        )
    scene = Scene(request, tolerance)
    found = converge(request.shape, tolerance, budget, scene.ladders())
    positive = request.fx is None and not request.of_differences
    lost = positive and (found.value < 0) & (-found.value <= found.error)
    return Estimate(np.where(scene.infinite, np.inf, np.where(lost, 0.0, found.value)), found.error)


def _modulated(request: Request, frequency: Array, tolerance: Tolerance, budget: Budget) -> Estimate:
    """The steady value, which may need bent rays, times the real rays' ratio of modulated to steady light.

    The sharp rings that real rays blur are in both, and all but cancel in the ratio.
    """
    frequencies, which = np.unique(frequency, return_inverse=True)
    cells = which.reshape(frequency.shape), np.arange(request.cell_count).reshape(request.cell_shape)

    def in_cells(readings: Readings) -> Readings:
        values = readings.values.reshape(-1, frequencies.size, request.cell_count)
        return Readings(values[:, *cells], readings.terms.reshape(values.shape[1:])[cells])

    def ratio(readings: Readings) -> Readings:
        lit = readings.values[:, :1] + TINY * (readings.values[:, :1] == 0)
        terms = (readings.terms[1:] + readings.terms[:1]) / np.abs(lit[0])
        return in_cells(Readings(readings.values[:, 1:] / lit, terms))

    s = 2j * np.pi * frequencies
    if s.any() if request.of_differences else s.all() and _is_endless(request):
        return converge(request.shape, tolerance, budget, Scene(request, tolerance, s, in_cells).ladders())
    if not s.any():
        strictest = Tolerance(tolerance.rtol, np.min(tolerance.atol))
        steady = _steady(request.steady, strictest, budget)
        value, error = (np.broadcast_to(part, request.shape) for part in (steady.value, steady.error))
        return Estimate(value.astype(complex), error.copy())
    steady = _steady(request.steady, tolerance * 0.5, budget.share(0.5))
    size = np.where(np.isinf(steady.value), 0, np.abs(steady.value))
    wanted = (tolerance * 0.5).before_scaling(size + 1e-100)
    scene = Scene(request, wanted, np.append(0, s), ratio)
    for_ratios = budget.share(max(s.size / 5, 1) / 2)  # a long list of frequencies may take longer
    factor = converge(request.shape, wanted, for_ratios, scene.on_real_rays())
    error = np.abs(factor.value) * steady.error + (size + steady.error) * factor.error
    value = np.where(scene.infinite, 0, steady.value) * factor.value
    return Estimate(np.where(scene.infinite, np.inf, value), np.asarray(error))


def _is_endless(request: Request) -> bool:
    """Whether the steady value is infinite, because light that is never absorbed is summed to any depth."""
    stack = request.stack
    if request.quantity != "fluence" or stack.thickness < math.inf or stack.layers[-1].medium.mua:
        return False
    return bool(np.isinf(request.depths.upper).any())
