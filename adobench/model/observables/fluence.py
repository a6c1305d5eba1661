"""The fluence: the length of path in a volume, divided by that volume."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import shells
from adobench.model.observables.observable import Observable, coordinates

if TYPE_CHECKING:
    import ado

_CLOCKS = ("time", "frequency")


@dataclass(frozen=True, init=False)
class Fluence(Observable):
    lengths = 1
    axes = ("r", "rho", "x", "y", "fx", "z", *_CLOCKS)

    def __init__(self) -> None:
        super().__init__("fluence")

    def photon_share(self, case: Case, cells: Cells) -> np.ndarray:
        return absorption_coefficient(case, cells) / case.source.power

    def solve(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        import ado

        geometry, source = case.for_ado()
        options: dict[str, Any] = {"source": source, "rtol": rtol}
        clock = coordinates(cells, *_CLOCKS)
        space = tuple(name for name in cells.bounds if name not in _CLOCKS)
        binned = {cells.is_binned(name) for name in space}
        if space == ("x", "y", "z") and binned == {False}:
            position = np.stack(np.broadcast_arrays(*map(cells.centres, space)), axis=-1)
            return ado.fluence_at(geometry, position, **clock, **options)
        if space == ("x", "y", "z") and binned == {True} and cells.is_product:
            along = {name: values[0, 0, 0] for name, values in clock.items()}
            x, y, z = map(cells.edges, space)
            return ado.voxel_average(geometry, x, y, z, **along, **options)
        if case.is_layered and {"rho", "fx", "z"}.issuperset(space):
            whole: dict[str, Any] = {"rho": None, "z": ado.Bins(0, math.inf)}
            return ado.fluence(geometry, **(whole | coordinates(cells)), **options)
        if space == ("rho", "z") and binned == {False}:
            return ado.fluence(geometry, cells.centres("rho"), cells.centres("z"), **clock, **options)
        if space == ("r",) and not case.is_layered:
            return shells.in_spheres(case, cells, rtol)
        if {"rho", "z"}.issuperset(space):
            return shells.in_rings(case, cells, rtol)
        raise InputError(f"the fluence in {case.geometry} can't be solved against {', '.join(cells.bounds)}")

    def grid(self, case: Case, cells: Cells) -> Any:
        import montecarlo

        closed = all(np.isfinite(upper).all() for _, upper in cells.bounds.values())
        if not case.is_layered and closed and (cells.are_rings or cells.are_voxels):
            steady = montecarlo.Rings if cells.are_rings else montecarlo.Voxels
            return steady(*map(cells.edges, cells.bounds))
        return super().grid(case, cells)


def absorption_coefficient(case: Case, cells: Cells) -> np.ndarray:
    """mua in each cell. For one that may reach into several layers, it is the least of them."""
    mua = np.array([medium.mua for medium in case.geometry.media])
    if "z" not in cells:
        return np.asarray(mua.min())
    lower, upper = cells.bounds["z"]
    inset = 1e-6 * np.minimum(upper - lower, 1)  # a face that is also an edge may differ by rounding
    first, last = (case.geometry.layer_at(z)[..., None] for z in (lower + inset, upper - inset))
    layers = np.arange(mua.size)
    return np.where((first <= layers) & (layers <= last), mua, np.inf).min(axis=-1)
