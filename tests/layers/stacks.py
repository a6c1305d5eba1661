"""Stacks from the spelling of tests/data/layers.csv, and that file's rows solved in groups."""

from pathlib import Path

import numpy as np
import pandas as pd

import ado
import montecarlo as mc
from ado.layers.detectors import Detectors
from ado.layers.levels import Extent
from ado.layers.plan import Plan

COORDINATES = ["rho", "z", "fx", "frequency", "time"]
INSTRUMENTS = pd.read_csv(Path(__file__).parents[1] / "data" / "instruments.csv")


def numbers(text):
    """`mua:mus:g:n:thickness / ...` as the plain route takes it."""
    return [tuple(map(float, layer.split(":"))) for layer in text.split("/")]


def stack_of(text, n_above=1.0, n_below=1.0, package=ado):
    layers = [
        package.Layer(package.Medium(mua, mus, package.HenyeyGreenstein(g), n), thickness)
        for mua, mus, g, n, thickness in numbers(text)
    ]
    return package.Stack(layers, n_above=n_above, n_below=n_below)


def simulated(layers, *detectors, **settings):
    stack = stack_of(layers, package=mc)
    return mc.simulate_together(stack, detectors, photons=600_000, seed=0, batches=20, **settings)


def reference_groups():
    """The rows that one call can give, by a name."""
    rows = pd.read_csv(Path(__file__).parents[1] / "data" / "layers.csv", comment="#")
    rows["axes"] = rows[COORDINATES].notna().apply(lambda given: " ".join(given.index[given]), axis=1)
    rows["value"] = rows["real"] + 1j * rows["imaginary"].fillna(0)
    return {", ".join(key): group for key, group in rows.groupby(["layers", "quantity", "axes"], sort=False)}


def solve_group(rows, rtol=None):
    first = rows.iloc[0]
    where = {name: np.array(rows[name]) for name in first["axes"].split()}
    stack = stack_of(first["layers"], first["n_above"], first["n_below"])
    return getattr(ado, first["quantity"])(stack, **where, rtol=rtol)


def plan_at(detectors, level, bent=False):
    if bent:
        return Plan.on_bent_rays(detectors, level, Extent.steady(detectors), None)
    return Plan.on_real_rays(detectors, level)


def at_level(request, level, bent=False):
    """The steady values of one plan."""
    detectors = Detectors(request, request.sources[0][1])
    return plan_at(detectors, level, bent).evaluate(detectors, np.zeros(1)).values[0, 0]
