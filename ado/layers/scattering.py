"""The scattering integral in Galerkin's form, for the polynomials that interpolate between the rays.

A forward peak that is too narrow for the rays then leaves the radiance as it is, as it should, and the
matrices are symmetric, conserve light and never amplify it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import erfc

from ado.layers.fresnel import refracted
from ado.layers.ordinates import Ordinates
from ado.numerics import Array
from ado.numerics.special import associated_legendre
from ado.problem.phase import MAX_DEGREE, PhaseFunction, significant_moments

_NEGLIGIBLE_MOMENT = 1e-13


@dataclass(frozen=True, eq=False)
class Scattering:
    """For a phase function on a layer's rays. Parity is that in μ: 0 for even, 1 for odd."""

    loss: Array
    """(parity, m, ray, ray): the weak form of 1 − ∫p."""
    from_beam: Array
    """(parity, m, ray): the sum and the difference of what a collision sends along and against a beam in the
    plane φ = 0, in orthonormal cos mφ. A normal beam has only m = 0."""


class Series(NamedTuple):
    """How a phase function's moments end. A plan fixes it, since a step in it would spoil a derivative."""

    degree: int
    """About which they are faded out."""
    terms: int

    @classmethod
    def resolving(cls, phases: Iterable[PhaseFunction], rays: Ordinates) -> "Series":
        """What the rays resolve at the pole, but no more than the peaks need at the accuracy of such rays."""
        sizes = [np.abs(significant_moments(phase)) for phase in phases]
        needed = max(np.flatnonzero(one > math.exp(-2.5 - rays.size / 10))[-1] for one in sizes)
        degree = min(int(max(4 * rays.size, min(3 / rays.sine.min(), needed))), MAX_DEGREE // 2)
        last = max(np.flatnonzero(one > _NEGLIGIBLE_MOMENT)[-1] for one in sizes)
        return cls(degree, min(int(1.6 * degree), int(last)) + 2)


class Kernel(NamedTuple):
    phase: PhaseFunction
    series: Series


@lru_cache(maxsize=128)
def scattering(kernel: Kernel, rays: Ordinates, orders: int, odd_as_sine: bool, beam: float) -> Scattering:
    """For the orders m < orders, of which the odd may be sin θ times the polynomials, and a beam's cosine."""
    moments, straight = _peak_apart(*kernel)
    cosine, weight, interpolation = _fine_rule(rays, moments.size)
    # The beam is one more direction of the rule, without a weight.
    cosine, weight = np.append(cosine, beam), np.append(weight, 0)
    interpolation = np.vstack([interpolation, _interpolation_to(rays, beam)])
    sines = np.sqrt(1 - cosine**2)[:, None] / rays.sine
    shapes = [interpolation, interpolation * sines if odd_as_sine else interpolation]
    loss, sent = np.empty((2, orders, rays.size, rays.size)), np.empty((2, orders, rays.size))
    for m in range(orders):
        weighted = weight[:, None] * shapes[m % 2]
        loss[:, m] = (1 - straight) * shapes[m % 2].T @ weighted
        sent[:, m] = straight * shapes[m % 2][-1]
        functions = associated_legendre(m, moments.size - 1, cosine)
        integrals = functions @ weighted
        for parity in 0, 1:
            degrees = slice(m + parity, None, 2)
            scattered = 2 * integrals[degrees].T * moments[degrees]
            loss[parity, m] -= scattered @ integrals[degrees]
            sent[parity, m] += scattered @ functions[degrees, -1]
    loss[0, 0] -= np.diag(loss[0, 0].sum(axis=1))  # conserve light to rounding
    sent[:, 1:] *= np.sqrt(2)
    return Scattering(loss, sent[:, : orders if beam < 1 else 1] / sent[0, 0].sum())


def _interpolation_to(rays: Ordinates, cosine: float) -> Array:
    weights = np.zeros(rays.size)
    for panel, where in zip(rays.panels, rays.slices, strict=True):
        if rays.n * np.sqrt(1 - cosine**2) < panel.index:
            t = panel.place(np.minimum(refracted(cosine, rays.n, panel.index), panel.top))
            weights[where] = panel.interpolation(np.atleast_1d(t))[0]
            break
    return weights


def _peak_apart(phase: PhaseFunction, series: Series) -> tuple[Array, float]:
    """The moments less those of a forward delta function, faded out about the degree, and its share.

    A series that simply ended would ring at wide angles, where a peaked phase function is faint.
    """
    degree, terms = series
    moments = phase.moments(max(degree + 1, terms))
    straight = max(float(moments[degree : degree + 2].min()), 0.0) if terms > degree else 0.0
    return (moments[:terms] - straight) * erfc(6 * (np.arange(terms) / degree - 1)) / 2, straight


def _fine_rule(rays: Ordinates, degree: int) -> tuple[Array, Array, Array]:
    """Cosines, weights, and the interpolation to them, that integrate polynomials of the degree too."""
    cosines, weights, blocks = [], [], []
    for panel in rays.panels:
        angle = np.arcsin(panel.index / rays.n) - np.arcsin(panel.inner / rays.n)
        t, x, dx = panel.rule(panel.count + 8 + int(0.6 * degree * angle))
        cosines.append(refracted(x, panel.index, rays.n))
        weights.append((panel.index / rays.n) ** 2 * x * dx / cosines[-1])
        blocks.append(panel.interpolation(t))
    return np.concatenate(cosines), np.concatenate(weights), block_diag(*blocks)
