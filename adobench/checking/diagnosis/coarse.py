"""A small copy of a recording, on which the exact solution is cheap enough to be fitted."""

from dataclasses import replace

import numpy as np

from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.readers.recording import Recording

_MOST_LOOSE_CELLS = 400
_GROWTH = {3: 1.6, 2: 1.35}  # by the number of axes


def coarsened(recording: Recording) -> Recording:
    """A grid keeps its cells at the brightest place and merges more further out; a list is thinned."""
    field, cells = recording.field, recording.field.cells
    if cells.is_grid:
        peak = np.unravel_index(np.argmax(field.values), cells.shape)
        kept = [
            _kept_edges(size, int(at), _GROWTH.get(len(cells.shape), 1.35))
            for size, at in zip(cells.shape, peak, strict=True)
        ]
        edges = [cells.edges(name)[index] for name, index in zip(cells.bounds, kept, strict=True)]
        small = Cells.grid(**dict(zip(cells.bounds, edges, strict=True)))

        def shrink(density: np.ndarray) -> np.ndarray:
            total = density * cells.volumes()
            for axis, index in enumerate(kept):
                total = np.add.reduceat(total, index[:-1], axis)
            return total / small.volumes()
    else:
        chosen = np.unique(np.linspace(0, field.values.size - 1, _MOST_LOOSE_CELLS).astype(int))

        def shrink(density: np.ndarray) -> np.ndarray:
            return np.broadcast_to(density, cells.shape).flat[chosen]

        small = Cells({name: (shrink(lo), shrink(hi)) for name, (lo, hi) in cells.bounds.items()})
    errors, rounding = (
        None if array is None else shrink(array) for array in (field.errors, recording.rounding)
    )
    batches = None if field.batches is None else np.array([shrink(batch) for batch in field.batches])
    field = Field(small, shrink(field.values), errors, batches, field.weights)
    return replace(recording, field=field, rounding=rounding)


def _kept_edges(size: int, peak: int, growth: float) -> np.ndarray:
    steps = np.append(0, np.round(growth ** np.arange(60)))
    # The outermost cells stay apart, since they may have to be left out.
    edges = np.concatenate([peak - steps, peak + 1 + steps, [1, size - 1]])
    return np.unique(np.clip(edges, 0, size)).astype(int)
