"""The problems. Whoever changes one raises its version, so that no result of the old one is taken for it."""

import math
from dataclasses import dataclass

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Medium, Stack
from adobench.model.observables import Absorption, Fluence, Observable, Reflectance, Transmittance
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.readers.scores import even_edges

ANGLE_BINS = 15


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A case and one tally of it. Lengths are in mm."""

    number: int
    version: int = 1
    name: str
    exposes: str
    case: Case
    observable: Observable
    axes: tuple[str, ...]
    step: float  # the width of a ring, of a bin of depth, and of a voxel
    radius: float  # nearly all of the light stays this close to the z axis
    depth: float  # and this close to z = 0
    times: tuple[float, ...] = ()  # the edges of the gates, in s
    fx: tuple[float, ...] = ()
    photons: int = 1_000_000

    @property
    def title(self) -> str:
        return f"{self.number:02d}-{self.name}"

    @property
    def stem(self) -> str:
        """The name of its files."""
        return f"{self.title}-v{self.version}"

    def bins(self, length: float) -> int:
        return round(length / self.step)

    @property
    def cells(self) -> Cells:
        top = 0 if self.case.is_layered else -self.depth
        along = {
            "rho": even_edges(0, self.step, self.bins(self.radius)),
            "z": even_edges(top, self.step, self.bins(self.depth - top)),
            "angle": np.linspace(0, math.pi / 2, ANGLE_BINS + 1),
            "time": np.array(self.times),
            "fx": np.array(self.fx),
        }
        return Cells.grid(**{name: along[name] for name in self.axes})


def _infinite(mua: float, mus: float, g: float, source: str = "pencil") -> Case:
    return Case("", Medium(mua, mus, Phase("hg", (g,))), Source.parse(source))


def _layers(*layers: str, source: str = "pencil") -> Case:
    return Case("", Stack(tuple(map(Layer.parse, layers))), Source.parse(source))


_SLIDE = "mua=0,mus=0,n=1.5,thickness=0.5"

# fmt: off
PROBLEMS = (
    Problem(
        number=1, name="infinite-medium", exposes="the step, the turn and the tally, without any surface",
        case=_infinite(0.25, 6, 0.8), observable=Fluence(), axes=("rho", "z"),
        step=0.5, radius=8, depth=8, photons=200_000,
    ),
    Problem(
        number=2, name="point-source", exposes="the launch of an isotropic source",
        case=_infinite(0.3, 2, 0.5, "point"), observable=Fluence(), axes=("rho", "z"),
        step=0.5, radius=7, depth=7, photons=200_000,
    ),
    Problem(
        number=3, name="wide-beam", exposes="the profile and the waist of a Gaussian beam",
        case=_layers("mua=0.2,mus=5,g=0.6", source="gaussian:2"), observable=Reflectance(), axes=("rho",),
        step=0.5, radius=8, depth=6, photons=500_000,
    ),
    Problem(
        number=4, name="strong-absorption", exposes="weights and roulette, at an albedo of one half",
        case=_layers("mua=2,mus=2,g=0"), observable=Absorption(), axes=("z",),
        step=0.1, radius=1.5, depth=2.5,
    ),
    Problem(
        number=5, name="forward-scattering", exposes="small turns, at g = 0.95",
        case=_layers("mua=0.1,mus=10,g=0.95,thickness=2"), observable=Transmittance(), axes=("rho",),
        step=0.25, radius=7, depth=2,
    ),
    Problem(
        number=6, name="backward-scattering", exposes="the phase function at a negative g",
        case=_layers("mua=0.3,mus=1.5,g=-0.5"), observable=Reflectance(), axes=("rho",),
        step=0.25, radius=5, depth=5.25,
    ),
    Problem(
        number=7, name="matched-slab", exposes="leaving a slab without a step in index, and the solid angle",
        case=_layers("mua=1,mus=9,g=0.75,thickness=0.2"), observable=Reflectance(), axes=("angle",),
        step=0.04, radius=1.2, depth=0.2,
    ),
    Problem(
        number=8, name="fresnel-half-space", exposes="Fresnel's law, total reflection and the specular part",
        case=_layers("mua=0.1,mus=5,g=0.7,n=1.4"), observable=Reflectance(), axes=("rho",),
        step=0.5, radius=10, depth=10, photons=500_000,
    ),
    Problem(
        number=9, name="index-step", exposes="reflection and refraction between two layers",
        case=_layers("mua=0.3,mus=4,g=0.6,thickness=0.75", "mua=0.3,mus=4,g=0.6,n=1.5"),
        observable=Absorption(), axes=("z",), step=0.25, radius=5.5, depth=6, photons=500_000,
    ),
    Problem(
        number=10, name="clear-layer", exposes="glass slides, which neither scatter nor absorb",
        case=_layers(_SLIDE, "mua=0.2,mus=4,g=0.7,n=1.33,thickness=1", _SLIDE),
        observable=Transmittance(), axes=("angle",), step=0.5, radius=12, depth=2,
    ),
    Problem(
        number=11, name="thin-layer", exposes="a step that crosses a layer of 0.1 mean free paths",
        case=_layers("mua=0.4,mus=0.1,g=0.6,thickness=0.2", "mua=0.4,mus=8,g=0.6"),
        observable=Absorption(), axes=("z",), step=0.2, radius=4.2, depth=4, photons=500_000,
    ),
    Problem(
        number=12, name="skin", exposes="three layers that differ in everything",
        case=_layers(
            "mua=0.5,mus=15,g=0.8,n=1.45,thickness=0.2",
            "mua=0.15,mus=12,g=0.85,n=1.38,thickness=1.2",
            "mua=0.1,mus=6,g=0.75,n=1.44,thickness=2",
        ),
        observable=Reflectance(), axes=("rho",), step=0.2, radius=7, depth=3.4, photons=500_000,
    ),
    Problem(
        number=13, name="time-gates", exposes="the speed of light in tissue, and the edges of the gates",
        case=_layers("mua=0.08,mus=3,g=0.5,n=1.4"), observable=Reflectance(), axes=("time",),
        step=1, radius=12, depth=12, times=tuple(even_edges(0, 2e-11, 10)), photons=500_000,
    ),
    Problem(
        number=14, name="spatial-frequency", exposes="the Fourier tally of structured light, and its 2π",
        case=_layers("mua=0.05,mus=6,g=0.7,n=1.4,thickness=0.5", "mua=0.15,mus=4,g=0.7,n=1.4"),
        observable=Reflectance(), axes=("fx",),
        step=0.5, radius=10, depth=10, fx=tuple(even_edges(0, 0.05, 8)),
    ),
)
# fmt: on


def choose(text: str | None) -> tuple[Problem, ...]:
    """All the problems, or those that `1,7-9,skin` names."""
    if text is None:
        return PROBLEMS
    numbers = {str(each.number): each.number for each in PROBLEMS}
    numbers |= {name: each.number for each in PROBLEMS for name in (each.name, each.title, each.stem)}
    chosen: set[int] = set()
    for word in (word.strip().lower() for word in text.split(",")):
        ends = [word] if word in numbers else [end.lstrip("0") for end in word.split("-", 1)]
        if not all(end in numbers for end in ends) or numbers[ends[0]] > numbers[ends[-1]]:
            known = ", ".join(f"{each.number} {each.name}" for each in PROBLEMS)
            raise InputError(f"there is no problem {word!r}; the problems are {known}")
        chosen.update(range(numbers[ends[0]], numbers[ends[-1]] + 1))
    return tuple(each for each in PROBLEMS if each.number in chosen)
