"""A table's rows as cells: a grid where they fill one, and otherwise a list."""

import math
from collections.abc import Mapping

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table
from adobench.model.cells import Cells
from adobench.readers.arrays import MAX_VOXELS
from adobench.readers.tabular.axis_columns import Coordinate

_SPACE = ("r", "rho", "x", "y", "z")


def arrange(
    table: Table, along: Mapping[str, Coordinate], rows: np.ndarray, *, loose_points: bool
) -> tuple[Cells, np.ndarray]:
    """The cells of some `rows`, and the row that belongs in each. `loose_points` are listed by x, y and z."""
    if not along:
        if rows.size > 1:
            raise InputError(
                f"{table.path} has {rows.size} rows, and no column that says where they are; name one rho, "
                "z, angle, fx, time or frequency"
            )
        return Cells({}), rows
    spans = [
        np.unique(np.column_stack([each.lower[rows], each.upper[rows]]), axis=0, return_inverse=True)
        for each in along.values()
    ]
    indices = np.column_stack([index.ravel() for _, index in spans])
    _, first, copy_of = np.unique(indices, axis=0, return_index=True, return_inverse=True)
    for row in np.flatnonzero(first[copy_of.ravel()] != np.arange(rows.size)):
        lines = (table.rows[rows[index]].line for index in (first[copy_of.ravel()[row]], row))
        raise InputError(
            "{}: lines {} and {} are the same place; ".format(table.path, *lines)
            + "give each run a file of its own, or print the coordinates with more digits"
        )
    order, shape = rows[first], tuple(len(pairs) for pairs, _ in spans)
    binned = {each.is_binned for axis, each in along.items() if axis in _SPACE}
    if loose_points and binned == {False}:
        x, *y, z = (each.lower[order] for each in along.values())
        return Cells.points(x, y[0] if y else np.zeros(1), z), order
    if len(binned) > 1 and (loose_points or "x" in along):
        raise InputError(
            f"{table.path} bounds some coordinates and not others; give --bin-size, or all bounds"
        )
    bounds = {}
    for place, (axis, (pairs, _)) in enumerate(zip(along, spans, strict=True)):
        lower, upper = (
            bound.reshape([-1 if at == place else 1 for at in range(len(shape))]) for bound in pairs.T
        )
        bounds[axis] = lower, upper if along[axis].is_binned else lower
    grid = Cells(bounds)
    touch = all(grid.touch(axis) for axis, each in along.items() if each.is_binned)
    if touch and math.prod(shape) == rows.size <= MAX_VOXELS:
        return grid, order.reshape(shape)
    if "x" in along and binned == {True}:
        noun = "voxels" if "z" in along else "pixels"
        raise InputError(f"{table.path}: {noun} must fill a grid, without gaps or overlaps")
    for axis, each in along.items():
        lower = each.lower[order]
        bounds[axis] = lower, each.upper[order] if each.is_binned else lower
    return Cells(bounds), order


def doubt_from_edges(
    cells: Cells, values: np.ndarray, along: Mapping[str, Coordinate], *, per_cell: bool
) -> np.ndarray:
    """By how much each value may be off, if its edges are not quite known. `per_cell` values are sums."""
    doubt = np.zeros(values.shape)
    for place, each in enumerate(along.values()):
        if each.doubt < 1e-4:
            continue
        change = 3 * np.abs(values)
        if cells.is_product and values.shape[place] > 1:
            steps = np.abs(np.diff(values, axis=place))
            padded = np.pad(steps, [(int(at == place),) * 2 for at in range(values.ndim)], mode="edge")
            change = np.maximum(np.delete(padded, 0, place), np.delete(padded, -1, place))
        doubt += each.doubt * (change + 2 * np.abs(values) * per_cell)
    return doubt
