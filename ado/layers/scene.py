"""A request's cells under all its sources, and the ladders of plans for steady or modulated light."""

from collections.abc import Callable

import numpy as np

from ado.layers.detectors import Detectors
from ado.layers.families import Interpolated
from ado.layers.hankel import Crowding
from ado.layers.ladder import Ladder, Step
from ado.layers.levels import BENT_LEVELS, FIRST_FOR_TOTALS, LEVELS, Extent, first_level, resolves_cones
from ado.layers.plan import Plan
from ado.layers.readings import Readings
from ado.layers.scales import sharp_radius
from ado.numerics import Array, Tolerance, margins
from ado.problem import Request

Measure = Callable[[Readings], Readings]
"""From the light (rule, s, cells...) to the values that are wanted, which have the cells' axes last."""

_RING_NODES, _RING_GROWTH = 3.0, 1.6
"""What a lattice gains for each factor e in q when it first proves rough, and the factor on that later."""


def _steady(readings: Readings) -> Readings:
    return Readings(readings.values[:, 0], readings.terms[0], readings.doubt)


class Scene:
    def __init__(
        self,
        request: Request,
        tolerance: Tolerance,
        s: Array | None = None,
        measure: Measure = _steady,
        kappa: float | None = None,
    ) -> None:
        """For s of shape (n,) or (n, layer), or steady light. `kappa` is that of `Extent`."""
        self._request, self._tolerance, self._measure, self._kappa = request, tolerance, measure, kappa
        self._s = np.zeros(1) if s is None else s
        self._parts = [(power, Detectors(request, source)) for power, source in request.sources]
        self.infinite = np.any([one.infinite for _, one in self._parts], axis=0)
        """These cells are read as 0."""
        self._totals = (request.wave_vector == 0) & (not request.in_space)
        self._rough: dict[int, Array] = {}
        """For each level of bent rays, the values at which its lattice was too rough."""

    def ladders(self, wanted: Array | bool = True) -> list[Ladder]:
        """For these cells. Bent flights have to fade by more than the modulation can make them grow."""
        request, stack = self._request, self._request.stack
        added = np.abs(self._parts[0][1].excitation.added_attenuation(self._s)).max()
        if any(one.medium.mut < 2 * added for one in stack.layers if one.medium.mus):
            return self.on_real_rays(wanted)
        sharp = (
            one.source.footprint.smooth_over(one.distances) < sharp_radius(one.excitation)
            for _, one in self._parts
        )
        near = request.in_space & np.any(list(sharp), axis=0)
        slowness = 1 if resolves_cones(self._parts[0][1]) else margins.MANY_CONES
        bent = self._ladder(self._bent_step, range(len(BENT_LEVELS)), wanted & ~self._totals, slowness)
        return [*self.on_real_rays(wanted & ~near), bent]

    def on_real_rays(self, wanted: Array | bool = True) -> list[Ladder]:
        """Totals need no azimuth, so they are far cheaper alone."""

        def step(level: int, served: Array) -> Step:
            return self._step(lambda one: Plan.on_real_rays(one, level, self._extent(one)), served)

        return [
            self._ladder(step, range(first_level(self._request), len(LEVELS)), wanted & ~self._totals),
            self._ladder(step, range(FIRST_FOR_TOTALS, len(LEVELS)), wanted & self._totals),
        ]

    def _bent_step(self, level: int, served: Array) -> Step:
        """A critical angle draws sharp rings, which make the transform oscillate. So the lattice crowds for
        the cells at which it has proved rough."""
        rough = served * sum(self._rough.values())

        def plan(detectors: Detectors) -> Plan:
            crowding = None
            if rough.any():
                at_rings = detectors.serving(rough > 0)
                nodes = _RING_NODES * _RING_GROWTH ** (rough.max() - 1)
                crowding = Crowding(nodes, at_rings.finest, at_rings.farthest)
            return Plan.on_bent_rays(detectors, level, self._extent(detectors), crowding)

        def read(chosen: Array) -> Readings:
            found = step.read(chosen)
            too_rough = found.roughness > BENT_LEVELS[level].roughness * np.abs(found.values[0])
            self._rough[level] = self._rough.get(level, False) | (chosen & too_rough)
            return found

        step = self._step(plan, served)
        return Step(read, step.work)

    def _extent(self, detectors: Detectors) -> Extent:
        kappa, decay, *_ = Extent.steady(detectors)
        return Extent(self._kappa or kappa, decay, float(np.abs(self._s).max()), len(self._s))

    def _step(self, plan_for: Callable[[Detectors], Plan], served: Array) -> Step:
        parts = [(power, one, plan_for(one.serving(served))) for power, one in self._parts]

        def read(chosen: Array) -> Readings:
            values = terms = doubt = np.zeros(())
            for power, detectors, plan in parts:
                found = plan.evaluate(detectors.serving(chosen), self._s)
                values, terms = values + power * found.values, terms + power * found.terms
                doubt = doubt + power * found.doubt
            return self._measure(Readings(values * ~self.infinite, terms * ~self.infinite, doubt))

        def work(chosen: Array, done: bool) -> float:
            return max(plan.work(one.serving(chosen), self._s, done) for _, one, plan in parts)

        return Step(read, work)

    def _ladder(
        self, step: Callable[[int, Array], Step], levels: range, able: Array, slowness: float = 1
    ) -> Ladder:
        if self._request.variants and not self._request.of_differences:
            step = Interpolated(step, self._request, self._tolerance)
        return Ladder(step, levels, able, slowness)
