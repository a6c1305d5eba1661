"""Tables with a row for each ring, voxel or point."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_table
from adobench.base.text.headings import MILLIMETRES, inverse_length
from adobench.model.cells import Bounds, Cells
from adobench.readers.arrays import MAX_VOXELS
from adobench.readers.recording import Recording, Setup, record

FORMATS = "a table from any code"

_AXES = {"rho": ("rho", "r", "radius"), "x": ("x",), "y": ("y",), "z": ("z", "depth")}
_LOWER, _UPPER = ("min", "lo", "low", "lower", "inner"), ("max", "hi", "high", "upper", "outer")
_CENTRE = ("", "centre", "center", "mid")
#: The names of the column of values, by the quantity that they imply, in order of preference.
_VALUES = [
    ("fluence", ("fluence",)),
    ("fluence", ("phi", "u", "f", "flux", "fluence rate", "value", "mean")),
    ("energy", ("energy", "absorbed energy")),
    ("absorption", ("absorption",)),
]
_ERRORS = (
    *("error", "err", "stderr", "std err", "standard error", "std error"),
    *("se", "sem", "sigma", "uncertainty"),
)
_RELATIVE = ("relative error", "rel error", "rel err", "rse")
_SAME = 1e-4  # of a cell's width: edges closer than this are one edge


def recognizes(path: Path, input_file: Path | None) -> bool:
    return path.is_file()


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if input_file:
        raise InputError(f"{path} is read as a table, whose medium comes from flags, not from --input")
    table = read_table(path)
    if not table.headings:
        raise InputError(
            f"{path} has no header. Add a line that names the columns: rho,z,fluence for points, or "
            "rho_min,rho_max,z_min,z_max,fluence for rings, and then error if you have it"
        )
    quantity, column = _value_column(table)
    setup = given.over(Setup(quantity=quantity, edge="open"))
    radial = any(table.find(*_names("rho", ends)) is not None for ends in (_CENTRE, _LOWER))
    axes = ("rho", "z") if radial else ("x", "y", "z")
    if radial and setup.source and not setup.source.is_axial:
        raise InputError(f"{path}: rho and z need a source on the z axis and along it, not {setup.source}")
    if setup.bin_size and len(setup.bin_size) not in (1, len(axes)):
        raise InputError(f"--bin-size needs one number, or one for each of {', '.join(axes)}")
    unit = _length_unit(table, axes, given.length_unit)
    sizes = np.broadcast_to(setup.bin_size or 0, len(axes))
    bounds = {axis: _bounds(table, axis, unit, size) for axis, size in zip(axes, sizes, strict=True)}

    factor = _value_unit(table, column, setup, unit)
    values = table.numbers(column, finite=False) * factor
    kept = _without_singular_rows(table, column, values, bounds)
    columns = {"values": values, "rounding": table.rounding(column) * factor}
    if (errors := _errors(table, column, values, factor, setup, unit, kept)) is not None:
        columns["errors"] = errors
    cells, order = _cells(table, {axis: (lo[kept], hi[kept]) for axis, (lo, hi) in bounds.items()}, kept)
    arranged = {name: array[kept][order] for name, array in columns.items()}
    recording = record(str(path), cells, arranged.pop("values"), setup, **arranged)
    dropped = np.count_nonzero(~kept)
    notes = (f"Left out {dropped} infinite values on the axis.",) if dropped else ()
    return [replace(recording, notes=notes)]


def _names(axis: str, ends: tuple[str, ...]) -> list[str]:
    return [f"{name}_{end}".rstrip("_") for end in ends for name in _AXES[axis]]


def _value_column(table: Table) -> tuple[str, int]:
    for quantity, names in _VALUES:
        if (column := table.find(*names)) is not None:
            return quantity, column
    return "fluence", table.require("fluence", "energy", "absorption")


def _length_unit(table: Table, axes: tuple[str, ...], given: str | None) -> str:
    """The unit of the columns that name none: that of the flag, or else that of the other coordinates."""
    found = (table.find(*_names(axis, ends)) for axis in axes for ends in (_CENTRE, _LOWER, _UPPER))
    units = {table.unit(column) for column in found if column is not None}
    named = units & set(MILLIMETRES)
    if given and named - {given}:
        raise InputError(f"{table.path}: the header says {min(named - {given})}, but --length-unit {given}")
    if len(named) > 1 and "" in units:
        raise InputError(
            f"{table.path}: the coordinates are in {' and '.join(sorted(named))}; give each its unit"
        )
    return given or min(named, key=MILLIMETRES.__getitem__, default="mm")


def _bounds(table: Table, axis: str, unit: str, size: float) -> Bounds:
    lower_column = table.find(*_names(axis, _LOWER))
    if lower_column is None:
        column = table.find(*_names(axis, _CENTRE))
        column = table.require(axis, f"{axis}_min") if column is None else column
        centres = table.lengths(column, default=unit)
        half = size / 2 * MILLIMETRES[table.unit(column) or unit]
        lower, upper = centres - half, centres + half
        if axis == "rho":
            lower = np.where(centres >= 0, np.maximum(lower, 0), lower)
    else:
        column = table.find(*_names(axis, _UPPER))
        column = table.require(f"{axis}_max") if column is None else column
        lower, upper = (table.lengths(each, default=unit) for each in (lower_column, column))
        for row in np.flatnonzero(upper <= lower):
            raise InputError(f"{table.place(row, column)}: the upper bound must be above the lower")
    for row in np.flatnonzero(lower < 0) if axis == "rho" else []:
        raise InputError(f"{table.place(row, column if lower_column is None else lower_column)}: rho < 0")
    return lower, upper


def _value_unit(table: Table, column: int, setup: Setup, length_unit: str) -> float:
    """The factor that brings a column to mm."""
    power = {"energy": 0, "absorption": 3}.get(setup.quantity or "", 2)
    unit = table.unit(column)
    if unit in ("", "-", "1", "j", "au", "a.u."):
        if power and length_unit != "mm" and not setup.length_unit:
            raise InputError(
                f"{table.path}: lengths are in {length_unit}, but {table.label(column)} names no unit. Add "
                f"(1/{length_unit}^{power}) or (1/mm^{power}) to it, or give --length-unit {length_unit}"
            )
        return MILLIMETRES[length_unit] ** -power
    length, found = inverse_length(unit.removesuffix("/s") if setup.quantity == "rate" else unit) or (1, None)
    if found != power:
        wanted = f"a unit such as 1/mm^{power}" if power else "no unit"
        raise InputError(
            f"{table.path}, {table.label(column)}: the {setup.quantity} has {wanted}, not {unit!r}; "
            "--quantity says what the values are"
        )
    return length**-power


def _without_singular_rows(
    table: Table, column: int, values: np.ndarray, bounds: dict[str, Bounds]
) -> np.ndarray:
    """A point on a pencil beam may rightly be infinite. Any other value must be finite."""
    on_axis = np.all([upper == 0 for axis, (_, upper) in bounds.items() if axis != "z"], axis=0)
    kept = ~(on_axis & (values == math.inf))
    for row in np.flatnonzero(kept & ~np.isfinite(values)):
        raise InputError(f"{table.place(row, column)}: {values[row]} is not a finite number")
    if not kept.any():
        raise InputError(f"{table.path} has no finite value")
    return kept


def _errors(
    table: Table,
    value_column: int,
    values: np.ndarray,
    factor: float,
    setup: Setup,
    unit: str,
    kept: np.ndarray,
) -> np.ndarray | None:
    value = table.headings[value_column].name
    column = table.find(*_ERRORS, *_RELATIVE, *(f"{value} {name}" for name in _ERRORS))
    if column is None:
        return None
    errors = table.numbers(column, finite=False)
    for row in np.flatnonzero(kept & ~(np.isfinite(errors) & (errors >= 0))):
        raise InputError(
            f"{table.place(row, column)}: an error must be finite and at least 0, not {errors[row]}"
        )
    if table.unit(column) == "%" or column == table.find(*_RELATIVE):
        return errors * np.abs(np.where(kept, values, 0)) / (100 if table.unit(column) == "%" else 1)
    return errors * (_value_unit(table, column, setup, unit) if table.unit(column) else factor)


def _cells(table: Table, bounds: dict[str, Bounds], kept: np.ndarray) -> tuple[Cells, np.ndarray]:
    """The cells, as a grid where the rows fill one, and the row that belongs in each."""
    corners = np.column_stack([bound for pair in bounds.values() for bound in pair])
    _, order, copy_of = np.unique(corners, axis=0, return_index=True, return_inverse=True)
    for row in np.flatnonzero(order[copy_of] != np.arange(len(corners))):
        first, second = (table.rows[np.flatnonzero(kept)[index]].line for index in (order[copy_of[row]], row))
        raise InputError(
            f"{table.path}: lines {first} and {second} are the same place; give each run a file of its own"
        )
    sized = [bool((upper > lower).all()) for lower, upper in bounds.values()]
    if not any(sized):
        x, *y, z = (lower[order] for lower, _ in bounds.values())
        return Cells.points(x, y[0] if y else np.zeros(1), z), order
    if not all(sized):
        raise InputError(
            f"{table.path} bounds some coordinates and not others; give --bin-size, or all bounds"
        )
    grid = [_grid_axis(*pair) for pair in bounds.values()]
    if all(axis is not None for axis in grid):
        edges, indices = zip(*filter(None, grid), strict=True)
        shape = tuple(len(along) - 1 for along in edges)
        if math.prod(shape) == len(corners) <= MAX_VOXELS:
            rows = np.full(shape, -1)
            rows[indices] = np.arange(len(corners))
            if rows.min() >= 0:
                return (Cells.ring_grid if "rho" in bounds else Cells.voxels)(*edges), rows
    if "rho" not in bounds:
        raise InputError(f"{table.path}: voxels must fill a grid, without gaps or overlaps")
    return Cells.rings(*corners[order].T), order


def _grid_axis(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The edges and each row's bin, if the bins touch."""
    starts, index = np.unique(lower, return_inverse=True)
    edges = np.append(starts, upper.max())
    return (edges, index) if (np.abs(upper - edges[index + 1]) <= _SAME * (upper - lower)).all() else None
