"""An observable over a grid of a stack's parameters."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import ado
from adobench.base.errors import refusals_as_bad_input
from adobench.engines.exact.by_name import coordinates
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Observable

_NODES, _TESTS = 10, 30  # about how many stacks a table solves along each parameter, and to test itself


def exact_over(
    tissue: Callable[..., Case],
    grid: Mapping[str, np.ndarray],
    observable: Observable,
    cells: Cells,
    **options: Any,
) -> ado.Estimate:
    """With an axis for each parameter, and then the cells'. `tissue` takes the parameters as keywords.

    A grid that is finer than a table's nodes is interpolated.
    """
    shape, first = tuple(map(len, grid.values())), tissue(**{name: along[0] for name, along in grid.items()})

    def stack(**parameters: float) -> ado.Stack:
        built: ado.Stack = tissue(**parameters).stack.build(ado)
        return built

    with refusals_as_bad_input(f"the exact {observable.words}"):
        observable.check(first, cells)
        arguments = {
            **coordinates(cells),
            **observable.settings,
            "source": first.source.build(ado),
            **options,
        }
        if math.prod(shape) > _NODES ** len(shape) + _TESTS:
            ranges = {name: (along.min(), along.max()) for name, along in grid.items()}
            table = ado.tabulate(stack, observable.name, ranges, **arguments)
            solved = table(**dict(zip(grid, np.meshgrid(*grid.values(), indexing="ij"), strict=True)))
        else:
            rows = (dict(zip(grid, row, strict=True)) for row in itertools.product(*grid.values()))
            solved = getattr(ado, observable.name)([stack(**row) for row in rows], **arguments)
    return ado.Estimate(*(np.reshape(part, shape + cells.shape) for part in (solved.value, solved.error)))
