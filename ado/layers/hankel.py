"""From samples in the wave number q to functions of the radius.

A transform F(q) is even and smooth in asinh(q/κ), where κ is about the slowest decay rate, so a spline
through an even lattice there holds it. Its integral against a Bessel function is cut off by a smooth window
in q × radius, which only blurs the result over a small share of the radius.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import erfc, j0, j1

from ado.layers.readings import STRETCHES
from ado.numerics import Array
from ado.numerics.cubature import gauss
from ado.problem import Profile

_STEEPNESS = 5.5
"""The window is erfc(steepness × (u/centre − 1))/2, within 1e-14 of 1 at u = 0 and of 0 at 2 centres."""
_BLOCK = 500_000


class Rule(NamedTuple):
    degree: int
    """Of the spline."""
    centre: float
    """Of the window."""
    stretch: float
    """A factor on the radius."""


RULES = (*(Rule(15, 66.0, stretch) for stretch in STRETCHES), Rule(11, 56.0, 1.0))
"""In the order of `Readings.values`."""


def window(share: Array) -> Array:
    """Of this share of its centre."""
    return erfc(_STEEPNESS * (share - 1)) / 2


class Crowding(NamedTuple):
    """More nodes for the radii from `nearest` to `farthest` mm."""

    nodes: float
    """For each factor e in q."""
    nearest: float
    farthest: float


class Quadrature(NamedTuple):
    """A rule in q that follows the Bessel functions of some radii."""

    q: Array
    dq: Array
    splines: dict[tuple[int, int], Array]
    """By degree and parity: (q, node), from the lattice's nodes to these."""
    lengths: Array
    """For each radius: its window is a function of q times this."""

    def blocks(self, depth: int) -> Iterator[tuple[Array, Array, dict[float, Array]]]:
        """Some of the radii by index, the q that they need, and for each centre (radius, q) of window × dq.

        The caller can afford `depth` such arrays.
        """
        count = self.lengths.size
        for block in np.array_split(np.arange(count), min(-(-count * self.q.size * depth // _BLOCK), count)):
            q = self.q[: np.searchsorted(self.q, 2 * RULES[0].centre / self.lengths[block].min())]
            phases, centres = q * self.lengths[block, None], {rule.centre for rule in RULES}
            yield block, q, {centre: self.dq[: q.size] * window(phases / centre) for centre in centres}


@dataclass(frozen=True)
class Lattice:
    """The wave numbers κ sinh(j × step), and any that crowd between, for features as small as `finest` mm."""

    kappa: float
    step: float
    finest: float
    crowding: Crowding | None = None
    fades: bool = False
    """Whether the transform is 0 from the last node on. A spline that knows it does not swing there."""
    harmonics: int = 1
    """Of the transform in an oblique beam's heading: see harmonics.py."""

    @property
    def count(self) -> int:
        highest = self._centre(RULES[0].centre) * 2 / self.finest
        return max(math.ceil(self._place(np.array(highest))[0]), 12) + (0 if self.fades else 2)

    @property
    def wave_numbers(self) -> Array:
        return self._wave_numbers(np.arange(self.count))

    def densities(self, profile: Profile, radii: Array) -> Array:
        """(rule, radius, q): weights that give the value per area at the radii."""
        return self._weights(profile, radii, cumulative=False)

    def outside(self, profile: Profile, radii: Array) -> Array:
        """The same for the integral over all that lies beyond each radius, which may be 0 or inf."""
        weights = np.zeros((len(RULES), radii.size, self.count))
        proper = (radii > 0) & (radii < np.inf)
        if proper.any():
            weights[:, proper] = -self._weights(profile, radii[proper], cumulative=True)
        if self.fades:
            weights[:, radii < np.inf, 0] += 1
        else:  # a constant transform gives the profile, and exactly so, for the sake of the far tail
            weights[..., 0] += [profile.outside(rule.stretch * radii) for rule in RULES] - weights.sum(
                axis=-1
            )
        return weights

    def _centre(self, centre: float) -> float:
        """A finer lattice is for sharper features, which the window must let through."""
        crowded = (self.crowding.nodes + 1 / self.step) / 25 if self.crowding else 0
        return centre * max(0.08 / self.step, crowded, 1)

    def _place(self, q: Array) -> tuple[Array, Array]:
        """Where q lies, counted in nodes, and the nodes per unit of q there."""
        terms = [(1 / self.step, self.kappa)]
        if self.crowding:
            nodes, nearest, farthest = self.crowding
            phase = self._centre(RULES[0].centre)
            # Rings that lie some way beyond the farthest would still fold back into it.
            terms += [(nodes, phase / (6 * farthest)), (-nodes, 2 * phase / min(nearest, farthest))]
        place = np.sum([count * np.arcsinh(q / scale) for count, scale in terms], axis=0)
        return place, np.sum([count / np.hypot(q, scale) for count, scale in terms], axis=0)

    def _wave_numbers(self, places: Array) -> Array:
        if not self.crowding:
            return self.kappa * np.sinh(self.step * places)
        table = self.kappa * np.sinh(np.linspace(0, 40, 2000))
        q = np.interp(places, self._place(table)[0], table)
        for _ in range(3):
            place, slope = self._place(q)
            q = q - (place - places) / slope
        return q

    def quadrature(self, profile: Profile, radii: Array) -> Quadrature:
        scales = np.maximum(profile.smooth_over(radii), self.finest)
        x, dx = self._fine_rule(max(STRETCHES) * radii + profile.extent, scales)
        q = self._wave_numbers(x)
        splines = {
            (one.degree, odd): _cardinal(self.count, one.degree, self.fades, odd)(x)
            for one in (RULES[0], RULES[-1])
            for odd in range(min(self.harmonics, 2))
        }
        return Quadrature(q, dx / self._place(q)[1], splines, scales / self._centre(1))

    def _weights(self, profile: Profile, radii: Array, cumulative: bool) -> Array:
        rule = self.quadrature(profile, radii)
        transform = profile.transform(rule.q)
        weights = np.empty((len(RULES), radii.size, self.count))
        for block, q, windows in rule.blocks(1):
            for i, (degree, centre, stretch) in enumerate(RULES):
                r = stretch * radii[block, None]
                kernel = r * j1(q * r) if cumulative else q * j0(q * r) / (2 * np.pi)
                kernel *= windows[centre] * transform[: q.size]
                weights[i, block] = kernel @ rule.splines[degree, 0][: q.size]
        return weights

    def _fine_rule(self, frequencies: Array, scales: Array) -> tuple[Array, Array]:
        """Gauss's rule between the nodes, in steps, fine enough for each radius within its window."""
        q, order = self.wave_numbers, np.argsort(scales)
        open_windows = np.searchsorted(scales[order], 2 * self._centre(RULES[0].centre) / q[1:-1])
        fastest = np.append(0, np.maximum.accumulate(frequencies[order]))[
            np.append(scales.size, open_windows)
        ]
        rules = [gauss(2 * math.ceil(6 + phase / 7)) for phase in fastest * np.diff(q)]
        nodes = np.concatenate([j + t for j, (t, _) in enumerate(rules)])
        return nodes, np.concatenate([weights for _, weights in rules])


@lru_cache(maxsize=64)
def _cardinal(count: int, degree: int, fades: bool, odd: int) -> BSpline:
    """The even or odd splines that are 1 at one of the nodes 0, 1, ..., count − 1 and 0 at the others."""
    padded = count + 2 * degree * fades
    nodes = np.arange(1 - padded, padded)
    return make_interp_spline(
        nodes, np.eye(padded, count)[np.abs(nodes)] * np.sign(nodes)[:, None] ** odd, k=degree
    )
