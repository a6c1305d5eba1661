"""The mean time of flight and its variance, and the mean path in each layer.

Light of a very low angular frequency ω lags by ω times its mean time. So modulating the attenuation of one
layer alone gives the path in that layer, and no difference of two solutions has to be taken.
"""

import math
from dataclasses import replace

import numpy as np

from ado.layers.convergence import Budget, converge
from ado.layers.families import one_by_one
from ado.layers.readings import Readings
from ado.layers.scales import transport
from ado.layers.scene import Scene
from ado.numerics import Array, Estimate, Tolerance
from ado.problem import SPEED_OF_LIGHT, Request, Sources
from ado.problem.modulation import SLOW_LAG, refuse_meanless

_ENDLESS_LAG = 1e-5
"""Where light fades as a power of the time: the phase over the time in which it diffuses to the cells. After
the extrapolation, the relative error is less than this."""
_VARIANCE_LAG = 0.03
"""The phase over the time in which the slowest light fades. Extrapolation leaves its fourth power."""


def mean_time(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    if request.variants:
        return one_by_one(request, lambda one: mean_time(one, tolerance, budget))
    speeds = _speeds(request)
    slowest = speeds.min()
    path = _means(request, np.full((1, speeds.size), slowest), tolerance.before_scaling(1 / slowest), budget)
    return Estimate(path.value[0, ...] / slowest, path.error[0, ...] / slowest)


def mean_paths(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    """With the layers on a last axis."""
    if request.variants:
        return one_by_one(request, lambda one: mean_paths(one, tolerance, budget))
    request = replace(request, sources=_from_the_face(request.sources))
    paths = _means(request, np.diag(_speeds(request)), tolerance, budget)
    return Estimate(np.moveaxis(paths.value, 0, -1), np.moveaxis(paths.error, 0, -1))


def time_variance(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    """At a low angular frequency ω, the amplitude's logarithm falls by ω²/2 times the variance."""
    if request.variants:
        return one_by_one(request, lambda one: time_variance(one, tolerance, budget))
    last = request.stack.layers[-1]
    if last.thickness == math.inf and last.medium.mus and not last.medium.mua:
        raise ValueError(
            "the variance is infinite: with mua = 0 the light of an infinite layer fades too slowly"
        )
    omega = _slow_rate(request)[0] / SLOW_LAG * _VARIANCE_LAG * _speeds(request).min()

    def spreads(readings: Readings) -> Readings:
        light = np.abs(readings.values)
        refuse_meanless(np.where(scene.infinite, np.inf, light[0]), "variance")
        slow, fast = (-2 * np.log(light[:, i] / light[:, 0]) / (i * omega) ** 2 for i in (1, 2))
        terms = 4 * readings.terms[0] / light[0, 0] / omega**2
        return Readings((4 * slow - fast) / 3, terms, np.abs(slow - fast)[0] * (4 * _VARIANCE_LAG) ** 2)

    scene = Scene(request, tolerance, 1j * omega * np.arange(3), spreads)
    found = converge(request.shape, tolerance, budget, scene.ladders())
    return Estimate(np.maximum(found.value, 0), found.error)


def _speeds(request: Request) -> Array:
    return SPEED_OF_LIGHT / np.array([layer.medium.n for layer in request.stack.layers])


def _means(request: Request, speeds: Array, tolerance: Tolerance, budget: Budget) -> Estimate:
    """(row, cells...): the mean, in mm, of each row of speeds (row, layer) times the times in the layers."""
    (rate, analytic), rows = _slow_rate(request), len(speeds)
    rates = np.repeat([rate] if analytic else [rate, 4 * rate], rows)
    turning = min(transport(layer.medium) or math.inf for layer in request.stack.layers)

    def lags(readings: Readings) -> Readings:
        light = readings.values
        refuse_meanless(np.where(scene.infinite, np.inf, light[0]))
        means = -np.angle(light) / rates.reshape(-1, *[1] * len(request.shape))
        terms = (readings.terms / np.abs(light[0]) * np.abs(means[0]))[:rows] + 1 / rate
        # Where light fades as a power of the time, the error goes as the square root of the rate.
        return Readings(means if analytic else 2 * means[:, :rows] - means[:, rows:], terms)

    s = 1j * rates[:, None] * np.resize(speeds, (rates.size, speeds.shape[1]))
    scene = Scene(request, tolerance, s, lags, None if analytic else math.sqrt(rate * turning))
    doubt = SLOW_LAG**2 if analytic else _ENDLESS_LAG
    found = converge((rows, *request.shape), tolerance, budget, scene.ladders(), doubt=doubt)
    return Estimate(np.maximum(found.value, 0), found.error)


def _slow_rate(request: Request) -> tuple[float, bool]:
    """A modulation in 1/mm that is slow beside all light, and whether the light fades exponentially."""
    stack = request.stack
    media = [layer.medium for layer in stack.layers]
    turning = max(*map(transport, media), 1 / min(stack.thickness, 1e3))
    # Light that is not absorbed leaks out of the finite layers, and only a turbid half-space can hold it.
    holds = stack.thickness == math.inf and media[-1].mus > 0
    depth = stack.faces[-1 if stack.thickness < math.inf else -2] + 4 / turning
    fading = max(min(medium.mua for medium in media), 1 / (turning * depth**2))
    if not holds or media[-1].mua:
        return SLOW_LAG * (min(fading, media[-1].mua) if holds else fading), True
    bounds = [span.upper for span in (request.rho, request.x, request.y, request.z) if span]
    whole_plane = not request.in_space or (request.quantity == "fluence" and request.z is None)
    if whole_plane or any(np.isinf(bound).any() for bound in bounds):
        raise ValueError("the mean is infinite: with mua = 0 the light of an infinite layer fades too slowly")
    size = max(float(np.abs(bound).max()) for bound in bounds) + depth
    return _ENDLESS_LAG / (turning * size**2), False


def _from_the_face(sources: Sources) -> Sources:
    """With a beam from above moved down to the stack, since its way there is in no layer."""
    return tuple(
        (power, replace(one, position=(*one.position[:2], max(one.position[2], 0)))) for power, one in sources
    )
