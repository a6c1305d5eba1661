"""The columns that hold what was tallied, and its errors."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table
from adobench.base.text.headings import parse_heading, simplified
from adobench.base.text.numbers import digits
from adobench.base.text.units import MILLIMETRES, SECONDS, parse_unit
from adobench.model.axes import AXES
from adobench.readers.quantities import observable_behind, quantities
from adobench.readers.recording import Setup
from adobench.readers.tabular.axis_columns import Coordinates

#: Other names for a quantity's column.
_SYNONYMS = {
    "energy": ("absorbed energy",),
    "absorption": ("absorbed", "absorptance", "absorbance"),
    "reflectance": ("diffuse reflectance", "reflection", "rd"),
    "transmittance": ("total transmittance", "transmission", "tt"),
}
#: These stand for the fluence only if no column has that name.
_LOOSE = ("phi", "u", "f", "flux", "fluence rate", "value", "mean")
_LETTERS = {"R": "reflectance", "T": "transmittance", "A": "absorption"}
_REAL, _IMAGINARY = ("real", "re"), ("imag", "im", "imaginary")
_AMPLITUDE, _LAG = ("amplitude", "amp", "magnitude", "abs"), ("phase lag", "lag", "phase delay")
_ERRORS = (
    *("error", "err", "stderr", "std err", "standard error", "std error"),
    *("se", "sem", "sigma", "uncertainty"),
)
_RELATIVE = ("relative error", "rel error", "rel err", "rse")


class TallyColumns(NamedTuple):
    quantity: str
    main: int  # the value, or its real part, or its amplitude
    imaginary: int | None = None
    phase: int | None = None
    is_lag: bool = False


@dataclass(frozen=True, eq=False)
class RowValues:
    """In the model's units, with an element for each row."""

    values: np.ndarray
    rounding: np.ndarray
    errors: np.ndarray | None
    note: str = ""


def column_names() -> list[str]:
    """The quantities that a heading can name. A column called `rate` may be the rate of anything."""
    return [name for name in quantities() if name != "rate"]


def error_columns(table: Table) -> list[int]:
    names = {simplified(word) for word in (*_ERRORS, *_RELATIVE)}
    names |= {each for h in table.headings for word in names for each in (h.name + word, word + h.name)}
    return [column for column, heading in enumerate(table.headings) if heading.name in names]


def find_tallies(table: Table) -> list[TallyColumns]:
    """All the light that escapes, and the first that is found of the light inside the medium."""

    def named(quantity: str) -> TallyColumns | None:
        found = _columns(table, quantity, (quantity, *_SYNONYMS.get(quantity, ())))
        return found or (_columns(table, quantity, _LOOSE) if quantity == "fluence" else None)

    leaves = {name: observable_behind(name).escapes for name in column_names()}
    escaping = [found for name in leaves if leaves[name] and (found := named(name))]
    first = next((found for name in leaves if not leaves[name] and (found := named(name))), None)
    tallies = [*escaping, first] if first else escaping
    bare = None if tallies else _columns(table, "fluence", ("",))
    return [bare] if bare else tallies


def with_letters_spelt_out(table: Table) -> Table:
    """R, T and A are quantities where no column is otherwise named as one, unless in mm or s, say."""
    if find_tallies(table):
        return table
    names = [
        _LETTERS.get(h.text[:1], h.name)
        if len(h.name) == 1 and h.unit not in MILLIMETRES | SECONDS
        else h.name
        for h in table.headings
    ]
    spelt = (replace(h, name=parse_heading(name).name) for h, name in zip(table.headings, names, strict=True))
    return replace(table, headings=tuple(spelt))


def _columns(table: Table, quantity: str, names: tuple[str, ...]) -> TallyColumns | None:
    def part(words: tuple[str, ...]) -> int | None:
        return table.find(*(pair for n in names for w in words for pair in (f"{n} {w}", f"{w} {n}")))

    real, imaginary, amplitude, lag, phase = map(part, (_REAL, _IMAGINARY, _AMPLITUDE, _LAG, ("phase",)))
    if real is not None and imaginary is not None:
        return TallyColumns(quantity, real, imaginary)
    if amplitude is not None and (lag, phase) != (None, None):
        return TallyColumns(quantity, amplitude, phase=phase if lag is None else lag, is_lag=lag is not None)
    column = table.find(*names) if all(names) else None
    return None if column is None else TallyColumns(quantity, column)


def read_values(
    table: Table, tally: TallyColumns, where: Coordinates, setup: Setup, *, alone: bool
) -> RowValues:
    """A column of errors that names no tally belongs to this one only if it is `alone`."""

    def scaled(column: int) -> tuple[np.ndarray, np.ndarray]:
        factor = _factor(table, column if table.unit(column) else tally.main, where, setup)
        numbers, rounding = table.numbers(column, finite=False), table.rounding(column)
        if not numbers.any():
            rounding = np.full(numbers.size, _rounding_of_zero(table.rows[0].cells[column]))
        return numbers * factor, rounding * factor

    def error(column: int, size: np.ndarray, *, bare: bool) -> np.ndarray | None:
        name = table.headings[column].name
        relative = table.find(*(f"{name} {word}" for word in _RELATIVE), *_RELATIVE * bare)
        absolute = table.find(*(p for w in _ERRORS for p in (f"{name} {w}", f"{w} {name}")), *_ERRORS * bare)
        if (found := relative if absolute is None else absolute) is None:
            return None
        errors = table.numbers(found, finite=False)
        for row in np.flatnonzero(np.isfinite(size) & ~(np.isfinite(errors) & (errors >= 0))):
            raise InputError(
                f"{table.place(row, found)}: an error must be finite and at least 0, not {errors[row]}"
            )
        size = np.where(np.isfinite(size), size, 0)
        if column == tally.phase:
            return errors * size * _radians(table, found if table.unit(found) else column)
        if table.unit(found) == "%" != table.unit(column) or absolute is None:
            return errors * size / (100 if table.unit(found) == "%" else 1)
        return scaled(found)[0]

    values, rounding = scaled(tally.main)
    second, note = tally.phase if tally.imaginary is None else tally.imaginary, ""
    if tally.imaginary is not None:
        table.numbers(tally.imaginary)
        imaginary, more = scaled(tally.imaginary)
        values, rounding = values + 1j * imaginary, np.hypot(rounding, more)
    elif tally.phase is not None:
        table.numbers(tally.main)
        turn = _radians(table, tally.phase) * (-1 if tally.is_lag else 1)
        rounding = np.hypot(rounding, values * turn * table.rounding(tally.phase))
        values = values * np.exp(1j * turn * table.numbers(tally.phase))
        unit, delay = "radians" if abs(turn) == 1 else "degrees", "positive" if tally.is_lag else "negative"
        note = f"The {table.label(tally.phase)} was read in {unit}, with a delay {delay}."
        note += " For the other sign, call it phase_lag." * (not tally.is_lag)
    errors = error(tally.main, np.abs(values), bare=alone)
    if second is not None and errors is not None:
        other = error(second, np.abs(values), bare=False)
        errors = errors if other is None else np.hypot(errors, other)
    return RowValues(values, rounding, errors, note)


def _rounding_of_zero(text: str) -> float:
    """Only fixed decimals can hide something: 0, 0.0 and 0.000e+00 are how programs print nothing."""
    last = digits(text)[1]
    return 0.5 * 10.0**last if last < -1 and not set("ed") & set(text.lower()) else 0.0


def _radians(table: Table, column: int) -> float:
    unit = table.unit(column)
    if unit not in ("deg", "rad") and (unit or np.abs(table.numbers(column)).max() > 2 * math.pi):
        raise InputError(f"{table.path}, {table.label(column)}: add its unit, (deg) or (rad)")
    return math.pi / 180 if unit == "deg" else 1.0


def _factor(table: Table, column: int, where: Coordinates, setup: Setup) -> np.ndarray | float:
    """What brings a column to mm and s."""
    quantity, text, label = setup.quantity, table.unit(column), table.label(column)
    lengths = (quantity in ("fluence", "rate")) - sum(AXES[axis].lengths for axis in where.along)
    times = -("time" in where.along)
    if quantity == "energy":
        lengths = times = 0
    unit = parse_unit(text)
    is_bare = unit is not None and not unit.lengths
    if (
        unit is None
        or unit.lengths not in (0, lengths)
        or unit.times not in (0, times - (quantity == "rate"))
    ):
        wanted = f"a unit such as {_spell('mm', lengths, 's', times)}" if lengths or times else "no unit"
        raise InputError(
            f"{table.path}, {label}: against {', '.join(where.along) or 'nothing'}, the {quantity} has "
            f"{wanted}, not {text!r}; --quantity says what the values are"
        )
    length, time = where.length_unit, where.time_unit
    for unsaid, flag, said, own, ours in [
        (is_bare and lengths, "--length-unit", setup.length_unit, length, "mm"),
        (times and not unit.times, "--time-unit", setup.time_unit, time, "s"),
    ]:
        if unsaid and own != ours and not said:
            raise InputError(
                f"{table.path}: the coordinates are in {own}, but {label} names no unit of that kind. Add "
                f"({_spell(length, lengths, time, times)}) or ({_spell('mm', lengths, 's', times)}) to it, "
                f"or give {flag} {own}"
            )
    per_length = MILLIMETRES[length] if is_bare else _size_of(text, MILLIMETRES)
    per_time = _size_of(text, SECONDS) if unit.times else SECONDS[time]
    factor = np.asarray(
        unit.size * per_length ** (lengths * is_bare) * per_time ** (times * (not unit.times))
    )
    # An open bin holds an integral, and so is not per unit of its axis.
    for axis, coordinate in where.along.items():
        if quantity != "energy" and np.isinf(coordinate.upper).any():
            size = per_time if axis == "time" else per_length ** AXES[axis].lengths
            factor = factor * np.where(np.isinf(coordinate.upper), size, 1)
    return factor


def _size_of(text: str, known: dict[str, float]) -> float:
    """The unit of length, or of time, that a compound unit is built on."""
    return next((size for name, size in known.items() if name in text), 1.0)


def _spell(length: str, lengths: int, time: str, times: int) -> str:
    above = length if lengths > 0 else "1"
    return "/".join([above, *[f"{length}^{-lengths}"] * (lengths < 0), *[time] * (times < 0)])
