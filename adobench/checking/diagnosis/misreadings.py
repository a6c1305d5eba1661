"""Mistakes that touch the layout of the numbers or a few of the cells, and need no new solution."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from adobench.checking.beam import pool_along_faces
from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.checking.exclusions import edge_bias, outermost
from adobench.checking.noise import estimate_noise
from adobench.model.field import Field
from adobench.statistics.verdict import too_high_or_low

_ALIKE = 0.8  # the overlap of two distributions of light, above which they are worth a verdict
_SAMPLE = 300_000
_SPOILT = 0.1  # of the resolution, as where the edge is declared
_OVERFULL = 1.1
_MOST_SATURATED = 8  # the voxels about a corner
_BRIGHT = 0.3  # of the brightest cell
_APART = 6  # how many times as far off a saturated cell is as the next brightest ones


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    yield from _memory_orders(evidence)
    yield from _edges(evidence)
    yield from _saturation(evidence)
    for name, kind, what in [("time", "gates", "time gates"), ("rho", "numbering", "rings")]:
        for step in (1, -1) if evidence.all_failures_have(name) else ():
            text = (
                f"the {what} are shifted by one: each holds the light of the one "
                f"{'before' if step > 0 else 'after'} it, as if counting from 0 and from 1 were confused"
            )
            mend = partial(_rolled, name=name, step=step)
            yield Suspect(Cause(kind, text, {"bins": step}), evidence.mended(mend, whole=True))
    if any(np.iscomplexobj(each.exact) for each in evidence.failures()):
        text = "the phase has the other sign: the code uses exp(+2πi f t), where adobench has exp(−2πi f t)"
        yield Suspect(Cause("phase sign", text), evidence.mended(lambda e: e.expecting(np.conj(e.exact))))


def _rolled(exhibit: Exhibit, name: str, step: int) -> Exhibit | None:
    cells = exhibit.cells
    if name not in cells or not (cells.is_product and cells.is_binned(name) and cells.touch(name)):
        return None
    place, measure = list(cells.bounds).index(name), cells.measure(name)
    exact, bias = (np.roll(part * measure, step, place) / measure for part in (exhibit.exact, exhibit.bias))
    include = exhibit.comparison.include & np.roll(exhibit.comparison.include, step, place)
    # Codes differ in what they do with the light that is shifted off either end.
    ends = [0, -1] if step > 0 else [0, -2, -1][: cells.shape[place]]
    np.moveaxis(include, place, 0)[ends] = False
    if not include.any():
        return None
    return exhibit.changed(exact=exact, allowance=bias + exhibit.rounding, include=include)


def _memory_orders(evidence: Evidence) -> Iterator[Suspect]:
    first = evidence.failures(whole=True)[0]
    if not first.cells.is_product or first.found.ndim < 2 or _overlap(first.found, first) >= _ALIKE:
        return
    names = list(first.cells.bounds)
    for layout, order in itertools.product("CF", itertools.permutations(range(len(names)))):
        if _overlap(_reordered(first.recording.field.values, layout, order), first) > _ALIKE:
            axes = ", ".join(names[axis] for axis in order)
            text = f"swapped axes: the values were stored in the order {axes}, with the last running fastest"
            mend = partial(_read_again, layout=layout, order=order)
            # A jumble seems so noisy that almost any other mistake would fit it too.
            yield Suspect(Cause("axes", text), evidence.mended(mend, whole=True, solves=True), 0, True)


def _reordered(values: np.ndarray, layout: str, order: tuple[int, ...]) -> np.ndarray:
    """The array if its memory had been written with the axes in this order, and read in that layout."""
    flat = values.ravel() if layout == "C" else values.T.ravel()
    return flat.reshape([values.shape[axis] for axis in order]).transpose(np.argsort(order))


def _read_again(exhibit: Exhibit, layout: str, order: tuple[int, ...]) -> Exhibit | None:
    if exhibit.found.ndim != len(order):
        return None
    cells = exhibit.cells
    field = Field(cells, _reordered(exhibit.recording.field.values, layout, order))
    recording = replace(exhibit.recording, field=field, rounding=None)
    (pooled,), _ = pool_along_faces(cells, recording.case, [field.values])
    bare = replace(exhibit.comparison, field=Field(cells, pooled), allowance=exhibit.bias)
    # The noise was measured on the jumble.
    comparison, noise = estimate_noise(recording, bare)
    return replace(exhibit, recording=recording, comparison=comparison, noise=noise)


def _overlap(values: np.ndarray, exhibit: Exhibit) -> float:
    """1 if the light is spread as it should be, whatever its amount, and 0 if it is all elsewhere."""
    exact, volumes = exhibit.exact, exhibit.cells.volumes()
    thinned = (slice(None, None, int((exact.size / _SAMPLE) ** (1 / exact.ndim)) + 1),) * exact.ndim
    found, expected = (np.abs(array[thinned]) * volumes[thinned] for array in (values, exact))
    return float(np.minimum(found / (found.sum() or 1), expected / (expected.sum() or 1)).sum())


def _edges(evidence: Evidence) -> Iterator[Suspect]:
    first = evidence.failures(whole=True)[0]
    if first.cells.are_points or first.recording.setup.edge not in (None, "open"):
        return
    text = (
        "the outermost cells hold too much, and no others differ: they are overflow bins, which also "
        "collect all the light beyond the grid. If that is meant, give --edge overflow"
    )
    yield Suspect(Cause("edge", text), evidence.mended(_without_overflow), 1)
    text = "the last bin should also hold all the light beyond the grid, but does not, and no others differ"
    yield Suspect(Cause("edge", text), evidence.mended(_without_open_end), 1)
    if not evidence.case.is_layered and (first.cells.are_rings or first.cells.are_voxels):
        text = "only cells near the edge differ, as if the medium ends there. If it does, give --edge wall"
        yield Suspect(Cause("edge", text), evidence.mended(_walled, whole=True), 3)


def _without_overflow(exhibit: Exhibit) -> Exhibit | None:
    outer = outermost(exhibit.cells, layered=exhibit.recording.case.is_layered)
    for name, (_, upper) in exhibit.cells.bounds.items():
        if name == "angle" or np.isinf(upper).any():
            outer = outer & (upper < upper.max())
    # Leaving out the edge explains nothing if most of the light goes with it.
    inner = exhibit.light(exhibit.exact, ~outer) > exhibit.light(exhibit.exact, outer)
    return exhibit.without(outer) if inner and exhibit.ratio(outer) > _OVERFULL else None


def _without_open_end(exhibit: Exhibit) -> Exhibit | None:
    last = np.zeros(exhibit.cells.shape, bool)
    for _, upper in exhibit.cells.bounds.values():
        last |= np.isinf(upper) & (upper.size > 1)
    return exhibit.without(last) if last.any() and exhibit.ratio(last) < 1 / _OVERFULL**2 else None


def _walled(exhibit: Exhibit) -> Exhibit | None:
    if not (exhibit.cells.are_rings or exhibit.cells.are_voxels):
        return None
    bias = edge_bias(exhibit.cells, exhibit.recording.case, "wall")
    spoilt = bias > _SPOILT * exhibit.criteria.resolution
    if exhibit.light(exhibit.exact, spoilt) > exhibit.light(exhibit.exact) / 2:
        return None
    return exhibit.expecting(exhibit.exact, bias * exhibit.exact).without(spoilt)


def _saturation(evidence: Evidence) -> Iterator[Suspect]:
    """A sum in single precision stops growing once each deposit is below its last digit."""
    first = evidence.failures()[0]
    if (low := _saturated(first)) is not None:
        count, ratio = int(low.sum()), first.ratio(low)
        noun = first.cells.noun.split()[-1]
        text = (
            f"only "
            f"{f'the {count} brightest {noun} are' if count > 1 else f'one {noun[:-1]}, the brightest, is'} "
            f"{too_high_or_low(ratio - 1)} ({first.cells.extent(low)}), as when a tally in single precision "
            "(float32) saturates"
        )
        yield Suspect(Cause("saturation", text, {"factor": ratio}), evidence.mended(_unsaturated), 1)


def _unsaturated(exhibit: Exhibit) -> Exhibit | None:
    low = _saturated(exhibit)
    return None if low is None else exhibit.without(low)


def _saturated(exhibit: Exhibit) -> np.ndarray | None:
    """The few brightest cells, if they are low and stand apart from the next."""
    if not exhibit.comparison.observable.lengths and exhibit.comparison.observable.name != "absorption":
        return None
    exact, include = np.abs(exhibit.exact), exhibit.comparison.include
    light = np.where(include, exact * exhibit.cells.volumes(), 0)
    bright = include & ((exact > _BRIGHT * exact[include].max(initial=0)) | (light > _BRIGHT * light.max()))
    lack = np.where(bright, 1 - np.abs(exhibit.found) / np.maximum(exact, 1e-290), 0)
    lack = np.where(exhibit.deviations > 4, lack, 0)
    low = lack > lack.max() / _APART
    if not 0 < low.sum() <= min(_MOST_SATURATED, include.sum() / 10) or lack.max() > 0.99:
        return None
    rest = np.where(include & ~low, exact, 0)
    following = rest >= np.sort(rest, axis=None)[-min(2 * _MOST_SATURATED, include.sum() // 4)]
    return low if _APART * abs(exhibit.ratio(following) - 1) < lack[low].min() else None
