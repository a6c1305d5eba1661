"""The problems for any code: a small JSON file to read, and a CSV file to write."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_text
from adobench.model.cells import Cells
from adobench.model.geometry import Medium
from adobench.readers import read_result
from adobench.readers.recording import Recording, Setup
from adobench.suite.code import Code, anisotropy
from adobench.suite.problems import Problem


class AnyCode(Code):
    input_suffix = ".json"
    result_suffixes = (".csv",)
    usual_command = "./my_code {input}"

    def input_text(self, problem: Problem) -> str:
        entries = (
            f'  "{key}": {json.dumps(value, ensure_ascii=True)}' for key, value in statement(problem).items()
        )
        return "{\n" + ",\n".join(entries) + "\n}\n"

    def read(self, problem: Problem, input_file: Path, result: Path) -> list[Recording]:
        case = problem.case
        given: dict[str, Any] = {"stack": case.stack} if case.is_layered else vars(case.medium)
        photons = read_statement(problem, input_file)["photons"]
        recordings = read_result(result, None, Setup(**given, source=case.source, photons=photons))
        if not any(
            each.observable == problem.observable and _same(each.field.cells, problem.cells)
            for each in recordings
        ):
            found, cells = recordings[-1], recordings[-1].field.cells
            raise InputError(
                f"{result.name} has {_spell(found.observable.name, cells)}, but {problem.stem} asks for "
                f"{_spell(problem.observable.name, problem.cells)}"
            )
        return recordings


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
    along = {}
    for axis in cells.axes:
        binned = cells.is_binned(axis.name)
        values = (cells.edges(axis.name) if binned else cells.centres(axis.name)) * axis.shown_per_unit
        along[axis.name + "_edges" * binned] = [float(f"{value:.12g}") for value in values]
    return {
        "problem": problem.stem,
        "units": "mm, 1/mm, ns, degrees",
        **geometry,
        "source": {"kind": emitter.kind} | ({"waist": emitter.size} if emitter.size else {}),
        "photons": problem.photons,
        "quantity": problem.observable.name,
        **along,
        "output": f"{problem.stem}.csv",
        "header": header(problem),
    }


def read_statement(problem: Problem, path: Path) -> dict[str, Any]:
    """The input as it is now. Only its number of photons may have been changed."""
    try:
        stated = json.loads(read_text(path))
        photons = float(stated["photons"])
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path.name} is damaged ({error}); delete it, and it is written again") from None
    for key, value in statement(problem).items():
        if key != "photons" and stated.get(key) != value:
            raise InputError(f"{key} in {path.name} was changed, so it is no longer {problem.stem}")
    return {**stated, "photons": photons}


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
