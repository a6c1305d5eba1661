"""What to tally: a quantity, and the axes along which it is resolved."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montecarlo import _checks
from montecarlo._checks import Edges, Floats

INSIDE = ("fluence", "absorption")
ESCAPING = ("reflectance", "transmittance")
AXES = ("rho", "x", "y", "fx", "z", "angle", "time", "frequency")
POINTS = ("fx", "frequency")
"""The axes that are lists of points. The others are edges of bins."""

_RIGHT_ANGLE = math.pi / 2 * (1 + 1e-12)  # as rounding may leave it
_RANGES = {"rho": (0, math.inf), "angle": (0, _RIGHT_ANGLE), "time": (0, math.inf)}
_RIVALS = [("rho", "x"), ("rho", "y"), ("rho", "fx"), ("x", "fx"), ("y", "fx"), ("time", "frequency")]
_LONGEST_TIME, _LOWEST_FREQUENCY = 1e-3, 1e3  # past these, the unit is surely wrong


@dataclass(frozen=True, init=False, repr=False)
class Detector:
    """A tally of "fluence", "absorption", "reflectance" or "transmittance".

    A coordinate that is left out is integrated over. The tally's axes are those given, in the order layer,
    rho, x, y, fx, z, angle, time, frequency.

    rho, x, y, z, angle, time: edges in mm, radians from the outward normal, and s. A cell holds the mean over
        its area, length, solid angle outside, and time. A last edge of inf makes that bin an integral.
    fx, frequency: points in cycles/mm and Hz. With frequency the values are complex.
    by_layer: tally each layer by itself.
    aperture: count only light that leaves with n sin(angle) at most this.
    """

    quantity: str
    rho: Edges | None
    x: Edges | None
    y: Edges | None
    fx: tuple[float, ...] | None
    z: Edges | None
    angle: Edges | None
    time: Edges | None
    frequency: tuple[float, ...] | None
    by_layer: bool
    aperture: float | None

    def __init__(
        self,
        quantity: str,
        *,
        rho: ArrayLike | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        z: ArrayLike | None = None,
        angle: ArrayLike | None = None,
        time: ArrayLike | None = None,
        fx: ArrayLike | None = None,
        frequency: ArrayLike | None = None,
        by_layer: bool = False,
        aperture: float | None = None,
    ) -> None:
        if not isinstance(quantity, str) or quantity not in INSIDE + ESCAPING:
            raise ValueError(f"quantity must be one of {', '.join(INSIDE + ESCAPING)}, not {quantity!r}")
        if not isinstance(by_layer, bool | np.bool_):
            raise ValueError(f"by_layer must be True or False, not {by_layer!r}")
        for name, values in zip(AXES, (rho, x, y, fx, z, angle, time, frequency), strict=True):
            _checks.settle(self, **{name: None if values is None else _checked_axis(name, values)})
        aperture = None if aperture is None else _checks.positive("aperture", aperture)
        _checks.settle(self, quantity=quantity, by_layer=bool(by_layer), aperture=aperture)
        for first, second in _RIVALS:
            if first in self.axes and second in self.axes:
                raise ValueError(f"give {first} or {second}, not both")
        for name in ("angle", "aperture") if quantity in INSIDE else ("z", "by_layer"):
            if getattr(self, name):
                raise ValueError(f"{name} does not apply to the {quantity}")

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """The edges or points of each axis but the layers', in the tally's order."""
        return {name: getattr(self, name) for name in AXES if getattr(self, name)}

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that make this detector."""
        options = {name: getattr(self, name) for name in ("by_layer", "aperture") if getattr(self, name)}
        return {"quantity": self.quantity, **self.axes, **options}

    @property
    def shape(self) -> tuple[int, ...]:
        """The tally's shape, without the first axis that `by_layer` adds."""
        return tuple(len(values) - (name not in POINTS) for name, values in self.axes.items())

    @property
    def measure(self) -> Floats:
        """What each cell's sum is divided by: the product of its area, lengths, solid angle and duration."""
        return reduce(np.multiply.outer, (_widths(*axis) for axis in self.axes.items()), np.ones(()))

    @property
    def is_lateral(self) -> bool:
        return bool(self.rho or self.x or self.y or self.fx)

    @property
    def last_time(self) -> float:
        """The time in s after which it records nothing."""
        return self.time[-1] if self.time else math.inf

    def __repr__(self) -> str:
        return f"Detector({', '.join(f'{name}={value!r}' for name, value in self.arguments.items())})"


def _widths(name: str, values: tuple[float, ...]) -> Floats:
    if name in POINTS:
        return np.ones(len(values))
    lower, upper = np.array(values[:-1]), np.array(values[1:])
    widths = upper - lower
    if name == "rho":
        widths *= np.pi * (upper + lower)
    if name == "angle":
        widths = 4 * np.pi * np.sin((upper + lower) / 2) * np.sin(widths / 2)  # 2π (cos lower - cos upper)
    return np.where(upper == math.inf, 1.0, widths)


def _checked_axis(name: str, values: ArrayLike) -> tuple[float, ...]:
    if name in POINTS:
        found = _checks.numbers(name, values)
        if not found or min(found) < 0:
            raise ValueError(f"{name} must be one or more numbers of at least 0, not {values!r}")
    else:
        found = _checks.edges(name, values, *_RANGES.get(name, (-math.inf, math.inf)), open_end=True)
    for value in found:
        if name == "time" and _LONGEST_TIME < value < math.inf:
            raise ValueError(f"a time of {value:g} s is surely in the wrong unit: write 5e-9 for 5ns")
        if name == "frequency" and 0 < value < _LOWEST_FREQUENCY:
            raise ValueError(f"a frequency of {value:g} Hz is surely in the wrong unit: write 1e8 for 100MHz")
    return found
