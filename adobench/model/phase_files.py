"""The files behind `table:FILE` and `legendre:FILE`."""

from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_table

Numbers = tuple[float, ...]

_COSINE = ("cosine", "cos", "mu", "cos theta", "cos angle")
_ANGLE = ("angle", "theta", "scattering angle", "deg", "rad")
_VALUE = (
    *("value", "p", "phase", "phase function", "intensity"),
    *("unpolarized", "unpolarised", "i unpolarized", "natural", "s11", "p11", "f11"),
)
_POLARIZED = (("parallel", "par", "i par"), ("perpendicular", "per", "perp", "i per", "i perp"))
_DEGREE = ("l", "n", "k", "degree", "order", "index")
_MOMENT = ("moment", "moments", "f", "f l", "value", "coefficient")
# Each way to give the angle has its own range, so the numbers themselves say which is meant.
_RANGES = {"cosine": (-1.0, 1.0), "deg": (0.0, 180.0), "rad": (0.0, np.pi)}
_PRINTED_PI = 2e-3  # 3.14 and 3.142 stand for π


def read_phase_table(path: Path) -> tuple[Numbers, Numbers]:
    """Ascending cosines and the values there, from a table against the cosine, degrees or radians."""
    table = read_table(path)
    if table.width < 2:
        raise InputError(f"{path} needs two columns: the angle or its cosine, and the phase function")
    column = table.find(*_COSINE)
    column = table.find(*_ANGLE) if column is None else column
    column = 0 if column is None else column
    cosine, value = _cosines(table, column), _values(table, column)
    for row in np.flatnonzero(value < 0).tolist():
        raise InputError(
            f"{path}, line {table.rows[row].line}: the phase function is negative, {value[row]:g}"
        )
    order = np.argsort(cosine, kind="stable")
    for row in order[1:][np.diff(cosine[order]) == 0].tolist():
        raise InputError(f"{table.place(row, column)}: an earlier row has this angle too; print more digits")
    return tuple(cosine[order].tolist()), tuple(value[order].tolist())


def read_moments(path: Path) -> Numbers:
    """f_0, f_1, ... from one column, one row, or a column of degrees and one of moments."""
    table = read_table(path)
    if table.width == 1:
        return tuple(table.numbers(0).tolist())
    if len(table.rows) == 1 and not table.headings:
        return tuple(float(table.numbers(column)[0]) for column in range(table.width))
    named = table.find(*_DEGREE)
    column = 0 if named is None else named
    moments = table.numbers(1 - column if table.width == 2 else table.require(*_MOMENT))
    degrees = table.numbers(column)
    first = 1 if degrees[0] == 1 else 0
    for row in np.flatnonzero(degrees != first + np.arange(degrees.size)).tolist():
        raise InputError(
            f"{table.place(row, column)}: the degrees must count up from 0 or 1 with none left out; "
            f"here {first + row} was due, not {degrees[row]:g}"
        )
    return (1.0,) * first + tuple(moments.tolist())


def _cosines(table: Table, column: int) -> np.ndarray:
    values = table.numbers(column)
    low, high = values.min(), values.max()
    stated = [table.unit(column)] if table.unit(column) in _RANGES else list(_RANGES)
    for unit in stated:
        first, last = _RANGES[unit]
        if abs(low - first) < 1e-9 and abs(high - last) < (_PRINTED_PI if unit == "rad" else 1e-9):
            if unit == "cosine":
                return values
            return np.where(values == high, -1.0, np.cos(values * (np.pi / last)))
    raise InputError(
        f"{table.path}, {table.label(column)}: the table must cover every direction, with cosines from "
        f"-1 to 1, degrees from 0 to 180 or radians from 0 to pi; it runs from {low:g} to {high:g}"
    )


def _values(table: Table, angle: int) -> np.ndarray:
    if table.width == 2:
        return table.numbers(1 - angle)
    polarized = [table.find(*names) for names in _POLARIZED]
    if table.find(*_VALUE) is None and None not in polarized:
        return np.mean([table.numbers(column) for column in polarized if column is not None], axis=0)
    return table.numbers(table.require(*_VALUE))
