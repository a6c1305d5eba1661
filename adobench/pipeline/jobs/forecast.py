"""How many shards a target error takes, judging by those that are finished."""

from pathlib import Path

import numpy as np

from adobench.base.files import write_text
from adobench.engines import shards
from adobench.pipeline import paths
from adobench.pipeline.sharding import sharded_runs
from adobench.study.loading import Study


def run(study: Study, goal: str, finished: str) -> None:
    asked = sharded_runs(study)[goal]
    assert asked.sampling.target_error is not None
    merged = shards.merge([Path(file) for file in asked.shard_files(int(finished))])
    shown = np.zeros(asked.plan.cells.shape, bool)
    shown[asked.experiment.shown] = True
    needed = asked.plan.shards_needed(merged, asked.sampling.target_error, shown)
    write_text(paths.FORECAST.format(goal=goal, shards=finished), f"{needed}\n")
    print(f"Forecast {asked}: {finished} of {needed} shards are finished")
