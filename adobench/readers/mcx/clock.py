"""MCX's time gates, and a tally in them as a recording of a size that can be judged."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adobench.model.cells import Cells
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup, record

_MOST_CELLS = 1_000_000  # of a tally in gates; neighbours are joined until it fits


@dataclass(frozen=True)
class Gates:
    """In s. Photons are stopped at `end`, and the light enters the medium at `delay`."""

    count: int
    width: float
    end: float
    start: float = 0.0
    delay: float = 0.0

    @classmethod
    def read(cls, settings: Settings, given: Setup) -> Self:
        start, end = max(settings.number("tstart", 0), 0), settings.positive("tend", given.gate)
        width = settings.positive("tstep", end)
        count = max(1, int(min((end - start) / width, 1e9) + 0.5))
        if given.gate:
            return cls(count, (given.gate - start) / count, given.gate, start)
        return cls(count, width, min(end, start + count * width), start)

    @property
    def edges(self) -> np.ndarray:
        return self.start + self.width * np.arange(self.count + 1) - self.delay


def record_gates(
    name: str, cells: Cells, values: np.ndarray, gates: Gates, setup: Setup, *, last_spoilt: bool = False
) -> Recording:
    """`values` are means over the cells and integrals over the gates, which are their last axis."""
    first = int(np.searchsorted(gates.edges, 1e-6 * gates.width)) - 1 if gates.edges[0] <= 0 else 0
    edges = {name: cells.edges(name) for name in cells.bounds} | {"time": np.maximum(gates.edges[first:], 0)}
    steps = np.ones(len(edges), int)
    while (
        math.prod(sizes := -(-np.array([along.size - 1 for along in edges.values()]) // steps)) > _MOST_CELLS
    ):
        steps[sizes.argmax()] += 1
    starts = [np.arange(0, along.size - 1, step) for along, step in zip(edges.values(), steps, strict=True)]
    joined = Cells.grid(
        **{k: np.append(e[at], e[-1]) for (k, e), at in zip(edges.items(), starts, strict=True)}
    )
    sums, volumes = np.zeros(joined.shape), cells.volumes()
    for gate in range(first, gates.count):  # one at a time, since each may be a large volume
        part = values[..., gate] * volumes
        for axis, at in enumerate(starts[:-1]):
            part = np.add.reduceat(part, at, axis)
        sums[..., (gate - first) // steps[-1]] += part
    recording = record(name, joined, sums / joined.volumes(), setup)
    last = np.arange(joined.shape[-1]) == joined.shape[-1] - 1
    left_out = {"MCX adds light that leaves later to the last gate": np.broadcast_to(last, joined.shape)}
    return replace(recording, left_out=left_out if last_spoilt else {})
