"""One shard of Monte Carlo."""

from pathlib import Path

from adobench.base.errors import InputError
from adobench.pipeline.jobs import paths
from adobench.study.loading import Study
from adobench.study.simulations import simulations


def run(study: Study, key: str, index: str, photons: str) -> None:
    simulation = {run.key: run for run in simulations(study).values()}.get(key)
    if simulation is None:
        raise InputError(f"{study.path}, or the Monte Carlo code, was edited while the study ran; run again")
    shard = simulation.plan.run(int(index), int(photons))
    shard.save(Path(paths.SHARD.format(key=key, index=index, photons=photons)))
    print(f"Simulated {simulation}: shard {index}, {int(photons):,} photons")
