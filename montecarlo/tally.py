"""Results: whole-number counts from independent batches, which merge exactly."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from montecarlo._checks import Floats, Integers
from montecarlo.detector import Detector
from montecarlo.grids import Grid

MAX_COUNTS = 2**24
"""The most cells × batches in a tally, which then takes 128 MB."""

_MAX_MERGED_BATCHES = 1024
_MAX_TOTAL_COUNT = 2**62


@dataclass(frozen=True, eq=False, repr=False)
class Tally:
    """Cell averages of a detector's quantity, or on a grid of the fluence or the radiance."""

    grid: Grid | Detector
    case: str
    """The medium or stack and the source, as text that is equal only if they are."""
    estimator: str
    streams: tuple[tuple[int, int], ...]
    """The (seed, stream) of each run that went in."""
    counts: Integers
    """Shape (batches, *shape), with a last axis for the real and imaginary parts if it `is_complex`."""
    batch_photons: Integers
    count_length: float
    """What one count stands for: the source's power, times a path length in mm for fluence and radiance."""
    photon_length: float
    """The same for one whole photon. For the fluence in an infinite medium it is power / mua."""
    is_complex: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.counts.shape[1 : -1 if self.is_complex else None]

    @property
    def real(self) -> "Tally":
        """The real part, as a tally with its own errors."""
        return replace(self, counts=self.counts[..., 0], is_complex=False) if self.is_complex else self

    @property
    def imag(self) -> "Tally":
        """The imaginary part, as a tally with its own errors."""
        if not self.is_complex:
            raise ValueError("only a tally against frequency or fy has an imaginary part")
        return replace(self, counts=self.counts[..., 1], is_complex=False)

    @property
    def photons(self) -> int:
        return int(self.batch_photons.sum())

    @property
    def weights(self) -> Floats:
        """Each batch's share of the photons: `mean` is the sum of `batches` with these weights."""
        return self.batch_photons / self.photons

    @property
    def batches(self) -> NDArray[Any]:
        """The independent estimate of each batch, shape (batches, *shape)."""
        if self.is_complex:
            return self.real.batches + 1j * self.imag.batches
        values = self.counts * (self.count_length / self.grid.measure)
        values /= self.batch_photons.reshape(-1, *(1,) * len(self.shape))
        return values

    @cached_property
    def mean(self) -> NDArray[Any]:
        if self.is_complex:
            return self.real.mean + 1j * self.imag.mean
        return self.counts.sum(axis=0) * (self.count_length / self.photons) / self.grid.measure

    @cached_property
    def error(self) -> Floats:
        """The standard error of `mean`, with one degree of freedom fewer than there are batches.

        It is never below the value of one count. In an empty cell it is the value of one whole photon.
        For complex values it is the root of the sum of both parts' variances.
        """
        total = self.counts.sum(axis=0)
        variance, lit = np.zeros(total.shape), self.counts.any(axis=0)
        for counts, weight in zip(self.counts, self.weights, strict=True):
            variance += (counts - weight * total) ** 2 / (1 - weight)
        if self.is_complex:
            variance, lit = variance.sum(axis=-1), lit.any(axis=-1)
        length = np.where(lit, np.sqrt(np.maximum(variance, 1)) * self.count_length, self.photon_length)
        return length / self.photons / self.grid.measure

    def median_relative_error(self, where: ArrayLike = True) -> float:
        """The median of error / |mean| over the cells that the mask `where` picks. Empty ones give inf."""
        size = np.abs(self.mean)
        relative = np.divide(self.error, size, out=np.full(self.shape, np.inf), where=size > 0)
        picked = relative[np.broadcast_to(np.asarray(where, bool), relative.shape)]
        if not picked.size:
            raise ValueError("the mask picks no cell")
        return float(np.median(picked))

    def __repr__(self) -> str:
        cells = f"{type(self.grid).__name__} {self.shape}"
        return f"<Tally of {self.photons} {self.estimator} photons in {len(self.counts)} batches on {cells}>"


def merge(tallies: Iterable[Tally]) -> Tally:
    """One tally from independent runs of one case, whatever their sizes. The mean is exact in any order.

    Batches stay apart up to 1024, or as many as `MAX_COUNTS` allows. Later ones are added to earlier ones in
    turn, so that memory does not grow with the number of tallies, which an iterator may load one by one.
    """
    remaining = iter(tallies)
    if (first := next(remaining, None)) is None:
        raise ValueError("there are no tallies to merge")
    shape = first.counts.shape[1:]
    kept = max(len(first.counts), min(_MAX_MERGED_BATCHES, MAX_COUNTS // math.prod(shape)))
    counts, photons = np.zeros((kept, *shape), np.int64), np.zeros(kept, np.int64)
    streams: set[tuple[int, int]] = set()
    batches = 0
    tally: Tally | None = first
    first = replace(first, counts=counts)  # so that the first tally's own counts can be freed
    while tally is not None:
        _refuse_mismatch(first, tally, streams)
        streams.update(tally.streams)
        if (int(photons.sum()) + tally.photons) * tally.photon_length / tally.count_length > _MAX_TOTAL_COUNT:
            raise ValueError("cannot merge so many photons: their counts would pass 64 bits")
        for index, size in enumerate(tally.batch_photons):
            counts[batches % kept] += tally.counts[index]
            photons[batches % kept] += size
            batches += 1
        del tally
        tally = next(remaining, None)
    return replace(
        first, streams=tuple(sorted(streams)), counts=counts[:batches], batch_photons=photons[:batches]
    )


def _refuse_mismatch(first: Tally, other: Tally, streams: set[tuple[int, int]]) -> None:
    if first.case != other.case:
        raise ValueError(f"cannot merge different cases: {first.case}, and {other.case}")
    if first.grid != other.grid or first.is_complex != other.is_complex:
        raise ValueError("cannot merge tallies on different grids")
    if first.estimator != other.estimator:
        raise ValueError(f"cannot merge the estimators {first.estimator!r} and {other.estimator!r}")
    if first.count_length != other.count_length:
        raise ValueError("cannot merge tallies whose counts differ in value: different releases made them")
    for seed, stream in streams.intersection(other.streams):
        raise ValueError(
            f"cannot merge the same photons twice: two tallies hold seed {seed}, stream {stream}"
        )
