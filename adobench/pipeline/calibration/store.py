"""The stored simulations, in groups: our own code, MCX-CL, and the runs in which faults are planted."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from adobench.base.bundled_files import source_hash
from adobench.base.files import replacing
from adobench.pipeline.calibration import faults, mcxcl_runs
from adobench.pipeline.calibration.infinite_medium import INFINITE_RUNS, SEEDS
from adobench.pipeline.calibration.layered_runs import FAULTY_RUNS, LAYERED_RUNS, LONG_RUNS, LayeredRun
from adobench.pipeline.sharding import ShardedRun

FILE = "work/calibration/{group}/{run}.npz"
_HERE = "adobench/pipeline/calibration"
_GROUPS: dict[str, Collection[str]] = {
    "own": INFINITE_RUNS,
    "layered": LAYERED_RUNS,
    "mcx": mcxcl_runs.SETUPS,
    "paper": faults.RUNS,
    "long": LONG_RUNS,
}


def files() -> list[str]:
    return [FILE.format(group=group, run=run) for group, runs in _GROUPS.items() for run in runs]


def identity(group: str) -> str:
    """Changes with what a group's runs depend on. That is not the verdict, so judging again is cheap."""
    if group == "mcx":
        return source_hash(f"{_HERE}/mcxcl_runs.py")
    if group == "paper":
        return ShardedRun(faults.paper_comparison()).goal + source_hash(f"{_HERE}/faults.py")
    own = ["infinite_medium.py"] if group == "own" else ["layered_runs.py", "weighted_walk.py"]
    shared = "montecarlo", "adobench/model", "adobench/engines/simulation.py"
    return source_hash(*shared, *(f"{_HERE}/{name}" for name in own))


def simulate(group: str, run: str) -> None:
    if group == "own":
        arrays = {"runs": np.array([INFINITE_RUNS[run].run(seed) for seed in range(SEEDS)])}
    elif group == "layered":
        arrays = _by_tally(LAYERED_RUNS[run], range(SEEDS))
    elif group == "long":
        first = FAULTY_RUNS * list(LONG_RUNS).index(run)
        arrays = _by_tally(LONG_RUNS[run], range(first, first + FAULTY_RUNS))
    elif group == "mcx":
        results = [mcxcl_runs.run_mcx(run, seed) for seed in range(1, mcxcl_runs.SEEDS + 1)]
        arrays = {key: np.array([result[key] for result in results]) for key in results[0]}
    else:
        arrays = faults.run(run)
    with replacing(FILE.format(group=group, run=run)) as temporary:
        np.savez(temporary, allow_pickle=False, **arrays)


def load(group: str, run: str) -> dict[str, np.ndarray]:
    with np.load(Path(FILE.format(group=group, run=run))) as archive:
        return dict(archive)


def _by_tally(run: LayeredRun, seeds: range) -> dict[str, np.ndarray]:
    """An array for each tally, in their order, whose first axes are the seed and the batch."""
    tallies = zip(*map(run.run, seeds), strict=True)
    return {f"tally{number}": np.array(tally) for number, tally in enumerate(tallies)}
