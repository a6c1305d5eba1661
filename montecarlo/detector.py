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
AXES = ("rho", "x", "y", "fx", "fy", "z", "angle", "time", "frequency", "depth", "delay")

_POINTS = ("fx", "fy", "frequency", "delay")
_CENTRES = ("rho", "x", "y")  # these are points too, if the detector is a disc
_OPTIONS = ("by_layer", "aperture", "detector_radius", "flow", "wavelength_nm", "time_moment")
_OF_ESCAPE = ("angle", "aperture", "detector_radius", "depth", "delay")
_RIGHT_ANGLE = math.pi / 2 * (1 + 1e-12)  # as rounding may leave it
_RANGES = {"rho": (0, math.inf), "angle": (0, _RIGHT_ANGLE), "time": (0, math.inf), "depth": (0, math.inf)}
_RIVALS = [("rho", "x"), ("rho", "y"), ("rho", "fx"), ("x", "fx"), ("y", "fx"), ("time", "frequency")]
_NEEDS = [("fy", "fx"), ("delay", "flow"), ("flow", "wavelength_nm"), ("wavelength_nm", "delay")]
_WAVELENGTHS = 50, 1e5  # nm
_LONGEST_TIME, _LOWEST_FREQUENCY = 1e-3, 1e3  # past these, the unit is surely wrong


@dataclass(frozen=True, init=False, repr=False)
class Detector:
    """A tally of "fluence", "absorption", "reflectance" or "transmittance".

    A coordinate that is left out is integrated over. The tally's axes are those given, in the order layer,
    rho, x, y, fx, fy, z, angle, time, frequency, depth, delay.

    rho, x, y, z, angle, time: edges in mm, radians from the outward normal, and s. A cell holds the mean over
        its area, length, solid angle outside, and time. A last edge of inf makes that bin an integral.
    fx, fy, frequency: points in cycles/mm and Hz. With fy or frequency the values are complex.
    by_layer: tally each layer by itself.
    aperture: count only light that leaves with n sin(angle) at most this.
    detector_radius: take the mean over discs. Then rho, or x and y, are their centres.
    depth: edges in mm. Each photon counts times the length of its path between them.
    delay: points in s. Each photon counts times the correlation of its field, at `wavelength_nm`, among
        scatterers whose Brownian coefficient in each layer is `flow`, in mm²/s.
    time_moment: each photon counts times its time of flight to this power, which is 0, 1 or 2.
    """

    quantity: str
    rho: Edges | None
    x: Edges | None
    y: Edges | None
    fx: tuple[float, ...] | None
    fy: tuple[float, ...] | None
    z: Edges | None
    angle: Edges | None
    time: Edges | None
    frequency: tuple[float, ...] | None
    depth: Edges | None
    delay: tuple[float, ...] | None
    by_layer: bool
    aperture: float | None
    detector_radius: float | None
    flow: tuple[float, ...] | None
    wavelength_nm: float | None
    time_moment: int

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
        fy: ArrayLike | None = None,
        frequency: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        delay: ArrayLike | None = None,
        by_layer: bool = False,
        aperture: float | None = None,
        detector_radius: float | None = None,
        flow: ArrayLike | None = None,
        wavelength_nm: float | None = None,
        time_moment: int = 0,
    ) -> None:
        if not isinstance(quantity, str) or quantity not in INSIDE + ESCAPING:
            raise ValueError(f"quantity must be one of {', '.join(INSIDE + ESCAPING)}, not {quantity!r}")
        if not isinstance(by_layer, bool | np.bool_):
            raise ValueError(f"by_layer must be True or False, not {by_layer!r}")
        if _checks.whole("time_moment", time_moment, 0) > 2:
            raise ValueError(f"time_moment must be 0, 1 or 2, not {time_moment!r}")
        _checks.settle(self, quantity=quantity, by_layer=bool(by_layer), time_moment=int(time_moment))
        sizes = {"aperture": aperture, "detector_radius": detector_radius, "wavelength_nm": wavelength_nm}
        for name, size in sizes.items():
            _checks.settle(self, **{name: None if size is None else _checks.positive(name, size)})
        given = (rho, x, y, fx, fy, z, angle, time, frequency, depth, delay)
        for name, values in zip(AXES, given, strict=True):
            _checks.settle(self, **{name: None if values is None else self._checked_axis(name, values)})
        _checks.settle(self, flow=None if flow is None else _points("flow", flow, 0))
        self._check_together()

    def _checked_axis(self, name: str, values: ArrayLike) -> tuple[float, ...]:
        if self.has_points(name):
            found = _points(name, values, -math.inf if name in ("x", "y", "fx", "fy") else 0)
        else:
            found = _checks.edges(name, values, *_RANGES.get(name, (-math.inf, math.inf)), open_end=True)
        for value in found:
            if name == "time" and _LONGEST_TIME < value < math.inf:
                raise ValueError(f"a time of {value:g} s is surely in the wrong unit: write 5e-9 for 5ns")
            if name == "frequency" and 0 < value < _LOWEST_FREQUENCY:
                raise ValueError(
                    f"a frequency of {value:g} Hz is surely in the wrong unit: write 1e8 for 100MHz"
                )
        return found

    def _check_together(self) -> None:
        for first, second in _RIVALS:
            if first in self.axes and second in self.axes:
                raise ValueError(f"give {first} or {second}, not both")
        for first, second in _NEEDS:
            if getattr(self, first) and not getattr(self, second):
                raise ValueError(f"{first} needs {second} too")
        for name in _OF_ESCAPE if self.quantity in INSIDE else ("z", "by_layer"):
            if getattr(self, name):
                raise ValueError(f"{name} does not apply to the {self.quantity}")
        if self.fx and not self.fy and min(self.fx) < 0:
            raise ValueError(f"without fy, fx must be one or more numbers of at least 0, not {self.fx!r}")
        if self.detector_radius and not (self.rho or (self.x and self.y)):
            raise ValueError("detector_radius needs the centres of the discs: rho, or x and y")
        if self.wavelength_nm and not _WAVELENGTHS[0] <= self.wavelength_nm <= _WAVELENGTHS[1]:
            raise ValueError(
                f"a wavelength of {self.wavelength_nm:g} is surely not in nm: write 785 for 785 nm"
            )

    def has_points(self, name: str) -> bool:
        """Whether that axis is a list of points, and not of edges."""
        return name in _POINTS or (name in _CENTRES and self.detector_radius is not None)

    @property
    def is_complex(self) -> bool:
        return bool(self.frequency or self.fy)

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """The edges or points of each axis but the layers', in the tally's order."""
        return {name: getattr(self, name) for name in AXES if getattr(self, name)}

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that make this detector."""
        options = {name: getattr(self, name) for name in _OPTIONS if getattr(self, name)}
        return {"quantity": self.quantity, **self.axes, **options}

    @property
    def shape(self) -> tuple[int, ...]:
        """The tally's shape, without the first axis that `by_layer` adds."""
        return tuple(len(values) - (not self.has_points(name)) for name, values in self.axes.items())

    @property
    def measure(self) -> Floats:
        """What each cell's sum is divided by: the product of its area, lengths, solid angle and duration."""
        widths = (
            np.ones(size) if self.has_points(name) or name == "depth" else _widths(name, values)
            for (name, values), size in zip(self.axes.items(), self.shape, strict=True)
        )
        disc = np.pi * self.detector_radius**2 if self.detector_radius else 1.0
        return reduce(np.multiply.outer, widths, np.array(disc))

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
    lower, upper = np.array(values[:-1]), np.array(values[1:])
    widths = upper - lower
    if name == "rho":
        widths *= np.pi * (upper + lower)
    if name == "angle":
        widths = 4 * np.pi * np.sin((upper + lower) / 2) * np.sin(widths / 2)  # 2π (cos lower - cos upper)
    return np.where(upper == math.inf, 1.0, widths)


def _points(name: str, values: ArrayLike, least: float) -> tuple[float, ...]:
    if not (found := _checks.numbers(name, values)) or min(found) < least:
        raise ValueError(
            f"{name} must be one or more numbers{' of at least 0' * (least == 0)}, not {values!r}"
        )
    return found
