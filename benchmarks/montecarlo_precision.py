"""The paper study's standard errors against those of 1e8 classic photons. About 3 minutes on two cores.

The study's own shards are simulated, and so is a classic run on the same rings. The classic error falls as
the root of the photons. The run's first quarter, scaled in the same way, shows how well that holds.
"""

from concurrent.futures import ProcessPoolExecutor

import hardware
import numpy as np

import montecarlo as mc
from adobench.engines.shards import Plan
from adobench.pipeline.run_request import RunRequest

PAPERS_PHOTONS = 1e8
CLASSIC_SHARDS = [400_000] * 4


def run_shards(plan: Plan, sizes: list[int]) -> list[mc.Tally]:
    with ProcessPoolExecutor(2) as pool:
        return [shard.tally for shard in pool.map(plan.run, range(len(sizes)), sizes)]


def main() -> None:
    print(f"{hardware.describe()}\n")
    print(
        "| case | photons | median error | 1e8 classic, from 1.6e6 | from 4e5 | worth, in classic photons "
        "| rings with the smaller error |\n" + "|---" * 7 + "|"
    )
    for rings in RunRequest.from_config({"study": "paper"}).study.simulated:
        plan = rings.plan(rings.sampling)
        study = mc.merge(run_shards(plan, plan.sizes(rings.sampling.photons)))
        classic = run_shards(
            Plan(plan.case, plan.observable, plan.cells, "classic", plan.seed + 1), CLASSIC_SHARDS
        )
        fluence = study.mean[rings.shown]
        own = study.error[rings.shown] / fluence
        whole, quarter = (
            tally.error[rings.shown] / fluence * np.sqrt(tally.photons / PAPERS_PHOTONS)
            for tally in (mc.merge(classic), classic[0])
        )
        medians = " | ".join(f"{np.median(errors):.2e}" for errors in (own, whole, quarter))
        worth = PAPERS_PHOTONS * (np.median(whole) / np.median(own)) ** 2
        smaller = np.mean(own < whole)
        print(f"| {rings.case.name} | {study.photons:.2g} | {medians} | {worth:.2g} | {smaller:.0%} |")


if __name__ == "__main__":
    main()
