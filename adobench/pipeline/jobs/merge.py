"""The shards of one Monte Carlo run, as one tally."""

from pathlib import Path

from adobench.engines import shards
from adobench.pipeline.sharding import sharded_runs
from adobench.study.loading import Study


def run(study: Study, goal: str, shard_count: str) -> None:
    asked = sharded_runs(study)[goal]
    files = asked.shard_files(None if asked.sampling.photons else int(shard_count))
    shards.merge([Path(file) for file in files]).save(asked.tally_file)
    print(f"Merged {asked}")
