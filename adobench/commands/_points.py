"""Tables of the points at which to evaluate a solution."""

from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_table

_RHO = ("rho", "r", "radius")
_DIRECTION = (("sx", "ux"), ("sy", "uy"), ("sz", "uz"))


def read_points(path: str | Path) -> dict[str, np.ndarray]:
    """The columns x, y, z, or else rho, z, in mm. Two columns without a header are rho and z."""
    return _points(read_table(path))


def read_rays(path: str | Path) -> tuple[np.ndarray, np.ndarray | None]:
    """Positions, and directions if the table has the columns sx, sy, sz; each of shape (rows, 3)."""
    table = read_table(path)
    points = _points(table)
    x = points["x"] if "x" in points else points["rho"]
    position = np.column_stack([x, points.get("y", np.zeros_like(x)), points["z"]])
    if all(table.find(*names) is None for names in _DIRECTION):
        return position, None
    direction = np.column_stack([table.numbers(table.require(*names)) for names in _DIRECTION])
    for row in np.flatnonzero(~direction.any(axis=1)).tolist():
        raise InputError(f"{table.place(row, table.require(*_DIRECTION[0]))}: the direction must not be zero")
    return position, direction


def _points(table: Table) -> dict[str, np.ndarray]:
    if not table.headings:
        if table.width != 2:
            raise InputError(
                f"{table.path} has {table.width} columns and no header; name them rho, z or x, y, z"
            )
        columns = {"rho": 0, "z": 1}
    elif table.find("x") is None and table.find("y") is None:
        columns = {"rho": table.require(*_RHO), "z": table.require("z", "depth")}
    else:
        columns = {name: table.require(name) for name in "xyz"}
    points = {name: table.lengths(column) for name, column in columns.items()}
    for row in np.flatnonzero(points.get("rho", 0) < 0).tolist():
        raise InputError(f"{table.place(row, columns['rho'])}: rho is a distance and must be at least 0")
    return points
