"""What a stack gives after a pulse, at instants and in gates."""

import math
from dataclasses import replace

import numpy as np

from ado.layers.convergence import Budget, converge
from ado.layers.detectors import Detectors
from ado.layers.ladder import Ladder, Step
from ado.layers.levels import LEVELS, Extent, first_level
from ado.layers.plan import Plan
from ado.layers.pulses.arrival import arrivals, within_reach
from ado.layers.pulses.beam import over_the_plane, unscattered
from ado.layers.pulses.clock import Clock, has_come
from ado.layers.pulses.fading import fading_rate, least_wave_number, smooth_length
from ado.layers.readings import SOLUTION_ROUNDING, STRETCHES, Readings
from ado.layers.scales import transport
from ado.layers.scene import Scene
from ado.numerics import TINY, Array, Estimate, Tolerance, margins
from ado.problem import SPEED_OF_LIGHT, Emitter, Request, Span

_EPOCH, _MOST_EPOCHS = 8, 4
_FRONT_BLUR = 4
_RINGING, _DISTANT = 6.0, 1.5  # in transport times


def in_time(request: Request, tolerance: Tolerance, budget: Budget) -> Estimate:
    """The request's values per second."""
    times = request.spans["time"]
    tolerance = tolerance.before_scaling(request.power / times.length)
    value = error = np.zeros(())
    for power, source in request.sources:
        part = _one_source(request, source, tolerance, budget)
        value, error = value + power * part.value / times.length, error + power * part.error / times.length
    if not request.wave_vector.any() and not request.of_differences:
        value, error = np.maximum(value, 0), np.maximum(error, -value)
    return Estimate(np.asarray(value), np.asarray(error))


def _one_source(request: Request, source: Emitter, tolerance: Tolerance, budget: Budget) -> Estimate:
    """The response at the instants, or its integral over the gates.

    The first light is sharp, which only the steady solver resolves. So a gate that holds it, and much of
    the rest, is the steady value less what comes later.
    """
    times, early = request.spans["time"], _holds_the_peak(request, source)
    if not early.any():
        return _inverted(request, source, tolerance, budget)
    later = Span(np.where(early, times.upper, times.lower), np.where(early, np.inf, times.upper))
    rest = _inverted(replace(request, time=later), source, tolerance * 0.5, budget.share(0.9))
    cells = np.arange(request.cell_count).reshape(request.cell_shape)
    wanted = np.isin(cells, np.broadcast_to(cells, request.shape)[np.broadcast_to(early, request.shape)])
    strictest = Tolerance(tolerance.rtol, np.min(tolerance.atol)) * 0.3
    ladders = Scene(replace(request.steady, sources=((1.0, source),)), strictest).ladders(wanted)
    whole = converge(request.cell_shape, strictest, budget.share(0.3), ladders)
    return Estimate(np.where(early, whole.value - rest.value, rest.value), early * whole.error + rest.error)


def _holds_the_peak(request: Request, source: Emitter) -> Array:
    """The gates that open before the light comes, and close when diffusion has brought a tenth of it."""
    times, stack = request.spans["time"], request.stack
    if not (times.binned and request.in_space) or request.depths.upper.max() == np.inf:
        return np.zeros((), bool)
    arrival = arrivals(request.steady, source)[0]
    turning = max(transport(one.medium) / one.medium.n for one in stack.layers) * SPEED_OF_LIGHT
    passed = (times.upper > arrival * np.maximum(2, turning * arrival / 2)) & (times.upper < np.inf)
    return (times.lower <= arrival) & passed & ~Detectors(request, source).infinite


def _inverted(request: Request, source: Emitter, tolerance: Tolerance, budget: Budget) -> Estimate:
    detectors, times = Detectors(request, source), request.spans["time"]
    arrival, soonest = arrivals(request.steady, source)
    beam, neglected = unscattered(detectors, times)
    direct, infinite = beam + np.zeros(request.shape), detectors.infinite & times.binned
    if infinite.any():
        first = (times.lower <= arrival) & (arrival < times.upper)
        on_axis = source.spread.collimated and not source.spread.oblique
        infinite = infinite & (first | (on_axis and over_the_plane(detectors, times)[0] != 0))
    lit = np.broadcast_to(has_come(times.upper, arrival) & ~infinite, request.shape)
    value, error = direct, SOLUTION_ROUNDING * np.abs(direct)
    scatters = not source.spread.collimated or any(layer.medium.mus for layer in request.stack.layers)
    if scatters and lit.any():
        ladders = [
            _ladder(request, source, chosen, arrival, soonest, direct)
            for chosen in _epochs(np.broadcast_to(times.lower - soonest, lit.shape), lit, request)
        ]
        doubt = _doubt_in_front(request, arrival - soonest, times.upper - arrival)
        found = converge(request.shape, tolerance, budget, ladders, doubt)
        value, error = np.where(lit, found.value, direct), found.error
    error = error + neglected
    return Estimate(np.where(infinite, np.inf, value), np.where(lit, error, 0))


def _epochs(delays: Array, lit: Array, request: Request) -> list[Array]:
    """The values in groups of like delay. Early light is sharp but shallow, and late light is deep but
    smooth, so a plan for both would cost far more than one for each."""
    if not request.in_space or delays[lit].max() <= 0:
        return [lit]
    order = np.log(delays[lit].max() / np.maximum(delays, TINY)) // math.log(_EPOCH)
    order = np.minimum(order, _MOST_EPOCHS - 1)
    return [lit & (order == one) for one in np.unique(order[lit])]


def _ladder(
    request: Request, source: Emitter, chosen: Array, arrival: Array, soonest: float, direct: Array
) -> Ladder:
    times = request.spans["time"]
    lower, upper = (np.broadcast_to(bound, chosen.shape) for bound in times)
    detectors = Detectors(within_reach(request, source, upper[chosen].max()), source)
    latest = Span(lower[chosen], upper[chosen]).farthest - soonest
    fading = fading_rate(detectors.request.stack, source, latest) if latest > 0 else 0
    # The front of the light is sharp, and no blur may reach it.
    slowest = SPEED_OF_LIGHT / max(layer.medium.n for layer in request.stack.layers)
    behind = _FRONT_BLUR * slowest * np.maximum(lower - arrival, 0)

    def step(level: int, served: Array) -> Step:
        clock = Clock(times, np.where(served, arrival, np.inf), soonest, fading)
        # It shrinks with the level, so that any detail which it hides shows as a change.
        blur = min(smooth_length(detectors, soonest, lower[served].min()), behind[served].min()) * 0.8**level
        return _step(detectors.serving(served, blur), clock, direct, level)

    return Ladder(step, range(first_level(request), len(LEVELS)), chosen)


def _step(detectors: Detectors, clock: Clock, direct: Array, level: int) -> Step:
    media = [layer.medium for layer in detectors.request.stack.layers]
    # The transform has to be accurate up to this |s|.
    fastest = min(6 / clock.shortest, 3 * SPEED_OF_LIGHT * max(medium.mut / medium.n for medium in media))
    kappa = 0.7 * least_wave_number(detectors.excitation, clock.offset)
    if clock.needs_steady or not kappa:
        kappa = min(kappa or np.inf, Extent.steady(detectors).kappa)
    spacing = LEVELS[level].frequency_step
    s, decay = clock.variables(spacing), least_wave_number(detectors.excitation, 1 / clock.shortest)
    plan = Plan.on_real_rays(detectors, level, Extent(kappa, decay, fastest, s.size, float(s[0].real)))

    def read(_: Array) -> Readings:
        table, across, in_s = (
            plan.spectrum(detectors, s),
            detectors.weights(plan.lattice),
            clock.weights(spacing),
        )

        def cells(weights: Array, rows: Array, sign: int = -1) -> Array:
            later = detectors.cells(weights, rows, clock.later)
            return later + sign * detectors.cells(weights, rows, clock.earlier) if clock.gated else later

        near = len(STRETCHES)
        rules = [(across[i % len(across)], in_s[i]) for i in range(near)]
        rules += [(rough, in_s[0]) for rough in across[near:]] + [(across[0], rough) for rough in in_s[near:]]
        values = [cells(weights, np.tensordot(rule, table, 1).real) + direct for weights, rule in rules]
        terms = np.sqrt(np.tensordot(np.abs(in_s[0]) ** 2, np.abs(table) ** 2, 1))
        return Readings(np.array(values), cells(np.abs(across[0]), terms, sign=1))

    return Step(read, lambda _, done: plan.work(detectors, s, done))


def _doubt_in_front(request: Request, flight: Array, since: Array) -> Array:
    """A relative error for the first light at distant cells, from the time of flight and the time since then.

    That front is sharper than the inversion resolves at any level.
    """
    media = [layer.medium for layer in request.stack.layers]
    turning = SPEED_OF_LIGHT * max(one.mus * (1 - one.phase.mean_cosine) / one.n for one in media)
    flight, since = (turning * np.maximum(each, 1e-30) + 1e-30 for each in (flight, since))
    doubt = np.minimum(margins.FRONT * np.minimum(flight / since, 1e3) ** 2.5, 10)
    return np.where((since < _RINGING) & (flight > _DISTANT) & request.in_space, doubt, 0)
