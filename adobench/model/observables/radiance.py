"""The radiance in an infinite medium, averaged over rings and bins of direction."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.observable import Observable

if TYPE_CHECKING:
    import ado


@dataclass(frozen=True, init=False)
class Radiance(Observable):
    lengths = 1
    axes = ("rho", "z", "mu", "phi")

    def __init__(self) -> None:
        super().__init__("radiance")

    def photon_share(self, case: Case, cells: Cells) -> np.ndarray:
        """A bin of phi stands for both signs of phi."""
        return np.asarray(2 * case.medium.mua / case.source.power)

    def check(self, case: Case, cells: Cells) -> None:
        if case.is_layered or not (cells.are_bins_of(*self.axes) and cells.is_product):
            raise InputError("the radiance needs an infinite medium, and bins of rho, z, mu and phi")

    def solve(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        import ado

        medium, source = case.for_ado()
        inner, outer, top, bottom = (
            bound[:, :, 0, 0] for name in ("rho", "z") for bound in cells.bounds[name]
        )
        mu, phi = cells.edges("mu"), cells.edges("phi")
        return ado.radiance_average(medium, inner, outer, top, bottom, mu, phi, source=source, rtol=rtol)

    def grid(self, case: Case, cells: Cells) -> Any:
        import montecarlo

        return montecarlo.RingsAndDirections(*map(cells.edges, self.axes))
