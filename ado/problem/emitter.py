"""A source as the solver sees it: a place, a profile across it, and a spread of directions."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ado.numerics import EPSILON, Array
from ado.problem.profiles import Disc, Footprint, Gaussian, Profile
from ado.problem.sources import (
    ALONG_Z,
    ORIGIN,
    DiffuseLight,
    Fibre,
    FlatTopBeam,
    GaussianBeam,
    IsotropicPoint,
    SingleSource,
    Source,
    weighted,
)
from ado.problem.validate import Vector

TOUCHING = 1e-100
"""A point nearer than this many mean free paths is on the source. Its inverse square must not overflow."""
_LEAST_APERTURE = 1e-5
"""A fibre with less differs from a beam by its square."""


@dataclass(frozen=True)
class Spread:
    """Equal radiance in the directions within `half_angle` radians of the axis."""

    axis: Vector = ALONG_Z
    half_angle: float = 0.0
    aperture: float = math.inf
    """A fibre's: only the directions with a lower n sin θ are lit."""

    @property
    def oblique(self) -> bool:
        """Whether a stack sees it so."""
        return abs(self.axis[2]) < 1

    @property
    def collimated(self) -> bool:
        return self.half_angle == 0

    @property
    def isotropic(self) -> bool:
        return self.half_angle == math.pi

    @property
    def diffuse(self) -> bool:
        """Whether it is a cone that falls on a face, between those two."""
        return 0 < self.half_angle < math.pi


@dataclass(frozen=True)
class Emitter:
    """Light of unit power. Lengths are in mm."""

    position: Vector
    profile: Profile
    spread: Spread

    @property
    def axis(self) -> Array:
        """The direction about which it is symmetric."""
        return np.array(self.spread.axis)

    @property
    def pencil(self) -> bool:
        return self.spread.collimated and not self.profile.width

    @property
    def vertical(self) -> bool:
        return not any(self.spread.axis[:2])

    @property
    def coaxial(self) -> bool:
        """Whether its axis is the z axis."""
        return self.vertical and not any(self.position[:2])

    @property
    def footprint(self) -> Profile:
        """Its profile on a stack's faces."""
        x, y, z = self.spread.axis
        if not self.spread.oblique:
            return self.profile
        return Footprint(
            self.profile.width, self.profile, z if self.profile.beam.width else 1, math.atan2(y, x)
        )

    def entering(self) -> "Emitter":
        """With the x and y at which a beam from above meets a stack. Their rounding is taken away."""
        if self.position[2] >= 0 or self.axis[2] <= 0:
            return self
        entry = self.position[:2] - self.axis[:2] * self.position[2] / self.axis[2]
        x, y = np.where(np.abs(entry) > 1e-12 * np.abs(self.position).max(), entry, 0).tolist()
        return replace(self, position=(x, y, self.position[2]))

    @cached_property
    def frame(self) -> Array:
        """Rows of a right-handed basis with the axis last. The first is normal to a coordinate axis."""
        along = self.axis
        across = np.cross(np.eye(3)[1 if along[1] == 0 else np.argmin(np.abs(along))], along)
        across /= np.linalg.norm(across)
        return np.array([across, np.cross(along, across), along])

    def local(self, points: Array) -> Array:
        """Points (..., 3) in its frame. One within rounding of its axis is put on it."""
        result = (points - self.position) @ self.frame.T
        rounding = 4 * EPSILON * (np.abs(points) + np.abs(self.position)) @ np.abs(self.frame.T)
        result[np.abs(result) <= rounding] = 0
        return result

    def cylindrical(self, points: Array) -> tuple[Array, Array]:
        """The distances of points (..., 3) from its axis and along it."""
        x, y, z = np.moveaxis(self.local(points), -1, 0)
        return np.hypot(x, y), z

    def touches(self, rho: Array, z: Array) -> Array:
        """Where the fluence is infinite, for (rho, z) about its axis in mean free paths."""
        distance = np.hypot(rho, np.minimum(z, 0) if self.spread.collimated else z)
        return (distance < TOUCHING) & (not self.profile.width)

    def infinite_and_lit(self, rho: Array, z: Array) -> tuple[Array, Array]:
        """The indices of the points (n,) on it, and of those to solve for. The rest are too far."""
        touching = self.touches(rho, z)
        return np.flatnonzero(touching), np.flatnonzero(~touching & (np.hypot(rho, z) < 1 / TOUCHING))


Sources = tuple[tuple[float, Emitter], ...]
"""Pairs of power and emitter."""


def emitters(source: Source | DiffuseLight) -> Sources:
    """Any of the public sources. Diffuse light is only ever summed over the plane, so one point does."""
    if isinstance(source, DiffuseLight):
        return ((1.0, Emitter(ORIGIN, Profile(), Spread(half_angle=math.pi / 2))),)
    return tuple((power, _emitter(single)) for power, single in weighted(source))


def _emitter(source: SingleSource) -> Emitter:
    match source:
        case IsotropicPoint(position):
            return Emitter(position, Profile(), Spread(half_angle=math.pi))
        case GaussianBeam(waist, position, direction):
            return Emitter(position, Gaussian(waist), Spread(direction))
        case FlatTopBeam(radius, position, direction):
            return Emitter(position, Disc(radius), Spread(direction))
        case Fibre(radius, aperture, position):
            half_angle = math.pi / 2 if aperture > _LEAST_APERTURE else 0
            return Emitter(position, Disc(radius), Spread(ALONG_Z, half_angle, aperture))
    return Emitter(source.position, Profile(), Spread(source.direction))
