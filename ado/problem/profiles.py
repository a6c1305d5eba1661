"""How a source's power is spread across the plane."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import chndtr, erfc, i0e

from ado.numerics import Array
from ado.numerics.special import disc_means


@dataclass(frozen=True)
class Profile:
    """All the power at one point, unless a subclass spreads it. Radii, and x and y, are from its centre."""

    width: float = 0.0

    width_name: ClassVar = "width"
    """What the caller knows it as."""
    _RADII: ClassVar[tuple[float, ...]] = 1, 1, 1

    @property
    def extent(self) -> float:
        """The radius that holds its power. The transform changes over 1/extent."""
        return self._RADII[0] * self.width

    @property
    def radius(self) -> float:
        """The radius past which the density is lost in rounding beside that at the centre."""
        return self._RADII[1] * self.width

    @property
    def support(self) -> float:
        """The radius past which it gives no light at all."""
        return self._RADII[2] * self.width

    @property
    def edge(self) -> float:
        """The radius of a sharp rim, at which the transform oscillates, or 0."""
        return 0.0

    @property
    def bandwidth(self) -> float:
        """The wave number past which the transform is negligible."""
        return np.inf

    @property
    def beam(self) -> "Profile":
        """The source's own, without any detector's."""
        return self

    def scaled(self, factor: float) -> Self:
        return replace(self, width=factor * self.width)

    def transform(self, q: Array) -> Array:
        return np.ones_like(q)

    def stretched_transform(self, q: Array, factors: Array) -> Array:
        """If the source's own profile is wider by these factors along q."""
        return self.transform(q * factors)

    def smooth_over(self, radii: Array) -> Array:
        """The distance from each radius to the nearest place where the light is not smooth."""
        return radii

    def density(self, radii: Array) -> Array:
        """The power per area; the infinite value at a point is left out."""
        return np.zeros_like(radii)

    def outside(self, radii: Array) -> Array:
        """The power at and beyond each radius."""
        return (radii == 0).astype(float)

    def within(self, x0: Array, x1: Array, y0: Array, y1: Array) -> Array:
        """The power in rectangles."""
        return ((x0 <= 0) & (x1 > 0) & (y0 <= 0) & (y1 > 0)).astype(float)

    def in_disc(self, rho: Array, radius: float) -> Array:
        """The power in discs whose centres are rho from the axis."""
        return (rho <= radius).astype(float)

    def around(self, rho: Array, radius: Array) -> Array:
        """∮ density dφ on a circle of this radius whose centre is rho from the axis."""
        return np.zeros(np.broadcast(rho, radius).shape)

    def features(self, rho: Array) -> Array:
        """The radii (n, k) at which `around` changes character. It is negligible past the last."""
        return rho[:, None]


class Gaussian(Profile):
    width_name = "waist"
    _RADII = 3, 4.4, 20

    @property
    def bandwidth(self) -> float:
        return 2.8 * self._RADII[1] / self.width

    def transform(self, q: Array) -> Array:
        return np.exp(-((q * self.width) ** 2) / 8)

    def smooth_over(self, radii: Array) -> Array:
        return np.maximum(radii, 2.5 * self.width)

    def density(self, radii: Array) -> Array:
        return 2 / (np.pi * self.width**2) * self.outside(radii)

    def outside(self, radii: Array) -> Array:
        return np.exp(-2 * (radii / self.width) ** 2)

    def within(self, x0: Array, x1: Array, y0: Array, y1: Array) -> Array:
        return self._strip(x0, x1) * self._strip(y0, y1)

    def in_disc(self, rho: Array, radius: float) -> Array:
        return np.asarray(chndtr((2 * radius / self.width) ** 2, 2, (2 * rho / self.width) ** 2))

    def around(self, rho: Array, radius: Array) -> Array:
        return 2 * np.pi * self.density(rho - radius) * i0e(4 * rho * radius / self.width**2)

    def features(self, rho: Array) -> Array:
        return np.maximum(rho[:, None] + self.width * np.array([-5, -2, 0, 2, 5]), 0)

    def _strip(self, lower: Array, upper: Array) -> Array:
        side = np.where(upper < 0, -1, 1) * np.sqrt(2) / self.width  # erfc keeps the tail's digits
        return np.abs(erfc(side * lower) - erfc(side * upper)) / 2


class Disc(Profile):
    width_name = "radius"

    @property
    def edge(self) -> float:
        return self.width

    def transform(self, q: Array) -> Array:
        return disc_means(q * self.edge)

    def smooth_over(self, radii: Array) -> Array:
        return np.maximum(np.abs(radii - self.edge), self.edge / 40)

    def density(self, radii: Array) -> Array:
        return (radii <= self.edge) / (np.pi * self.edge**2)

    def outside(self, radii: Array) -> Array:
        return np.maximum(1 - (radii / self.edge) ** 2, 0)

    def within(self, x0: Array, x1: Array, y0: Array, y1: Array) -> Array:
        nearest = np.hypot(np.clip(0, x0, x1), np.clip(0, y0, y1))
        power = self._corner(x1, y1) - self._corner(x0, y1) - self._corner(x1, y0) + self._corner(x0, y0)
        return np.where(nearest < self.edge, power, 0)

    def in_disc(self, rho: Array, radius: float) -> Array:
        # Two circular segments, each from the angle of its arc.
        own = np.pi * radius**2 * Disc(radius).around(rho, np.array(self.edge))
        other = np.pi * self.edge**2 * self.around(rho, np.array(radius))
        overlap = (own - np.sin(own) + (radius / self.edge) ** 2 * (other - np.sin(other))) / (2 * np.pi)
        return np.where(rho <= abs(radius - self.edge), min(radius / self.edge, 1) ** 2, overlap)

    def around(self, rho: Array, radius: Array) -> Array:
        # The half-angle form of the law of cosines keeps its digits for thin triangles.
        inside = np.maximum((self.edge - rho + radius) * (self.edge + rho - radius), 0)
        outside = np.maximum((rho + radius - self.edge) * (rho + radius + self.edge), 0)
        return 4 * np.arctan2(np.sqrt(inside), np.sqrt(outside)) / (np.pi * self.edge**2)

    def features(self, rho: Array) -> Array:
        return np.column_stack([np.abs(rho - self.edge), rho + self.edge])

    def _corner(self, x: Array, y: Array) -> Array:
        """The power in the rectangle from the centre to (x, y), with the sign of x y."""
        a, b = np.minimum(np.abs([x, y]) / self.edge, 1)
        full = np.minimum(np.sqrt(1 - b * b), a)  # up to here the rectangle's height counts, then the rim's
        under_rim = [(u * np.sqrt(1 - u * u) + np.arcsin(u)) / 2 for u in (a, full)]
        return np.sign(x) * np.sign(y) * (b * full + under_rim[0] - under_rim[1]) / np.pi


@dataclass(frozen=True)
class Smeared(Profile):
    """A source as discs of radius `width` see it. Their mean is its light at their centres."""

    source: Profile = Profile()

    width_name = "detector_radius"

    @property
    def beam(self) -> Profile:
        return self.source

    @property
    def extent(self) -> float:
        return self.width + self.source.extent

    @property
    def support(self) -> float:
        return self.width + self.source.support

    @property
    def edge(self) -> float:
        return self.width + self.source.edge

    def transform(self, q: Array) -> Array:
        return self.stretched_transform(q, np.ones(()))

    def stretched_transform(self, q: Array, factors: Array) -> Array:
        return disc_means(q * self.width) * self.source.transform(q * factors)

    def smooth_over(self, radii: Array) -> Array:
        """The rims touch at two radii. Two discs bend the light there far less than one."""
        rim = self.source.edge
        least = max(float(self.source.smooth_over(np.array(rim))), min(rim, self.width) / 4, self.width / 40)
        return np.maximum(np.minimum(np.abs(radii - self.edge), np.abs(radii - abs(self.width - rim))), least)

    def density(self, radii: Array) -> Array:
        return self.source.in_disc(radii, self.width) / (np.pi * self.width**2)


@dataclass(frozen=True)
class Footprint(Profile):
    """An oblique beam's on a face: longer by 1/cosine along its `bearing`, the angle from the x axis."""

    upright: Profile = Profile()
    cosine: float = 1.0
    bearing: float = 0.0

    @property
    def extent(self) -> float:
        return self.upright.extent / self.cosine

    @property
    def support(self) -> float:
        return self.upright.support / self.cosine

    @property
    def edge(self) -> float:
        return self.upright.edge / self.cosine

    def transform_along(self, q: Array, heading: Array) -> Array:
        """For wave vectors at these angles from the bearing."""
        return self.upright.stretched_transform(q, np.hypot(np.cos(heading) / self.cosine, np.sin(heading)))

    def smooth_over(self, radii: Array) -> Array:
        return self.upright.smooth_over(np.clip(self.upright.edge, radii * self.cosine, radii))
