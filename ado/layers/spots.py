"""An oblique beam's unscattered light. Each of its echoes leaves a face at a spot of its own."""

from typing import NamedTuple

import numpy as np

from ado.layers.channels import Channels, ExitCones
from ado.layers.echoes import echoes_of
from ado.layers.excitation import Excitation
from ado.numerics import Array
from ado.problem import Emitter, Request, Span
from ado.problem.profiles import Footprint, Profile, Smeared

_STRIPS, _STRIPS_ERROR = 800, 1e-5
"""A cell's share of a wide beam is summed in so many strips, which leaves this relative error."""
_CELLS_AT_ONCE = 500


class Exits(NamedTuple):
    times: Array
    energies: Array
    heights: Array
    """(exit, layer): the distance in z that each has covered."""


def modulated(excitation: Excitation, exits: Exits, s: Array) -> Array:
    """(s, exit): the factor on each for these Laplace variables."""
    paths = (exits.heights / excitation.cosines).T
    return np.exp(-excitation.added_attenuation(s) @ paths - excitation.delay * s.reshape(len(s), -1)[:, :1])


def in_gates(times: Span, _: Excitation, exits: Exits) -> Array:
    return (times.lower[..., None] <= exits.times) & (exits.times < times.upper[..., None])


class Spots:
    """For the cells of one stack's reflectance or transmittance."""

    def __init__(self, request: Request, source: Emitter, channels: Channels) -> None:
        excitation, footprint = channels.excitation, source.footprint
        assert isinstance(channels, ExitCones)
        assert isinstance(footprint, Footprint)
        echoes = echoes_of(excitation)
        self.exits, self._accepted = Exits(*echoes.exits(channels.side)), channels.accepted
        offsets = self.exits.heights @ excitation.tangents
        self._shares = _shares(request, source.position[:2], footprint, offsets)
        sizes = np.abs(self._shares) * self._accepted[..., None]
        self.doubt = echoes.neglected * sizes.max(axis=-1, initial=0)
        if footprint.cosine < 1 and request.in_space:
            self.doubt = self.doubt + _STRIPS_ERROR * sizes @ self.exits.energies

    def light(self, factors: Array) -> Array:
        """In each cell, for factors (..., exit) that broadcast with them."""
        return self._accepted * np.einsum("...e,...e->...", self._shares, factors * self.exits.energies)


def _shares(request: Request, entry: tuple[float, ...], footprint: Footprint, offsets: Array) -> Array:
    """(cells..., spot): their values for spots of unit power, so far along the bearing from the entry."""
    beam, turn = footprint.upright.beam, np.exp(-1j * footprint.bearing)
    if not request.in_space:
        wave = request.wave_vector[..., None] * turn
        return footprint.transform_along(np.abs(wave), np.angle(wave)) * np.exp(-1j * wave.real * offsets)
    zero = Span.points(0.0)
    x, y = ([b[..., None] for b in span] for span in (request.x or request.rho or zero, request.y or zero))
    spots = complex(*entry) + offsets / turn
    if request.x and request.y and request.x.binned:
        bounds = [bound - spots.real for bound in x] + [bound - spots.imag for bound in y]
        return _in_pixels(footprint, *bounds) / (request.x.length * request.y.length)[..., None]
    if request.rho and request.rho.binned:
        inner, outer = (_in_discs(footprint, -offsets + 0j, radius) for radius in x)
        return (outer - inner) / request.rho.area[..., None]
    centres = (x[0] + 1j * y[0] - spots) * turn
    if isinstance(disc := footprint.upright, Smeared):
        return _in_discs(footprint, centres, np.array(disc.width)) / (np.pi * disc.width**2)
    return footprint.cosine * beam.density(np.hypot(footprint.cosine * centres.real, centres.imag))


def _in_discs(footprint: Footprint, centres: Array, radii: Array) -> Array:
    """The power in discs, whose centres are complex numbers from the spot, real along the bearing."""
    centres, radii = np.broadcast_arrays(centres, radii)
    power = (np.abs(centres) < radii).astype(float)
    cut = np.abs(np.abs(centres) - radii) < footprint.upright.beam.support / footprint.cosine
    for block in _blocks(cut):
        centre, radius = centres[block][:, None], radii[block][:, None]
        edges, along = _strips(footprint, centre.real - radius, centre.real + radius)
        half = np.sqrt(np.maximum(radius**2 - (along - centre.real) ** 2, 0))
        power[block] = _summed(footprint.upright.beam, edges, centre.imag - half, centre.imag + half)
    return power


def _in_pixels(footprint: Footprint, *bounds: Array) -> Array:
    """The power within x0, x1, y0 and y1 from the spot."""
    beam, full = footprint.upright.beam, np.array(np.broadcast_arrays(*bounds))
    power, reach = Profile().within(*full), beam.support / footprint.cosine
    near = (full[::2] < reach).all(axis=0) & (full[1::2] > -reach).all(axis=0) & (reach > 0)
    ex, ey = (one or 1e-30 for one in (np.cos(footprint.bearing), np.sin(footprint.bearing)))
    for block in _blocks(np.asarray(near)):
        x, y = np.clip(full[:, *block, None], -reach, reach).reshape(2, 2, -1, 1)
        corners = ex * x[:, None] + ey * y
        edges, along = _strips(footprint, corners.min(axis=(0, 1)), corners.max(axis=(0, 1)))
        chords = np.sort([(along * ex - x) / ey, (y - along * ey) / ex], axis=1)
        lower, upper = chords[:, 0].max(axis=0), chords[:, 1].min(axis=0)
        power[block] = _summed(beam, edges, lower, np.maximum(upper, lower))
    return power


def _blocks(chosen: Array) -> list[tuple[Array, ...]]:
    indices = np.argwhere(chosen)
    return [tuple(indices[i : i + _CELLS_AT_ONCE].T) for i in range(0, len(indices), _CELLS_AT_ONCE)]


def _strips(footprint: Footprint, first: Array, last: Array) -> tuple[Array, Array]:
    """Between these distances along the bearing: their edges on the upright beam, and their middles."""
    reach = footprint.upright.beam.radius / footprint.cosine
    first, last = (
        np.maximum(first, np.minimum(last, 0) - reach),
        np.minimum(last, np.maximum(first, 0) + reach),
    )
    places = first + (last - first) * (1 - np.cos(np.linspace(0, np.pi, 2 * _STRIPS + 1))) / 2
    return footprint.cosine * places[:, ::2], places[:, 1::2]


def _summed(beam: Profile, edges: Array, lower: Array, upper: Array) -> Array:
    return beam.within(edges[:, :-1], edges[:, 1:], lower, upper).sum(axis=1)
