"""Random requests of the kind that people put to the solver of layers.

A request is a dictionary that JSON can hold. It has one list of places: radii, rings, spatial frequencies,
depths, times, gates or frequencies.
"""

import warnings
from typing import Any

import numpy as np

import ado

Spec = dict[str, Any]

PLACES = 16
INSTRUMENTS_FROM = 100_000
"""From this seed on, a request has a fibre, a disc or an oblique beam, or asks for g1 or paths by depth."""
KINDS = {"rho": 0.25, "rings": 0.15, "fx": 0.2, "z": 0.08, "time": 0.12, "gates": 0.1, "frequency": 0.1}
"""The kinds of place, and how often each is drawn."""
LAYER_COUNTS = (0.3, 0.2, 0.15, 0.1, 0.1, 0.075, 0.075)
"""How often a stack has 1, 2, ... layers."""
_PICOSECONDS_PER_MM = 4.34  # at n = 1.3


def draw(seed: int) -> Spec:
    rng = np.random.default_rng(seed)
    spec = _request(rng)
    while seed >= INSTRUMENTS_FROM and not spec["quantity"].endswith("ance"):
        spec = _request(rng)
    return _with_instrument(spec, rng, seed % 5) if seed >= INSTRUMENTS_FROM else spec


def _with_instrument(spec: Spec, rng: np.random.Generator, which: int) -> Spec:
    where, aperture = dict(spec["where"]), _between(rng, 0.1, 0.6)
    if which >= 3:
        where = {"quantity": spec["quantity"], "rho": _between(rng, 0.3, 30)}
        if which == 3:
            where |= {"flow": _between(rng, 1e-7, 1e-5, len(spec["layers"])).tolist(), "wavelength_nm": 785}
            quantity, kind, places = "correlation", "delay", _between(rng, 1e-7, 1e-3, PLACES // 2)
        else:
            deepest = min(sum(layer[4] for layer in spec["layers"]), 10)
            quantity, kind, places = "mean_paths", "depth", rng.uniform(0, deepest, PLACES // 2)
        return spec | {
            "quantity": quantity,
            "kind": kind,
            "where": where,
            "places": sorted(set(map(_rounded, places))),
        }
    if which < 2 and (spec["kind"] == "rho" or "rho" in where):
        where |= {"detector_radius": _between(rng, 0.025, 1), "aperture": aperture}
    if which == 0:
        return spec | {"source": ["Fibre", _between(rng, 0.025, 0.5), aperture], "where": where}
    tilt, bearing = rng.uniform(0.1, 1.1), rng.uniform(0, 2 * np.pi)
    direction = [_rounded(one) for one in (np.cos(bearing), np.sin(bearing), 1 / np.tan(tilt))]
    beam = [["PencilBeam"], ["GaussianBeam", _between(rng, 0.05, 2)], ["FlatTopBeam", _between(rng, 0.05, 2)]]
    return spec | {"source": [*beam[rng.choice(3, p=[0.6, 0.2, 0.2])], [0, 0, 0], direction], "where": where}


def _request(rng: np.random.Generator) -> Spec:
    layers = _layers(rng)
    thickness = sum(layer[4] for layer in layers)
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    quantity = str(
        rng.choice(["reflectance", "transmittance", "fluence", "absorption"], p=[0.5, 0.25, 0.2, 0.05])
    )
    if kind == "z" and quantity.endswith("ance"):
        quantity = "absorption"
    if quantity == "transmittance" and thickness == np.inf:
        quantity = "reflectance"
    where: Spec = {}
    if not quantity.endswith("ance") and kind != "z":
        where["z"] = _rounded(rng.uniform(0.01, 0.99) * min(thickness, 5))
    if kind in ("time", "gates", "frequency"):
        where |= [{"rho": _between(rng, 0.01, 60)}, {"fx": _between(rng, 0.01, 2)}, {}][
            rng.choice(3, p=[0.7, 0.1, 0.2])
        ]
    depth = thickness if quantity == "transmittance" else where.get("z", 0)
    flight = _PICOSECONDS_PER_MM * np.hypot(where.get("rho", 0), depth)
    if "rho" in where and rng.random() < 0.4:
        where["ring"] = [where.pop("rho"), _between(rng, 1.1, 2)]
    size = PLACES + (kind in ("rings", "gates"))
    places = {
        "rho": lambda: _between(rng, 0.01, 60, size),
        "rings": lambda: _between(rng, 0.01, 60, size),
        "fx": lambda: _between(rng, 0.01, 2, size),
        "z": lambda: rng.uniform(0.01, 0.99, size) * min(thickness, 10),
        "time": lambda: (flight + _between(rng, 10, 3000, size)) * 1e-12,
        "gates": lambda: (flight + _between(rng, 10, 3000, size)) * 1e-12,
        "frequency": lambda: _between(rng, 5e7, 2e9, size),
    }[kind]()
    places = sorted({_rounded(one) for one in places})
    if kind in ("rings", "gates", "fx") and rng.random() < 0.5:
        places[0] = 0.0
    source = [
        ["PencilBeam"],
        ["GaussianBeam", _between(rng, 0.05, 2)],
        ["FlatTopBeam", _between(rng, 0.05, 2)],
        ["IsotropicPoint", [0, 0, _rounded(rng.uniform(0.01, 0.99) * min(thickness, 3))]],
    ][rng.choice(4, p=[0.8, 0.1, 0.05, 0.05])]
    return {
        "layers": layers,
        "source": source,
        "quantity": quantity,
        "where": where,
        "kind": kind,
        "places": places,
    }


def stack_of(spec: Spec, package: Any = ado) -> Any:
    rows = [(package.Medium(a, s, package.HenyeyGreenstein(g), n), d) for a, s, g, n, d in spec["layers"]]
    return package.Stack([package.Layer(*row) for row in rows])


def arguments(spec: Spec, chosen: Any = slice(None)) -> Spec:
    """The keywords for the chosen places."""
    (name, *given), kind, places = spec["source"], spec["kind"], np.array(spec["places"])
    binned, where = {"rings": "rho", "gates": "time", "depth": "depth"}, dict(spec["where"])
    if ring := where.pop("ring", None):  # its inner radius, and the outer over that
        where["rho"] = ado.Bins(ring[0], ring[0] * ring[1])
    coordinate = (ado.Bins.from_edges(places) if kind in binned else places)[chosen]
    return {"source": getattr(ado, name)(*given), **where, binned.get(kind, kind): coordinate}


def count(spec: Spec) -> int:
    """Of its places. Rings, gates and bins of depth are given by their edges."""
    return len(spec["places"]) - (spec["kind"] in ("rings", "gates", "depth"))


def default_rtol(spec: Spec) -> float:
    """As docs/layers.md lists them."""
    if spec["kind"] in ("time", "gates"):
        return 1e-4 if spec["kind"] == "time" else 1e-3
    if spec["kind"] == "rings" or {"ring", "detector_radius"} & set(spec["where"]):
        return 2e-4
    return 1e-4 if spec["kind"] in ("frequency", "delay", "depth") else 1e-5


def solve(spec: Spec, chosen: Any = slice(None), rtol: float | None = None) -> ado.Estimate:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ado.AccuracyWarning)
        return getattr(ado, spec["quantity"])(stack_of(spec), **arguments(spec, chosen), rtol=rtol)


def _layers(rng: np.random.Generator) -> list[list[float]]:
    """Rows of mua, mus, g, n and thickness. In two stacks of five, the turbid layers share one index."""
    count = 1 + rng.choice(len(LAYER_COUNTS), p=LAYER_COUNTS)
    shared, turbid = rng.uniform(1.3, 1.6) if rng.random() < 0.4 else None, rng.integers(count)
    rows = []
    for index in range(count):
        g = _rounded(rng.uniform(0, 0.9) if rng.random() < 0.5 else 1 - _between(rng, 0.01, 0.2))
        n, thickness = rng.uniform(1.3, 1.6), _between(rng, 0.05, 10)
        if index != turbid and rng.random() < 0.15:
            rows.append([_between(rng, 1e-4, 0.1), 0, 0, n, thickness])
        else:
            rows.append([_between(rng, 1e-3, 5), _between(rng, 0.3, 5) / (1 - g), g, shared or n, thickness])
    if rows[-1][1] and rng.random() < 0.5:
        rows[-1][4] = np.inf
    return [[_rounded(entry) for entry in row] for row in rows]


def _between(rng: np.random.Generator, least: float, most: float, count: int | None = None) -> Any:
    """Evenly in the logarithm."""
    values = np.exp(rng.uniform(np.log(least), np.log(most), count))
    return values if count else _rounded(values)


def _rounded(value: Any) -> float:
    return float(f"{value:.3g}")
