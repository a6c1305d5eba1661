"""The exact fluence of a case on any kind of cells."""

import warnings
from dataclasses import replace

import numpy as np

import ado
from adobench.model.case import Case
from adobench.base.errors import refusals_as_bad_input
from adobench.model.field import Cells
from adobench.model.spelling import Source


def exact_on(cells: Cells, case: Case, rtol: float) -> ado.Estimate:
    """It is solved in mean free paths, so that media which differ only in their scale share their tables."""
    mut = case.mua + case.mus
    medium, source = _in_free_paths(case, mut).for_ado()
    cells = cells.scaled(mut)
    with warnings.catch_warnings():
        # The verdict allows for the solver's own error, and infinite values are left out.
        warnings.simplefilter("ignore", ado.AccuracyWarning)
        warnings.simplefilter("ignore", ado.SingularityWarning)
        with refusals_as_bad_input(f"the exact solution for {case}"):
            if cells.kind == "voxels":
                exact = ado.voxel_average(medium, *map(cells.edges, "xyz"), source=source, rtol=rtol)
            elif cells.kind == "rings":
                bounds = (*cells.bounds["rho"], *cells.bounds["z"])
                exact = ado.ring_average(medium, *bounds, source=source, rtol=rtol)
            else:
                position = np.stack(np.broadcast_arrays(*map(cells.centres, "xyz")), axis=-1)
                exact = ado.fluence_at(medium, position, source=source, rtol=rtol)
    return ado.Estimate(exact.value * mut**2, exact.error * mut**2)


def _in_free_paths(case: Case, mut: float) -> Case:
    emitters = (
        replace(e, size=e.size and e.size * mut, position=tuple(np.multiply(e.position, mut).tolist()))
        for e in case.source.emitters
    )
    mua, mus = (float(f"{coefficient / mut:.12g}") for coefficient in (case.mua, case.mus))
    return replace(case, mua=mua, mus=mus, source=Source(tuple(emitters)))
