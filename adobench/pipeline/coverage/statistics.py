"""Coverage and bias. Cells of one run are correlated, so each error here is the scatter between seeds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from adobench.pipeline.coverage.seeds import BATCHES, Runs

CONFIDENCE = 0.95
LEAST_COVERAGE, MOST_COVERAGE = 0.93, 0.97
MOST_BIAS = 2e-4
NOISE = 3  # standard errors
WELL_FILLED = 0.1
"""A cell is well filled if a run's true relative error there, as all the seeds show it, is at most this."""


@dataclass(frozen=True)
class Pooled:
    """The share of intervals that hold the exact value, and the mean relative difference from it."""

    cells: int
    lit_seeds: int
    """The seeds in which any light reached these cells."""
    coverage: float
    coverage_error: float
    bias: float
    bias_error: float
    weighted_bias: float
    """With each cell weighted by its precision: less noisy, but it says less about the faint cells."""
    weighted_bias_error: float

    @property
    def covers(self) -> bool:
        return LEAST_COVERAGE <= self.coverage <= MOST_COVERAGE

    @property
    def is_unbiased(self) -> bool:
        both = (self.bias, self.bias_error), (self.weighted_bias, self.weighted_bias_error)
        return all(abs(bias) < max(MOST_BIAS, NOISE * error) for bias, error in both)


def well_filled(runs: Runs) -> Pooled:
    # A cell that every seed left empty has no scatter, so the scatter is taken about the exact value.
    return _pool(runs, _true_error(runs) <= WELL_FILLED)


def by_noise(runs: Runs) -> pd.DataFrame:
    """Cells in groups of about the same true relative error, four to a decade."""
    return _groups(runs, _true_error(runs), per_decade=4)


def by_depth(runs: Runs) -> pd.DataFrame:
    """Cells in groups that take about the same share of the light, two to a decade."""
    return _groups(runs, runs.shares, per_decade=2)


def _true_error(runs: Runs) -> np.ndarray:
    return np.sqrt(np.mean((runs.means - 1) ** 2, axis=0))


def _groups(runs: Runs, level: np.ndarray, per_decade: int) -> pd.DataFrame:
    rounded = 10 ** (np.rint(per_decade * np.log10(level)) / per_decade)
    return pd.DataFrame({"level": v, **vars(_pool(runs, rounded == v))} for v in np.unique(rounded))


def _pool(runs: Runs, cells: np.ndarray) -> Pooled:
    differences = runs.means[:, cells] - 1
    covered = np.abs(differences) <= stdtrit(BATCHES - 1, (1 + CONFIDENCE) / 2) * runs.errors[:, cells]
    weights = _true_error(runs)[cells] ** -2
    weighted = differences * (weights / weights.mean())
    lit_seeds = int(runs.means[:, cells].any(axis=1).sum())
    return Pooled(
        int(cells.sum()), lit_seeds, *_over_seeds(covered), *_over_seeds(differences), *_over_seeds(weighted)
    )


def _over_seeds(values: np.ndarray) -> tuple[float, float]:
    each = values.mean(axis=1)
    return float(each.mean()), float(each.std(ddof=1) / np.sqrt(each.size))
