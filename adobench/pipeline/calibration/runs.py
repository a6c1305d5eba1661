"""The stored simulations, in three groups: our own code, MCX-CL, and the paper study with its faults."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from adobench.base.bundled_files import source_hash
from adobench.base.files import replacing
from adobench.pipeline.calibration import faults, mcx, trials
from adobench.study.simulations import simulation

FILE = "work/calibration/{group}/{run}.npz"
_GROUPS: dict[str, Collection[str]] = {"own": trials.TRIALS, "mcx": mcx.SETUPS, "paper": faults.RUNS}


def files() -> list[str]:
    return [FILE.format(group=group, run=run) for group, runs in _GROUPS.items() for run in runs]


def identity(group: str) -> str:
    """Changes with what a group's runs depend on. That is not the verdict, so judging again is cheap."""
    if group == "mcx":
        return source_hash("adobench/pipeline/calibration/mcx.py")
    if group == "own":
        return source_hash("montecarlo", "adobench/pipeline/calibration/trials.py", "adobench/model")
    return simulation(faults.paper_comparison()).goal + source_hash("adobench/pipeline/calibration/faults.py")


def simulate(group: str, run: str) -> None:
    if group == "own":
        arrays = {"runs": np.array([trials.TRIALS[run].run(seed) for seed in range(trials.SEEDS)])}
    elif group == "mcx":
        seeds = range(1, mcx.SEEDS + 1)
        arrays = {"runs": np.array([mcx.run_mcx(mcx.settings_of(run, seed)) for seed in seeds])}
    else:
        arrays = faults.run(run)
    with replacing(FILE.format(group=group, run=run)) as temporary:
        np.savez(temporary, allow_pickle=False, **arrays)


def load(group: str, run: str) -> dict[str, np.ndarray]:
    with np.load(Path(FILE.format(group=group, run=run))) as archive:
        return dict(archive)
