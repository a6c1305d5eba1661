"""The check as Python calls: on arrays, and on files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError
from adobench.checking import stored_values
from adobench.checking.examine import diagnosed, examine, judge_run
from adobench.checking.judgement import Judgement
from adobench.checking.options import parse_options
from adobench.checking.regression import change
from adobench.checking.repeats import combine
from adobench.checking.result import CheckResult
from adobench.model.cells import Cells
from adobench.readers import read_result
from adobench.readers.arrays import Volume, spell_shape
from adobench.readers.gridded import record_array
from adobench.readers.mcx.interpretation import record_run
from adobench.readers.mcx.jdata import decode_array
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]


def check(
    values: Any,
    cells: Cells | None = None,
    *,
    errors: ArrayLike | None = None,
    settings: Mapping[str, Any] | None = None,
    **options: Any,
) -> CheckResult:
    """Test an array of results against the exact solution.

    values: one for each of the `cells`, or several independent runs along an extra first axis.
    cells: from `Cells.voxels`, `Cells.ring_grid`, `Cells.rings` or `Cells.points`, in mm; or from
        `Cells.grid`, with an axis for each keyword, in mm, s, Hz and radians.
    errors: standard errors, in the shape and unit of `values`.
    settings: instead of `cells`, pmcx's dictionary or MCX's input. `values` is then pmcx's whole result or
        its `flux`, or a list of them.
    options: the flags of `adobench check`, such as `mua`, `mus`, `g`, `layers`, `quantity` and `resolution`.

    Raises InputError for what cannot be checked. A failed comparison is a result, not an exception.
    """
    given, criteria = parse_options(options)
    if given.grid and cells is None:
        cells = given.grid
    if (cells is None) == (settings is None) or not isinstance(cells, Cells | None):
        raise InputError(
            "give either cells, such as Cells.voxels(x_edges, y_edges, z_edges), or pmcx's settings"
        )
    if cells is None:
        if errors is not None:
            raise InputError("errors go with cells; with settings, give several runs instead")
        several = isinstance(values, list | tuple) and all(
            isinstance(run, np.ndarray | Mapping) for run in values
        )
        runs: list[Any] = list(values) if several else [values]
        stated = Settings.from_tree("settings", settings)
        volumes = [_volume(name, run) for name, run in zip(_names(len(runs)), runs, strict=True)]
        recordings = [record_run(volume, stated, given) for volume in volumes]
    else:
        recordings = _record_arrays(values, cells, errors, given)
    if not recordings:
        raise InputError("values is empty")
    return examine(combine(recordings, len(recordings)), criteria)


def check_files(
    results: Paths, input: Paths = (), *, baseline: str | PathLike[str] | None = None, **options: Any
) -> CheckResult:
    """What `adobench check RESULT... --input FILE` does, without writing a report. Options are its flags."""
    return diagnosed(judge_files(results, input, baseline, options))


def judge_files(
    results: Paths,
    input: Paths,
    baseline: str | PathLike[str] | None,
    options: Mapping[str, Any],
    announce: Callable[[Judgement], None] = lambda failure: None,
) -> CheckResult:
    """The verdict alone, without the search for a cause."""
    given, criteria = parse_options(options)
    stored = None if baseline is None else stored_values.load(Path(baseline))
    paths, inputs = _paths(results), _paths(input or ())
    if not paths or len(inputs) not in (0, 1, len(paths)):
        raise InputError(
            f"give at least one result, and one input for all or one for each, not {len(inputs)}"
        )
    each = inputs if len(inputs) > 1 else [inputs[0] if inputs else None] * len(paths)
    recordings = (read_result(path, stated, given) for path, stated in zip(paths, each, strict=True))
    result = judge_run(combine(recordings, len(paths)), criteria, announce=announce)
    result = replace(result, _files=(*paths, *inputs))
    if stored is None:
        return result
    ((name, values),) = result._values().items()
    return replace(result, _change=change(stored.get(name, []), values, criteria.false_alarms))


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]


def _names(runs: int) -> list[str]:
    return ["values"] if runs == 1 else [f"values[{index}]" for index in range(runs)]


def _volume(name: str, run: Any) -> Volume:
    if not (isinstance(run, Mapping) and "flux" in run):
        return Volume(name, decode_array(name, run))
    escaped = decode_array(f"{name}: dref", run["dref"]) if "dref" in run else None
    return Volume(name, decode_array(f"{name}: flux", run["flux"]), escaped=escaped)


def _record_arrays(
    values: Any, cells: Cells, errors: ArrayLike | None, given: Setup
) -> list[list[Recording]]:
    cells.validate()
    runs = np.asarray(values) if _is_complex(values) else decode_array("values", values)
    bars = None if errors is None else decode_array("errors", errors).astype(float, copy=False)
    if bars is not None and bars.shape != runs.shape:
        raise InputError(
            f"errors has the shape {spell_shape(bars.shape)}, but values {spell_shape(runs.shape)}"
        )
    shape = np.broadcast_shapes(*(bound.shape for pair in cells.bounds.values() for bound in pair))
    if runs.shape == shape or runs.shape[1:] != shape:
        runs, bars = runs[None], None if bars is None else bars[None]
    setup = replace(given, grid=cells)
    return [
        record_array(name, runs[index], setup, errors=None if bars is None else bars[index])
        for index, name in enumerate(_names(len(runs)))
    ]


def _is_complex(values: Any) -> bool:
    try:
        return bool(np.iscomplexobj(values))
    except ValueError as error:
        raise InputError(f"values is not an array of numbers: {error}") from None
