"""The columns that say where and when each row was tallied."""

import math
from dataclasses import dataclass

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table
from adobench.base.text.units import HERTZ, MILLIMETRES, SECONDS, parse_unit
from adobench.model.axes import AXES
from adobench.readers.recording import Setup
from adobench.readers.tabular.bins import Printed, RowBins, about_centres, between_bounds, centres_from_zero

#: What a header may call each axis.
NAMES = {
    "layer": ("layer",),
    "r": ("r", "radius"),
    "rho": ("rho", "r", "radius"),
    "separation": ("separation", "sds", "rho", "r", "radius"),
    "x": ("x",),
    "y": ("y",),
    "fx": ("fx", "spatial frequency"),
    "fy": ("fy",),
    "z": ("z", "depth"),
    "angle": ("angle", "exit angle", "theta", "alpha"),
    "time": ("time", "t"),
    "frequency": ("frequency", "freq"),
    "depth": ("depth", "z"),
    "delay": ("delay", "tau"),
}
_LOWER = ("min", "lo", "low", "lower", "inner", "start")
_UPPER = ("max", "hi", "high", "upper", "outer", "end")
_CENTRE = ("", "centre", "center", "mid")
_LENGTHS = ("r", "rho", "separation", "x", "y", "z", "depth")
_ANGLES = {"deg": math.pi / 180, "rad": 1.0}
_LATEST_TIME = 1e-6  # s
_LATEST_DELAY = 1  # s
_LOWEST_FREQUENCY = 1e3  # Hz


@dataclass(frozen=True, eq=False)
class Coordinate:
    """Each row's bounds along one axis, in the model's units. For points, `upper` is `lower`."""

    lower: np.ndarray
    upper: np.ndarray
    doubt: float = 0.0  # how far an edge may be from the true one, as a part of a bin

    @property
    def is_binned(self) -> bool:
        return self.upper is not self.lower


@dataclass(frozen=True)
class Coordinates:
    along: dict[str, Coordinate]
    length_unit: str
    time_unit: str
    notes: list[str]


def column_of(table: Table, names: tuple[str, ...]) -> int | None:
    """The column of an axis's lower bounds, or else of its values."""
    lower = _find(table, names, _LOWER)
    return _find(table, names, _CENTRE) if lower is None else lower


def coordinate_columns(table: Table) -> list[int]:
    found = (_find(table, names, ends) for names in NAMES.values() for ends in (_CENTRE, _LOWER, _UPPER))
    return [column for column in found if column is not None]


def read_coordinates(table: Table, axes: list[str], setup: Setup, *, guess_bins: bool) -> Coordinates:
    """With `guess_bins`, values at 1/2, 3/2, 5/2, ... of a step are the centres of bins."""
    spread = [axis for axis in axes if AXES[axis].measure]
    if setup.bin_size and len(setup.bin_size) not in (1, len(spread)):
        raise InputError(f"--bin-size needs one number, or one for each of {', '.join(spread)}")
    sizes = dict(zip(spread, np.broadcast_to(setup.bin_size or 0, len(spread)).tolist(), strict=True))
    length = _shared_unit(table, [axis for axis in axes if axis in _LENGTHS], setup.length_unit, MILLIMETRES)
    time = _shared_unit(table, [axis for axis in axes if axis == "time"], setup.time_unit, SECONDS)
    defaults = dict.fromkeys((*_LENGTHS, "fx", "fy"), length or "mm") | {"time": time or ""}
    along, notes = {}, []
    for axis in axes:
        guess = guess_bins and setup.bin_size is None and axis in sizes
        along[axis], note = _read(table, axis, defaults.get(axis, ""), sizes.get(axis, 0), guess)
        notes += [note] * bool(note)
    return Coordinates(along, length or "mm", time or "s", notes)


def _find(table: Table, names: tuple[str, ...], ends: tuple[str, ...]) -> int | None:
    return table.find(*(f"{name}_{end}".rstrip("_") for end in ends for name in names))


def _shared_unit(table: Table, axes: list[str], given: str | None, known: dict[str, float]) -> str | None:
    """The unit of the columns that name none: that of the flag, or else that of the other coordinates."""
    found = (_find(table, NAMES[axis], ends) for axis in axes for ends in (_CENTRE, _LOWER, _UPPER))
    units = {table.unit(column) for column in found if column is not None}
    named = units & set(known)
    if given and named - {given}:
        flag = "--length-unit" if known is MILLIMETRES else "--time-unit"
        raise InputError(f"{table.path}: the header says {min(named - {given})}, but {flag} {given}")
    if len(named) > 1 and "" in units:
        raise InputError(
            f"{table.path}: the coordinates are in {' and '.join(sorted(named))}; give each its unit"
        )
    return given or min(named, key=known.__getitem__, default=None)


def _read(table: Table, axis: str, default: str, size: float, guess: bool) -> tuple[Coordinate, str]:
    names = NAMES[axis]
    column = column_of(table, names)
    column = table.require(axis, f"{axis}_min") if column is None else column
    printed = Printed(table.numbers(column), table.rounding(column))
    factor = _factor(table, column, axis, default, printed.values)
    where, note = f"{table.path}, {table.label(column)}", ""
    bins: RowBins | None = None
    if AXES[axis].measure and column == _find(table, names, _LOWER):
        bins = between_bounds(printed, _upper(table, axis, default, printed, factor), where)
    elif size:
        bins = about_centres(printed, size, where)
    elif guess and (bins := centres_from_zero(printed, where)):
        note = (
            f"The {table.label(column)} was taken for the centres of bins {(bins.upper - bins.lower)[0]:.6g} "
            "wide. If they are points, give --bin-size 0."
        )
    least = AXES[axis].least
    for row in np.flatnonzero(printed.values < least - 1e-9 * np.abs(printed.values).max()):
        raise InputError(f"{table.place(row, column)}: {axis} < 0")
    if bins is None:
        if axis in ("angle", "depth"):
            raise InputError(
                f"{where}: {axis}s are tallied in bins; give {axis}_min and {axis}_max, or --bin-size"
            )
        points = np.maximum(printed.values, least) * factor
        return Coordinate(points, points), note
    if bins.step and not note:
        note = f"The {table.label(column)} is rounded, and was taken for even bins {bins.step:.6g} wide."
    lower, upper = (np.maximum(bound, least) * factor for bound in bins[:2])
    if axis == "angle":
        grazing = np.abs(upper - math.pi / 2) <= np.minimum(
            2 * printed.slack * factor + 1e-5, (upper - lower) / 4
        )
        upper = np.where(grazing, math.pi / 2, upper)
        for row in np.flatnonzero(upper > math.pi / 2):
            raise InputError(f"{table.place(row, column)}: no light leaves beyond 90 degrees from the normal")
    return Coordinate(lower, upper, bins.doubt), note


def _upper(table: Table, axis: str, default: str, lower: Printed, factor: float) -> Printed:
    """The upper bounds, in the unit of the lower ones. An open bin's is inf."""
    column = _find(table, NAMES[axis], _UPPER)
    column = table.require(f"{axis}_max") if column is None else column
    values = table.numbers(column, finite=False)
    ratio = _factor(table, column, axis, default, values) / factor
    for row in np.flatnonzero(~(values * ratio > lower.values)):
        hint = "; print more digits" * bool(values[row] * ratio == lower.values[row])
        raise InputError(f"{table.place(row, column)}: the upper bound must be above the lower{hint}")
    return Printed(values * ratio, table.rounding(column) * ratio)


def _factor(table: Table, column: int, axis: str, default: str, values: np.ndarray) -> float:
    """What brings a column to the model's unit."""
    unit, where = table.unit(column), f"{table.path}, {table.label(column)}"
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    if axis == "layer":
        return 1.0
    if axis in ("fx", "fy"):
        parsed = parse_unit(unit or f"1/{default}")
        if parsed is None or parsed[1:] != (-1, 0):
            raise InputError(f"{where}: {axis} is in cycles per length, such as 1/mm, not {unit!r}")
        return parsed.size
    known = {"angle": _ANGLES, "time": SECONDS, "delay": SECONDS, "frequency": HERTZ}.get(axis, MILLIMETRES)
    if not (unit := unit or default):
        unit, doubtful, example = {
            "angle": ("deg", 0 < largest < 1.6, "(deg) or (rad)"),
            "time": ("s", largest > _LATEST_TIME, "(ns) or (ps), or give --time-unit"),
            "delay": ("s", largest > _LATEST_DELAY, "(us) or (ms)"),
            "frequency": ("hz", 0 < largest < _LOWEST_FREQUENCY, "(MHz) or (GHz)"),
        }[axis]
        if doubtful:
            raise InputError(f"{where} reaches {largest:g}, and names no unit: add one, such as {example}")
    if unit not in known:
        raise InputError(f"{where}: the unit {unit!r} is none of {', '.join(known)}")
    return known[unit]
