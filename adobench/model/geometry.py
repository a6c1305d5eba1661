"""Where the light goes: an infinite medium, or a stack of flat layers. Lengths are in mm."""

import itertools
import math
from dataclasses import dataclass, fields
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.phase import Phase
from adobench.model.spelling import parse_number, spell_number

LIGHT_SPEED = 299_792_458_000.0  # mm/s, in vacuum
LAYER_FORM = "mua=MUA,mus=MUS,g=G,n=INDEX,thickness=MM, with phase=PHASE in place of g if you like"
_LAYER_KEYS = ("mua", "mus", "g", "phase", "n", "thickness")


@dataclass(frozen=True)
class Medium:
    """Coefficients in 1/mm, the phase function and the refractive index. Alone, it fills all space."""

    mua: float
    mus: float
    phase: Phase
    n: float = 1.0

    def __post_init__(self) -> None:
        for name in ("mua", "mus"):
            if not (math.isfinite(value := getattr(self, name)) and value >= 0):
                raise InputError(f"{name} must be finite and at least 0, not {value:g}")
        _check_index("n", self.n)

    @property
    def mut(self) -> float:
        return self.mua + self.mus

    @property
    def speed(self) -> float:
        """Of light, in mm/s."""
        return LIGHT_SPEED / self.n

    @property
    def media(self) -> tuple["Medium", ...]:
        return (self,)

    def layer_at(self, z: ArrayLike) -> np.ndarray:
        """As for a stack, of which this is the only layer."""
        return np.zeros(np.shape(z), int)

    def build(self, package: ModuleType) -> Any:
        """The same in `ado` or in `montecarlo`."""
        phase = self.phase.build(package)
        index = {} if self.n == 1 else {"n": self.n}
        with refusals_as_bad_input():
            return package.Medium(mua=self.mua, mus=self.mus, phase=phase, **index)

    def describe(self) -> dict[str, Any]:
        stated = ((each, getattr(self, each.name)) for each in fields(self))
        return {
            each.name: str(value) if isinstance(value, Phase) else value
            for each, value in stated
            if value != each.default
        }

    def __str__(self) -> str:
        index = "" if self.n == 1 else f", n {spell_number(self.n)}"
        return f"mua {spell_number(self.mua)}/mm, mus {spell_number(self.mus)}/mm, {self.phase}{index}"


@dataclass(frozen=True)
class Layer:
    medium: Medium
    thickness: float = math.inf

    def __post_init__(self) -> None:
        if not self.thickness > 0:
            raise InputError(f"a layer's thickness must be above 0, not {self.thickness:g}")

    @classmethod
    def parse(cls, text: str, folder: Path = Path()) -> Self:
        """Read `mua=0.3,mus=20,g=0.8,n=1.5,thickness=0.1`. A clear layer needs no phase function."""
        said: dict[str, str] = {}
        for key, sign, value in (part.partition("=") for part in text.split(",")):
            key = key.strip().lower()
            if not sign or key not in _LAYER_KEYS or key in said:
                raise InputError(f"layer {text!r} can't take {key!r} there; spell it {LAYER_FORM}")
            said[key] = value.strip()
        if said.get("thickness", "").lower() in ("inf", "infinite"):
            del said["thickness"]
        numbers = {key: parse_number(said[key], f"{key} in layer {text!r}") for key in said if key != "phase"}
        phases = len({"g", "phase"} & set(said))
        if not {"mua", "mus"} <= set(said) or phases > 1 or (numbers["mus"] and not phases):
            raise InputError(f"layer {text!r} needs mua, mus, and either g or phase; spell it {LAYER_FORM}")
        with refusals_as_bad_input(f"layer {text!r}"):
            g = numbers.get("g", 0.0)
            phase = Phase.parse(said["phase"], folder) if "phase" in said else Phase("hg", (g,))
            medium = Medium(numbers["mua"], numbers["mus"], phase, numbers.get("n", 1.0))
            return cls(medium, numbers.get("thickness", math.inf))

    def __str__(self) -> str:
        extent = "without end" if math.isinf(self.thickness) else f"{self.thickness:.12g} mm thick"
        return f"{self.medium}, {extent}"


@dataclass(frozen=True)
class Stack:
    """Layers from the top face, at z = 0, downwards, between clear media of these indices."""

    layers: tuple[Layer, ...]
    n_above: float = 1.0
    n_below: float = 1.0

    def __post_init__(self) -> None:
        if not self.layers:
            raise InputError("a stack needs at least one layer")
        for number, layer in enumerate(self.layers[:-1], 1):
            if math.isinf(layer.thickness):
                raise InputError(f"layer {number} needs a thickness: only the last layer may be infinite")
        _check_index("n_above", self.n_above)
        _check_index("n_below", self.n_below)

    @property
    def media(self) -> tuple[Medium, ...]:
        return tuple(layer.medium for layer in self.layers)

    @property
    def faces(self) -> tuple[float, ...]:
        """The depth of the top of each layer, and of the bottom of the last."""
        return (0.0, *itertools.accumulate(layer.thickness for layer in self.layers))

    @property
    def thickness(self) -> float:
        return self.faces[-1]

    def layer_at(self, z: ArrayLike) -> np.ndarray:
        """The index of the layer at each depth. A face belongs to the layer below it."""
        return np.searchsorted(self.faces[1:-1], z, side="right")

    def build(self, package: ModuleType) -> Any:
        """The same in `ado` or in `montecarlo`."""
        with refusals_as_bad_input():
            layers = [package.Layer(layer.medium.build(package), layer.thickness) for layer in self.layers]
            return package.Stack(layers, n_above=self.n_above, n_below=self.n_below)

    def describe(self) -> dict[str, Any]:
        return {"layers": list(map(str, self.layers)), "n_above": self.n_above, "n_below": self.n_below}

    def __str__(self) -> str:
        outside = f"under n {spell_number(self.n_above)}"
        if math.isfinite(self.thickness):
            outside += f" and over n {spell_number(self.n_below)}"
        if len(self.layers) > 1:
            return f"{len(self.layers)} layers ({'; '.join(map(str, self.layers))}) {outside}"
        if math.isinf(self.thickness):
            return f"a half-space ({self.media[0]}) {outside}"
        return f"a slab ({self.layers[0]}) {outside}"


Geometry = Medium | Stack


def _check_index(name: str, index: float) -> None:
    if not (math.isfinite(index) and index > 0):
        raise InputError(f"the refractive index {name} must be finite and above 0, not {index:g}")
