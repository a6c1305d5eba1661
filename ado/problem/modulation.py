"""A medium under modulated light, which obeys the steady equation with mua + iω/v in place of mua.

Lengths are in mean free paths 1/mut, with the real mut.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ado.numerics import Array
from ado.problem.medium import Medium, removal
from ado.problem.phase import significant_moments

SLOW_LAG = 3e-4
"""For means: the phase over the time in which the slowest light fades. The error is a third of its square."""

_MOST_DEGREES = 400


@dataclass(frozen=True)
class Modulated(Medium):
    """`wave_number` is ω/v in 1/mm, for the angular frequency ω and the medium's speed of light v."""

    wave_number: float = 0.0


def extinction(medium: Medium) -> complex:
    """The rate at which unscattered light falls along its path. Under a steady source it is the float 1."""
    return 1 + 1j * medium.wave_number / medium.mut if isinstance(medium, Modulated) else 1.0


def light_type(medium: Medium) -> type:
    """The type of the fluence: float or complex."""
    return type(extinction(medium))


@lru_cache(maxsize=16)
def slowest_wave(medium: Modulated) -> complex:
    """The κ of the wave e^(−κR)/R that is left far from a source."""
    moments = significant_moments(medium.phase)
    size = min(moments.size // 2 * 2 + 64, _MOST_DEGREES)
    root = np.sqrt(removal(medium, moments, size) + (extinction(medium) - 1))
    l = np.arange(1, size)
    coupling = l / np.sqrt(4 * l * l - 1) / (root[:-1] * root[1:])
    # The modes come in pairs ±ν, so the even degrees alone give ν².
    even_to_odd = np.diag(coupling[::2]) + np.diag(coupling[1::2], -1)
    rates = 1 / np.sqrt(np.linalg.eigvals(even_to_odd @ even_to_odd.T))
    slowest = complex(rates[rates.real.argmin()])
    return slowest if slowest.real < 1 else extinction(medium)


def modulated(medium: Medium, wave_number: float) -> Modulated:
    return Modulated(medium.mua, medium.mus, medium.phase, medium.n, wave_number)


def refuse_meanless(light: Array, name: str = "mean") -> None:
    if not np.isfinite(light).all():
        raise ValueError(
            f"the {name} has no value on a pencil beam or at a point source, where light is infinite"
        )
    if not light.all():
        raise ValueError(f"the {name} has no value where no light comes")
