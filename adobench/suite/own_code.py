"""`python -m adobench.suite.own_code PROBLEM.json [SEED]`: our Monte Carlo, as a code of the kind `table`.

It knows only what the JSON says, like any other code.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np

import montecarlo
from adobench.base.files import write_text

_AXES = {
    "rho": 1,
    "x": 1,
    "y": 1,
    "fx": 1,
    "z": 1,
    "angle": math.pi / 180,
    "time": 1e-9,
}  # to montecarlo's units


def result_text(problem: dict[str, Any], seed: int | None = None) -> str:
    along = {name: problem[key] for name in _AXES for key in (f"{name}_edges", name) if key in problem}
    axes: dict[str, Any] = {name: np.multiply(values, _AXES[name]) for name, values in along.items()}
    detector = montecarlo.Detector(problem["quantity"], aperture=problem.get("aperture"), **axes)
    photons, seed = int(problem["photons"]), problem.get("seed", 1) if seed is None else seed
    tally = montecarlo.simulate(
        _geometry(problem), detector, source=_source(problem), photons=photons, seed=seed
    )
    lines = [f"{problem['header']},error"]
    for cell in np.ndindex(tally.mean.shape):
        places = zip(along.items(), cell, strict=True)
        bounds = [bound for (name, values), at in places for bound in values[at : at + 1 + (name != "fx")]]
        lines.append(",".join(f"{number:.8g}" for number in (*bounds, tally.mean[cell], tally.error[cell])))
    return "\n".join(lines) + "\n"


def _medium(optics: dict[str, float]) -> montecarlo.Medium:
    return montecarlo.Medium(
        optics["mua"], optics["mus"], montecarlo.HenyeyGreenstein(optics["g"]), optics["n"]
    )


def _geometry(problem: dict[str, Any]) -> montecarlo.Medium | montecarlo.Stack:
    if problem["geometry"] == "infinite":
        return _medium(problem["medium"])
    layers = [montecarlo.Layer(_medium(layer), layer["thickness"] or math.inf) for layer in problem["layers"]]
    return montecarlo.Stack(layers, n_above=problem["n_above"], n_below=problem["n_below"])


def _source(problem: dict[str, Any]) -> Any:
    source = problem["source"]
    if source["kind"] == "gaussian":
        return montecarlo.GaussianBeam(source["waist"])
    if source["kind"] == "flat-top":
        return montecarlo.FlatTopBeam(source["radius"])
    if source["kind"] == "fibre":
        return montecarlo.Fibre(source["radius"], source["aperture"])
    if source["kind"] == "point":
        return montecarlo.IsotropicPoint()
    return montecarlo.PencilBeam(direction=source.get("direction", (0, 0, 1)))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    path = Path(sys.argv[1])
    stated = json.loads(path.read_text(encoding="utf-8"))
    write_text(path.with_suffix(".csv"), result_text(stated, *map(int, sys.argv[2:])))
