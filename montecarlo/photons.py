"""Photons in flight are the columns of one array. These are its rows."""

from montecarlo._checks import Floats

ROWS = 8
X, Y, Z = 0, 1, 2
POSITION = slice(0, 3)
PATH = 3
"""The optical path so far, in mm: the sum of n × distance, which is the time × the speed of light."""
WEIGHT = 4
DIRECTION = slice(5, 8)
MU = 7
"""The direction's z component."""
EVENT = slice(0, 5)
"""Where, when and how much: all that a tally inside the medium needs."""


def move(photons: Floats, distance: Floats, n: float) -> None:
    """Fly straight on, in place, through a medium of index n."""
    photons[POSITION] += photons[DIRECTION] * distance
    photons[PATH] += n * distance
