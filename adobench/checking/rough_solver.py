"""Light across a stack is dear to solve. So a check begins with the solver's least work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

import ado
from adobench.checking.quiet_solver import LEAST_WORK, MANY_ANGLES, Solver, has_many_angles
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.identity import digest
from adobench.model.observables import Observable
from adobench.readers.recording import Recording


def is_dear(case: Case, cells: Cells) -> bool:
    return case.is_layered and ("rho" in cells or "x" in cells)


@dataclass(frozen=True)
class RoughSolver:
    """Ignores `rtol` where solving is dear. A tally that is a sum over another's cells is taken from that."""

    run: Sequence[Recording]
    solve: Solver
    _solved: dict[str, ado.Estimate] = field(default_factory=dict)

    def __call__(self, case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
        if not is_dear(case, cells):
            return self.solve(case, observable, cells, rtol)
        if not (cells.is_grid and "rho" in cells):
            return self.solve(case, observable, cells, LEAST_WORK)
        coarse = _without_all_angles(cells)
        fellows = [each.field.cells for each in self.run if each.observable == observable]
        finer = (each for each in [coarse, *fellows] if _starts(each, coarse))
        fine = _with_many_angles(max(finer, key=lambda each: math.prod(each.shape)))
        if (key := digest(case, observable, fine)) not in self._solved:
            self._solved[key] = self.solve(case, observable, fine, LEAST_WORK)
        parts = self._solved[key].value, self._solved[key].error
        return ado.Estimate(
            *(_sums(part, fine, coarse).reshape(cells.shape) / cells.volumes() for part in parts)
        )


def _without_all_angles(cells: Cells) -> Cells:
    """One bin that holds them all is no axis."""
    edges = cells.edges("angle") if "angle" in cells else np.zeros(0)
    is_whole = edges.size == 2 and np.allclose(edges, [0, math.pi / 2], 1e-9, 0)
    return cells.without("angle") if is_whole else cells


def _with_many_angles(cells: Cells) -> Cells:
    """Their sums are rougher than a few bins solved as they are, but take a quarter of the time."""
    if "angle" not in cells or has_many_angles(cells):
        return cells
    edges = {name: cells.edges(name) for name in cells.bounds}
    count = edges["angle"].size - 1
    parts = math.ceil(MANY_ANGLES / count)
    edges["angle"] = np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), edges["angle"])
    return Cells.grid(**edges)


def _starts(fine: Cells, coarse: Cells) -> list[np.ndarray]:
    """Along each axis, the fine bins with which the coarse ones begin; none if they are no sums of them."""
    if not fine.is_grid or list(fine.bounds) != list(coarse.bounds):
        return []
    starts = []
    for edges, wanted in ((fine.edges(name), coarse.edges(name)) for name in fine.bounds):
        at = np.searchsorted(edges, wanted * (1 - 1e-9 * np.sign(wanted)))
        if at[0] or at[-1] != edges.size - 1 or not np.allclose(edges[at], wanted, 1e-9, 0):
            return []
        starts.append(at[:-1])
    return starts


def _sums(density: np.ndarray, fine: Cells, coarse: Cells) -> np.ndarray:
    total = density * fine.volumes()
    for axis, starts in enumerate(_starts(fine, coarse)):
        total = np.add.reduceat(total, starts, axis)
    return total
