"""A worker's peak memory, at the extremes of photons, albedo and grid. About 2 minutes."""

import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import hardware
import numpy as np

from adobench.engines.shards import Plan
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Fluence

# Estimator, 1 - albedo, photons, voxels along an edge, batches. The last three are the largest tallies.
RUNS = [
    ("classic", 0.9, 1e8, 20, 2),
    ("classic", 1e-3, 2e5, 20, 2),
    ("classic", 1e-5, 200, 20, 2),
    ("reuse", 1e-3, 1e7, 20, 2),
    ("reuse", 1e-6, 2**17, 20, 2),
    ("reuse", 1e-7, 2**17, 20, 2),
    ("reuse", 1e-3, 2**21, 80, 32),
    ("classic", 0.1, 5e6, 203, 2),
    ("reuse", 1e-3, 2**19, 203, 2),
]


def peak_megabytes(estimator: str, absorption: float, photons: float, side: int, batches: int) -> float:
    """Simulate one shard and save it, as a job of the workflow does."""
    edges = np.linspace(-3, 3, side + 1) / np.sqrt(absorption)
    case = Case.parse("memory", absorption, 1 - absorption, "hg:0.5")
    plan = Plan(
        case,
        Fluence(),
        Cells.voxels(edges, edges, edges),
        estimator,
        shard_photons=int(photons),
        batches=batches,
    )
    with tempfile.TemporaryDirectory() as folder:
        plan.run(0).save(Path(folder, "shard.npz"))
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main() -> None:
    print(f"{hardware.describe()}\n")
    print("| estimator | 1 − albedo | photons | voxels | batches | peak memory, MB |\n" + "|---" * 6 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for run in RUNS:
            peak = pool.submit(peak_megabytes, *run).result()
            print("| {} | {:g} | {:,.0f} | {}³ | {} | {:.0f} |".format(*run, peak), flush=True)


if __name__ == "__main__":
    main()
