"""What the coverage study simulates. Its cells reach from the source to where a run leaves most empty."""

from dataclasses import dataclass

import numpy as np

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Fluence, Observable, Reflectance, Transmittance

Tallies = tuple[tuple[Observable, Cells], ...]


@dataclass(frozen=True)
class Trial:
    """`photons` are those of one seed, and serve all its tallies. `rtol` is asked of the exact values."""

    case: Case
    tallies: Tallies
    estimator: str
    photons: int
    seeds: int = 100
    rtol: float = 1e-4


def _stack(name: str, *layers: str) -> Case:
    return Case(name, Stack(tuple(map(Layer.parse, layers))))


def _steady(case: Case, width: float, estimator: str, photons: int) -> Trial:
    rings = Cells.ring_grid(width * np.arange(41), width * np.arange(-40.5, 41))
    return Trial(case, ((Fluence(), rings),), estimator, photons, seeds=200, rtol=1e-6)


def _escaping(observable: Observable, reach: float, gate: float, frequencies: list[float]) -> Tallies:
    fine, coarse = np.linspace(0, reach, 41), np.linspace(0, reach / 2, 6)
    return (
        (observable, Cells.grid(rho=fine)),
        (observable, Cells.grid(angle=np.linspace(0, np.pi / 2, 10))),
        (observable, Cells.grid(rho=coarse, time=gate * np.arange(21))),
        (observable, Cells.grid(rho=fine[:21], frequency=frequencies)),
    )


_FORWARD = Case.parse("g = 0.9, albedo 0.999", 0.01, 10, "hg:0.9")
_ISOTROPIC = Case.parse("g = 0, albedo 0.99", 0.1, 10, "hg:0")
_PULSED = (
    Case.parse("g = 0.5, albedo 0.98", 0.2, 10, "hg:0.5").with_medium(n=1.4),
    (
        (
            Fluence(),
            Cells.grid(rho=np.linspace(0, 3, 7), z=np.linspace(-3, 3, 7), time=5e-12 * np.arange(21)),
        ),
        (Fluence(), Cells.grid(rho=np.linspace(0, 3, 11), z=np.linspace(-3, 3, 11), frequency=[2e9])),
    ),
)
_HALF_SPACE = (
    _stack("half-space, albedo 0.999", "mua=0.01,mus=10,g=0.9,n=1.4"),
    (
        *_escaping(Reflectance(), 40, 5e-11, [2e8, 1e9]),
        (Fluence(), Cells.ring_grid(np.linspace(0, 30, 11), np.linspace(0, 30, 11))),
    ),
)
# With nothing else to tally, deep photons are thinned out.
_REFLECTANCE = (
    _stack("half-space, reflectance alone", "mua=0.01,mus=10,g=0.9,n=1.4"),
    _escaping(Reflectance(), 40, 5e-11, [2e8, 1e9])[:2],
)
_LAYERS = (
    _stack(
        "three layers",
        "mua=0.3,mus=20,g=0.8,n=1.5,thickness=0.1",
        "mua=0.1,mus=10,g=0.8,n=1.37,thickness=1.4",
        "mua=0.2,mus=10,g=0.5,n=1.37,thickness=0.5",
    ),
    (
        *_escaping(Reflectance(), 8, 5e-12, [2e9]),
        *_escaping(Transmittance(), 8, 5e-12, [2e9]),
        (Absorption(), Cells.ring_grid(np.linspace(0, 6, 11), np.linspace(0, 2, 9))),
    ),
)
TRIALS = {
    "forward-classic": _steady(_FORWARD, 2, "classic", 16_000),
    "forward-reuse": _steady(_FORWARD, 2, "reuse", 2**19),
    "isotropic-classic": _steady(_ISOTROPIC, 0.2, "classic", 100_000),
    "isotropic-reuse": _steady(_ISOTROPIC, 0.2, "reuse", 2**19),
    "pulsed-classic": Trial(*_PULSED, "classic", 2**14),
    "pulsed-reuse": Trial(*_PULSED, "reuse", 2**15),
    "layers-classic": Trial(*_LAYERS, "classic", 2**16),
    "layers-reuse": Trial(*_LAYERS, "reuse", 2**16),
    "half-space-reuse": Trial(*_HALF_SPACE, "reuse", 2**16),
    "reflectance-reuse": Trial(*_REFLECTANCE, "reuse", 2**16),
}
