"""The Monte Carlo runs that a study asks for, and the files of their shards."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from adobench.base.bundled_files import source_hash
from adobench.base.errors import refusals_as_bad_input
from adobench.engines import shards
from adobench.experiments.simulated import Sampling, Simulated
from adobench.model.field import Field
from adobench.model.identity import digest
from adobench.pipeline import paths
from adobench.study.loading import Study


@dataclass(frozen=True)
class ShardedRun:
    """`part` is one of the experiment's `runs`."""

    experiment: Simulated
    part: str = "monte_carlo"

    @property
    def sampling(self) -> Sampling:
        return self.experiment.runs[self.part]

    @cached_property
    def plan(self) -> shards.Plan:
        return self.experiment.plan(self.sampling)

    @cached_property
    def key(self) -> str:
        """Names the shards' folder. All that they depend on is in it, so no shard is ever stale."""
        code = source_hash(
            "montecarlo", "adobench/engines/shards.py", "adobench/engines/simulation.py", "adobench/model"
        )
        return digest(self.plan, self.plan.full_size, code)

    @cached_property
    def goal(self) -> str:
        """Names the merged tally: which shards, and how many or how precise in which cells."""
        return digest(self.key, self.sampling.photons, self.sampling.target_error, self.experiment.axes)

    @property
    def tally_file(self) -> Path:
        return Path(paths.TALLY.format(goal=self.goal))

    def load(self) -> tuple[shards.Shard, Field]:
        """The merged shards, and their values on all the tally's cells."""
        merged = shards.load(self.tally_file)
        return merged, self.plan.field(merged)

    def __str__(self) -> str:
        return f"{self.experiment.name} ({self.sampling.estimator})"

    def shard_files(self, full_shards: int | None = None) -> list[str]:
        """The files for the photons that were asked for, or else for that many full shards."""
        photons = full_shards * self.plan.full_size if full_shards else self.sampling.photons
        sizes = self.plan.sizes(photons or self.plan.full_size)
        return [paths.SHARD.format(key=self.key, index=n, photons=size) for n, size in enumerate(sizes)]


def runs_of(experiment: Simulated) -> list[ShardedRun]:
    return [ShardedRun(experiment, part) for part in experiment.runs]


def sharded_runs(study: Study) -> dict[str, ShardedRun]:
    """Every run by its goal. Raises InputError if any is past a limit."""
    runs = [run for experiment in study.simulated for run in runs_of(experiment)]
    with refusals_as_bad_input(str(study.path)):
        for run in runs:
            run.shard_files()
    return {run.goal: run for run in runs}
