"""One tally of a run, judged."""

from dataclasses import dataclass

import numpy as np

from adobench.checking.comparison import Comparison
from adobench.checking.noise import NoiseModel, estimate_noise
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, Status, Verdict


@dataclass(frozen=True, eq=False)
class Judgement:
    recording: Recording
    comparison: Comparison
    noise: NoiseModel
    verdict: Verdict
    criteria: Criteria

    @property
    def failed(self) -> bool:
        return self.verdict.status is Status.FAIL

    @property
    def light(self) -> float:
        """The share of the incident light that its compared cells hold; infinite if that has no meaning."""
        comparison = self.comparison
        if comparison.field.cells.are_points or comparison.observable.is_mean:
            return np.inf
        return comparison.light(comparison.include)


def judge_comparison(recording: Recording, comparison: Comparison, criteria: Criteria) -> Judgement:
    """Some of the comparison's cells must be left."""
    comparison, noise = estimate_noise(recording, comparison)
    return Judgement(recording, comparison, noise, noise.judge(comparison, criteria), criteria)
