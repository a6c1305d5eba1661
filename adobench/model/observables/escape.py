"""Light that leaves a stack: through its top face, less the specular reflection, or through its bottom."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.observable import Observable


@dataclass(frozen=True)
class Escape(Observable):
    """With a numerical `aperture`, only light for which n sin(angle) is at most that counts.

    With a `detector_radius`, each value is the mean over a disc about its point.
    """

    aperture: float | None = None
    detector_radius: float | None = None
    escapes = True
    axes: ClassVar[tuple[str, ...]] = (
        "rho",
        "separation",
        "x",
        "y",
        "fx",
        "fy",
        "angle",
        "time",
        "frequency",
    )

    def photon_share(self, case: Case, cells: Cells) -> np.ndarray:
        """Where discs overlap, one photon scores in several."""
        if not (self.detector_radius and "separation" in cells):
            return super().photon_share(case, cells)
        centres = np.unique(cells.centres("separation"))
        within = np.searchsorted(centres, centres + 2 * self.detector_radius * (1 - 1e-9))
        deepest = (within - np.arange(centres.size)).max()
        return super().photon_share(case, cells) * math.pi * self.detector_radius**2 / deepest

    def check(self, case: Case, cells: Cells) -> None:
        super().check(case, cells)
        if "separation" in cells and not self.detector_radius:
            raise InputError("a separation is that of a disc: give its detector radius")
        if "separation" in cells and not case.source.is_axial:
            raise InputError(f"a separation needs a source on the z axis and along it, not {case.source}")
        outside = case.stack.n_below if self.name == "transmittance" else case.stack.n_above
        if self.detector_radius and (self.aperture or 0) > outside:
            raise InputError(
                f"the detector's aperture, {self.aperture:g}, exceeds the index outside, {outside:g}"
            )


@dataclass(frozen=True, init=False)
class Reflectance(Escape):
    meaning = "leaving through the top face, less the specular reflection"

    def __init__(self, aperture: float | None = None, detector_radius: float | None = None) -> None:
        super().__init__("reflectance", aperture, detector_radius)


@dataclass(frozen=True, init=False)
class Transmittance(Escape):
    meaning = "leaving through the bottom face"

    def __init__(self, aperture: float | None = None, detector_radius: float | None = None) -> None:
        super().__init__("transmittance", aperture, detector_radius)
