"""The numbers of a case that a code may have got wrong, as coordinates for a fit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adobench.engines.diffusion import anisotropy, transport_coefficient
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Medium, Stack
from adobench.model.phase import Phase
from adobench.model.source import Source

SHIFTS = ("x", "y", "z")
_G_RANGE = (-0.95, 0.99)
_INDEX_SCALE = 0.2  # light is about five times as sensitive to an index as to a coefficient
_INDICES = ("n", "n_above", "n_below")
_OF_LAYERS = ("mua", "mus", "g", "n", "thickness")
# Those that move several numbers: a unit of length, and mus and g at the same mus'.
_TOGETHER = {"lengths": {"mua": 1, "mus": 1}, "similar": {"g": 1, "mus": -1}}


class Dial(NamedTuple):
    """A number of one layer, counted from 0, or of all the layers together."""

    name: str
    layer: int | None = None


class Dials:
    """A point is an array with the change in each number that the cells can show.

    Coefficients, sizes, indices and 1 − g change by their logarithms, and the source moves by transport mean
    free paths. The stated case is the point 0.
    """

    def __init__(self, case: Case, cells: list[Cells]) -> None:
        self.case = case
        self.shifts = [Dial(name) for name in _shifts(case, cells)]
        self.numbers = [*_numbers(case, timed=not all(each.are_steady for each in cells)), *self.shifts]
        self.step = 1 / max(
            transport_coefficient(Case("", medium)) for medium in case.geometry.media if medium.mut
        )

    def alone(self) -> list[Dial]:
        """The mistakes of one number, but for shifts."""
        names = {number.name for number in self.numbers}
        layers = [number for number in self.numbers if number.layer is not None]
        several = len(self.case.geometry.media) > 1
        together = [name for name, parts in _TOGETHER.items() if names.issuperset(parts)]
        whole = [Dial(number.name) for number in self.numbers if number not in self.shifts]
        dials = [*dict.fromkeys(whole), *map(Dial, together), *(layers if several else [])]
        # Where only one layer has such a number, its own dial says more.
        return [
            d
            for d in dials
            if d.layer is not None or not several or d.name not in _OF_LAYERS or self.direction(d).sum() > 1
        ]

    def usual_slips(self) -> list[tuple[Dial, float]]:
        """Turns that confuse cm with mm or mus with mus′, and that flip or drop g."""
        alone = self.alone()
        slips = [(Dial("lengths"), sign * math.log(10)) for sign in (-1, 1)]
        anisotropies = {anisotropy(Case("", medium)) for medium in self.case.geometry.media if medium.mus}
        if len(anisotropies) == 1 and abs(g := anisotropies.pop()) > 0.1:
            slips += [(Dial("mus"), sign * math.log(1 - g)) for sign in (-1, 1)]
            slips += [(Dial("g"), math.log((1 - other) / (1 - g))) for other in (-g, 0)]
        return [(dial, turn) for dial, turn in slips if dial in alone]

    def direction(self, dial: Dial) -> np.ndarray:
        parts = _TOGETHER.get(dial.name, {dial.name: 1})
        return np.array([parts.get(n.name, 0) * (dial.layer in (None, n.layer)) for n in self.numbers], float)

    def case_at(self, point: np.ndarray) -> Case:
        changes = dict(zip(self.numbers, point.tolist(), strict=True))

        def factor(name: str, layer: int | None = None) -> float:
            return math.exp(changes.get(Dial(name, layer), 0) * (_INDEX_SCALE if name in _INDICES else 1))

        def turned(medium: Medium, layer: int) -> Medium:
            phase = medium.phase
            if factor("g", layer) != 1:
                g = 1 - (1 - anisotropy(Case("", medium))) * factor("g", layer)
                phase = Phase("hg", (float(np.clip(g, *_G_RANGE)),))
            mua, mus, n = (getattr(medium, name) * factor(name, layer) for name in ("mua", "mus", "n"))
            return Medium(mua, mus, phase, n)

        shift = self.step * np.array([changes.get(Dial(name), 0) for name in SHIFTS])
        emitters = tuple(
            replace(
                e,
                position=tuple(np.add(e.position, shift).round(12).tolist()) if shift.any() else e.position,
                size=e.size and e.size * factor("width"),
            )
            for e in self.case.source.emitters
        )
        if not self.case.is_layered:
            return replace(self.case, geometry=turned(self.case.medium, 0), source=Source(emitters))
        stack = self.case.stack
        layers = tuple(
            replace(
                layer,
                medium=turned(layer.medium, index),
                thickness=layer.thickness * factor("thickness", index),
            )
            for index, layer in enumerate(stack.layers)
        )
        geometry = Stack(layers, stack.n_above * factor("n_above"), stack.n_below * factor("n_below"))
        return replace(self.case, geometry=geometry, source=Source(emitters))

    def shifted_by(self, shift: np.ndarray) -> np.ndarray:
        """The point at which the source has moved by (x, y, z), as far as the cells can show."""
        along = dict(zip(SHIFTS, shift / self.step, strict=True))
        return np.array([along.get(number.name, 0) for number in self.numbers], float)


def _numbers(case: Case, *, timed: bool) -> list[Dial]:
    numbers = []
    for index, medium in enumerate(case.geometry.media):
        shown = {
            "mua": medium.mua,
            "mus": medium.mus,
            "g": medium.mus and medium.phase.kind in ("hg", "isotropic"),
            "n": case.is_layered or timed,
            "thickness": case.is_layered and math.isfinite(case.stack.layers[index].thickness),
        }
        numbers += [Dial(name, index) for name in _OF_LAYERS if shown[name]]
    # Over a half-space, only the ratio of the indices counts.
    if case.is_layered and math.isfinite(case.stack.thickness):
        numbers += [Dial("n_above"), Dial("n_below")]
    if any(emitter.size for emitter in case.source.emitters):
        numbers.append(Dial("width"))
    return numbers


def _shifts(case: Case, cells: list[Cells]) -> list[str]:
    """Points in one half-plane stand for rings, and show no shift to the side."""
    across = any("y" in each and each.centres("y").any() for each in cells)
    along = not case.is_layered and any("z" in each for each in cells)
    return [
        *("xy" if across and not any("rho" in each or "fx" in each for each in cells) else ""),
        *"z" * along,
    ]


def shift_between(case: Case, other: Case) -> np.ndarray:
    return np.subtract(other.source.emitters[0].position, case.source.emitters[0].position)
