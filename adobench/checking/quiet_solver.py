"""The exact values as a check needs them: without warnings, and sharing the solver's tables."""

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


def solve_quietly(case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
    """The verdict allows for the solver's own error, and infinite values are left out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ado.AccuracyWarning)
        warnings.simplefilter("ignore", ado.SingularityWarning)
        if (
            case.is_layered
            or not cells.are_steady
            or any(np.isinf(hi).any() for _, hi in cells.bounds.values())
        ):
            return exact(case, observable, cells, rtol)
        # In mean free paths, media that differ only in their scale share their tables.
        case.require_steady_state()
        mut = case.medium.mut
        solved = exact(_in_free_paths(case, mut), observable, cells.scaled(mut), rtol)
    factor = mut ** -observable.length_power(cells)
    return ado.Estimate(solved.value * factor, solved.error * factor)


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
