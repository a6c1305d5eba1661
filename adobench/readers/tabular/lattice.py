"""Evenly spaced bins, recovered from centres or edges that were rounded when they were printed.

A ring that starts at 0.0005 and not at 0 misses the beam, so the print as it stands can fail a right run.
"""

import math
from typing import NamedTuple

import numpy as np

SINGLE_PRECISION = 4e-6  # of the largest coordinate: float32's rounding, summed over a few steps
_MOST_PAIRED = 400
_SURE = 0.03  # the chance that so short a decimal fits by accident


class Lattice(NamedTuple):
    """Edge k lies at start + k × step, give or take `doubt`."""

    start: float
    step: float
    doubt: float = 0.0

    def edge(self, number: np.ndarray) -> np.ndarray:
        edges = self.start + number * self.step
        return np.round(edges, 12 - math.ceil(math.log10(np.abs(edges).max() + self.step))) + 0.0


def fit_lattice(
    places: np.ndarray, printed: np.ndarray, slack: np.ndarray, step: float | None = None
) -> Lattice | None:
    """The simplest lattice on which each of the `places` lies within `slack` of what was `printed`.

    A place is k for edge k, and k + 1/2 for the centre that follows it; they increase. None if none fits.
    """
    noise = np.full(printed.shape, SINGLE_PRECISION * np.abs(printed).max())
    exact, rounded = (_fit(places, printed, each, step) for each in (noise, noise + slack))
    if exact is None or rounded is None:
        return rounded
    # Rounding can leave the centres evenly spaced and only shift them, so that the first bin misses 0.
    return rounded if 0 < abs(exact.start) <= slack[0] + noise[0] < 0.3 * exact.step else exact


def _fit(places: np.ndarray, printed: np.ndarray, slack: np.ndarray, step: float | None) -> Lattice | None:
    if step is None and places.size < 2:
        return None
    rough = step or (printed[-1] - printed[0]) / (places[-1] - places[0])
    zero = places[0] - printed[0] / rough
    # Most grids have an edge at 0, and most others a centre.
    for anchor in (round(zero), math.floor(zero) + 0.5):
        near = places[0] - 1 <= anchor <= places[-1] + 1
        if (near or step) and (
            found := _steps(np.append(places, anchor), np.append(printed, 0), np.append(slack, 0), step)
        ):
            chosen, doubt = _simplest(*found, rough)
            return Lattice(-anchor * chosen, chosen, doubt * np.abs(places - anchor).max())
    if not (found := _steps(places, printed, slack, step)):
        return None
    chosen, doubt = _simplest(*found, rough)
    starts = printed - places * chosen
    start, shift = _simplest((starts - slack).max(), (starts + slack).min(), starts.mean())
    return Lattice(start, chosen, shift + doubt * np.ptp(places))


def _steps(
    places: np.ndarray, printed: np.ndarray, slack: np.ndarray, step: float | None
) -> tuple[float, float] | None:
    """The least and the greatest step that fit, if any does."""
    least = most = step or 0.0
    if step is None:
        some = np.unique(np.linspace(0, places.size - 1, _MOST_PAIRED).round().astype(int))
        run, rise = (np.subtract.outer(each[some], each[some]) for each in (places, printed))
        play, apart = np.add.outer(slack[some], slack[some]), run > 0
        least, most = (((rise + sign * play)[apart] / run[apart]) for sign in (-1, 1))
        least, most = float(np.max(least)), float(np.min(most))
    starts = printed - places * (least + most) / 2
    overlap = (starts + slack).min() - (starts - slack).max()
    # With many places, only some were paired.
    fits = 0 < least <= most and overlap >= -(most - least) * np.ptp(places) - 1e-12 * np.abs(printed).max()
    return (least, most) if fits else None


def _simplest(least: float, most: float, likely: float) -> tuple[float, float]:
    """The number in a range that a person would have chosen, and how far off it may be."""
    if most <= least:
        return least, 0.0
    for digits in range(-math.ceil(math.log10(max(abs(least), abs(most)))), 300):
        chance = (most - least) * 10.0**digits
        short = round((least + most) / 2, digits)
        if chance > 0.5:
            break
        if least <= short <= most:
            return short, 0.0 if chance < _SURE else max(short - least, most - short)
    chosen = min(max(likely, least), most)
    return chosen, max(chosen - least, most - chosen)
