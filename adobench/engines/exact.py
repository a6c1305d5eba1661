"""The one way into `ado` for a comparison."""

import numpy as np

import ado
from adobench.base.errors import refusals_as_bad_input
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Observable


def exact(case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
    """The values and their errors, in the cells' shape. The solver warns where it misses `rtol`."""
    with refusals_as_bad_input(f"the exact {observable.name} for {case}"):
        observable.check(case, cells)
        solved = observable.solve(case, cells, rtol)
    return ado.Estimate(*(np.reshape(part, cells.shape) for part in (solved.value, solved.error)))
