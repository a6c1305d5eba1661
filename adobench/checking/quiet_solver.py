"""The exact values as a check needs them: without warnings, and sharing the solver's tables."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

import ado
from adobench.engines.exact import exact
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Medium
from adobench.model.observables import Observable
from adobench.model.source import Source

Solver = Callable[[Case, Observable, Cells, float], ado.Estimate]
LEAST_WORK = math.inf  # as an rtol, for a stack: the first values that have an error, however large
MANY_ANGLES = 10  # the solver gives fewer bins rays of their own
_DISTRUST = 2  # with more, behind a thin slab, its values have been off by 1.6 times their error


def solve_quietly(case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
    """The verdict allows for the solver's own error, and infinite values are left out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ado.AccuracyWarning)
        warnings.simplefilter("ignore", ado.SingularityWarning)
        if case.is_layered:
            return _in_layers(case, observable, cells, rtol)
        if not cells.are_steady or any(np.isinf(hi).any() for _, hi in cells.bounds.values()):
            return exact(case, observable, cells, rtol)
        # In mean free paths, media that differ only in their scale share their tables.
        case.require_steady_state()
        mut = case.medium.mut
        solved = exact(_in_free_paths(case, mut), observable, cells.scaled(mut), rtol)
    factor = mut ** -observable.length_power(cells)
    return ado.Estimate(solved.value * factor, solved.error * factor)


def has_many_angles(cells: Cells) -> bool:
    """Beside a place. The solver then blurs them, and more work hardly helps."""
    is_lateral = "angle" in cells and ("rho" in cells or "x" in cells)
    return is_lateral and np.unique(cells.bounds["angle"]).size > MANY_ANGLES


def _in_layers(case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
    rtol, atol = (0.5, 1e100) if rtol == LEAST_WORK else (rtol, 0.0)
    solved = exact(case, observable, cells, rtol, atol=atol)
    return ado.Estimate(solved.value, solved.error * (_DISTRUST if has_many_angles(cells) else 1))


def with_media(case: Case, media: Sequence[Medium]) -> Case:
    if not case.is_layered:
        return replace(case, geometry=media[0])
    layers = (replace(layer, medium=medium) for layer, medium in zip(case.stack.layers, media, strict=True))
    return replace(case, geometry=replace(case.stack, layers=tuple(layers)))


def _in_free_paths(case: Case, mut: float) -> Case:
    emitters = (
        replace(e, size=e.size and e.size * mut, position=tuple(np.multiply(e.position, mut).tolist()))
        for e in case.source.emitters
    )
    mua, mus = (float(f"{coefficient / mut:.12g}") for coefficient in (case.medium.mua, case.medium.mus))
    return replace(case.with_medium(mua=mua, mus=mus, n=1.0), source=Source(tuple(emitters)))
