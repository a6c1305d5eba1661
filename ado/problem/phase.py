"""Phase functions: p(c) = Σ (2l+1) f_l P_l(c) / 4π, where c is the cosine of the scattering angle."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.special import exprel, ive, legendre_p_all

from ado.numerics import Array
from ado.problem import validate

MAX_DEGREE = 6000
"""The highest Legendre degree that the solver uses."""

_NEGLIGIBLE_MOMENT = 1e-11


class PhaseFunction(ABC):
    """The distribution of directions after a scattering."""

    @abstractmethod
    def moments(self, lmax: int) -> Array:
        """The Legendre moments f_0 = 1, f_1, ..., f_lmax."""

    @abstractmethod
    def density(self, cosine: ArrayLike) -> Array:
        """The probability per steradian."""

    @property
    def mean_cosine(self) -> float:
        return float(self.moments(1)[1])


class _Polynomial(PhaseFunction):
    """A phase function with finitely many moments."""

    @abstractmethod
    def _series(self) -> Array: ...

    def moments(self, lmax: int) -> Array:
        series = self._series()[: lmax + 1]
        return np.concatenate([series, np.zeros(lmax + 1 - series.size)])

    def density(self, cosine: ArrayLike) -> Array:
        return series_density(self._series(), np.asarray(cosine, float))


@dataclass(frozen=True)
class Isotropic(_Polynomial):
    """Every direction is as likely as any other."""

    def _series(self) -> Array:
        return np.ones(1)


@dataclass(frozen=True)
class Rayleigh(_Polynomial):
    """p ∝ 1 + c²."""

    def _series(self) -> Array:
        return np.array([1, 0, 1 / 10])


@dataclass(frozen=True)
class TruncatedHenyeyGreenstein(_Polynomial):
    """f_l = g^l up to lmax and 0 beyond, as in the paper. It can be negative at some angles."""

    g: float
    lmax: int

    def __post_init__(self) -> None:
        lmax = validate.integer("lmax", self.lmax, 0, MAX_DEGREE)
        validate.store(self, g=validate.anisotropy("g", self.g), lmax=lmax)

    def _series(self) -> Array:
        return self.g ** np.arange(self.lmax + 1)


@dataclass(frozen=True, init=False)
class Legendre(_Polynomial):
    """The moments f_0 = 1, f_1 = mean cosine, f_2, ..., without the factor 2l+1."""

    _moments: tuple[float, ...]

    def __init__(self, moments: ArrayLike) -> None:
        series = validate.array("moments", moments)
        if series.ndim != 1 or series.size > MAX_DEGREE + 1:
            raise ValueError(f"moments must be a list of at most {MAX_DEGREE + 1}, not shape {series.shape}")
        if abs(series[0] - 1) > 1e-6:
            raise ValueError(f"the first Legendre moment, f_0, must be 1, not {series[0]}")
        series = series / series[0]
        for l in np.flatnonzero(np.abs(series) >= 1)[1:]:
            raise ValueError(
                f"Legendre moment f_{l} = {series[l]} must lie strictly between -1 and 1. "
                "If the values include the factor 2l+1, divide it out"
            )
        validate.store(self, _moments=tuple(series.tolist()))

    def _series(self) -> Array:
        return np.array(self._moments)


@dataclass(frozen=True)
class HenyeyGreenstein(PhaseFunction):
    """p ∝ (1 + g² − 2gc)^(−3/2), whose moments are g^l."""

    g: float

    def __post_init__(self) -> None:
        validate.store(self, g=validate.anisotropy("g", self.g))

    def moments(self, lmax: int) -> Array:
        return self.g ** np.arange(lmax + 1)

    def density(self, cosine: ArrayLike) -> Array:
        base = _peak_base(self.g, cosine)
        return (1 - self.g) * (1 + self.g) / (4 * np.pi * base * np.sqrt(base))


@dataclass(frozen=True)
class TwoTermHenyeyGreenstein(PhaseFunction):
    """weight × HG(g1) + (1 − weight) × HG(g2)."""

    weight: float
    g1: float
    g2: float

    def __post_init__(self) -> None:
        weight = validate.number("weight", self.weight)
        if not 0 <= weight <= 1:
            raise ValueError(f"weight must be from 0 to 1, not {self.weight!r}")
        g1, g2 = validate.anisotropy("g1", self.g1), validate.anisotropy("g2", self.g2)
        validate.store(self, weight=weight, g1=g1, g2=g2)

    def moments(self, lmax: int) -> Array:
        first, second = (HenyeyGreenstein(g).moments(lmax) for g in (self.g1, self.g2))
        return second + self.weight * (first - second)

    def density(self, cosine: ArrayLike) -> Array:
        first, second = (HenyeyGreenstein(g).density(cosine) for g in (self.g1, self.g2))
        return self.weight * first + (1 - self.weight) * second


@dataclass(frozen=True)
class Gegenbauer(PhaseFunction):
    """Reynolds and McCormick's p ∝ (1 + g² − 2gc)^(−alpha − 1). At alpha = 1/2 it is Henyey-Greenstein.

    For other alpha, g is not the mean cosine.
    """

    g: float
    alpha: float

    def __post_init__(self) -> None:
        alpha = validate.number("alpha", self.alpha)
        if alpha <= -0.5:
            raise ValueError(f"alpha must be above -0.5, not {self.alpha!r}")
        validate.store(self, g=validate.anisotropy("g", self.g), alpha=alpha)

    def moments(self, lmax: int) -> Array:
        # Project (1 + g² − 2gc) p' = 2g (alpha + 1) p on the polynomials: a three-term recurrence whose
        # decaying solution is stable downwards. The start is forgotten as g² per step.
        g, alpha = self.g, self.alpha
        ratios = np.ones(lmax + 1)
        ratio = g
        for l in range(lmax + int((40 + 2 * abs(alpha)) / (1 - abs(g))), 0, -1):
            ratio = 2 * g * (l + alpha) / ((1 + g * g) * (2 * l + 1) - 2 * g * (l + 1 - alpha) * ratio)
            if l <= lmax:
                ratios[l] = ratio
        return np.cumprod(ratios)

    def density(self, cosine: ArrayLike) -> Array:
        g = abs(self.g)
        log_range = 4 * np.arctanh(g)
        mean = exprel(-self.alpha * log_range) / exprel(log_range)
        return (_peak_base(self.g, cosine) / (1 - g) ** 2) ** (-self.alpha - 1) / (4 * np.pi * mean)


@dataclass(frozen=True, init=False, repr=False)
class Tabulated(PhaseFunction):
    """Values at cosines that span −1 to 1, in any order and to any scale, joined by lines in the cosine."""

    cosine: tuple[float, ...]
    value: tuple[float, ...]

    def __init__(self, cosine: Sequence[float] | Array, value: Sequence[float] | Array) -> None:
        nodes, values = validate.array("cosine", cosine), validate.array("value", value)
        if nodes.ndim != 1 or nodes.shape != values.shape:
            raise ValueError(f"cosine {nodes.shape} and value {values.shape} must be lists of one length")
        order = np.argsort(nodes)
        nodes, values = nodes[order], values[order]
        if abs(nodes[0] + 1) > 1e-9 or abs(nodes[-1] - 1) > 1e-9:
            raise ValueError(f"the cosines must span -1 to 1, not {nodes[0]} to {nodes[-1]}")
        nodes[[0, -1]] = -1, 1
        for repeated in nodes[1:][np.diff(nodes) <= 0]:
            raise ValueError(f"the cosine {repeated} stands twice in the table")
        if values.min() < 0 or values.max() == 0:
            raise ValueError(f"a table's values must be 0 or more and not all 0; the least is {values.min()}")
        values = values / (2 * np.pi * np.trapezoid(values, nodes))
        validate.store(self, cosine=tuple(nodes.tolist()), value=tuple(values.tolist()))

    def __repr__(self) -> str:
        return f"Tabulated({len(self.cosine)} cosines, mean cosine {self.mean_cosine:.6g})"

    def moments(self, lmax: int) -> Array:
        # By parts, f_l = −2π ∫ p' Q_l dc with Q_l = ∫ P_l, which vanishes at both ends; p' is a staircase.
        nodes = np.array(self.cosine)
        slope = np.diff(self.value) / np.diff(nodes)
        kinks = np.diff(slope, prepend=0, append=0)
        sums = sum(
            legendre_p_all(lmax + 2, nodes[start : start + 500])[0] @ kinks[start : start + 500]
            for start in range(0, nodes.size, 500)
        )
        # Σ kink × Q_l; Q_0 = P_1 up to a constant, and the kinks sum to zero
        padded = np.concatenate([[0], np.asarray(sums)])
        once = (padded[2:] - padded[:-2]) / (2 * np.arange(lmax + 2) + 1)
        twice = (once[2:] - once[:-2]) / (2 * np.arange(1, lmax + 1) + 1)
        return np.concatenate([[1], 2 * np.pi * twice])

    def density(self, cosine: ArrayLike) -> Array:
        return np.interp(np.asarray(cosine, float), self.cosine, self.value)


@dataclass(frozen=True)
class Damped(PhaseFunction):
    """p ∝ another times exp(−exponent × (1 − c))."""

    phase: PhaseFunction
    exponent: float

    @cached_property
    def kept(self) -> float:
        """The mean of that factor."""
        return float(self._weighted(0)[0])

    @cached_property
    def mean_cosine(self) -> float:
        return float(self.moments(1)[1])

    def moments(self, lmax: int) -> Array:
        weighted = self._weighted(lmax)
        return weighted / weighted[0]

    def density(self, cosine: ArrayLike) -> Array:
        return self.phase.density(cosine) * np.exp(-self.exponent * (1 - np.asarray(cosine))) / self.kept

    def _weighted(self, lmax: int) -> Array:
        """By the factor's series in Chebyshev's polynomials. A product with c mixes neighbouring moments."""
        shares = ive(np.arange(14 + int(9 * self.exponent**0.5)), self.exponent)
        term = self.phase.moments(lmax + shares.size)
        l, before, total = np.arange(term.size), 0 * term, shares[0] * term
        for k, share in enumerate(shares[1:]):
            product = ((l + 1) * np.roll(term, -1) + l * np.roll(term, 1)) / (2 * l + 1)
            before, term = term, 2 * product - before if k else product
            total += 2 * share * term
        return total[: lmax + 1]


@lru_cache(maxsize=128)
def significant_moments(phase: PhaseFunction) -> Array:
    """The moments up to the last that matters, then a few more from which to judge what is left out."""
    moments = phase.moments(MAX_DEGREE)
    last = np.flatnonzero((2 * np.arange(moments.size) + 1) * np.abs(moments) > _NEGLIGIBLE_MOMENT)[-1]
    return moments[: last + last // 8 + 3]


def series_density(moments: Array, cosine: Array) -> Array:
    return legendre.legval(cosine, (2 * np.arange(moments.size) + 1) * moments) / (4 * np.pi)


def has_closed_form(phase: PhaseFunction) -> bool:
    """Then its density takes complex cosines too."""
    return isinstance(phase, HenyeyGreenstein | TwoTermHenyeyGreenstein | Gegenbauer)


def with_g(phase: PhaseFunction, g: float) -> PhaseFunction | None:
    """The one of its family that has this g, or None if it has no g."""
    if isinstance(phase, HenyeyGreenstein | TruncatedHenyeyGreenstein | Gegenbauer):
        return replace(phase, g=g)
    return HenyeyGreenstein(g) if isinstance(phase, Isotropic) else None


def without_false_negatives(light: Array, phase: PhaseFunction) -> Array:
    """Negative light is the solver's error, and becomes 0, unless the phase function is negative too."""
    if np.iscomplexobj(light) or not (light < 0).any():
        return light
    angles = np.linspace(0, np.pi, 8 * significant_moments(phase).size)
    return np.maximum(light, 0) if phase.density(np.cos(angles)).min() >= -_NEGLIGIBLE_MOMENT else light


def _peak_base(g: float, cosine: ArrayLike) -> Array:
    """1 + g² − 2gc, without cancellation in the peak."""
    return (1 - abs(g)) ** 2 + 2 * abs(g) * (1 - np.copysign(1, g) * np.asarray(cosine))
