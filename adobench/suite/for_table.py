"""The problems for any code: a small JSON file to read, and a CSV file to write."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_text
from adobench.model.cells import Cells
from adobench.model.geometry import Medium
from adobench.model.observables import Observable
from adobench.readers import read_result
from adobench.readers.recording import Recording, Setup
from adobench.suite.code import Code, anisotropy
from adobench.suite.problems import Problem


class AnyCode(Code):
    input_suffix = ".json"
    result_suffixes = (".csv",)
    usual_command = "./my_code {input}"

    def input_text(self, problem: Problem) -> str:
        return statement_text(statement(problem))

    def _essence(self, input_text: str) -> list[str]:
        return re.sub(r'"seed": \d+,', "", input_text).split()

    def read(self, problem: Problem, input_file: Path, result: Path) -> list[Recording]:
        case = problem.case
        given: dict[str, Any] = {"stack": case.stack} if case.is_layered else vars(case.medium)
        photons = read_statement(problem, input_file)["photons"]
        recordings = read_result(
            result, None, Setup(**given, **problem.observable.settings, source=case.source, photons=photons)
        )
        if not any(is_own_tally(problem, each.observable, each.field.cells) for each in recordings):
            found, cells = recordings[-1], recordings[-1].field.cells
            raise InputError(
                f"{result.name} has {_spell(found.observable.name, cells)}, but {problem.stem} asks for "
                f"{_spell(problem.observable.name, problem.cells)}"
            )
        return recordings


def is_own_tally(problem: Problem, observable: Observable, cells: Cells) -> bool:
    return observable == problem.observable and _same(cells, problem.cells)


def void_values(problem: Problem, result: Path) -> str | None:
    """What is wrong with a table that has the problem's rows but no usable values, which no reader takes."""
    column = header(problem).count(",")
    try:
        values = np.array(
            [float(row.split(",")[column]) for row in read_text(result).strip().splitlines()[1:]]
        )
    except (ValueError, IndexError, OSError):
        return None
    if values.size != math.prod(problem.cells.shape):
        return None
    if count := np.count_nonzero(~np.isfinite(values)):
        return f"{count} of the {values.size} values are NaN or infinite."
    return None if (values > 0).any() else "No value is above 0."


def statement_text(stated: dict[str, Any]) -> str:
    entries = (f'  "{key}": {json.dumps(value, ensure_ascii=True)}' for key, value in stated.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def statement(problem: Problem) -> dict[str, Any]:
    """The problem as plain data, which docs/suite.md explains."""
    case, cells, (emitter,) = problem.case, problem.cells, problem.case.source.emitters
    if case.is_layered:
        layers = [
            _optics(layer.medium) | {"thickness": layer.thickness if math.isfinite(layer.thickness) else None}
            for layer in case.stack.layers
        ]
        geometry = {"geometry": "layers", "layers": layers, "n_above": case.stack.n_above}
        geometry["n_below"] = case.stack.n_below
    else:
        geometry = {"geometry": "infinite", "medium": _optics(case.medium)}
    source: dict[str, Any] = {"kind": emitter.kind}
    if emitter.size:
        source["waist" if emitter.kind == "gaussian" else "radius"] = emitter.size
    if emitter.aperture:
        source["aperture"] = emitter.aperture
    if not case.source.is_axial:
        source["direction"] = list(emitter.direction)
    along = {}
    for axis in cells.axes:
        binned = cells.is_binned(axis.name)
        values = (cells.edges(axis.name) if binned else cells.centres(axis.name)) * axis.shown_per_unit
        along[axis.name + "_edges" * binned] = [float(f"{value:.12g}") for value in values]
    return {
        "problem": problem.stem,
        "units": "mm, 1/mm, ns, degrees",
        **geometry,
        "source": source,
        "photons": problem.photons,
        "seed": problem.seed,
        "quantity": problem.observable.name,
        **{name: value for name, value in problem.observable.settings.items() if value},
        **along,
        "output": f"{problem.stem}.csv",
        "header": header(problem),
    }


def read_statement(problem: Problem, path: Path) -> dict[str, Any]:
    """The input as it is now. Only its number of photons and its seed may have been changed."""
    try:
        stated = json.loads(read_text(path))
        photons, seed = float(stated["photons"]), int(stated.get("seed", problem.seed))
        if not 1 <= photons < math.inf:
            raise ValueError("photons must be 1 or more")
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise InputError(f"{path.name} is damaged ({error}); delete it, and it is written again") from None
    for key, value in statement(problem).items():
        if key not in ("photons", "seed") and stated.get(key) != value:
            raise InputError(f"{key} in {path.name} was changed, so it is no longer {problem.stem}")
    return {**stated, "photons": photons, "seed": seed}


def header(problem: Problem) -> str:
    """Without the column of errors, which may be left out."""
    cells, names = problem.cells, []
    for axis in cells.axes:
        unit = axis.unit.replace("degrees", "deg")
        names += [f"{axis.name}{end} ({unit})" for end in (("_min", "_max") if axis.measure else ("",))]
    return ",".join([*names, problem.observable.name + " (1/s)" * ("time" in cells)])


def table_text(problem: Problem, values: np.ndarray, errors: np.ndarray) -> str:
    cells = problem.cells
    columns = [
        np.broadcast_to(bound * axis.shown_per_unit, cells.shape).ravel()
        for axis in cells.axes
        for bound in cells.bounds[axis.name][: 2 if axis.measure else 1]
    ]
    rows = (
        ",".join([*(f"{bound:.10g}" for bound in bounds), f"{value:.9e}", f"{error:.2e}"])
        for *bounds, value, error in zip(*columns, values.ravel(), errors.ravel(), strict=True)
    )
    return "\n".join([f"{header(problem)},error", *rows]) + "\n"


def _optics(medium: Medium) -> dict[str, float]:
    return {"mua": medium.mua, "mus": medium.mus, "g": anisotropy(medium), "n": medium.n}


def _same(found: Cells, wanted: Cells) -> bool:
    return (list(found.bounds), found.shape) == (list(wanted.bounds), wanted.shape) and all(
        np.allclose(found.bounds[name], pair, 0, 1e-3 * np.abs(pair).max())
        for name, pair in wanted.bounds.items()
    )


def _spell(quantity: str, cells: Cells) -> str:
    everywhere = np.ones(cells.shape, bool)
    return f"the {quantity} in {everywhere.size} cells ({cells.extent(everywhere) or 'a total'})"
