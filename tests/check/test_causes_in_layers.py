"""Mistakes of surfaces and time, between what `montecarlo` simulates and what is stated.

benchmarks/causes.py has the whole grid of mistakes and tallies.
"""

from functools import cache

import numpy as np
import pytest

import adobench
from adobench import Cells
from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import OBSERVABLES

TOP, BOTTOM = "mua=0.3,mus=5,g=0.6,n=1.4,thickness=0.4", "mua=0.1,mus=3,g=0.3,n=1.4,thickness=1.2"
PHOTONS, MIRRORED = 300_000, (0.4 / 2.4) ** 2
GRIDS = {
    "angle": np.linspace(0, np.pi / 2, 11),
    "fx": np.linspace(0, 0.3, 4),
    "z": np.arange(17) * 0.1,
    "time": np.arange(13) * 4e-12,
    "frequency": np.array([1e9, 2e9]),
}


@cache
def simulated(axis, layers=(TOP, BOTTOM), outside=1.0, stretch=1.0):
    case = Case("", Stack(tuple(map(Layer.parse, layers)), outside, outside))
    observable = OBSERVABLES["absorption" if axis == "z" else "reflectance"]()
    cells = Cells.grid(**{axis: stretch * GRIDS[axis]})
    return simulate(case, observable, cells, photons=PHOTONS, seed=0, estimator="classic", batches=2).values


def checked(axis, values):
    quantity = "absorption" if axis == "z" else "reflectance"
    cells = Cells.grid(**{axis: GRIDS[axis]})
    return adobench.check(values, cells, layers=[TOP, BOTTOM], quantity=quantity, photons=PHOTONS)


@pytest.mark.parametrize("axis", GRIDS)
def test_the_right_run_does_not_fail(axis):
    assert checked(axis, simulated(axis)).status != "fail"


ANGLES = Cells.grid(angle=GRIDS["angle"])
MISTAKES = {
    "fresnel": ("angle", lambda: simulated("angle", outside=1.4)),
    "specular": ("fx", lambda: simulated("fx") + MIRRORED),
    "order": ("z", lambda: simulated("z", (BOTTOM, TOP))),
    "cosine": ("angle", lambda: simulated("angle") / np.cos(ANGLES.centres("angle"))),
    "solid angle": ("angle", lambda: simulated("angle") * ANGLES.volumes()),
    "speed": ("time", lambda: 1.4 * simulated("time", stretch=1.4)),
    "gates": ("time", lambda: np.append(0, simulated("time")[:-1])),
    "fx": ("fx", lambda: simulated("fx", stretch=1 / (2 * np.pi))),
    "phase sign": ("frequency", lambda: np.conj(simulated("frequency"))),
}


@pytest.mark.parametrize("kind", MISTAKES)
def test_a_mistake_is_named(kind):
    axis, values = MISTAKES[kind]
    result = checked(axis, values())
    assert [cause.kind for cause in result.causes] == [kind], result


@pytest.mark.parametrize(
    ("layers", "fitted"),
    [
        ((TOP.replace("=0.4", "=0.5"), BOTTOM), {"thickness": 0.5, "layer": 1}),
        ((TOP, BOTTOM.replace("mua=0.1", "mua=0.2")), {"mua": 0.2, "layer": 2}),
    ],
)
def test_a_number_of_one_layer_is_fitted(layers, fitted):
    result = checked("z", simulated("z", layers))
    assert [cause.fitted for cause in result.causes] == [pytest.approx(fitted, rel=0.03)], result
