"""The files behind `table:FILE` and `legendre:FILE`."""

import warnings
from pathlib import Path

import numpy as np
from numpy.polynomial import legendre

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
_WIDEST_GAP = 10.0  # degrees
_MOST_DOUBT = 0.01  # of all the scattered light


class PhaseFileWarning(UserWarning):
    """A file was read, but may not mean what its user thinks."""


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
    cosine, value = _extended(path, cosine[order], value[order])
    return tuple(cosine.tolist()), tuple(value.tolist())


def read_moments(path: Path) -> Numbers:
    """f_0, f_1, ... from one column, one row, or a column of degrees and one of moments."""
    moments = _moments(read_table(path))
    _warn_if_negative(path, np.array(moments))
    return moments


def _moments(table: Table) -> Numbers:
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
        reaches_last = abs(high - last) < (_PRINTED_PI if unit == "rad" else 1e-9)
        if low < first - 1e-9 or (high > last and not reaches_last):
            continue
        cosine = values
        if unit != "cosine":
            cosine = np.where(reaches_last & (values == high), -1.0, np.cos(values * (np.pi / last)))
        if min(cosine.max(), -cosine.min()) >= np.cos(np.radians(_WIDEST_GAP + 1e-9)):
            return cosine
    raise InputError(
        f"{table.path}, {table.label(column)}: the table must cover every direction to within "
        f"{_WIDEST_GAP:g} degrees, with cosines from -1 to 1, degrees from 0 to 180 or radians from 0 to pi; "
        f"it runs from {low:g} to {high:g}"
    )


def _extended(path: Path, cosine: np.ndarray, value: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A measured table stops short of 0 and 180 degrees. Its end values are held over the gaps."""
    ends = [end for end in (1.0, -1.0) if (end * cosine).max() < 1 - 1e-9]
    if not ends or not value.any():
        return cosine, value
    whole_cosine = np.sort(np.append(cosine, ends))
    whole = np.interp(whole_cosine, cosine, value)
    total, gaps, share = np.trapezoid(whole, whole_cosine), [], 0.0
    for end in ends:
        nearest = (end * cosine).max()
        gap = np.arccos(nearest)
        held, further = np.interp(end * np.cos([gap, 2 * gap]), cosine, value)
        name = f"{np.degrees(gap):.3g} degrees short of {90 - 90 * end:g}"
        # Inside the gap it may change as much as it does over the same angle outside.
        if (doubt := abs(held - further) * (1 - nearest) / total) > _MOST_DOUBT:
            raise InputError(
                f"{path} stops {name}, where it is so steep that {100 * doubt:.2g} % of the scattered "
                f"light is in doubt: add rows up to {90 - 90 * end:g} degrees"
            )
        gaps.append(name)
        share += held * (1 - nearest) / total
    warnings.warn(
        f"{path} stops {' and '.join(gaps)}. It was extended with its nearest value, which adds "
        f"{100 * share:.2g} % of the scattered light",
        PhaseFileWarning,
        stacklevel=1,
    )
    return whole_cosine, whole


def _warn_if_negative(path: Path, moments: np.ndarray) -> None:
    if abs(moments[0] - 1) > 1e-6 or (np.abs(moments[1:]) >= 1).any():
        return  # the solver refuses these, and says why
    factors = 2 * np.arange(moments.size) + 1
    terms = factors * moments
    angles = np.linspace(0, np.pi, max(4 * moments.size, 720) + 1)
    series = legendre.legval(np.cos(angles), terms)
    rounding = 1e-12 * np.abs(terms).sum()
    if series.min() >= -rounding:
        return
    if np.abs(terms[-2:]).max() > 0.1 * -series.min():
        cause = "It may be cut too soon; or, if the moments hold the factor 2l + 1, divide it out"
    elif legendre.legval(np.cos(angles), moments).min() >= -rounding:
        cause = (
            "The moments seem to hold the factor 2l + 1: divide it out, which takes the mean cosine from "
            f"{moments[1]:.4g} to {moments[1] / 3:.4g}"
        )
    else:
        cause = "Check the moments, and print more of their digits"
    warnings.warn(
        f"{path}: the Legendre series is negative at {np.degrees(angles[series.argmin()]):.0f} degrees, "
        f"which no phase function is. {cause}",
        PhaseFileWarning,
        stacklevel=1,
    )


def _values(table: Table, angle: int) -> np.ndarray:
    if table.width == 2:
        return table.numbers(1 - angle)
    polarized = [table.find(*names) for names in _POLARIZED]
    if table.find(*_VALUE) is None and None not in polarized:
        return np.mean([table.numbers(column) for column in polarized if column is not None], axis=0)
    return table.numbers(table.require(*_VALUE))
