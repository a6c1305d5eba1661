"""Light that leaves a stack: through its top face, less the specular reflection, or through its bottom."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.observable import Observable, coordinates, detector_axes

if TYPE_CHECKING:
    import ado


@dataclass(frozen=True)
class Escape(Observable):
    """With a numerical `aperture`, only light for which n sin(angle) is at most that counts."""

    aperture: float | None = None
    axes = ("rho", "x", "y", "fx", "angle", "time", "frequency")

    def solve(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        import ado

        stack, source = case.stack.build(ado), case.source.build(ado)
        solver = getattr(ado, self.name)
        return solver(stack, **coordinates(cells), aperture=self.aperture, source=source, rtol=rtol)

    def grid(self, case: Case, cells: Cells) -> Any:
        import montecarlo

        return montecarlo.Detector(self.name, **detector_axes(cells), aperture=self.aperture)


@dataclass(frozen=True, init=False)
class Reflectance(Escape):
    def __init__(self, aperture: float | None = None) -> None:
        super().__init__("reflectance", aperture)


@dataclass(frozen=True, init=False)
class Transmittance(Escape):
    def __init__(self, aperture: float | None = None) -> None:
        super().__init__("transmittance", aperture)
