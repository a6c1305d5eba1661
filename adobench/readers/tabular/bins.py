"""Each row's bin along one axis, from printed centres or bounds. All is in the column's own unit."""

from typing import NamedTuple

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.tabular.lattice import SINGLE_PRECISION, Lattice, fit_lattice

_COARSE = 0.3  # of a bin: rounding beyond this hides the grid
_SIZE_ROUNDING = 0.005  # of a bin size that was given, as 0.333 for a third


class Printed(NamedTuple):
    values: np.ndarray
    slack: np.ndarray  # the most that printing can have changed each

    def distinct(self) -> tuple["Printed", np.ndarray]:
        """In increasing order, and each row's index among them."""
        values, first, index = np.unique(self.values, return_index=True, return_inverse=True)
        return Printed(values, self.slack[first]), index


class RowBins(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    doubt: float = 0.0  # how far an edge may be from the true one, as a part of a bin
    step: float | None = None  # set if the bins were moved noticeably from the print, onto an even grid


def about_centres(printed: Printed, size: float, where: str) -> RowBins:
    (centres, slack), index = printed.distinct()
    numbers = np.append(0, np.cumsum(np.round(np.diff(centres) / size)))
    lattice, apart = None, np.diff(centres) / size
    is_coarse = slack.max() > _COARSE * size and (centres % 1).any() and apart.min(initial=3) < 2.5
    if is_coarse and not np.allclose(apart, np.round(apart[0])):
        raise _ambiguous(where)
    if (np.diff(numbers) > 0).all():
        lattice = fit_lattice(numbers + 0.5, centres, slack, size)
        free = fit_lattice(numbers + 0.5, centres, slack) if lattice is None or lattice.doubt else None
        if free and abs(free.step / size - 1) < _SIZE_ROUNDING and not (lattice and free.doubt):
            lattice = free
    if lattice is None:
        lower = printed.values - size / 2
        on_axis = np.abs(lower) <= np.minimum(printed.slack, _COARSE * size) + SINGLE_PRECISION * size
        lower = np.where(on_axis, 0, lower)
        return RowBins(lower, lower + size, _doubt_of(Printed(centres, slack)) / size)
    return _on(lattice, numbers[index], np.abs(lattice.edge(numbers + 0.5) - centres).max(), where)


def centres_from_zero(printed: Printed, where: str) -> RowBins | None:
    """The bins, if the values can only be the centres of even bins of which one starts at 0."""
    (centres, slack), index = printed.distinct()
    numbers = np.arange(centres.size)
    lattice = fit_lattice(numbers + 0.5, centres, slack) if centres.size > 2 else None
    if lattice is None or 0 not in lattice.edge(numbers):
        return None
    moved = np.abs(lattice.edge(numbers + 0.5) - centres).max()
    return _on(lattice, numbers[index], moved, where) if moved < 0.2 * lattice.step else None


def between_bounds(lower: Printed, upper: Printed, where: str) -> RowBins:
    closed = np.isfinite(upper.values)
    if not closed.any():
        return RowBins(lower.values, upper.values)
    (starts, slack), index = lower.distinct()
    last = np.argmax(np.where(closed, upper.values, -np.inf))
    edges = Printed(starts, slack)
    if upper.values[last] > starts[-1] and closed[index == starts.size - 1].all():
        edges = Printed(np.append(starts, upper.values[last]), np.append(slack, upper.slack[last]))
    following = np.append(edges.values, np.inf)[index + 1]
    widths = (upper.values - lower.values)[closed]
    noise = SINGLE_PRECISION * np.abs(edges.values).max()
    # One edge may be rounded down in one row and up in the next. A true gap is in every row.
    gaps = np.abs(following[closed] - upper.values[closed])
    touch = gaps <= np.maximum(noise, 1e-4 * widths)
    nearly = (gaps <= 2 * upper.slack[closed] + noise) & (gaps <= 2 * _COARSE * widths)
    inner = following[closed] < edges.values[-1]
    if not (touch | nearly).all() or (inner.any() and not (touch | (gaps < 0.02 * widths))[inner].any()):
        return RowBins(_zeroed(lower.values, noise), _zeroed(upper.values, noise))
    if lattice := _even(edges, where):
        moved = np.abs(lattice.edge(np.arange(edges.values.size)) - edges.values).max()
        bins = _on(lattice, index, moved, where)
        return bins._replace(upper=np.where(closed, bins.upper, np.inf))
    ends = np.where(closed, following, np.inf)
    return RowBins(_zeroed(lower.values, noise), _zeroed(ends, noise), _doubt_of(edges) / widths.min())


def _even(edges: Printed, where: str) -> Lattice | None:
    """Uneven edges that someone chose, such as 0, 1, 3, may also be read as even ones that were rounded."""
    values, slack = edges
    lattice = fit_lattice(np.arange(values.size), values, slack)
    if lattice is None:
        return None
    uneven = np.abs(np.diff(values) - np.median(np.diff(values))) > 1e-3 * lattice.step
    coarseness = slack.max() / lattice.step
    if not uneven.any() or coarseness <= (
        1 / 50 if values.size < 5 else 1 / 8 if values.size < 6 else _COARSE
    ):
        return lattice
    if values.size >= 6 and uneven[:-1].any() and (values % 1).any():
        raise _ambiguous(where)
    return None


def _on(lattice: Lattice, numbers: np.ndarray, moved: float, where: str) -> RowBins:
    if lattice.doubt > 0.1 * lattice.step or moved > _COARSE * lattice.step * (1 + 1e-6):
        raise _ambiguous(where)
    lower, upper = lattice.edge(np.stack([numbers, numbers + 1]))
    step = lattice.step if moved > 1e-4 * lattice.step else None
    return RowBins(lower, upper, lattice.doubt / lattice.step, step)


def _doubt_of(printed: Printed) -> float:
    """How far uneven coordinates may be from the print. Short, round numbers are taken to be meant."""
    values, slack = printed
    last_digits = np.round(np.abs(values) / (2 * slack))
    chosen = last_digits.max() < 100 or not (last_digits % 5).any()
    return 0.0 if chosen else float(slack[np.abs(values).argsort()[: max(2, values.size // 4)]].max())


def _zeroed(values: np.ndarray, noise: float) -> np.ndarray:
    return np.where(np.abs(values) <= min(noise, 1e-7), 0, values)


def _ambiguous(where: str) -> InputError:
    return InputError(f"{where}: it is rounded too coarsely to tell where the bins lie; print more digits")
