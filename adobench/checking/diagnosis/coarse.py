"""A small copy of a tally, on which the exact solution is cheap enough to be fitted."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.model.cells import Cells
from adobench.model.field import Field

_MOST_CELLS = 500
_GROWTH = {1: 1.05, 2: 1.35, 3: 1.6, 4: 2.0}  # of the merged cells, by the number of axes
_MOST_POINTS = {"fx": 6, "frequency": 3}  # each is a solution of its own

Shrink = Callable[[np.ndarray], np.ndarray]


def coarsened(exhibit: Exhibit) -> Exhibit:
    """A grid keeps its cells at the brightest place and merges more further out; a list is thinned."""
    cells, recording, comparison = exhibit.cells, exhibit.recording, exhibit.comparison
    if exhibit.found.size <= _MOST_CELLS and cells.modulations <= min(_MOST_POINTS.values()):
        return exhibit
    small, shrink = _merged(exhibit) if cells.is_product else _thinned(cells)

    def maybe(array: np.ndarray | None) -> Any:
        return None if array is None else shrink(array)

    def shrunk(field: Field) -> Field:
        batches = None if field.batches is None else np.array([shrink(batch) for batch in field.batches])
        return Field(small, shrink(field.values), maybe(field.errors), batches, field.weights)

    # The values as they were recorded, since another source runs along other faces between voxels.
    recorded = shrunk(replace(recording.field, errors=comparison.field.errors))
    left_out = {reason: shrink(mask) > 0 for reason, mask in recording.left_out.items()}
    comparison = replace(
        comparison,
        field=shrunk(comparison.field),
        exact=shrink(comparison.exact),
        allowance=shrink(comparison.allowance),
        include=shrink(~comparison.include) == 0,
        unmodulated=maybe(comparison.unmodulated),
        solver_error=None,
    )
    recording = replace(recording, field=recorded, rounding=maybe(recording.rounding), left_out=left_out)
    return replace(exhibit, recording=recording, comparison=comparison, is_merged=True)


def _thinned(cells: Cells) -> tuple[Cells, Shrink]:
    most = _MOST_CELLS if cells.modulations <= _MOST_POINTS["fx"] else 4 * _MOST_POINTS["fx"]
    chosen = _spaced(int(np.prod(cells.shape)), most)

    def shrink(density: np.ndarray) -> np.ndarray:
        return np.broadcast_to(density, cells.shape).flat[chosen]

    return Cells({name: (shrink(lo), shrink(hi)) for name, (lo, hi) in cells.bounds.items()}), shrink


def _merged(exhibit: Exhibit) -> tuple[Cells, Shrink]:
    cells = exhibit.cells
    peak = np.unravel_index(np.argmax(np.abs(exhibit.found)), cells.shape)
    starts, bounds = [], {}
    merges = [cells.is_binned(name) and cells.touch(name) for name in cells.bounds]
    for place, (name, (lower, upper)) in enumerate(cells.bounds.items()):
        size = cells.shape[place]
        if merges[place]:
            kept = _kept_edges(exhibit, name, size, int(peak[place]))
            first, last = kept[:-1], kept[1:] - 1
        else:
            first = last = _spaced(size, _MOST_POINTS.get(name, round(_MOST_CELLS ** (1 / len(merges)))))
        starts.append(first)
        bounds[name] = lower.take(first, place), upper.take(last, place)
    small = Cells(bounds)

    def shrink(density: np.ndarray) -> np.ndarray:
        density = np.broadcast_to(density, cells.shape)
        for place, name in enumerate(cells.bounds):
            if merges[place]:
                total = np.add.reduceat(density * cells.measure(name), starts[place], place)
                density = total / small.measure(name)
            else:
                density = density.take(starts[place], place)
        return density

    return small, shrink


def _kept_edges(exhibit: Exhibit, name: str, size: int, peak: int) -> np.ndarray:
    if exhibit.found.size <= _MOST_CELLS:
        return np.arange(size + 1)
    growth = _GROWTH[min(len(exhibit.cells.shape), max(_GROWTH))]
    steps = np.append(0, np.round(growth ** np.arange(np.log(size) / np.log(growth) + 1)))
    # The outermost cells stay apart, since they may have to be left out.
    edges = np.concatenate([peak - steps, peak + 1 + steps, [0, 1, size - 1, size]])
    if name == "z" and exhibit.recording.case.is_layered:
        faces = np.array(exhibit.recording.case.stack.faces)
        edges = np.append(edges, np.searchsorted(exhibit.cells.edges("z"), faces * (1 - 1e-9)))
    return np.unique(np.clip(edges, 0, size)).astype(int)


def _spaced(size: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, size - 1, most).round().astype(int))
