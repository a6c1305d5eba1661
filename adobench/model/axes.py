"""The coordinates along which light is tallied. Lengths are in mm, times in s and angles in radians."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Measure = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _width(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return upper - lower


def _whole(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """For bins that hold sums."""
    return np.ones(np.broadcast_shapes(lower.shape, upper.shape))


def _ring_area(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return np.pi * (upper - lower) * (upper + lower)


def _shell_volume(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return 4 * np.pi / 3 * (upper - lower) * (upper**2 + upper * lower + lower**2)


def _solid_angle(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return 4 * np.pi * np.sin((upper + lower) / 2) * np.sin((upper - lower) / 2)


@dataclass(frozen=True)
class Axis:
    """A value along an axis is a density: per `measure` of a bin, which is in mm^`lengths` × `per`."""

    name: str
    meaning: str
    unit: str = ""  # as it is shown
    shown_per_unit: float = 1.0  # 1e9 for a time, which is kept in s and shown in ns
    measure: Measure | None = _width  # None if it is only ever taken at points
    lengths: int = 0
    per: str = ""
    scaling: int = 0  # the coordinate is a length to this power
    least: float = -np.inf
    oscillates: bool = False  # whether it is a Fourier variable, so that values may be signed or complex
    keyword: str = ""  # by which both codes take it, if not by its name

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def spell(self, value: float) -> str:
        """To four digits, and without the last bit of a cosine."""
        return f"{round(value * self.shown_per_unit, 12) + 0.0:.4g}"


AXES = {
    axis.name: axis
    for axis in (
        Axis("layer", "layer, counted from 0 at the top", measure=None, least=0),
        Axis("r", "distance from the source", "mm", measure=_shell_volume, lengths=3, scaling=1, least=0),
        Axis("rho", "distance from the z axis", "mm", measure=_ring_area, lengths=2, scaling=1, least=0),
        Axis(
            "separation",
            "distance of a disc's centre",
            "mm",
            measure=None,
            lengths=2,
            scaling=1,
            least=0,
            keyword="rho",
        ),
        Axis("x", "x", "mm", lengths=1, scaling=1),
        Axis("y", "y", "mm", lengths=1, scaling=1),
        Axis("fx", "spatial frequency", "1/mm", measure=None, scaling=-1, oscillates=True),
        Axis("fy", "spatial frequency along y", "1/mm", measure=None, scaling=-1, oscillates=True),
        Axis("z", "depth", "mm", lengths=1, scaling=1),
        Axis("angle", "exit angle", "degrees", 180 / np.pi, measure=_solid_angle, per="sr", least=0),
        Axis("mu", "cosine of the direction with +z", per="sr", least=-1),
        Axis("phi", "azimuth of the direction"),
        Axis("time", "time", "ns", 1e9, per="s", scaling=1, least=0),
        Axis("frequency", "frequency", "MHz", 1e-6, measure=None, scaling=-1, least=0, oscillates=True),
        Axis("depth", "depth along the path", "mm", measure=_whole, scaling=1, least=0),
        Axis("delay", "delay", "µs", 1e6, measure=None, least=0),
    )
}
