"""Mirror images, which give an escaping photon several distances from the z axis.

Reflect the rest of a path in the vertical plane that holds the photon's direction. The result is as likely a
path as the first, with the same depths, times and angles: only rho differs. That rho is also the distance
from the path as it is to the axis's mirror image. So a photon carries several copies of the axis, some of
which are reflected before each leap, and a tally against rho shares its weight among them.
"""

import numpy as np
from numpy.random import Generator

from montecarlo._checks import Floats
from montecarlo.photons import DIRECTION, X, Y

IMAGES = 8
_TILT = np.float32(1e-18)  # gives a vertical direction a plane


def with_images(photons: Floats) -> Floats:
    """The photons with a further row for each image. Its 8 bytes are x + iy, in single precision."""
    return np.concatenate([photons, np.zeros((IMAGES, photons.shape[1]))])


def reflect_images(photons: Floats, first_row: int, rng: Generator) -> None:
    """Reflect a random half of each photon's images, in place."""
    images, place = (
        photons[first_row : first_row + IMAGES].view(np.complex64),
        _complex(photons[X], photons[Y]),
    )
    along_x, along_y = photons[DIRECTION][:2].astype(np.float32)
    along_x += _TILT
    scale = 2 * along_x / (along_x * along_x + along_y * along_y)
    spin = _complex(scale * along_x - 1, scale * along_y)  # at twice the azimuth
    shift = place - spin * place.conj()
    for row in rng.permutation(IMAGES)[: IMAGES // 2]:
        np.add(spin * images[row].conj(), shift, out=images[row])


def radii(events: Floats, first_row: int) -> Floats:
    """The distance from the z axis, as (1, n), or for photons with images from each of those."""
    x, y = events[None, X], events[None, Y]
    if len(events) >= first_row + IMAGES:
        images = events[first_row : first_row + IMAGES].view(np.complex64)
        x, y = x - images.real, y - images.imag
    return np.sqrt(x * x + y * y)


def _complex(real: Floats, imaginary: Floats) -> np.ndarray:
    values = np.empty(real.shape, np.complex64)
    values.real, values.imag = real, imaginary
    return values
