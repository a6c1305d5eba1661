"""The mean and the variance of the reflected light's time of flight."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from adobench.model.observables.mean import Mean
from adobench.model.observables.observable import named


@dataclass(frozen=True)
class MeanTime(Mean):
    name: str = named("mean_time")
    meaning = "the reflected light's mean time of flight, in s"
    times = 1
    axes = ("rho", "separation", "x", "y")

    @property
    def weighings(self) -> list[dict[str, Any]]:
        return [{"time_moment": power} for power in range(1, self.times + 1)]


@dataclass(frozen=True)
class TimeVariance(MeanTime):
    name: str = named("time_variance")
    meaning = "the variance of that time, in s²"
    times = 2

    def estimate(self, montecarlo: ModuleType, light: Any, *weighted: Any) -> tuple[np.ndarray, np.ndarray]:
        value, error = montecarlo.time_variance(light, *weighted)
        return value, error
