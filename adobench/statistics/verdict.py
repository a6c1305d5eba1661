"""Pass, fail or inconclusive: an estimate against the exact values. docs/verdict.md has the reasoning."""

import cmath
import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from adobench.base.errors import InputError
from adobench.model.field import Field, mean_and_error
from adobench.statistics.regions import Regions, draw_regions

# Sums are only nearly normal, so the thresholds spend just this part of the false-alarm rate.
_RISK_SPENT = 0.5
# An error as large as the resolution would be shown nine times in ten.
_POWER = 0.9
_TIE = 5e-7  # the rounding of single precision
# Standard errors that come without their batches are taken to rest on ten.
ASSUMED_FREEDOM = 9


class Status(StrEnum):
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"

    @property
    def exit_code(self) -> int:
        return {"pass": 0, "fail": 1, "inconclusive": 3}[self]

    @classmethod
    def worst(cls, statuses: Iterable["Status"]) -> "Status":
        return max(statuses, key=list(cls).index, default=cls.INCONCLUSIVE)


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """Relative differences up to `tolerance` never fail; a pass needs to reach `resolution`."""

    tolerance: float = 0.002
    resolution: float = 0.05
    false_alarms: float = 0.01

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < self.resolution < 1:
            raise InputError(
                f"the tolerance ({self.tolerance:g}) and the resolution ({self.resolution:g}) are fractions "
                "with 0 <= tolerance < resolution < 1; write 5 % as 0.05"
            )
        if not 0 < self.false_alarms < 0.5:
            raise InputError(f"the false-alarm rate must lie between 0 and 0.5, not {self.false_alarms:g}")

    def shared_by(self, comparisons: int) -> Self:
        """The criteria for each of several comparisons that together keep this false-alarm rate."""
        return replace(self, false_alarms=self.false_alarms / comparisons)


class Noise(NamedTuple):
    """For each region: the standard error of its integral, or a bound on it, and its degrees of freedom.

    `size` is the integral that the error belongs to, if that is not the one that was found.
    """

    error: np.ndarray
    freedom: np.ndarray | float
    size: np.ndarray | None = None

    def relative(self, found: np.ndarray) -> np.ndarray:
        """Infinite for an empty region, and for an error of 0, which stands for an unknown one."""
        size = np.abs(found) if self.size is None else self.size
        known = (size > 0) & (self.error > 0)
        return np.divide(self.error, size, out=np.full(size.shape, np.inf), where=known)


@dataclass(frozen=True)
class Difference:
    """One region: estimate / exact − 1, its noise, and how many times the noise it exceeds the tolerance.

    For complex values `relative` compares the amplitudes, and `phase` is the estimate's lead in radians.
    """

    where: str
    relative: float
    noise: float
    t: float
    threshold: float
    phase: float = 0.0

    def __str__(self) -> str:
        if self.relative == math.inf:
            return f"above 0 in {self.where}, where there can be no such light"
        size = "0, and should not be," if self.relative == -1 else too_high_or_low(self.relative)
        if abs(self.phase) > self.noise:
            size += f", and {math.degrees(self.phase):+.3g}° off in phase,"
        return f"{size} in {self.where}, where the noise is only {percent(self.noise)}"


@dataclass(frozen=True)
class Verdict:
    status: Status
    resolution: float  # the smallest error in either half of the light that this run would have shown
    photon_factor: float  # how many times the photons would reach criteria.resolution; NaN if none would
    worst: Difference | None  # the region nearest to failing, or furthest past it
    failed_regions: int
    regions: int
    cells: int
    criteria: Criteria
    tail: str = ""  # the cells with the dimmest hundredth of the light, unless they are all
    tail_resolution: float = math.inf
    remedy: str = "More photons"  # what would sharpen the resolutions
    doubt: Difference | None = None  # one that stands out, and keeps a run from passing, but is not proven

    @property
    def tail_sentence(self) -> str:
        shown = f"one of {percent(self.tail_resolution)}" if self.tail_resolution < 1 else "hardly any"
        return f"In the tail ({self.tail}), {shown} would have. {self.remedy} would sharpen that."

    @property
    def reason(self) -> str:
        if self.status is Status.FAIL:
            return f"The values are {self.worst}."
        if self.doubt:
            return (
                f"The values are {too_high_or_low(self.doubt.relative)} in {self.doubt.where}. That is "
                "far more than their scatter from cell to cell, but one run cannot prove that it is no "
                "noise. Several runs with different seeds would settle it."
            )
        if self.status is Status.PASS:
            agreed = (
                "The values agree with the exact solution. An error of "
                f"{percent(self.resolution)} would have shown (the resolution)."
            )
            return f"{agreed} {self.tail_sentence}" if self.tail else agreed
        if math.isnan(self.photon_factor):
            return (
                "No error shows, but the values have too few digits, or the exact ones are too uncertain, "
                f"to rule out one of {percent(self.criteria.resolution)}. More photons would not help."
            )
        hidden = f"an error of up to {percent(self.resolution)}" if self.resolution < 1 else "any error"
        advice = "more photons or more cells: there is too little here to tell how many"
        if math.isfinite(self.photon_factor):
            advice = f"about {round_up(self.photon_factor):,.10g} times as many photons"
        if (goal := percent(self.criteria.resolution)) == percent(min(self.resolution, 1)):
            return (
                f"No error shows, but the noise is slightly too large to rule out one of {goal} (the "
                f"resolution). A pass needs {advice}."
            )
        return (
            f"No error shows, but the noise could hide {hidden}. A pass must rule out "
            f"{goal} (the resolution), which needs {advice}."
        )

    def __str__(self) -> str:
        return f"{self.status.upper()}. {self.reason}"

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def judge(
    field: Field,
    exact: np.ndarray,
    criteria: Criteria | None = None,
    *,
    exact_error: np.ndarray | None = None,
    include: np.ndarray | None = None,
    noise: Callable[[Regions], Noise | list[Noise]] | None = None,
) -> Verdict:
    """Compare a field with the exact averages over the same cells, or those of them in `include`.

    The noise comes from the field's batches, or else from its errors, unless `noise` is given. If that
    offers several estimates, they share the risk. Values may be signed or complex: the test is on the
    modulus of each region's difference.
    """
    criteria = criteria or Criteria()
    include = np.ones(field.cells.shape, dtype=bool) if include is None else include
    if exact.shape != field.cells.shape or not include.any() or not np.isfinite(exact[include]).all():
        raise ValueError("the exact values must be finite, on the field's cells, and at least one")
    regions = draw_regions(field.cells, exact, include)
    noises = noise(regions) if noise else field_noise(field, regions)
    found, expected = regions.sums(field.values), regions.integral(np.abs(exact))
    allowed = criteria.tolerance * expected + (0 if exact_error is None else regions.integral(exact_error))

    risk = regions.risk * criteria.false_alarms * _RISK_SPENT
    spread, threshold, freedom = sharpest(noises if isinstance(noises, list) else [noises], found, risk)
    # A sum that is low by chance has a low error estimate too, so scale the error up to the exact value.
    scale = np.maximum(np.maximum(np.abs(found), expected), np.finfo(float).tiny)
    t = (np.abs(found - expected) - allowed) / scale / spread

    margins = (threshold + special.stdtrit(freedom, _POWER)) * spread
    slacks = allowed / np.maximum(expected, np.finfo(float).tiny)
    halves, tail = regions.family == "halves", int(np.argmax(regions.family == "tail"))
    margin, slack = float(margins[halves].max()), float(slacks[halves].max())
    resolution = _resolution(margin, slack)
    margin_needed = (criteria.resolution - slack) / (1 + criteria.resolution)

    failed = int(np.count_nonzero(t > threshold))
    precise = resolution <= criteria.resolution
    worst = None
    if np.isfinite(spread).any():
        k = int(np.argmax(np.where(np.isfinite(spread), t / threshold, -np.inf)))
        size, phase = cmath.polar(found[k]) if np.iscomplexobj(found) else (float(found[k]), 0.0)
        relative = size / float(expected[k]) - 1 if expected[k] > 1e-300 else math.inf
        significance = float(spread[k]), float(t[k]), float(threshold[k])
        worst = Difference(regions.describe(k), relative, *significance, phase)
    return Verdict(
        status=Status.FAIL if failed else Status.PASS if precise else Status.INCONCLUSIVE,
        resolution=resolution,
        photon_factor=(margin / margin_needed) ** 2 if margin_needed > 0 else math.nan,
        worst=worst,
        failed_regions=failed,
        regions=t.size,
        cells=int(np.count_nonzero(include)),
        criteria=criteria,
        tail=regions.describe(tail) if expected[tail] < expected.max() / 2 else "",
        tail_resolution=_resolution(float(margins[tail]), float(slacks[tail])),
    )


def _resolution(margin: float, slack: float) -> float:
    return (slack + margin) / (1 - margin) if margin < 1 else math.inf


def field_noise(field: Field, regions: Regions) -> Noise:
    """Noise that holds under any correlation: sums taken batch by batch, or else errors added linearly."""
    if field.batches is not None and field.weights is not None:
        sums = np.array([regions.sums(batch) for batch in field.batches])
        mean, error = mean_and_error(sums, field.weights)
        scatter = np.hypot(np.ptp(sums.real, axis=0), np.ptp(sums.imag, axis=0))
        # Batches that tie, as with one hit in each, say nothing of their noise.
        return Noise(np.where(scatter > _TIE * np.abs(mean), error, 0), len(sums) - 1)
    if field.errors is None:
        raise ValueError("a field with neither batches nor errors needs a model of its noise")
    return Noise(regions.integral(field.errors), ASSUMED_FREEDOM)


def percent(fraction: float) -> str:
    return f"{float(f'{100 * fraction:.2g}' if fraction < 0.1 else f'{100 * fraction:.3g}'):g} %"


def too_high_or_low(relative: float) -> str:
    """found / exact − 1, in words."""
    if -0.9 < relative < 1:
        return f"{percent(abs(relative))} too {'high' if relative > 0 else 'low'}"
    return f"{1 + relative:.4g} times the exact ones"


def sharpest(
    noises: list[Noise], found: np.ndarray, risk: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each region's relative noise, threshold and freedom, by the estimate that can show the least."""
    spreads = np.array([noise.relative(found) for noise in noises])
    freedoms = np.array([np.broadcast_to(noise.freedom, found.shape) for noise in noises], dtype=float)
    thresholds = -special.stdtrit(freedoms, risk / len(noises) / 2)
    best = np.argmin(spreads * thresholds, axis=0), np.arange(found.size)
    return spreads[best], thresholds[best], freedoms[best]


def round_up(factor: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(factor)) - 1)
    return math.ceil(factor / step) * step
