"""One trial with many seeds, against the exact values."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

import ado
from adobench.base.files import write_bytes
from adobench.engines.exact import exact
from adobench.engines.simulation import simulate_together
from adobench.model.cells import Cells
from adobench.model.field import Field, mean_and_error
from adobench.pipeline.coverage.trials import Trial

BATCHES = 16  # half the default: the fewer they are, the more an interval rests on their being normal
_KNOWN = 0.01  # cells whose exact value is less sure than this are left out, as are those that are dark


@dataclass(frozen=True)
class Runs:
    """As (seeds, cells): 1 + the difference from the exact value, and the standard error, both over its size.

    A complex value's two parts are two cells.
    """

    means: np.ndarray
    errors: np.ndarray
    shares: np.ndarray
    """The exact share of the light that ends in each cell."""
    kinds: np.ndarray
    """For each cell "steady", "gates" or "frequencies"."""

    def by_kind(self) -> dict[str, "Runs"]:
        masks = {str(kind): self.kinds == kind for kind in dict.fromkeys(self.kinds)}
        return {
            kind: Runs(*(part[..., mask] for part in vars(self).values())) for kind, mask in masks.items()
        }

    def save(self, path: Path) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, **vars(self))
        write_bytes(path, buffer.getvalue())

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as archive:
            return cls(*(archive[field.name] for field in fields(cls)))


def repeat(trial: Trial) -> Runs:
    with warnings.catch_warnings(action="ignore", category=ado.AccuracyWarning):  # of cells that are left out
        truths = [exact(trial.case, observable, cells, trial.rtol) for observable, cells in trial.tallies]
    settings = {"estimator": trial.estimator, "photons": trial.photons, "batches": BATCHES}
    seeds = [simulate_together(trial.case, trial.tallies, seed=n, **settings) for n in range(trial.seeds)]
    pieces = []
    for (observable, cells), truth, runs in zip(trial.tallies, truths, zip(*seeds, strict=True), strict=True):
        known = truth.error < _KNOWN * np.abs(truth.value)
        size = np.abs(truth.value)[known]
        shares = size * (cells.volumes() * observable.photon_share(trial.case, cells))[known]
        for part in (np.real, np.imag) if "frequency" in cells else (np.real,):
            differences = np.array([part(run.values - truth.value)[known] for run in runs])
            errors = np.array([_errors(run, part)[known] for run in runs])
            pieces.append((1 + differences / size, errors / size, shares, np.full(size.shape, _kind(cells))))
    return Runs(*(np.concatenate(parts, axis=-1) for parts in zip(*pieces, strict=True)))


def _errors(run: Field, part: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    if "frequency" in run.cells:
        return mean_and_error(part(np.asarray(run.batches)), np.asarray(run.weights))[1]
    return np.asarray(run.errors)


def _kind(cells: Cells) -> str:
    return "gates" if "time" in cells else "frequencies" if "frequency" in cells else "steady"
