"""What has become of each wave number k after a path ℓ.

The fluence of a pencil beam has the Fourier transform Σ (2l+1) (−i)^l a_l(k) P_l(cos γ), where γ is the angle
from the beam to the wave vector, and a point source's is a_0. In the Laplace variable p of ℓ,

    (2l+1) (p + mua + mus (1 − f_l)) a_l + k ((l+1) a_(l+1) − l a_(l−1)) = δ_l0.

Its singularities have Re p ≤ 0 and |Im p| ≤ k, so a contour that bends left above them gives a_l(k, ℓ).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from ado.medium import Medium
from ado.numerics import EPSILON, Array
from ado.phase import MAX_DEGREE, significant_moments

_FADED = 37.0  # e^−37 is lost in rounding
_TERMS_AT_ONCE = 600_000


@dataclass(frozen=True, eq=False)
class Paths:
    """Ranges of ℓ to integrate over, or values of it where the bounds are equal.

    All bounds lie within a factor of two, except that the lower ones may all be 0.
    """

    lower: Array
    upper: Array

    @property
    def longest(self) -> float:
        return float(self.upper.max())

    @property
    def from_start(self) -> bool:
        return not self.lower.any()

    @property
    def shortest(self) -> float:
        return float((self.upper if self.from_start else self.lower).min())


def evolved(medium: Medium, k: Array, paths: Paths, *, beam: bool, unscattered: bool) -> tuple[Array, Array]:
    """a_l as (l, k, path) for increasing k, and its rounding as (k, path). A point source has only l = 0."""
    rates = turning_rates(medium)
    # After many turns, all but one real eigenvalue have faded.
    diffusive = min(rates[1:].min(), medium.mus) * paths.shortest > 2.2 * _FADED
    take_out_unscattered = not unscattered and (
        paths.from_start or medium.mus * paths.shortest < 1.3 * _FADED
    )
    most = _degrees(rates, k[-1], paths.longest, beam)
    moments = np.zeros((most if beam else 1, k.size, paths.upper.size))
    rounding = np.empty(moments.shape[1:])
    stop = k.size
    while stop:
        degrees = min(most, _degrees(rates, k[stop - 1], paths.longest, beam))
        p, steps = _contour(0 if diffusive else k[stop - 1], paths.longest)
        shift, weights = _weights(medium.mua, p, steps, paths)
        part = slice(max(0, stop - max(4, _TERMS_AT_ONCE // (degrees * p.size))), stop)
        values = _transform(k[part], p + shift, rates[:degrees], beam)
        rounding[part] = 4 * EPSILON * np.abs(values[0]) @ np.abs(weights)
        if take_out_unscattered:
            values -= _transform(k[part], p + shift, np.full(degrees, medium.mus), beam)
        imaginary_part = np.stack([weights.imag, weights.real], axis=1).reshape(2 * p.size, -1)
        sums = values.view(float).reshape(-1, 2 * p.size) @ imaginary_part
        moments[: len(values), part] = sums.reshape(*values.shape[:2], -1)
        stop = part.start
    return moments, rounding


@lru_cache(maxsize=8)
def turning_rates(medium: Medium) -> Array:
    """mus (1 − f_l): how fast scattering wipes out each degree."""
    moments = significant_moments(medium.phase)
    rates = np.full(max(MAX_DEGREE, moments.size), medium.mus)
    rates[: moments.size] *= 1 - moments
    rates[0] = 0
    return rates


def reach(medium: Medium, path: float) -> float:
    """The radius past which the light after this path is lost in rounding, by Chernoff's bound."""
    rates = turning_rates(medium)[:64]
    if rates[1] * path < _FADED:
        return path
    l = np.arange(1, rates.size)
    radii = [path]
    for slope in np.sqrt(3 * rates[1] * _FADED / path) * np.array([0.6, 1, 1.6]):
        coupling = slope * l / np.sqrt(4 * l * l - 1)
        growth = eigvalsh_tridiagonal(-rates, coupling, select="i", select_range=(63, 63), tol=1e-3 / path)
        radii.append((float(growth[0]) * path + _FADED + 4) / slope)
    return min(radii)


def _degrees(rates: Array, k: float, path: float, beam: bool) -> int:
    """How many degrees the light can climb in this path. For a_0 alone it must also climb down again."""
    shifts = np.geomspace(1, 1000, 10)[:, None] / path
    count = min(rates.size, int(k * path) + 100)
    fading = np.cumsum(np.arcsinh((rates[:count] + shifts) / k), axis=1) * (1 if beam else 2)
    return int((fading < _FADED + shifts * path).sum(axis=1).min()) + 3


def _contour(height: float, longest: float) -> tuple[Array, Array]:
    """Nodes p and steps dp/π on the upper half of a path that rises to this height and then turns left."""
    step, bend, corner = 0.72, 8.0, height * longest + 30
    u = np.arange(step / 2, corner + 19, step)
    above, below = np.exp((u - corner) / bend), np.exp(-(u + corner) / bend)
    return (4.3 + 1j * u - bend * (above + below)) / longest, (1j - above + below) * step / (np.pi * longest)


def _weights(mua: float, p: Array, steps: Array, paths: Paths) -> tuple[float, Array]:
    """What to add to p in the equations, and the weights (p, path) whose sum's imaginary part is the result.

    Absorption is a factor e^(−mua ℓ). It goes in the weights, which keeps the digits of late light.
    """
    p, steps = p[:, None], steps[:, None]
    if paths.from_start:
        return mua, steps * np.exp(p * paths.upper) / p
    rate, widths = p - mua, paths.upper - paths.lower
    return 0.0, steps * np.exp(rate * paths.lower) * np.where(widths > 0, np.expm1(rate * widths) / rate, 1)


def _transform(k: Array, p: Array, rates: Array, beam: bool) -> Array:
    """a_l(k, p) as (l, k, p), from the ratios a_l/a_(l−1)."""
    ratios = np.empty((rates.size if beam else 1, k.size, p.size), complex)
    above, k = np.zeros((k.size, p.size), complex), k[:, None]
    for l in range(rates.size - 1, -1, -1):
        pivot = above * ((l + 1) * k)
        pivot += (2 * l + 1) * (p + rates[l])
        above = np.divide(l * k if l else 1, pivot, out=ratios[l if beam else 0])
    for l in range(1, len(ratios)):
        ratios[l] *= ratios[l - 1]
    return ratios
