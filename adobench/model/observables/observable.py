"""What every observable knows: its unit, its axes and its share of a photon."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells

_POWERS = {1: "", 2: "²", 3: "³"}


def named(name: str) -> Any:
    """The field `name` of a subclass. It is no default, which would drop out of its identity."""
    return field(default_factory=lambda: name, init=False)


@dataclass(frozen=True)
class Observable:
    """A quantity per unit incident power. On cells it is a density along each of their axes."""

    name: str
    lengths: ClassVar[int] = 0  # its integral over everything is in mm to this power
    times: ClassVar[int] = 0  # and in s to this one
    axes: ClassVar[tuple[str, ...]]  # those along which it can be taken
    meaning: ClassVar[str]  # a few words, for the help of --quantity
    escapes: ClassVar[bool] = False  # whether it is light that leaves a face, perhaps through an `aperture`
    is_general: ClassVar[bool] = True  # whether any file may hold it, and any curve show it
    is_mean: ClassVar[bool] = False  # whether it is a `Mean` over photons, and so no density along its axes

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    @property
    def settings(self) -> dict[str, Any]:
        """Its fields but the name, such as an aperture. Both codes take them as keywords."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "name"}

    def with_settings(self, **settings: Any) -> Self:
        for name in settings.keys() - self.settings.keys():
            raise InputError(f"{name} does not apply to the {self.words}")
        return type(self)(**self.settings | settings)

    def detectors(self, **axes: Any) -> list[dict[str, Any]]:
        """The keywords of each `montecarlo.Detector` that it takes."""
        return [{"quantity": self.name, **axes, **self.settings}]

    def length_power(self, cells: Cells) -> int:
        """Its values are in mm to this power."""
        return self.lengths - sum(axis.lengths for axis in cells.axes if not self.is_mean)

    def time_power(self, cells: Cells) -> int:
        return self.times - ("time" in cells and not self.is_mean)

    def unit(self, cells: Cells, length: str = "mm", time: str = "s") -> str:
        """Such as 1/(mm² s), or nothing for a plain fraction."""
        angles = -sum(axis.per == "sr" for axis in cells.axes)
        powers = {length: self.length_power(cells), "sr": angles, time: self.time_power(cells)}
        above, below = (
            [unit + _POWERS[sign * power] for unit, power in powers.items() if sign * power > 0]
            for sign in (1, -1)
        )
        top = " ".join(above) or "1" * bool(below)
        return f"{top}/({' '.join(below)})" if len(below) > 1 else "/".join([top, *below])

    def label(self, cells: Cells) -> str:
        unit = self.unit(cells)
        return self.words.capitalize() + (f" ({unit})" if unit else "")

    def is_signed(self, cells: Cells) -> bool:
        """Whether a right value may be negative, or complex."""
        return any(axis.oscillates for axis in cells.axes)

    def photon_share(self, case: Case, cells: Cells) -> np.ndarray:
        """What turns its integral over each cell into the share of the photons that end there."""
        return np.asarray(1 / case.source.power)

    def check(self, case: Case, cells: Cells) -> None:
        """Refuse a case or cells for which it has no meaning."""
        for name in cells.bounds:
            if name not in self.axes:
                raise InputError(
                    f"the {self.words} can't be taken against {name}, only {', '.join(self.axes)}"
                )
