"""How many shards a target error takes, judging by those that are finished."""

from pathlib import Path

import numpy as np

from adobench.base.files import write_text
from adobench.engines import shards
from adobench.pipeline.jobs import paths
from adobench.study.loading import Study
from adobench.study.products import Simulated
from adobench.study.simulations import simulations


def run(study: Study, goal: str, finished: str) -> None:
    asked = simulations(study)[goal]
    assert isinstance(asked.product, Simulated)
    assert asked.sampling.target_error is not None
    tally = shards.merge([Path(file) for file in asked.shard_files(int(finished))]).tally
    shown = np.zeros(tally.grid.shape, bool)
    shown[asked.product.shown] = True
    needed = asked.plan.shards_needed(tally, asked.sampling.target_error, shown)
    write_text(paths.FORECAST.format(goal=goal, shards=finished), f"{needed}\n")
    print(f"Forecast {asked}: {finished} of {needed} shards are finished")
