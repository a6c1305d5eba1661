"""The runs of the coverage study."""

import io
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

import montecarlo
from adobench.base.files import write_bytes
from adobench.model.case import Case

BATCHES = 16  # half the default: the fewer they are, the more an interval rests on their being normal


@dataclass(frozen=True)
class Trial:
    """`photons` are those of one seed."""

    case: Case
    grid: montecarlo.Rings
    estimator: str
    photons: int


# The rings reach from the source to where a run leaves most of them empty.
_FORWARD = (
    Case.parse("g = 0.9, albedo 0.999", 0.01, 10, "hg:0.9"),
    montecarlo.Rings(np.arange(0, 81, 2), np.arange(-81, 82, 2)),
)
_ISOTROPIC = (
    Case.parse("g = 0, albedo 0.99", 0.1, 10, "hg:0"),
    montecarlo.Rings(np.arange(0, 81, 2) / 10, np.arange(-81, 82, 2) / 10),
)
TRIALS = {
    "forward-classic": Trial(*_FORWARD, "classic", 16_000),
    "forward-reuse": Trial(*_FORWARD, "reuse", 2**19),
    "isotropic-classic": Trial(*_ISOTROPIC, "classic", 100_000),
    "isotropic-reuse": Trial(*_ISOTROPIC, "reuse", 2**19),
}


@dataclass(frozen=True)
class Runs:
    """Means and standard errors as (seeds, cells), both over the exact value."""

    means: np.ndarray
    errors: np.ndarray
    absorbed: np.ndarray
    """The exact share of the light that each cell absorbs."""

    def save(self, path: Path) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, **vars(self))
        write_bytes(path, buffer.getvalue())

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as archive:
            return cls(*(archive[field.name] for field in fields(cls)))


def repeat(trial: Trial, seeds: range) -> Runs:
    exact = _exact(trial)
    medium, source = trial.case.for_montecarlo()
    means, errors = [], []
    for seed in seeds:
        tally = montecarlo.simulate(
            medium,
            trial.grid,
            source=source,
            estimator=trial.estimator,
            photons=trial.photons,
            batches=BATCHES,
            seed=seed,
        )
        means.append((tally.mean / exact).ravel())
        errors.append((tally.error / exact).ravel())
    return Runs(np.array(means), np.array(errors), (medium.mua * exact * trial.grid.measure).ravel())


def _exact(trial: Trial) -> np.ndarray:
    import ado  # not at the top, since every start of the workflow imports this module

    medium, source = trial.case.for_ado()
    rho, z = np.array(trial.grid.rho_edges)[:, None], np.array(trial.grid.z_edges)
    return ado.ring_average(medium, rho[:-1], rho[1:], z[:-1], z[1:], source=source).value
