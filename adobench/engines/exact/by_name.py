"""The usual call of `ado`: the function that has the observable's name, with a keyword for each axis."""

from typing import Any

import ado
from adobench.model.axes import AXES
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Observable


def solve_by_name(case: Case, observable: Observable, cells: Cells, **options: Any) -> ado.Estimate:
    stack, source = case.stack.build(ado), case.source.build(ado)
    solve = getattr(ado, observable.name)
    return solve(stack, **coordinates(cells), **observable.settings, source=source, **options)


def coordinates(cells: Cells, *names: str) -> dict[str, Any]:
    """The keywords by which `ado` takes these axes of the cells, or all of them."""
    return {
        AXES[name].keyword or name: ado.Bins(lower, upper)
        if cells.is_binned(name)
        else lower.astype(int if name == "layer" else float)
        for name, (lower, upper) in cells.bounds.items()
        if name in names or not names
    }
