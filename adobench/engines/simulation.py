"""The one way into `montecarlo` for a comparison."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

import montecarlo
from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.axes import AXES
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Fluence, Observable, Radiance, SpecularReflectance
from adobench.model.observables.mean import Mean

_NOISIEST_LIGHT = 0.2  # the relative error beyond which too few photons came for the error of their mean

Grid = montecarlo.Grid | montecarlo.Detector


def simulate(case: Case, observable: Observable, cells: Cells, **settings: Any) -> Field:
    """`settings` are those of `montecarlo.simulate`: photons, seed, estimator, batches and stream."""
    return simulate_together(case, [(observable, cells)], **settings)[0]


def simulate_together(case: Case, wanted: Sequence[tuple[Observable, Cells]], **settings: Any) -> list[Field]:
    """A field for each pair of an observable and its cells, all from the same photons."""
    runs = tallies(case, wanted, **settings)
    return [field_of(observable, cells, *own) for own, (observable, cells) in zip(runs, wanted, strict=True)]


def tallies(
    case: Case, wanted: Sequence[tuple[Observable, Cells]], **settings: Any
) -> list[list[montecarlo.Tally]]:
    """The same run, in the form that merges with others. A mean takes several tallies."""
    geometry, source = case.for_montecarlo()
    with refusals_as_bad_input(f"Monte Carlo for {case}"):
        grids = [grids_of(case, observable, cells) for observable, cells in wanted]
        runs = iter(montecarlo.simulate_together(geometry, list(chain(*grids)), source=source, **settings))
    return [[next(runs) for _ in own] for own in grids]


def grids_of(case: Case, observable: Observable, cells: Cells) -> list[Grid]:
    observable.check(case, cells)
    touching = all(cells.touch(name) for name in cells.bounds if cells.is_binned(name))
    if cells.are_points or not (cells.is_product and touching):
        raise InputError("Monte Carlo needs a grid of bins that touch")
    if "r" in cells:
        raise InputError("Monte Carlo has no tally in spherical shells: use rings or voxels")
    if "layer" in cells and not np.isin(cells.centres("layer"), range(len(case.geometry.media))).all():
        raise InputError(f"a layer's number must be a whole one from 0 to {len(case.geometry.media) - 1}")
    if isinstance(observable, SpecularReflectance):
        raise InputError("the specular reflectance is not tallied: it follows from Fresnel's law alone")
    if isinstance(observable, Radiance):
        return [montecarlo.RingsAndDirections(*map(cells.edges, observable.axes))]
    closed = all(np.isfinite(upper).all() for _, upper in cells.bounds.values())
    if isinstance(observable, Fluence) and not case.is_layered and closed:
        if cells.are_rings:
            return [montecarlo.Rings(*map(cells.edges, cells.bounds))]
        if cells.are_voxels:
            return [montecarlo.Voxels(*map(cells.edges, cells.bounds))]
    if observable.settings.get("detector_radius") and "separation" not in cells:
        raise InputError("a detector radius needs the separations of its discs from the z axis")
    return [montecarlo.Detector(**each) for each in observable.detectors(**_detector_axes(case, cells))]


def _detector_axes(case: Case, cells: Cells) -> dict[str, Any]:
    along: dict[str, Any] = {
        AXES[name].keyword or name: cells.edges(name) if cells.is_binned(name) else lower.ravel()
        for name, (lower, _) in cells.bounds.items()
    }
    if "fy" in along or ("fx" in along and not case.source.is_axial):
        along = {"fx": [0], "fy": [0]} | along
    return {"by_layer": True, **along} if along.pop("layer", None) is not None else along


def field_of(observable: Observable, cells: Cells, run: montecarlo.Tally, *others: montecarlo.Tally) -> Field:
    """Tallies on the cells that they were made for. A mean is 0 where hardly any light came."""
    if isinstance(observable, Mean):
        value, error = observable.estimate(montecarlo, run, *others)
        lit = (run.error < _NOISIEST_LIGHT * run.mean).reshape(
            run.shape + (1,) * (value.ndim - len(run.shape))
        )
        return Field(cells, *(_on_cells(np.where(lit, part, 0)[None], cells)[0] for part in (value, error)))
    mean, error = (_on_cells(part[None], cells)[0] for part in map(np.asarray, (run.mean, run.error)))
    return Field(cells, mean, error, _on_cells(run.batches, cells), run.weights)


def _on_cells(arrays: np.ndarray, cells: Cells) -> np.ndarray:
    """Arrays in a tally's shape, along a first axis. A tally has all layers, and the order of AXES."""
    if "layer" in cells:
        arrays = arrays[:, cells.centres("layer").ravel().astype(int)]
    names = sorted(cells.bounds, key=list(AXES).index)
    arrays = arrays.reshape(-1, *(cells.bounds[name][0].size for name in names))
    return arrays.transpose(0, *(1 + names.index(name) for name in cells.bounds)).reshape(-1, *cells.shape)
