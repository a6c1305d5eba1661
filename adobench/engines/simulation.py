"""The one way into `montecarlo` for a comparison."""

from typing import Any

import numpy as np

import montecarlo
from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.axes import AXES
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Observable


def simulate(case: Case, observable: Observable, cells: Cells, **settings: Any) -> Field:
    """`settings` are those of `montecarlo.simulate`: photons, seed, estimator, batches and stream."""
    return field_of(tally(case, observable, cells, **settings), cells)


def tally(case: Case, observable: Observable, cells: Cells, **settings: Any) -> montecarlo.Tally:
    """The same run, in the form that merges with others."""
    geometry, source = case.for_montecarlo()
    with refusals_as_bad_input(f"Monte Carlo for {case}"):
        return montecarlo.simulate(geometry, grid_of(case, observable, cells), source=source, **settings)


def grid_of(case: Case, observable: Observable, cells: Cells) -> Any:
    observable.check(case, cells)
    touching = all(cells.touch(name) for name in cells.bounds if cells.is_binned(name))
    if cells.are_points or not (cells.is_product and touching):
        raise InputError("Monte Carlo needs a grid of bins that touch")
    return observable.grid(case, cells)


def field_of(run: montecarlo.Tally, cells: Cells) -> Field:
    """A tally on the cells that it was made for. Its axes come in the order of AXES."""
    names = sorted(cells.bounds, key=list(AXES).index)
    order = [names.index(name) for name in cells.bounds]
    mean, error = (np.transpose(part, order).reshape(cells.shape) for part in (run.mean, run.error))
    batches = run.batches.transpose(0, *(axis + 1 for axis in order)).reshape(-1, *cells.shape)
    return Field(cells, mean, error, batches, run.weights)
