"""A bare array, whose cells the user gives: with flags such as --rho-edges, or as `Cells`."""

from dataclasses import replace

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.arrays import spell_shape
from adobench.readers.gates import with_sum_of_gates
from adobench.readers.recording import Recording, Setup, record

EDGES_ADVICE = (
    "give the edges of its bins in mm, as in --rho-edges 0:4:13 --z-edges -3:5:25 (FIRST:LAST:COUNT)"
)


def record_array(
    name: str,
    values: np.ndarray,
    given: Setup,
    *,
    errors: np.ndarray | None = None,
    rounding: np.ndarray | None = None,
) -> list[Recording]:
    """The array's axes are those of `given.grid`, in that order. Axes of length 1 may be added or missing."""
    cells = given.grid
    if cells is None:
        raise InputError(
            f"{name} holds {spell_shape(values.shape)} values and no coordinates: {EDGES_ADVICE}"
        )
    for option in ("voxel", "shape", "length_unit", "time_unit", "bin_size"):
        if getattr(given, option) is not None:
            raise InputError(f"{option} is for files that have no edges; cells give their own size, in mm")
    found, wanted = ([size for size in shape if size != 1] for shape in (values.shape, cells.shape))
    if found != wanted:
        hint = ""
        if sorted(found) == sorted(wanted):
            hint = "; are its axes swapped?"
        elif found == [size + 1 for size in wanted]:
            hint = "; n bins have n + 1 edges"
        raise InputError(
            f"{name} has the shape {spell_shape(values.shape)}, but the cells "
            f"({', '.join(cells.bounds)}) {spell_shape(cells.shape)}{hint}"
        )
    if np.iscomplexobj(values) and not any(axis.oscillates for axis in cells.axes):
        raise InputError(f"{name} is complex, but its cells have no frequency")
    if "frequency" in cells and not np.iscomplexobj(values):
        raise InputError(f"{name} is real, but a value at a frequency is complex: real + 1j * imag")
    errors, rounding = (None if part is None else part.reshape(cells.shape) for part in (errors, rounding))
    values = values.astype(np.result_type(values, float), copy=False).reshape(cells.shape)
    setup = replace(given.over(Setup(edge="open")), grid=None)
    return with_sum_of_gates(record(name, cells, values, setup, errors=errors, rounding=rounding))
