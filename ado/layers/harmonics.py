"""From wave vectors to the plane, for the light of an oblique beam.

Its transform is a series Σ G_m(q) cos(mφ) / i^m in the beam's heading φ, with real G_m that are even or odd
in q as m is. At the angle α from the beam's bearing, the light is Σ cos(mα) ∫ G_m(q) J_m(q rho) q dq / 2π.
The weights here take the G_m of a pencil beam on a lattice, as (q, m) in one row.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import j0

from ado.layers.hankel import RULES, Lattice, window
from ado.numerics import Array
from ado.numerics.cubature import gauss
from ado.numerics.special import bessels
from ado.problem.profiles import Footprint

_TABLE_STEP = 1 / 64


@lru_cache(maxsize=32)
def harmonic_analysis(count: int) -> tuple[Array, Array]:
    """So many headings, and the matrix from the transform at them to the G_m."""
    headings, m = (np.arange(count) + 0.5) * np.pi / count, np.arange(count)[:, None]
    return headings, np.where(m, 2, 1) / count * np.cos(m * headings) * 1j**m


def orders(lattice: Lattice, footprint: Footprint) -> int:
    """Of the light in the plane. A long footprint adds its own to those of the pencil beam."""
    return lattice.harmonics * (1 if footprint.cosine == 1 else 2)


def densities(lattice: Lattice, footprint: Footprint, radii: Array) -> Iterator[tuple[Array, Array]]:
    """For some of the radii at a time: their indices, and (rule, radius, m, q) for the factor of cos(mα)."""
    count = orders(lattice, footprint)
    return _weights(lattice, footprint, radii, lambda q, r: q * bessels(q * r, count) / (2 * np.pi))


def outside(lattice: Lattice, footprint: Footprint, radii: Array, count: int) -> Array:
    """(rule, radius, m, q): the integrals of those factors over all that lies beyond each radius."""
    weights = np.zeros((len(RULES), radii.size, count, lattice.count * lattice.harmonics))
    proper = np.flatnonzero((radii > 0) & (radii < np.inf))
    if proper.size:
        for block, part in _weights(
            lattice, footprint, radii[proper], lambda q, r: _beyond(q * r, count) / q
        ):
            weights[:, proper[block]] = part
    if count > 1 and not radii.all():
        weights[:, radii == 0] = _beyond_the_axis(lattice, footprint, count)
    weights[:, radii < np.inf, 0, 0] += 1
    return weights


def _weights(
    lattice: Lattice, footprint: Footprint, radii: Array, kernel: Callable[[Array, Array], Array]
) -> Iterator[tuple[Array, Array]]:
    """`kernel` takes q and a column of radii, and gives (m, radius, q)."""
    rule = lattice.quadrature(footprint, radii)
    coupling = _coupling(lattice, footprint, rule.q)
    for block, q, windows in rule.blocks(lattice.harmonics // 2):
        kernels = {one: kernel(q, one * radii[block, None]) for one in {rule.stretch for rule in RULES}}
        weights = np.zeros((len(RULES), block.size, len(kernels[1]), lattice.count, lattice.harmonics))
        for i, (degree, centre, stretch) in enumerate(RULES):
            windowed = kernels[stretch] * windows[centre]
            for (m, k), factor in coupling.items():
                if m < len(windowed):
                    spline = rule.splines[degree, k % 2][: q.size]
                    weights[i, :, m, :, k] = (windowed[m] * factor[: q.size]) @ spline
        yield block, weights.reshape(*weights.shape[:3], -1)


def _coupling(lattice: Lattice, footprint: Footprint, q: Array) -> dict[tuple[int, int], Array]:
    """For (m, k): what G_k of a pencil beam gives to G_m of this one, at each q."""
    if footprint.cosine == 1:
        return {(m, m): footprint.upright.transform(q) for m in range(lattice.harmonics)}
    count = orders(lattice, footprint)
    # The transform oscillates with the heading as fast as the footprint is longer than it is wide.
    headings, _ = harmonic_analysis(
        2 * count + int(min(q[-1] * footprint.extent * (1 - footprint.cosine), 2000))
    )
    cosines = np.cos(np.outer(headings, np.arange(count + lattice.harmonics)))
    series = (footprint.transform_along(q[:, None], headings) @ cosines).T / headings.size
    return {
        (m, k): (-1) ** (abs(m - k) // 2) * (series[m + k] + series[abs(m - k)]) / (1 if m else 2)
        for m in range(count)
        for k in range(m % 2, lattice.harmonics, 2)
    }


def _beyond(u: Array, count: int) -> Array:
    """∫ J_m(t) t dt from u on, for m < count. Far away its oscillation is taken to fade."""
    bessel = bessels(u, max(count, 2))
    result = [-u * bessel[1]]
    if count > 1:
        plain = [
            1 - _integral_of_j0(2 ** int(np.log2(u.max() + 1) + 1))(u),
            bessel[0],
        ]  # without the factor t
        result.append(u * bessel[0] + plain[0])
        for m in range(1, count - 1):
            result.append(result[m - 1] + 2 * u * bessel[m] + 2 * plain[m])
            plain.append(plain[m - 1] + 2 * bessel[m])
    return np.array(result)


@lru_cache(maxsize=4)
def _integral_of_j0(end: int) -> CubicHermiteSpline:
    knots, (nodes, weights) = np.arange(0, end + _TABLE_STEP, _TABLE_STEP), gauss(3)
    pieces = j0(knots[:-1, None] + _TABLE_STEP * nodes) @ weights * _TABLE_STEP
    return CubicHermiteSpline(knots, np.append(0, np.cumsum(pieces)), j0(knots))


def _beyond_the_axis(lattice: Lattice, footprint: Footprint, count: int) -> Array:
    """(rule, 1, m, q). A pencil beam's G_m falls as 1/q, and two windows cancel what lies past them."""
    rule = lattice.quadrature(footprint, np.zeros(1))
    weights = np.zeros((len(RULES), count, lattice.count, lattice.harmonics))
    for i, (degree, centre, _) in enumerate(RULES):
        shares = rule.q * rule.lengths / centre
        windowed = window(shares) if footprint.width else 2 * window(shares) - window(2 * shares)
        for (m, k), factor in _coupling(lattice, footprint, rule.q).items():
            weights[i, m, :, k] = (m * windowed * factor * rule.dq / rule.q) @ rule.splines[degree, k % 2]
    return weights.reshape(len(RULES), 1, count, -1)
