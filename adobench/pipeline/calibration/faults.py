"""Mistakes planted in the paper study's comparison at g = 0.9."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

import montecarlo
from adobench.base.bundled_files import STUDIES
from adobench.engines.diffusion import anisotropy
from adobench.experiments.fluence_rings import FluenceRings
from adobench.model.case import Case
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.study.loading import Study, load_study

RUNS = ("0", "1", "2")
_PHOTONS = 10_000_000


@cache
def paper_study() -> Study:
    return load_study(STUDIES / "paper.yaml")


def paper_comparison() -> FluenceRings:
    return paper_study().of_kind(FluenceRings)[0]


@dataclass(frozen=True)
class Fault:
    """`change` takes the case and a sign. A fault that has no size has only the sign +1."""

    title: str
    change: Callable[[Case, int], Case] = lambda case, sign: case
    scale: float = 0.0
    signs: tuple[int, ...] = (1, -1)
    gated: bool = True  # if not, it is there to show where the verdict's reach ends


def _with_g(case: Case, step: float) -> Case:
    return case.with_medium(phase=Phase("hg", (case.medium.phase.arguments[0] + step,)))


def _half_a_bin_along(case: Case, sign: int) -> Case:
    return replace(
        case, source=Source.parse(f"pencil:at=0,0,{sign * paper_comparison().axes['z'].width / 2}")
    )


def _two_lobes(share: float, second: float) -> Callable[[Case, int], Case]:
    """The same mean cosine from two lobes, of which the second has this share and this g."""

    def change(case: Case, _: int) -> Case:
        first = (case.medium.phase.arguments[0] - share * second) / (1 - share)
        return case.with_medium(phase=Phase("two-term-hg", (1 - share, first, second)))

    return change


def _gegenbauer(case: Case, _: int) -> Case:
    """The same mean cosine with α = 1, where Henyey-Greenstein is α = 1/2."""
    from scipy import optimize  # every start of the workflow imports this module

    def changed(g: float) -> Case:
        return case.with_medium(phase=Phase("gegenbauer", (g, 1.0)))

    return changed(optimize.brentq(lambda g: anisotropy(changed(g)) - anisotropy(case), 0.1, 0.95))


FAULTS = {
    "mua": Fault(
        "mua off by 1 %", lambda case, sign: case.with_medium(mua=case.medium.mua * (1 + sign / 100))
    ),
    "mus": Fault(
        "mus off by 1 %", lambda case, sign: case.with_medium(mus=case.medium.mus * (1 + sign / 100))
    ),
    "g": Fault("g off by 0.002", lambda case, sign: _with_g(case, sign * 0.002)),
    "scale": Fault("scale off by 0.5 %", scale=0.005),
    "shift": Fault("source shifted by half a bin", _half_a_bin_along),
    "source": Fault(
        "isotropic source", lambda case, _: replace(case, source=Source.parse("point")), signs=(1,)
    ),
    "twin": Fault("lobes of g = 0.85 and 0.95 (not gated)", _two_lobes(0.5, 0.85), signs=(1,), gated=False),
    "isotropic-lobe": Fault("an isotropic lobe of 5 %, same g", _two_lobes(0.05, 0), signs=(1,)),
    "gegenbauer": Fault("Gegenbauer with α = 1, same g", _gegenbauer, signs=(1,)),
}


def run(name: str) -> dict[str, np.ndarray]:
    """One of the correct RUNS, with the study's grid, shards and batches."""
    rings = paper_comparison()
    plan = replace(rings.plan(rings.sampling), seed=1000 + int(name))
    tally = montecarlo.merge(plan.run(index, size).tally for index, size in enumerate(plan.sizes(_PHOTONS)))
    return {"batches": tally.batches, "weights": tally.weights}
