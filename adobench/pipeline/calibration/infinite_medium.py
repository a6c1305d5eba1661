"""Correct runs in an infinite medium, many seeds of each, on which the verdict should raise no alarm."""

from dataclasses import dataclass

import numpy as np

from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Fluence

SEEDS = 100


@dataclass(frozen=True)
class InfiniteRun:
    """`photons` are those of one seed, and `forms` the ways in which its result is handed over."""

    title: str
    case: Case
    cells: Cells
    estimator: str
    photons: int
    batches: int = 32
    forms: tuple[str, ...] = ("batches", "error bars", "photon count", "values alone", "4 runs")

    def run(self, seed: int) -> np.ndarray:
        """The batches, which are all of one size."""
        settings = {"estimator": self.estimator, "photons": self.photons, "batches": self.batches}
        field = simulate(self.case, Fluence(), self.cells, seed=seed, **settings)
        return np.asarray(field.batches, np.float32)


_TISSUE = Case.parse("", 0.25, 6, "hg:0.8")
_VOXEL_EDGES = np.arange(18) * 0.5

INFINITE_RUNS = {
    "reuse": InfiniteRun(
        "path re-use, the paper's medium",
        Case.parse("", 0.01, 10, "hg:0.9"),
        Cells.ring_grid(np.arange(21), np.arange(-50.5, 51)),
        "reuse",
        2**17,
    ),
    # Edges in steps of 0.375 have more digits than people print.
    "narrow": InfiniteRun(
        "classic walk, rings",
        Case.parse("", 0.5, 4, "hg:0.7"),
        Cells.ring_grid(np.arange(13) * 0.375, np.arange(-10, 15) * 0.375),
        "classic",
        320_000,
    ),
    "sparse": InfiniteRun(
        "classic walk, most rings empty",
        _TISSUE,
        Cells.ring_grid(np.arange(25) / 2, np.arange(-24, 25) / 2),
        "classic",
        640,
        forms=("batches", "photon count", "values alone"),
    ),
    "voxels": InfiniteRun(
        "classic walk, voxels, oblique beam",
        Case.parse("", 0.7, 4, "hg:0.7", "pencil:at=3.9,4.6,3.7:along=0.48,-0.6,0.64"),
        Cells.voxels(_VOXEL_EDGES, _VOXEL_EDGES, _VOXEL_EDGES),
        "classic",
        240_000,
        batches=8,
    ),
}
