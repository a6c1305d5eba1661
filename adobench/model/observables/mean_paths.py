"""How far the reflected light has travelled between two depths."""

from dataclasses import dataclass

from adobench.model.observables.mean import Mean
from adobench.model.observables.observable import named


@dataclass(frozen=True)
class MeanPaths(Mean):
    name: str = named("mean_paths")
    meaning = "mm that the reflected light has travelled in each bin of depth"
    lengths = 1
    axes = ("rho", "separation", "x", "y", "time", "depth")
    own_axis = "depth"
