"""The laws of Snell and Fresnel, for unpolarized light at a face z = constant."""

import numpy as np

from montecarlo._checks import Floats


def refract(direction: Floats, ratio: float | Floats) -> tuple[Floats, Floats]:
    """The chance of reflection, and the direction (3, n) of the light that passes.

    `ratio` is the index on the side that the light comes from, over that on the other side.
    """
    before = np.abs(direction[2])
    after = np.sqrt(np.maximum(1 - ratio * ratio + (ratio * before) ** 2, 0))  # 0 past the critical angle
    perpendicular = (ratio * before - after) / (ratio * before + after)
    parallel = (before - ratio * after) / (before + ratio * after)
    passed = direction * ratio
    passed[2] = np.copysign(after, direction[2])
    return (perpendicular**2 + parallel**2) / 2, passed
