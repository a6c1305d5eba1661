"""One shard of Monte Carlo."""

from pathlib import Path

from adobench.base.errors import InputError
from adobench.pipeline import paths
from adobench.pipeline.sharding import sharded_runs
from adobench.study.loading import Study


def run(study: Study, key: str, index: str, photons: str) -> None:
    asked = {run.key: run for run in sharded_runs(study).values()}.get(key)
    if asked is None:
        raise InputError(f"{study.path}, or the Monte Carlo code, was edited while the study ran; run again")
    shard = asked.plan.run(int(index), int(photons))
    shard.save(Path(paths.SHARD.format(key=key, index=index, photons=photons)))
    print(f"Simulated {asked}: shard {index}, {int(photons):,} photons")
