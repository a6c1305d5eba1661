"""Detectors across the plane: points, rings and pixels, as weights on a lattice of wave numbers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, make_interp_spline

from ado.layers import harmonics
from ado.layers.hankel import RULES, Lattice
from ado.numerics import Array
from ado.numerics.cubature import gauss
from ado.problem import Emitter, Profile, Request, Span, distinct
from ado.problem.profiles import Footprint

_TABLE_STEP = 0.02
"""In the logarithm of the radius: half an e-folding where the light has fallen by e^25."""
_TABLE_DEGREE = 7
_OPEN_REACH = 1e4
"""An open pixel's sides are followed to this many times the greatest finite bound."""


class Places(ABC):
    """The distinct places of a request, about its source. `index` says which one each cell has."""

    profile: Profile
    index: Array
    radii: Array
    """All at which the light is needed."""
    unscattered: Array
    """Each cell's value for a normal beam's own profile, in the shape of `index`."""

    @abstractmethod
    def weights(self, lattice: Lattice) -> Array:
        """(rule, place, q)."""


def places(request: Request, source: Emitter) -> Places:
    profile, (x, y, _) = source.footprint, source.position
    if request.rho:
        if request.rho.binned:
            return Annuli(profile, Span(*_from(0.0, np.array(request.rho))))
        return Points(profile, _from(x, request.rho.lower), np.array(-y))
    assert request.x
    assert request.y
    if request.x.binned:
        return Pixels(
            profile, Span(*(_from(x, b) for b in request.x)), Span(*(_from(y, b) for b in request.y))
        )
    return Points(profile, _from(x, request.x.lower), _from(y, request.y.lower))


def _from(origin: float, values: Array) -> Array:
    """The offsets from the origin. One that is only the rounding of a grid's edges becomes 0."""
    extent = np.abs(values[np.isfinite(values)]).max(initial=abs(origin))
    return np.where(np.abs(values - origin) <= 1e-14 * extent, 0.0, values - origin)


class Points(Places):
    def __init__(self, profile: Profile, x: Array, y: Array) -> None:
        radii = np.asarray(np.hypot(x, y))
        angles = np.zeros(())
        if isinstance(profile, Footprint):
            angles = np.abs(np.angle((x + 1j * y) * np.exp(-1j * profile.bearing))) * (radii > 0)
        (self.radii, self._angles), self.index = distinct(radii, angles)
        self.profile, self.unscattered = profile, profile.density(radii)

    def weights(self, lattice: Lattice) -> Array:
        if not isinstance(self.profile, Footprint):
            return lattice.densities(self.profile, self.radii)
        (radii,), which = distinct(self.radii)
        result = np.empty((len(RULES), which.size, lattice.count * lattice.harmonics))
        for block, weights in harmonics.densities(lattice, self.profile, radii):
            for place, radius in enumerate(block):
                cosines = np.cos(np.outer(self._angles[which == radius], np.arange(weights.shape[2])))
                result[:, which == radius] = cosines @ weights[:, place]
        return result


class Annuli(Places):
    def __init__(self, profile: Profile, rho: Span) -> None:
        bounds, self.index = distinct(*rho)
        (self.radii,), self._ends = distinct(bounds)
        lower, upper = bounds
        self._areas = Span(lower, upper).area
        self.profile = profile
        self.unscattered = ((profile.outside(lower) - profile.outside(upper)) / self._areas)[self.index]

    def weights(self, lattice: Lattice) -> Array:
        if isinstance(self.profile, Footprint):
            return self.between(harmonics.outside(lattice, self.profile, self.radii, 1)[:, :, 0])
        return self.between(lattice.outside(self.profile, self.radii))

    def between(self, outside: Array) -> Array:
        """The means, from the power beyond each of the radii, which count the last axis but one."""
        return (outside[..., self._ends[0], :] - outside[..., self._ends[1], :]) / self._areas[:, None]


class Pixels(Places):
    """By the divergence theorem, the power in a pixel is an integral along its sides of the power that
    lies beyond each radius, per angle."""

    def __init__(self, profile: Profile, x: Span, y: Span) -> None:
        self.profile = profile
        self.unscattered = profile.within(*np.broadcast_arrays(*x, *y)) / (x.length * y.length)
        bounds = [*x, *y]
        if not isinstance(profile, Footprint):  # mirror images are the same place; rounding would hide them
            (a0, a1), (b0, b1) = (_mirrored(span) for span in (x, y))
            bounds = [np.where(a0 > b0, b, a) for a, b in ((a0, b0), (a1, b1), (b0, a0), (b1, a1))]
        self._bounds, self.index = distinct(*bounds)
        sizes = np.abs(self._bounds[np.isfinite(self._bounds)])
        sizes = sizes[sizes > 0] if sizes.any() else np.ones(1)
        self._far = sizes.max() * (_OPEN_REACH if np.isinf(self._bounds).any() else 1)
        span = math.log(1.5 * self._far / sizes.min())
        self.radii = sizes.min() * np.exp(np.linspace(0, span, max(math.ceil(span / _TABLE_STEP), 16)))
        if profile.edge:  # the light bends sharply at the rim
            offsets = np.outer([-1, 1], np.geomspace(1e-3, 0.1, 14)).ravel()
            near = profile.edge * np.exp(offsets)
            near = near[(near > self.radii[1]) & (near < self.radii[-2])]
            apart = np.abs(np.log(self.radii / profile.edge)) > 0.11
            apart[[0, -1]] = True
            self.radii = np.union1d(self.radii[apart], near) if near.size > 8 else self.radii

    def weights(self, lattice: Lattice) -> Array:
        x0, x1, y0, y1 = self._bounds
        radii, bearing = np.append(0, self.radii), 0.0
        if isinstance(self.profile, Footprint):
            count, bearing = harmonics.orders(lattice, self.profile), self.profile.bearing
            outside = harmonics.outside(lattice, self.profile, radii, count)
        else:
            outside = lattice.outside(self.profile, radii)[:, :, None]
        table = make_interp_spline(np.log(self.radii), np.moveaxis(outside[:, 1:], 0, 2), k=_TABLE_DEGREE)
        # A side is at an offset along the x or the y axis, which is so far turned from the bearing.
        turns = np.full((2, x0.size), [[-bearing], [np.pi / 2 - bearing]]) * (lattice.harmonics > 1)
        sides = [
            [x0, y0, y1, turns[0]],
            [x1, y0, y1, turns[0]],
            [y0, -x1, -x0, turns[1]],
            [y1, -x1, -x0, turns[1]],
        ]
        lines, which = distinct(*np.swapaxes(sides, 0, 1))
        rules = self._along(lines, table.t, outside.shape[2])
        along = reduce(
            np.add, (rule @ table.c[:, m].reshape(len(table.c), -1) for m, rule in enumerate(rules))
        )
        power = along[which[0]] - along[which[1]] + along[which[2]] - along[which[3]]
        power = power.reshape(x0.size, len(RULES), -1).swapaxes(0, 1)
        power += self._at_the_axis(bearing, outside.shape[2]) @ outside[:, 0]
        return power / (Span(x0, x1).length * Span(y0, y1).length)[:, None]

    def _at_the_axis(self, bearing: float, count: int) -> Array:
        """(pixel, m): the integral of cos(mα)/2π over the quadrants in which it touches the axis."""
        x0, x1, y0, y1 = self._bounds
        right, left, up, down = ((a <= 0) & (b > 0) for a, b in ((x0, x1), (-x1, -x0), (y0, y1), (-y1, -y0)))
        m, middles = np.arange(count), (np.arange(4)[:, None] + 0.5) * np.pi / 2 - bearing
        quadrants = np.column_stack([right & up, left & up, left & down, right & down])
        return quadrants @ (np.cos(m * middles) * np.sinc(m / 4) / 4)

    def _along(self, lines: Array, knots: Array, count: int) -> Iterator[sparse.csr_array]:
        """For each m, (side, B-spline): the integrals of cos(mα)/2π over the angle under which it is seen."""
        offset, start, stop, turn = lines
        seen = np.flatnonzero((offset != 0) & np.isfinite(offset))
        distance = np.abs(offset[seen])
        first, last = np.arcsinh(np.clip([start[seen], stop[seen]], -self._far, self._far) / distance)
        pieces = np.ceil((last - first) * max(1 / 0.3, count / 3)).astype(int)
        side = np.repeat(np.arange(seen.size), pieces)
        length = ((last - first) / np.maximum(pieces, 1))[side, None]
        within = np.arange(side.size) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        nodes, weights = gauss(8)
        places, sign = (
            first[side, None] + length * (within[:, None] + nodes),
            np.sign(offset[seen])[side, None],
        )
        stretch = np.cosh(places)  # radius / distance
        steps = sign * length * weights / (2 * np.pi * stretch)
        angles = np.arctan2(np.sinh(places), sign) + turn[seen][side, None]
        logs = np.log(distance[side, None] * stretch).ravel().clip(knots[0], knots[-1])
        if not logs.size:
            yield sparse.csr_array((offset.size, knots.size - _TABLE_DEGREE - 1))
            return
        entries = np.repeat(seen[side], nodes.size), np.arange(logs.size)
        splines = BSpline.design_matrix(logs, knots, _TABLE_DEGREE, extrapolate=True)
        for m in range(count):
            yield (
                sparse.csr_array(((steps * np.cos(m * angles)).ravel(), entries), (offset.size, logs.size))
                @ splines
            )


def _mirrored(span: Span) -> tuple[Array, Array]:
    """The bins turned to the positive side, to 12 digits."""
    flip = -span.lower > span.upper
    bounds = np.array([np.where(flip, -span.upper, span.lower), np.where(flip, -span.lower, span.upper)])
    fraction, exponent = np.frexp(bounds)
    lower, upper = np.ldexp(np.round(fraction * 2.0**42) / 2.0**42, exponent)
    return lower, upper
