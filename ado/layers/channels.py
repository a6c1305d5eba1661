"""Detectors in depth and in direction, which see the whole plane: depths, layers and cones of exit angle."""

from abc import ABC, abstractmethod

import numpy as np

from ado.layers.excitation import Excitation
from ado.layers.fresnel import reflectivity, refracted, transmissivity
from ado.layers.modal import Exponentials, Solution
from ado.layers.ordinates import Ordinates
from ado.numerics import Array
from ado.problem import Request, Span, distinct

_BLOCK = 1_000_000


class Channels(ABC):
    """The distinct detectors of a request. `index` says which one each cell has."""

    excitation: Excitation
    index: Array
    distance: Array
    """From the source's plane, in mm."""
    cuts: tuple[float, ...] = ()
    """The n sin θ at which a cone of directions ends."""

    @abstractmethod
    def scattered(self, solution: Solution) -> Array:
        """(n, channel). The light of an isotropic point and diffuse light count as scattered."""

    @abstractmethod
    def unscattered(self, s: Array) -> Array:
        """(s, channel): of the beam."""

    @abstractmethod
    def on_beam(self) -> Array:
        """(channel,): where a pencil beam makes the value on its axis infinite."""


def channels(request: Request, excitation: Excitation) -> Channels:
    return ExitCones(request, excitation) if request.escaping else Depths(request, excitation)


class ExitCones(Channels):
    """The light that leaves through a face, in bins of its angle outside and within an aperture."""

    def __init__(self, request: Request, excitation: Excitation) -> None:
        stack, self.excitation = request.stack, excitation
        self.side = side = int(request.quantity == "transmittance")
        self._outside = (stack.n_above, stack.n_below)[side]
        self._whole = request.angle is None and request.aperture >= self._outside
        angle = request.angle or Span(np.array(0.0), np.array(np.pi / 2))
        (self._lower, upper), self.index = distinct(angle.lower, np.minimum(angle.upper, np.pi / 2))
        solid_angle = 4 * np.pi * np.sin((upper + self._lower) / 2) * np.sin((upper - self._lower) / 2)
        self._measure = solid_angle if request.angle else np.ones(1)
        self._upper, self._widest = upper, np.arcsin(min(request.aperture / self._outside, 1))
        self.distance = np.full(upper.size, abs((0, stack.thickness)[side] - max(excitation.depth, 0)))
        sines = np.unique(np.sin(np.minimum([self._lower, upper], self._widest)))
        self.cuts = tuple((self._outside * sines[(sines > 0) & (sines < 1)]).tolist())

    def scattered(self, solution: Solution) -> Array:
        return solution.leaving[self.side] @ self._weights(solution.rays[-self.side]).T

    def of_rays(self, power: Array, ends: Array) -> Array:
        """(n, channel), from the power (face, n, ray) that leaves on rays whose panels end at the cuts."""
        lower, upper = self._outside * np.sin(np.minimum([self._lower, self._upper], self._widest))
        return power[self.side] @ ((lower < ends[:, None]) & (ends[:, None] <= upper)) / self._measure

    def unscattered(self, s: Array) -> Array:
        cosine = self.excitation.cosine_in(self._outside)
        angle = np.arccos(cosine) + 1e-14 * (cosine < 1)  # a beam on an edge belongs to the bin above
        held = (self._lower <= angle) & (angle < self._upper) & (angle <= self._widest + 2e-14)
        return self.excitation.beam(s).leaving[:, self.side, None] * held / self._measure

    @property
    def accepted(self) -> Array:
        """For each cell: its value for a unit of the unscattered beam that leaves through its face."""
        whole = self.excitation.beam(np.zeros(1)).leaving[0, self.side]
        return np.asarray((self.unscattered(np.zeros(1))[0] / (whole or 1))[self.index])

    def on_beam(self) -> Array:
        beam, end = self.excitation.beam(np.zeros(1)), -self.side
        part = self.excitation.slices[end]
        arriving = (beam.up, beam.down)[self.side][0, end]
        meeting = (beam.down, beam.up)[self.side][0, end] > 0
        if part.thickness < np.inf:
            meeting |= arriving * np.exp(-beam.rate[0, end] * part.thickness) > 0
        scattering = meeting and self.excitation.stack.layers[part.layer].medium.mus > 0
        return scattering | (self.unscattered(np.zeros(1))[0] > 0)

    def _weights(self, rays: Ordinates) -> Array:
        """(channel, ray). Within a bin the radiance is interpolated, and Fresnel's law is exact."""
        root, n = np.sqrt(rays.etendue), self._outside
        if self._whole:
            return ((1 - reflectivity(rays.cosine, rays.n, n)) * root)[None]
        weights = np.zeros((self._lower.size, rays.size))
        for panel, where in zip(rays.panels, rays.slices, strict=True):
            if panel.index > n:
                continue
            ends = np.minimum(np.arcsin([panel.inner / n, panel.index / n]), self._widest)
            lower, upper = np.clip([self._lower, self._upper], *ends)
            start, stop = panel.place(
                np.minimum(refracted(np.cos([upper, lower]), n, panel.index), panel.top)
            )
            t, x, shares = panel.mean_rule(panel.count + 4, start, stop)
            # The cosines of a narrow bin's bounds round to one number, so its size comes from the angles.
            etendue = n**2 * np.sin(upper + lower) * np.sin(upper - lower) / 2
            passed = transmissivity(
                refracted(x, panel.index, rays.n), refracted(x, panel.index, n), rays.n, n
            )
            weights[:, where] = np.einsum("c,cf,cfr->cr", etendue, shares * passed, panel.interpolation(t))
        return weights / root / self._measure[:, None]


class Depths(Channels):
    """The fluence or the absorption at depths, in bins of depth, or integrated over layers."""

    def __init__(self, request: Request, excitation: Excitation) -> None:
        stack, self.excitation = request.stack, excitation
        self._span, self.index = request.depths.distinct()
        self._measure = self._span.length if request.z else np.ones(self._span.lower.size)
        self._factors = [
            layer.medium.mua if request.quantity == "absorption" else 1 for layer in stack.layers
        ]
        depth = max(excitation.depth, 0)
        self.distance = self._span.gap(depth)

    def scattered(self, solution: Solution) -> Array:
        return self._of_exponentials(solution.fluence)

    def unscattered(self, s: Array) -> Array:
        beam, cosines = self.excitation.beam(s), self.excitation.cosines
        terms = [
            Exponentials(beam.rate[:, [i]], *(power[:, [i]] / cosines[part.layer] for power in beam[1:3]))
            for i, part in enumerate(self.excitation.slices)
        ]
        return self._of_exponentials(terms)

    def on_beam(self) -> Array:
        return self.unscattered(np.zeros(1))[0] > 0

    def _of_exponentials(self, terms: list[Exponentials]) -> Array:
        """(n, channel), from those of each slice that is seen."""
        (lower, upper), excitation, binned = self._span, self.excitation, self._span.binned
        holder = excitation.slice_at(lower)
        total = np.zeros((len(terms[0].rates), lower.size), complex)
        for i, ((layer, top, thickness), part) in enumerate(zip(excitation.slices, terms, strict=False)):
            start, stop = np.clip([lower - top, upper - top], 0, thickness)
            within, factor = np.flatnonzero(stop > start if binned else holder == i), self._factors[layer]
            if factor and within.size:
                for block in np.array_split(within, -(-within.size * part.rates.size // _BLOCK)):
                    total[:, block] += factor * _integrals(part, thickness, start[block], stop[block], binned)
        return total / self._measure


def _integrals(terms: Exponentials, thickness: float, start: Array, stop: Array, binned: bool) -> Array:
    """(n, bin): over bins of depth below a slice's top; or the values at `start`."""
    rates = terms.rates[..., None]
    values = terms.from_top[..., None] * np.exp(-rates * start)
    if thickness < np.inf:
        values = values + terms.from_bottom[..., None] * np.exp(-rates * (thickness - stop))
    if binned:
        lengths, which = np.unique(stop - start, return_inverse=True)
        finite = np.where(lengths < np.inf, lengths, 0)
        absorbed = np.where(lengths < np.inf, -np.expm1(-rates * finite), 1)
        values = values * np.where(rates == 0, finite, absorbed / np.where(rates == 0, 1, rates))[..., which]
    return values.sum(axis=1)
