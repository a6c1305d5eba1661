"""Absorbed light: mua times the fluence."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.fluence import Fluence, absorption_coefficient
from adobench.model.observables.observable import Observable, coordinates

if TYPE_CHECKING:
    import ado


@dataclass(frozen=True, init=False)
class Absorption(Observable):
    axes = ("layer", *Fluence.axes)

    def __init__(self) -> None:
        super().__init__("absorption")

    def solve(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        import ado

        if case.is_layered and "x" not in cells:
            stack, source = case.for_ado()
            return ado.absorption(stack, **coordinates(cells), source=source, rtol=rtol)
        if case.is_layered and cells.is_binned("z"):
            return self._in_voxels(case, cells, rtol)
        fluence, mua = Fluence().solve(case, cells, rtol), absorption_coefficient(case, cells)
        return ado.Estimate(mua * fluence.value, mua * fluence.error)

    def _in_voxels(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        """Voxels are cut at the faces, solved, and joined again."""
        import ado

        edges = cells.edges("z")
        inside = [face for face in case.stack.faces if edges[0] < face < edges[-1]]
        cuts = np.union1d(edges, [face for face in inside if not np.isclose(face, edges, 1e-9, 0).any()])
        shape = [-1 if name == "z" else 1 for name in cells.bounds]
        cut = Cells({**cells.bounds, "z": (cuts[:-1].reshape(shape), cuts[1:].reshape(shape))})
        fluence, weight = (
            Fluence().solve(case, cut, rtol),
            absorption_coefficient(case, cut) * cut.widths("z"),
        )
        starts = np.searchsorted(cuts, edges[:-1])
        value, error = (
            np.add.reduceat(part * weight, starts, shape.index(-1)) / cells.widths("z")
            for part in (fluence.value, fluence.error)
        )
        return ado.Estimate(value, error)
