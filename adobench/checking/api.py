"""The check as Python calls: on arrays, and on files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError
from adobench.checking.examine import examine
from adobench.checking.repeats import combine
from adobench.checking.result import CheckResult
from adobench.model.cells import Cells
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.model.spelling import parse_number
from adobench.readers import mcx, read_result
from adobench.readers.arrays import Volume, spell_shape
from adobench.readers.mcx.jdata import decode_array
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup, record
from adobench.statistics.verdict import Criteria

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]

_NUMBERS = ("mua", "mus", "g", "scale", "photons", "gate", "n", "voxel", "tolerance", "resolution")
OPTIONS = (*_NUMBERS, "phase", "source", "quantity", "batches", "edge", "shape", "length_unit", "bin_size")
_FOR_FILES = ("voxel", "shape", "length_unit", "bin_size")


def check(
    values: ArrayLike,
    cells: Cells | None = None,
    *,
    errors: ArrayLike | None = None,
    settings: Mapping[str, Any] | None = None,
    **options: Any,
) -> CheckResult:
    """Test an array of results against the exact solution.

    values: one for each of the `cells`, or several independent runs along an extra first axis.
    cells: from `Cells.voxels`, `Cells.ring_grid`, `Cells.rings` or `Cells.points`, in mm.
    errors: standard errors, in the shape and unit of `values`.
    settings: instead of `cells`, pmcx's dictionary or MCX's input. `values` is then `result["flux"]`, or a
        list of them.
    options: the flags of `adobench check`, such as `mua`, `mus`, `g`, `source` and `resolution`.

    Raises InputError for what cannot be checked. A failed comparison is a result, not an exception.
    """
    given, criteria = _parse(options)
    if (cells is None) == (settings is None) or not isinstance(cells, Cells | None):
        raise InputError(
            "give either cells, such as Cells.voxels(x_edges, y_edges, z_edges), or pmcx's settings"
        )
    if cells is None:
        if errors is not None:
            raise InputError("errors go with cells; with settings, give several runs instead")
        several = isinstance(values, list | tuple) and all(isinstance(run, np.ndarray) for run in values)
        runs: list[Any] = list(values) if several else [values]  # type: ignore[arg-type]
        stated = Settings.from_tree("settings", settings)
        volumes = [
            Volume(name, decode_array(name, run)) for name, run in zip(_names(len(runs)), runs, strict=True)
        ]
        recordings = [mcx.record_run(volume, stated, given) for volume in volumes]
    else:
        for name in _FOR_FILES:
            if getattr(given, name) is not None:
                raise InputError(f"{name} is for files; cells give their own size, in mm")
        recordings = _record_arrays(values, cells, errors, given)
    if not recordings:
        raise InputError("values is empty")
    return examine(combine(([recording] for recording in recordings), len(recordings)), criteria)


def check_files(results: Paths, input: Paths = (), **options: Any) -> CheckResult:
    """What `adobench check RESULT... --input FILE` does, without writing a report. Options are its flags."""
    given, criteria = _parse(options)
    paths, inputs = _paths(results), _paths(input or ())
    if not paths or len(inputs) not in (0, 1, len(paths)):
        raise InputError(
            f"give at least one result, and one input for all or one for each, not {len(inputs)}"
        )
    each = inputs if len(inputs) > 1 else [inputs[0] if inputs else None] * len(paths)
    recordings = (read_result(path, stated, given) for path, stated in zip(paths, each, strict=True))
    return replace(examine(combine(recordings, len(paths)), criteria), _files=(*paths, *inputs))


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]


def _names(runs: int) -> list[str]:
    return ["values"] if runs == 1 else [f"values[{index}]" for index in range(runs)]


def _record_arrays(
    values: ArrayLike, cells: Cells, errors: ArrayLike | None, given: Setup
) -> list[Recording]:
    cells.validate()
    runs = decode_array("values", values).astype(float, copy=False)
    shape = np.broadcast_shapes(*(bound.shape for pair in cells.bounds.values() for bound in pair))
    if shape not in (runs.shape, runs.shape[1:]):
        hint = "; are its axes swapped?" if sorted(runs.shape) == sorted(cells.shape) else ""
        raise InputError(
            f"values has the shape {spell_shape(runs.shape)}, but the cells {spell_shape(cells.shape)}{hint}"
        )
    bars = None if errors is None else decode_array("errors", errors).astype(float, copy=False)
    if bars is not None and bars.shape != runs.shape:
        raise InputError(
            f"errors has the shape {spell_shape(bars.shape)}, but values {spell_shape(runs.shape)}"
        )
    runs = runs.reshape(-1, *cells.shape)
    setup = given.over(Setup(edge="open"))
    return [
        record(
            name, cells, runs[index], setup, errors=None if bars is None else bars.reshape(runs.shape)[index]
        )
        for index, name in enumerate(_names(len(runs)))
    ]


def _parse(options: Mapping[str, Any]) -> tuple[Setup, Criteria]:
    for name in options:
        if name not in OPTIONS:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(OPTIONS)}")
    said = {name: value for name, value in options.items() if value is not None}
    said |= {name: parse_number(str(said[name]), name) for name in _NUMBERS if name in said}
    for name in ("phase", "source"):
        if not isinstance(said.get(name, ""), str):
            raise InputError(f"{name} is spelt as on the command line, such as 'hg:0.9' or 'pencil:at=0,0,1'")
    if "g" in said:
        if "phase" in said:
            raise InputError("give g or phase, not both")
        said["phase"] = f"hg:{said.pop('g')!r}"
    if "phase" in said:
        said["phase"] = Phase.parse(said["phase"])
    if "source" in said:
        said["source"] = Source.parse(said["source"])
    for name in ("shape", "bin_size"):
        if name in said:
            words = said[name].split(",") if isinstance(said[name], str) else np.ravel(said[name]).tolist()
            said[name] = tuple(parse_number(str(word), name) for word in words)
            if min(said[name], default=0) <= 0:
                raise InputError(f"{name} must be above 0, not {options[name]}")
    if "shape" in said:
        if len(said["shape"]) != 3 or not all(size.is_integer() for size in said["shape"]):
            raise InputError(f"shape must be three whole numbers, NX,NY,NZ, not {options['shape']}")
        said["shape"] = tuple(map(int, said["shape"]))
    criteria = Criteria(**{name: said.pop(name) for name in ("tolerance", "resolution") if name in said})
    return Setup(**said), criteria
