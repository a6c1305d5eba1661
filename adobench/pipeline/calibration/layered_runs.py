"""Correct runs with surfaces, layers and time, each with several tallies, and the faults planted in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adobench.engines.simulation import simulate_together
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Fluence, Reflectance, Transmittance
from adobench.pipeline.calibration.weighted_walk import Tallies, walk


@dataclass(frozen=True)
class LayeredRun:
    """`photons` are those of one seed. With a `threshold` for the roulette, the walk has weights."""

    title: str
    case: Case
    tallies: Tallies
    photons: int
    threshold: float | None = None
    share_s: float = 0.5
    batches: int = 16

    def run(self, seed: int) -> list[np.ndarray]:
        """Each tally's batches, which are all of one size."""
        if self.threshold is None:
            settings = {"photons": self.photons, "batches": self.batches, "estimator": "classic"}
            fields = simulate_together(self.case, self.tallies, seed=seed, **settings)
            return [np.asarray(field.batches) for field in fields]
        stack, size, rng = self.case.stack, self.photons // self.batches, np.random.default_rng(seed)
        batches = [
            walk(stack, self.tallies, size, rng, self.threshold, self.share_s) for _ in range(self.batches)
        ]
        return [np.array(tally) for tally in zip(*batches, strict=True)]


def _stack(*layers: str) -> Case:
    return Case("", Stack(tuple(map(Layer.parse, layers))))


def _steady_tallies(case: Case, step: float) -> Tallies:
    """Those of MCML, with its last bins open."""
    rho, z = np.append(np.arange(20) * step, math.inf), np.append(np.arange(16) * step, math.inf)
    angle, slab = np.linspace(0, np.pi / 2, 10), math.isfinite(case.stack.thickness)
    if slab:
        z = np.append(np.arange(14) * case.stack.thickness / 15, math.inf)
    escapes = [Reflectance(), Transmittance()] if slab else [Reflectance()]
    grids = [Cells({}), Cells.grid(rho=rho), Cells.grid(angle=angle), Cells.grid(rho=rho, angle=angle)]
    inside = [Cells({}), Cells.grid(z=z), Cells.ring_grid(rho, z)]
    return [(escape, cells) for escape in escapes for cells in grids] + [(Absorption(), c) for c in inside]


_LAYERS = _stack(
    "mua=0.3,mus=8,g=0.8,n=1.5,thickness=0.3",
    "mua=0.1,mus=4,g=0.5,n=1.35,thickness=0.5",
    "mua=0.2,mus=6,g=0.7,n=1.4,thickness=0.7",
)
_THIN = _stack(
    "mua=0.8,mus=4,g=0.6,n=1.5,thickness=0.15",
    "mua=0.3,mus=2,g=0.3,n=1.35,thickness=0.25",
    "mua=0.6,mus=3,g=0.5,n=1.4,thickness=0.2",
)
_HALF_SPACE = _stack("mua=0.2,mus=5,g=0.6,n=1.4")
_DARK = _stack("mua=1,mus=4,g=0.7,n=1.4")
_RINGS, _GATES = np.arange(9.0), np.append(np.arange(13) * 1e-11, math.inf)
_TIMED: Tallies = [
    (Reflectance(), Cells.grid(rho=_RINGS, time=_GATES)),
    (Reflectance(), Cells.grid(fx=np.linspace(0, 0.5, 11))),
    (Reflectance(), Cells.grid(rho=_RINGS, frequency=[5e8, 2e9])),
    (Fluence(), Cells.grid(z=_RINGS, time=_GATES)),
]

LAYERED_RUNS = {
    "layers": LayeredRun("three layers", _THIN, _steady_tallies(_THIN, 0.1), 240_000),
    "timed": LayeredRun("half-space: gates, fx, frequency", _HALF_SPACE, _TIMED, 128_000),
    "weights": LayeredRun(
        "three layers, weights, roulette at 1e-4", _THIN, _steady_tallies(_THIN, 0.1), 160_000, 1e-4
    ),
    "roulette": LayeredRun(
        "dark half-space, weights, roulette at 0.1", _DARK, _steady_tallies(_DARK, 0.2), 96_000, 0.1
    ),
}

FAULTY_RUNS, _PHOTONS = 2, 400_000
_PLANTED_IN = {
    "layers": LayeredRun("three layers", _LAYERS, _steady_tallies(_LAYERS, 0.2), _PHOTONS, 0.01, batches=1),
    "half-space": LayeredRun(
        "half-space", _HALF_SPACE, _steady_tallies(_HALF_SPACE, 0.3), _PHOTONS, 0.01, batches=1
    ),
}
#: By name: correct ones, and those with Fresnel's law for one polarization.
LONG_RUNS = {
    f"{name}{suffix}": replace(run, share_s=share)
    for name, run in _PLANTED_IN.items()
    for suffix, share in [("", 0.5), ("-s", 1.0), ("-p", 0.0)]
}


def _with_index(step: float) -> Callable[[Stack], Stack]:
    """In the top layer alone."""

    def change(stack: Stack) -> Stack:
        top = stack.layers[0]
        return replace(
            stack, layers=(replace(top, medium=replace(top.medium, n=top.medium.n + step)), *stack.layers[1:])
        )

    return change


def _thinner(number: int) -> Callable[[Stack], Stack]:
    """So that the layer that was simulated is 10 % thicker than the one that is stated."""

    def change(stack: Stack) -> Stack:
        layers = list(stack.layers)
        layers[number] = replace(layers[number], thickness=layers[number].thickness / 1.1)
        return replace(stack, layers=tuple(layers))

    return change


#: Each fault's runs, and the change from the stack that they simulated to the one that is stated.
SURFACE_FAULTS: dict[str, list[tuple[str, Callable[[Stack], Stack]]]] = {
    "none, with surfaces": [(name, replace) for name in _PLANTED_IN],
    "n of the top layer off by 0.03": [(name, _with_index(d)) for name in _PLANTED_IN for d in (0.03, -0.03)],
    "Fresnel's law for one polarization": [(f"{name}-{p}", replace) for name in _PLANTED_IN for p in "sp"],
    "one layer 10 % too thick": [("layers", _thinner(number)) for number in range(3)],
}
