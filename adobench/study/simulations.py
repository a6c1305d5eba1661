"""The Monte Carlo runs that a study asks for, and the files of their shards."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from adobench.base.bundled_files import source_hash
from adobench.base.errors import refusals_as_bad_input
from adobench.engines.shards import Plan
from adobench.model import observables
from adobench.model.cells import Cells
from adobench.model.identity import digest
from adobench.model.observables import Fluence, Observable
from adobench.pipeline.jobs import paths
from adobench.study.loading import Study
from adobench.study.products import Comparison, Cost, Radiance, Sampling, Simulated

# Each batch of a classic run waits for its longest-lived photon, so small shards waste most of their time.
_YARDSTICK_SHARD = 100_000


@dataclass(frozen=True)
class Simulation:
    product: Simulated | Cost
    sampling: Sampling

    @cached_property
    def plan(self) -> Plan:
        product, sampling = self.product, self.sampling
        observable: Observable = Fluence()
        cells = Cells.ring_grid(product.rho.edges, product.z.edges)
        if isinstance(product, Radiance):
            observable, cells = (
                observables.Radiance(),
                cells.by("mu", product.mu_edges).by("phi", product.phi_edges),
            )
        return Plan(
            product.case, observable, cells, sampling.estimator, sampling.seed, sampling.shard_photons
        )

    @cached_property
    def key(self) -> str:
        """Names the shards' folder. All that they depend on is in it, so no shard is ever stale."""
        plan = self.plan
        code = source_hash(
            "montecarlo", "adobench/engines/shards.py", "adobench/engines/simulation.py", "adobench/model"
        )
        return digest(plan, plan.full_size, code)

    @cached_property
    def goal(self) -> str:
        """Names the merged tally: which shards, and how many or how precise in which rings."""
        return digest(
            self.key, self.sampling.photons, self.sampling.target_error, self.product.rho, self.product.z
        )

    @property
    def tally_file(self) -> Path:
        return Path(paths.TALLY.format(goal=self.goal))

    def __str__(self) -> str:
        return f"{self.product.name} ({self.sampling.estimator})"

    def shard_files(self, full_shards: int | None = None) -> list[str]:
        """The files for the photons that were asked for, or else for that many full shards."""
        photons = full_shards * self.plan.full_size if full_shards else self.sampling.photons
        sizes = self.plan.sizes(photons or self.plan.full_size)
        return [paths.SHARD.format(key=self.key, index=n, photons=size) for n, size in enumerate(sizes)]


def simulation(product: Simulated) -> Simulation:
    return Simulation(product, product.sampling)


def yardstick(product: Simulated) -> Simulation | None:
    """The classic run that shows how many classic photons the product's own run is worth."""
    if not isinstance(product, Comparison) or product.yardstick_photons is None:
        return None
    # Another seed, or a classic comparison would be measured against its own photons.
    seed, photons = product.sampling.seed + 1, product.yardstick_photons
    return Simulation(
        product, Sampling("classic", seed, photons, shard_photons=min(photons, _YARDSTICK_SHARD))
    )


def timed_runs(product: Cost) -> list[Simulation]:
    """The runs of a figure of cost, each in one piece."""
    return [
        Simulation(product, Sampling(estimator, product.seed, photons, shard_photons=photons))
        for estimator, counts in product.photons
        for photons in counts
    ]


def simulations(study: Study) -> dict[str, Simulation]:
    """Every sharded run by its goal. Raises InputError if any run of the study is past a limit."""
    sharded = [run for p in study.of_kind(Simulated) for run in (simulation(p), yardstick(p)) if run]
    timed = [run for cost in study.of_kind(Cost) for run in timed_runs(cost)]
    with refusals_as_bad_input(str(study.path)):
        for run in sharded + timed:
            run.shard_files()
    return {run.goal: run for run in sharded}
