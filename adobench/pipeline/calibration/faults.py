"""Mistakes planted in the paper study's comparison at g = 0.9, at that study's own precision."""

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

CORRECT_RUNS = 10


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
#: The runs by name: a seed for each correct one, and each fault that changes the photons' paths.
RUNS = [*map(str, range(CORRECT_RUNS)), *(name for name, fault in FAULTS.items() if not fault.scale)]


def run(name: str) -> dict[str, np.ndarray]:
    """One of the RUNS, with the study's grid, photons, shards and batches."""
    rings = paper_comparison()
    case = FAULTS[name].change(rings.case, 1) if name in FAULTS else rings.case
    correct = rings.plan(rings.sampling)
    plan = replace(correct, case=case, seed=1000 + RUNS.index(name))
    sizes = correct.sizes(rings.sampling.photons or plan.full_size)
    tally = montecarlo.merge(plan.run(index, size).tally for index, size in enumerate(sizes))
    return {"batches": tally.batches, "weights": tally.weights}
