"""A mean over the reflected photons that a detector takes. It is a quotient of tallies."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, ClassVar

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.escape import Escape


@dataclass(frozen=True)
class Mean(Escape):
    is_mean = True
    own_axis: ClassVar[str | None] = None  # the one that it needs, and the light by itself lacks

    def detectors(self, **axes: Any) -> list[dict[str, Any]]:
        """The light comes first."""
        where = {name: along for name, along in axes.items() if name != self.own_axis}
        light = {
            "quantity": "reflectance",
            "aperture": self.aperture,
            "detector_radius": self.detector_radius,
        }
        return [light | where, *(light | axes | self.settings | each for each in self.weighings)]

    @property
    def weighings(self) -> list[dict[str, Any]]:
        """For each tally beside the light, what its detector takes beside the axes and the settings."""
        return [{}]

    def estimate(self, montecarlo: ModuleType, light: Any, *weighted: Any) -> tuple[np.ndarray, np.ndarray]:
        """Its values and their standard errors, from the tallies of `detectors`."""
        value, error = montecarlo.ratio(*weighted, light)
        return value, error

    def check(self, case: Case, cells: Cells) -> None:
        super().check(case, cells)
        if self.own_axis and self.own_axis not in cells:
            raise InputError(f"the {self.words} must be taken against {self.own_axis}")
