"""The problems. Whoever changes one raises its version, so that no result of the old one is taken for it."""

import math
from dataclasses import dataclass, replace
from typing import Self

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
FIRST_EDITION = 14  # how many problems it had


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
    repeats: int = 1  # MCML and MCX get so many times the photons; a table's input keeps its first count
    is_first_edition: bool = False  # as a folder of that edition has it
    needs: str = ""  # what a program that was written for the first edition would not know

    @property
    def seed(self) -> int:
        return 20_260_101 + self.number

    @property
    def all_photons(self) -> int:
        return self.photons * self.repeats

    @property
    def seeded_photons(self) -> float:
        """How many a table's program gets where its seeds measure the noise, which takes fewer."""
        return self.photons if self.is_first_edition else _MILLIONS_FOR_ONE_PERCENT[self.number] * 1e6

    @property
    def title(self) -> str:
        return f"{self.number:02d}-{self.name}"

    @property
    def stem(self) -> str:
        """The name of its files."""
        return f"{self.title}-v{self.version}"

    def in_first_edition(self) -> Self:
        return replace(self, repeats=1, is_first_edition=True)

    def bins(self, length: float) -> int:
        return round(length / self.step)

    @property
    def cells(self) -> Cells:
        top = 0 if self.case.is_layered else -self.depth
        along = {
            "rho": even_edges(0, self.step, self.bins(self.radius)),
            "x": even_edges(-self.radius, self.step, self.bins(2 * self.radius)),
            "y": even_edges(self.step / 2, self.step, self.bins(self.radius)),  # beside the beam's sharp peak
            "z": even_edges(top, self.step, self.bins(self.depth - top)),
            "angle": np.linspace(0, math.pi / 2, ANGLE_BINS + 1),
            "time": np.array(self.times),
            "fx": np.array(self.fx),
        }
        return Cells.grid(**{name: along[name] for name in self.axes})


def _infinite(mua: float, mus: float, g: float, source: str = "pencil") -> Case:
    return Case("", Medium(mua, mus, Phase("hg", (g,))), Source.parse(source))


def _layers(*layers: str, source: str = "pencil", above: float = 1.0, below: float = 1.0) -> Case:
    return Case("", Stack(tuple(map(Layer.parse, layers)), above, below), Source.parse(source))


_SLIDE = "mua=0,mus=0,n=1.5,thickness=0.5"

# fmt: off
# By the problem's number: the photons with which a code with weights reaches a resolution of 1 %.
_MILLIONS_FOR_ONE_PERCENT = {
    1: 0.2, 2: 0.4, 3: 2.4, 4: 1.5, 5: 2.1, 6: 2.4, 7: 9, 8: 3.6, 9: 1.2,
    10: 3, 11: 1.5, 12: 3.9, 13: 2.7, 14: 5, 15: 2, 16: 3.3, 17: 2.2, 18: 2.5,
    19: 1.5, 20: 2.1, 21: 1.5, 22: 2.9, 23: 2.5, 24: 1.2, 25: 1.5, 26: 1.2, 27: 3.6,
    28: 1.6, 29: 3.2, 30: 2.4, 31: 3, 32: 0.4, 33: 1.3, 34: 1, 35: 2.4, 36: 1.3,
    37: 6, 38: 5,
}
PROBLEMS = (
    Problem(
        number=1, name="infinite-medium", exposes="the step, the turn and the tally, without any surface",
        case=_infinite(0.25, 6, 0.8), observable=Fluence(), axes=("rho", "z"),
        step=0.5, radius=8, depth=8, photons=200_000,
    ),
    Problem(
        number=2, name="point-source", exposes="the launch of an isotropic source",
        case=_infinite(0.3, 2, 0.5, "point"), observable=Fluence(), axes=("rho", "z"),
        step=0.5, radius=7, depth=7, photons=200_000, repeats=2,
    ),
    Problem(
        number=3, name="wide-beam", exposes="the profile and the waist of a Gaussian beam",
        case=_layers("mua=0.2,mus=5,g=0.6", source="gaussian:2"), observable=Reflectance(), axes=("rho",),
        step=0.5, radius=8, depth=6, photons=500_000, repeats=6,
    ),
    Problem(
        number=4, name="strong-absorption", exposes="weights and roulette, at an albedo of one half",
        case=_layers("mua=2,mus=2,g=0"), observable=Absorption(), axes=("z",),
        step=0.1, radius=1.5, depth=2.5, repeats=2,
    ),
    Problem(
        number=5, name="forward-scattering", exposes="small turns, at g = 0.95",
        case=_layers("mua=0.1,mus=10,g=0.95,thickness=2"), observable=Transmittance(), axes=("rho",),
        step=0.25, radius=7, depth=2, repeats=3,
    ),
    Problem(
        number=6, name="backward-scattering", exposes="the phase function at a negative g",
        case=_layers("mua=0.3,mus=1.5,g=-0.5"), observable=Reflectance(), axes=("rho",),
        step=0.25, radius=5, depth=5.25, repeats=4,
    ),
    Problem(
        number=7, name="matched-slab", exposes="leaving a slab without a step in index, and the solid angle",
        case=_layers("mua=1,mus=9,g=0.75,thickness=0.2"), observable=Reflectance(), axes=("angle",),
        step=0.04, radius=1.2, depth=0.2, repeats=14,
    ),
    Problem(
        number=8, name="fresnel-half-space", exposes="Fresnel's law, total reflection and the specular part",
        case=_layers("mua=0.1,mus=5,g=0.7,n=1.4"), observable=Reflectance(), axes=("rho",),
        step=0.5, radius=10, depth=10, photons=500_000, repeats=8,
    ),
    Problem(
        number=9, name="index-step", exposes="reflection and refraction between two layers",
        case=_layers("mua=0.3,mus=4,g=0.6,thickness=0.75", "mua=0.3,mus=4,g=0.6,n=1.5"),
        observable=Absorption(), axes=("z",), step=0.25, radius=5.5, depth=6, photons=500_000, repeats=3,
    ),
    Problem(
        number=10, name="clear-layer", exposes="glass slides, which neither scatter nor absorb",
        case=_layers(_SLIDE, "mua=0.2,mus=4,g=0.7,n=1.33,thickness=1", _SLIDE),
        observable=Transmittance(), axes=("angle",), step=0.5, radius=12, depth=2, repeats=4,
    ),
    Problem(
        number=11, name="thin-layer", exposes="a step that crosses a layer of 0.1 mean free paths",
        case=_layers("mua=0.4,mus=0.1,g=0.6,thickness=0.2", "mua=0.4,mus=8,g=0.6"),
        observable=Absorption(), axes=("z",), step=0.2, radius=4.2, depth=4, photons=500_000, repeats=4,
    ),
    Problem(
        number=12, name="skin", exposes="three layers that differ in everything",
        case=_layers(
            "mua=0.5,mus=15,g=0.8,n=1.45,thickness=0.2",
            "mua=0.15,mus=12,g=0.85,n=1.38,thickness=1.2",
            "mua=0.1,mus=6,g=0.75,n=1.44,thickness=2",
        ),
        observable=Reflectance(), axes=("rho",), step=0.2, radius=7, depth=3.4, photons=500_000, repeats=10,
    ),
    Problem(
        number=13, name="time-gates", exposes="the speed of light in tissue, and the edges of the gates",
        case=_layers("mua=0.08,mus=3,g=0.5,n=1.4"), observable=Reflectance(), axes=("time",),
        step=1, radius=12, depth=12, times=tuple(even_edges(0, 2e-11, 10)), photons=500_000, repeats=12,
    ),
    Problem(
        number=14, name="spatial-frequency", exposes="the Fourier tally of structured light, and its 2π",
        case=_layers("mua=0.05,mus=6,g=0.7,n=1.4,thickness=0.5", "mua=0.15,mus=4,g=0.7,n=1.4"),
        observable=Reflectance(), axes=("fx",),
        step=0.5, radius=10, depth=10, fx=tuple(even_edges(0, 0.05, 8)), repeats=4,
    ),
    # From here on each problem adds one thing to a plain medium, so that those that fail point at it.
    Problem(
        number=15, name="pure-absorber", exposes="the length of a step alone, by Beer's law",
        case=_layers("mua=0.8,mus=0,thickness=5"), observable=Absorption(), axes=("z",),
        step=0.25, radius=1, depth=5, photons=3_000_000,
    ),
    Problem(
        number=16, name="isotropic-scattering", exposes="the turn at g = 0, seen from the side",
        case=_layers("mua=0.6,mus=2.4,g=0"), observable=Reflectance(), axes=("rho",),
        step=0.1, radius=2.4, depth=3, photons=6_000_000,
    ),
    Problem(
        number=17, name="white-slab", exposes="the turn without any weights, against the angle",
        case=_layers("mua=0,mus=3,g=0.6,thickness=1"), observable=Transmittance(), axes=("angle",),
        step=0.25, radius=4, depth=1, photons=4_000_000,
    ),
    Problem(
        number=18, name="white-rings", exposes="the turn without any weights, against the radius",
        case=_layers("mua=0,mus=4,g=0.35,thickness=1.2"), observable=Reflectance(), axes=("rho",),
        step=0.15, radius=3.3, depth=1.2, photons=4_000_000,
    ),
    Problem(
        number=19, name="roulette", exposes="depths that only photons of a weight below 1e-4 reach",
        case=_layers("mua=1,mus=4,g=0.92"), observable=Absorption(), axes=("z",),
        step=0.25, radius=5, depth=9, photons=1_500_000,
    ),
    Problem(
        number=20, name="immersed-slab", exposes="two outer indices that differ, and the angle of escape",
        case=_layers("mua=0.2,mus=2.5,g=0.5,n=1.9,thickness=0.6", above=1.33, below=1.6),
        observable=Transmittance(), axes=("angle",), step=0.2, radius=4, depth=0.6, photons=4_000_000,
    ),
    Problem(
        number=21, name="denser-outside", exposes="outer faces that lead into a higher index",
        case=_layers("mua=0.7,mus=3,g=0.3,n=1.15,thickness=0.8", above=1.9, below=1.5),
        observable=Absorption(), axes=("z",), step=0.05, radius=2, depth=0.8, photons=3_000_000,
    ),
    Problem(
        number=22, name="high-index", exposes="Fresnel's law at every angle, and a specular part of 7 %",
        case=_layers("mua=0.1,mus=4,g=0.2,n=1.75,thickness=1.5", below=1.25),
        observable=Reflectance(), axes=("angle",), step=0.25, radius=5, depth=1.5, photons=5_000_000,
    ),
    Problem(
        number=23, name="split-medium", exposes="faces between equal layers, which must change nothing",
        case=_layers(*(f"mua=0.25,mus=2.5,g=0.55,thickness={each}" for each in (0.1, 0.3, 0.2, 0.4))),
        observable=Transmittance(), axes=("rho",), step=0.1, radius=2.6, depth=1, photons=4_000_000,
    ),
    Problem(
        number=24, name="density-step", exposes="the rest of a step, where only mu_t changes",
        case=_layers(
            "mua=0.3,mus=1.2,g=0.5,thickness=0.4",
            "mua=1.8,mus=7.2,g=0.5,thickness=0.2",
            "mua=0.15,mus=0.6,g=0.5,thickness=0.6",
            "mua=0.9,mus=3.6,g=0.5,thickness=0.6",
        ),
        observable=Absorption(), axes=("z",), step=0.1, radius=3, depth=1.8, photons=2_000_000,
    ),
    Problem(
        number=25, name="albedo-step", exposes="the weight that is dropped, where only the albedo changes",
        case=_layers(
            "mua=0.25,mus=3.75,g=0.4,thickness=0.3",
            "mua=2,mus=2,g=0.4,thickness=0.3",
            "mua=0.75,mus=3.25,g=0.4,thickness=0.8",
        ),
        observable=Absorption(), axes=("z",), step=0.1, radius=2, depth=1.4, photons=3_000_000,
    ),
    Problem(
        number=26, name="anisotropy-step", exposes="the turn, where only g changes",
        case=_layers(
            "mua=0.5,mus=4,g=0.85,thickness=0.5",
            "mua=0.5,mus=4,g=0,thickness=0.3",
            "mua=0.5,mus=4,g=0.55,thickness=0.8",
        ),
        observable=Absorption(), axes=("z",), step=0.1, radius=2.5, depth=1.6, photons=2_000_000,
    ),
    Problem(
        number=27, name="inner-refraction", exposes="Snell's law across the beam, where only n changes",
        case=_layers(
            "mua=0.3,mus=3,g=0.5,n=1.1,thickness=0.3",
            "mua=0.3,mus=3,g=0.5,n=1.7,thickness=0.45",
            "mua=0.3,mus=3,g=0.5,n=1.3,thickness=0.3",
            above=1.1, below=1.3,
        ),
        observable=Transmittance(), axes=("rho",), step=0.15, radius=3, depth=1.05, photons=5_000_000,
    ),
    Problem(
        number=28, name="clear-gap", exposes="the flight across a clear layer between two turbid ones",
        case=_layers(
            "mua=0.1,mus=3,g=0.4,thickness=0.25",
            "mua=0,mus=0,n=1.4,thickness=0.75",
            "mua=0.2,mus=6,g=0.4,thickness=1",
        ),
        observable=Reflectance(), axes=("fx",), step=0.25, radius=8, depth=2,
        fx=tuple(even_edges(0, 0.04, 7)), photons=2_000_000,
    ),
    Problem(
        number=29, name="matched-clock", exposes="the time of flight alone, at n = 1.6",
        case=_layers("mua=0.4,mus=4,g=0.2,n=1.6", above=1.6), observable=Reflectance(), axes=("time",),
        step=0.5, radius=4, depth=4, times=tuple(even_edges(0, 3e-12, 12)), photons=5_000_000,
    ),
    Problem(
        number=30, name="layered-clock", exposes="a speed of light that changes between layers",
        case=_layers("mua=0.15,mus=3,g=0.2,n=1.2,thickness=0.3", "mua=0.3,mus=6,g=0.2,n=1.7", above=1.2),
        observable=Reflectance(), axes=("time",), step=0.3, radius=4.8, depth=4.2,
        times=tuple(even_edges(0, 5e-12, 11)), photons=4_000_000,
    ),
    Problem(
        number=31, name="narrow-beam", exposes="a second waist, and the specular part of a wide beam",
        case=_layers("mua=0.15,mus=5,g=0.1,n=1.5,thickness=1", source="gaussian:0.7"),
        observable=Reflectance(), axes=("rho",), step=0.2, radius=3.6, depth=1, photons=4_000_000,
    ),
    Problem(
        number=32, name="long-walk", exposes="walks of a thousand steps, at an albedo of 0.9998",
        case=_layers("mua=0.002,mus=10,g=0.8,thickness=12"), observable=Reflectance(), axes=("fx",),
        step=1, radius=30, depth=12, fx=tuple(even_edges(0, 0.01, 5)), photons=500_000,
    ),
    Problem(
        number=33, name="all-different", exposes="four layers and two outsides, no two alike in anything",
        case=_layers(
            "mua=0.6,mus=2,g=0.3,n=1.55,thickness=0.2",
            "mua=0.2,mus=7,g=0.8,n=1.25,thickness=0.4",
            "mua=1,mus=0.5,g=0.1,n=1.7,thickness=0.1",
            "mua=0.35,mus=4,g=0.6,n=1.4,thickness=0.6",
            above=1.1, below=1.2,
        ),
        observable=Absorption(), axes=("z",), step=0.1, radius=3.5, depth=1.3, photons=3_000_000,
    ),
    Problem(
        number=34, name="oblique-beam", exposes="refraction and reflection of a beam at 53 degrees",
        case=_layers("mua=0.8,mus=2.4,g=0.7,n=1.45,thickness=1.5", source="pencil:along=0.8,0,0.6"),
        observable=Absorption(), axes=("z",), step=0.1, radius=3, depth=1.5, photons=2_000_000,
        needs="a source with a direction",
    ),
    Problem(
        number=35, name="flat-beam", exposes="the launch of a beam that is even over a disc",
        case=_layers("mua=0.3,mus=5,g=0.25,thickness=1", source="flat-top:1.3"),
        observable=Reflectance(), axes=("rho",), step=0.2, radius=3.4, depth=1, photons=4_000_000,
        needs="a flat-top source",
    ),
    Problem(
        number=36, name="layered-fluence", exposes="the fluence where mua and n change",
        case=_layers("mua=0.2,mus=3,g=0.5,n=1.3,thickness=0.5", "mua=0.9,mus=4,g=0.5,n=1.5,thickness=1.2"),
        observable=Fluence(), axes=("z",), step=0.1, radius=3, depth=1.7, photons=2_000_000,
        needs="the fluence in layers",
    ),
    Problem(
        number=37, name="fibre", exposes="the launch from a fibre, and the aperture of one that collects",
        case=_layers("mua=0.2,mus=5,g=0.3,n=1.35,thickness=1", source="fibre:0.4:0.9", above=1.5),
        observable=Reflectance(aperture=1.1), axes=("rho",), step=0.2, radius=2.4, depth=1, photons=6_000_000,
        needs="a fibre, and an aperture",
    ),
    Problem(
        number=38, name="oblique-pixels", exposes="the shift of the light under a beam tilted in x and y",
        case=_layers("mua=0.3,mus=4,g=0.4,n=1.3,thickness=1", source="pencil:along=0.64,0.48,0.6"),
        observable=Reflectance(), axes=("x", "y"), step=1, radius=2, depth=1, photons=5_000_000,
        needs="a source with a direction, and pixels",
    ),
)
# fmt: on


def choose(text: str | None) -> tuple[Problem, ...]:
    """All the problems, or those that `1,7-9,skin` names."""
    if text is None or text.strip().lower() == "all":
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
