"""g1: the correlation of the reflected light's field with itself after a delay, as in DCS."""

from dataclasses import dataclass

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.mean import Mean
from adobench.model.observables.observable import named


@dataclass(frozen=True)
class Correlation(Mean):
    """`flow` is each layer's coefficient of Brownian motion, in mm²/s."""

    name: str = named("correlation")
    flow: tuple[float, ...] | None = None
    wavelength_nm: float | None = None
    meaning = "g1 of the reflected light, against the delay"
    axes = ("rho", "separation", "x", "y", "delay")
    own_axis = "delay"

    def check(self, case: Case, cells: Cells) -> None:
        super().check(case, cells)
        if not (self.flow and self.wavelength_nm):
            raise InputError("the correlation needs the flow in each layer, and the wavelength in nm")
