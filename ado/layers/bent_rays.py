"""Directions that are bent into the complex plane, for the wave numbers at which real rays draw false rings.

A flight that covers the distance ρ across the plane has the phase exp(−i q ρ cos φ). The radiance is analytic
in θ and φ, so the equation holds as well along bent paths with the same ends. There the phase has a real
part: long flights fade and do not oscillate, and one set of directions serves any q.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import block_diag
from scipy.special import expit

from ado.layers.fresnel import fresnel
from ado.layers.ordinates import Ordinates, Panel
from ado.numerics import Array
from ado.numerics.cubature import gauss

# How far the paths leave the real axis. Any values give the same limit, and these reach it soonest.
_POLAR_BEND = 0.42
_AZIMUTHAL_BEND, _POLE_SPACING = 0.7, 1.8


@dataclass(frozen=True)
class AnglePanel(Panel):
    """Its nodes are stretched from the angle and not the cosine, since at a fixed azimuth the radiance is
    smooth in that. `grazing` and `peak` are in radians."""

    def stretch(self, x: Array | float) -> Array:
        return self._stretch(np.arccos(x))

    def angles(self, t: Array) -> tuple[Array, Array]:
        """θ(t) and −dθ/dt, by Newton's method. A complex t is approached from the real axis."""
        least = np.arcsin(self.inner / self.index)
        length = self._stretch(least)
        table = np.pi / 2 - (np.pi / 2 - least) * expit(np.linspace(-20, 20, 400))
        angle = np.interp(t.real * length, self._stretch(table), table)
        for share in (0.3, 0.6, 1, 1, 1, 1, 1):
            target = (t.real + share * (t - t.real)) * length
            angle = angle + (self._stretch(angle) - target) / self._fall(angle)
        return angle, length / self._fall(angle)

    def _stretch(self, angle: Array) -> Array:
        (low, high), rest = self.crowding, np.pi / 2 - angle
        return rest + low * np.log1p(rest / self.grazing) - high * np.log1p(-rest / (np.pi / 2 + self.peak))

    def _fall(self, angle: Array) -> Array:
        low, high = self.crowding
        return 1 + low / (np.pi / 2 - angle + self.grazing) + high / (angle + self.peak)

    def _cosine(self, t: Array) -> Array:
        return np.cos(self.angles(t)[0])

    def _slope(self, x: Array) -> Array:
        return self._fall(np.arccos(x)) / np.maximum(np.sqrt((1 - x) * (1 + x)), 1e-100)


@dataclass(frozen=True)
class Azimuths:
    """Gauss's rule in u = cos φ for rational functions, whose poles push its nodes to the far side."""

    count: int
    """With 1, all light travels along x."""

    @cached_property
    def _poles(self) -> Array:
        """Each z stands for the factor 1 − z² + 2i z u in the functions' denominator."""
        count = max(self.count - 2, 0)
        return _AZIMUTHAL_BEND * np.sin(np.pi / 2 * np.arange(1, count + 1) / max(count, 1)) ** _POLE_SPACING

    @cached_property
    def nodes(self) -> Array:
        """The roots of Bernstein and Szegő's polynomial. Reversed, they are minus their conjugates."""
        if self.count == 1:
            return np.ones(1, complex)
        series, factors = np.zeros(self.count + 1, complex), np.poly(-1j * np.repeat(self._poles, 2))
        np.add.at(series, np.abs(self.count - np.arange(factors.size)), factors)
        roots = np.sort_complex(chebyshev.chebroots(series))
        return (roots - roots[::-1].conj()) / 2

    @cached_property
    def weights(self) -> Array:
        return self.interpolation(np.cos(_midpoints(200))).mean(axis=0)

    @property
    def signs(self) -> Array:
        """Of the real unknowns that stand for the nodes, when x is mirrored."""
        return np.where(2 * np.arange(self.count) < self.count, 1.0, -1.0)

    def interpolation(self, u: Array) -> Array:
        """From values at the nodes to values at u, as (u, node)."""

        def denominator(u: Array) -> Array:
            return np.prod(1 - self._poles**2 + 2j * self._poles * u[:, None], axis=1)

        others = ~np.eye(self.count, dtype=bool)
        gaps = np.where(others, self.nodes[:, None] - self.nodes, 1)
        lagrange = np.where(others, (u[:, None, None] - self.nodes) / gaps, 1).prod(axis=-1)
        return lagrange * denominator(self.nodes) / denominator(u)[:, None]


def _midpoints(count: int) -> Array:
    return (np.arange(count) + 0.5) * np.pi / count


@dataclass(frozen=True)
class BentPanel:
    """A panel's rays at each azimuth. The radiance is a polynomial in t − i × bend × t (1 − t) cos φ."""

    panel: AnglePanel
    azimuths: Azimuths

    @cached_property
    def nodes(self) -> Array:
        """As (3, ray × azimuth): the cosine in the panel's medium, n sin θ cos φ, and the étendue."""
        place, weights = (part[:, None] for part in gauss(self.panel.count))
        bend = -1j * _POLAR_BEND * self.azimuths.nodes
        slope = np.sqrt((1 + bend) ** 2 - 4 * bend * place)
        angle, step = self.panel.angles(2 * place / (1 + bend + slope))
        across, x = self.panel.index * np.sin(angle), np.cos(angle)
        etendue = self.panel.index * across * x * step / slope * weights * self.azimuths.weights
        return np.reshape([x, across * self.azimuths.nodes, etendue], (3, -1))

    @property
    def real(self) -> Panel:
        """With the real rays that hold its polynomials exactly."""
        return replace(self.panel, count=2 * self.panel.count - 1)

    @cached_property
    def orders(self) -> Array:
        """(m, real ray, node): each node's function on the real sphere, in orthonormal cos mφ."""
        phi = _midpoints(8 * self.azimuths.count + 32)
        t = gauss(self.real.count)[0][:, None]
        polar = self.panel.interpolation(t - 1j * _POLAR_BEND * t * (1 - t) * np.cos(phi))
        values = polar[..., None] * self.azimuths.interpolation(np.cos(phi))[:, None]
        m = np.arange(phi.size)[:, None]
        series = np.tensordot(np.cos(m * phi) * np.where(m, np.sqrt(2), 1) / phi.size, values, (1, 1))
        return series.reshape(phi.size, t.size, -1)


@dataclass(frozen=True)
class BentRays:
    """Those that exist in a medium of index n.

    Mirror images in the plane x = 0 have conjugate radiances. So the unknowns are real: the real parts of ψ
    on one half of the directions, and its imaginary parts.
    """

    panels: tuple[BentPanel, ...]
    n: float

    @classmethod
    def within(cls, panels: tuple[Panel, ...], azimuths: int, n: float) -> "BentRays":
        return _rays(tuple(_panel(panel, Azimuths(azimuths)) for panel in panels if panel.index <= n), n)

    @cached_property
    def real(self) -> Ordinates:
        return Ordinates.within(tuple(one.real for one in self.panels), self.n)

    @cached_property
    def _nodes(self) -> Array:
        return np.concatenate([one.nodes for one in self.panels], axis=1)

    @cached_property
    def root(self) -> Array:
        """Of the étendue."""
        return np.sqrt(self._nodes[2])

    @property
    def across(self) -> Array:
        """sin θ cos φ."""
        return self._nodes[1] / self.n

    def cosine(self, n: float) -> Array:
        """In a medium of index n, of the rays that can enter it."""
        entering = [(one.panel.index, one.nodes[0]) for one in self.panels if one.panel.index <= n]
        return (
            np.sqrt(np.concatenate([[], *(n**2 - index**2 + (index * x) ** 2 for index, x in entering)])) / n
        )

    def reflectivity(self, n: float, beyond: float) -> Array:
        """Of a face between these indices. It is 1 for the rays that cannot be on both sides."""
        shared, result = self.cosine(min(n, beyond)).size, np.ones(self.root.size, complex)
        result[:shared] = fresnel(self.cosine(n)[:shared], self.cosine(beyond)[:shared], n, beyond)
        return result

    @property
    def solid_angles(self) -> Array:
        return 2 * np.pi * self._nodes[2] / (self.n**2 * self.cosine(self.n))

    @property
    def ends(self) -> Array:
        """The n sin θ at which each ray's panel ends."""
        return np.concatenate([np.full(one.nodes.shape[1], one.panel.index) for one in self.panels])

    def inside(self, n: float) -> "BentRays":
        """Those of them that can enter a medium of this index, there."""
        return BentRays(tuple(one for one in self.panels if one.panel.index <= n), n)

    @property
    def signs(self) -> Array:
        return np.resize(self.panels[0].azimuths.signs, self.root.size)

    @cached_property
    def to_nodes(self) -> Array:
        """The unitary matrix from the unknowns to ψ at the nodes."""
        signs = self.panels[0].azimuths.signs
        pairs = (np.diag(signs) + np.eye(signs.size)[::-1]) * np.sqrt(signs + 0j)
        return np.kron(np.eye(self.root.size // signs.size), pairs / np.linalg.norm(pairs, axis=0))

    def diagonal(self, factors: Array) -> Array:
        """The matrix that multiplies ψ at each node."""
        return (self.to_nodes.conj().T * factors @ self.to_nodes).real

    @cached_property
    def orders(self) -> Array:
        """(m, real ray, unknown): the radiance over n², divided by i^m."""
        sizes = np.max([np.abs(one.orders).max(axis=(1, 2)) for one in self.panels], axis=0)
        # Scattering sees the square of an order, and each further azimuth gains at most a digit.
        count = np.flatnonzero(sizes**2 > 0.1 ** min(self.panels[0].azimuths.count + 1, 12))[-1] + 1
        at_nodes = np.array([block_diag(*(one.orders[m] for one in self.panels)) for m in range(count)])
        return (at_nodes / self.root @ self.to_nodes / 1j ** np.arange(count)[:, None, None]).real


_panel, _rays = lru_cache(maxsize=32)(BentPanel), lru_cache(maxsize=8)(BentRays)
