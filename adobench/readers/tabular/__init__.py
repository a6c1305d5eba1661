"""Tables with a header, and a row for each cell."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_table
from adobench.model.observables import Observable
from adobench.readers import gridded
from adobench.readers.gates import with_sum_of_gates
from adobench.readers.quantities import observable_behind
from adobench.readers.recording import Recording, Setup, record
from adobench.readers.tabular.arrangement import arrange, doubt_from_edges
from adobench.readers.tabular.axis_columns import (
    NAMES,
    Coordinate,
    Coordinates,
    column_of,
    coordinate_columns,
    read_coordinates,
)
from adobench.readers.tabular.values import (
    TallyColumns,
    column_names,
    error_columns,
    find_tallies,
    read_values,
    with_letters_spelt_out,
)

FORMATS = "a table from any code"

_STEADY_SPACE = (["rho", "z"], ["x", "y", "z"])


def recognizes(path: Path, input_file: Path | None) -> bool:
    return path.is_file()


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if input_file:
        raise InputError(f"{path} is read as a table, whose medium comes from flags, not from --input")
    table = with_letters_spelt_out(read_table(path))
    tallies = find_tallies(table)
    if given.grid and not tallies:
        columns = range(table.width)
        values, rounding = (np.column_stack([*map(of, columns)]) for of in (table.numbers, table.rounding))
        return gridded.record_array(str(path), values, given, rounding=rounding)
    if not table.headings:
        raise InputError(
            f"{path} has no header. Add a line that names the columns, such as rho,z,fluence for points or "
            "rho_min,rho_max,reflectance for rings, and then error if you have it. Or, if it is an array of "
            f"values alone, {gridded.EDGES_ADVICE}"
        )
    if given.grid:
        raise InputError(f"{path} has its coordinates in columns, so it takes no edges from flags")
    if not given.quantity:  # means need other flags, and their noise is another
        tallies = [tally for tally in tallies if not observable_behind(tally.quantity).is_mean] or tallies
    if column_of(table, NAMES["z"]) is not None:
        tallies = [tally for tally in tallies if _has_depth(observable_behind(tally.quantity))] or tallies
    tallies = tallies or [_only_other_column(table, given)]
    if len(tallies) > 1 and given.quantity:
        tallies = [tally for tally in tallies if tally.quantity == given.quantity] or tallies[-1:]
    setup = given.over(Setup(edge="open"))
    if any(observable_behind(tally.quantity).escapes for tally in tallies) and not given.quantity:
        setup = setup.with_surface(str(path))
    if len(tallies) > 1 and not any(table.numbers(tally.main, finite=False).any() for tally in tallies):
        raise InputError(f"{path} holds no light: no value is above 0")
    is_endless = setup.stack is not None and math.isinf(setup.stack.thickness)
    recordings = []
    for tally in tallies:
        is_void = is_endless and tally.quantity == "transmittance" and not table.numbers(tally.main).any()
        if is_void and tallies[1:]:
            continue
        own = replace(setup, quantity=given.quantity or tally.quantity)
        recording = _record(table, tally, own, alone=len(tallies) == 1)
        recordings += with_sum_of_gates(
            replace(recording, label=own.quantity or "") if tallies[1:] else recording
        )
    return recordings


def _has_depth(observable: Observable) -> bool:
    return not observable.escapes or "depth" in observable.axes


def _only_other_column(table: Table, given: Setup) -> TallyColumns:
    """Beside coordinates and errors, one column can only be the values, once the user says what they are."""
    taken = {*coordinate_columns(table), *error_columns(table)}
    others = [column for column in table.rows[0].numeric if column not in taken]
    if len(others) != 1:
        return TallyColumns("fluence", table.require(*column_names()))
    if not given.quantity:
        raise InputError(
            f"{table.path} needs a column named {' or '.join(column_names())}. If {table.label(others[0])} "
            "is one of them, say which with --quantity"
        )
    return TallyColumns(given.quantity, others[0])


def _record(table: Table, tally: TallyColumns, setup: Setup, *, alone: bool) -> Recording:
    axes = _axes(table, setup)
    in_space = axes in _STEADY_SPACE and not setup.stack
    escapes = observable_behind(setup.quantity).escapes
    if axes[:1] == ["rho"] and setup.source and not setup.source.allows_rings(escaping=escapes):
        raise InputError(f"{table.path}: rho needs a source on the z axis and along it, not {setup.source}")
    is_complex = (tally.imaginary, tally.phase) != (None, None)
    if ("frequency" in axes) != is_complex and not (is_complex and {"fx", "fy"} & set(axes)):
        raise InputError(
            f"{table.path}: values at a frequency need a column frequency, and the columns real and imag, or "
            "amplitude and phase_lag"
        )
    where = read_coordinates(table, axes, setup, guess_bins=not (in_space or setup.detector_radius))
    notes = [*where.notes, *_count_layers_from_zero(table, where, setup)]
    rows = read_values(table, tally, where, setup, alone=alone)
    kept = _without_singular_rows(table, tally.main, rows.values, where)
    cells, order = arrange(table, where.along, np.flatnonzero(kept), loose_points=in_space)
    values = rows.values[order]
    doubt = doubt_from_edges(cells, values, where.along, per_cell=setup.quantity == "energy")
    errors = None if rows.errors is None else rows.errors[order]
    rounding = rows.rounding[order] + doubt
    recording = record(table.path, cells, values, setup, errors=errors, rounding=rounding, alone=alone)
    if axes[:1] == ["r"]:
        notes.append("r was taken for the distance from the source. For that from the z axis, call it rho.")
    if not kept.all():
        notes.append(f"Left out {np.count_nonzero(~kept)} infinite values on the axis.")
    return replace(recording, notes=tuple(filter(None, [*notes, rows.note])))


def _axes(table: Table, setup: Setup) -> list[str]:
    """Those that have a column, and that the quantity can be taken against."""
    observable = observable_behind(setup.quantity)
    columns = {axis: column_of(table, NAMES[axis]) for axis in observable.axes}
    found = {axis: column for axis, column in columns.items() if column is not None}
    if not _has_depth(observable) and column_of(table, NAMES["z"]) is not None:
        raise InputError(f"{table.path}: the {observable.name} has no depth, but there is a column of z")
    spherical = "r" in found and not setup.stack and not found.keys() & {"x", "y", "z"}
    unused = {"rho" if spherical else "r"}
    if "rho" in found:
        unused.add("rho" if setup.detector_radius and "separation" in found else "separation")
        unused |= {"x", "y"}
    if "z" in found:
        unused.add("layer")
    for axis, other in ("xy", "yx"):
        if axis in found and axis not in unused and other not in found:
            table.require(other, f"{other}_min")
    if "z" in found and "time" in found and not (table.unit(found["time"]) or setup.time_unit):
        times = np.unique([row.cells[found["time"] : found["time"] + 1] for row in table.rows[:1000]])
        if times.size == 1 and table.headings[found["time"]].name == "time" and "e-" not in times[0].lower():
            unused.add("time")  # how long the run took
    return [axis for axis in NAMES if axis in found and axis not in unused]


def _count_layers_from_zero(table: Table, where: Coordinates, setup: Setup) -> list[str]:
    if "layer" not in where.along:
        return []
    if not setup.stack:
        raise InputError(f"{table.path} has a column of layers; describe each with --layer")
    numbers, count = where.along["layer"].lower, len(setup.stack.layers)
    first = int(numbers.max() == count and numbers.min() > 0)
    if (numbers % 1).any() or numbers.max() - first >= count:
        raise InputError(f"{table.path}: its layers must be numbered 0 to {count - 1}, or 1 to {count}")
    counted = numbers - first
    where.along["layer"] = Coordinate(counted, counted)
    return [f"The layers were counted from {first} at the top."] if numbers.min() > 0 else []


def _without_singular_rows(table: Table, column: int, values: np.ndarray, where: Coordinates) -> np.ndarray:
    """A point on a pencil beam may rightly be infinite. Any other value must be finite."""
    lateral = [each.upper == 0 for axis, each in where.along.items() if axis in ("r", "rho", "x", "y")]
    kept = ~(np.all(lateral or [False], axis=0) & (values == math.inf))
    for row in np.flatnonzero(kept & ~np.isfinite(values)):
        raise InputError(f"{table.place(row, column)}: {values[row]} is not a finite number")
    if not kept.any():
        raise InputError(f"{table.path} has no finite value")
    return kept
