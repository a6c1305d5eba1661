"""Sources. Each has unit power, except a sum. Positions are in mm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from montecarlo import _checks
from montecarlo._checks import Floats, Vector
from montecarlo.directions import around_z, turn

_ORIGIN = (0.0, 0.0, 0.0)
_ALONG_Z = (0.0, 0.0, 1.0)


class Source(ABC):
    @abstractmethod
    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        """The positions and the directions of independent photons, each (3, count)."""

    def launch_in(self, rng: Generator, count: int, n: float) -> tuple[Floats, Floats]:
        """The same, where the index at the source is n."""
        return self.launch(rng, count)

    @property
    def power(self) -> float:
        return 1.0

    def parts(self) -> list[tuple[float, "Source"]]:
        """The sources in it that are no sums, each with its power."""
        return [(1.0, self)]


@dataclass(frozen=True)
class IsotropicPoint(Source):
    """A point that shines equally in all directions."""

    position: Vector = _ORIGIN

    def __post_init__(self) -> None:
        _checks.settle(self, position=_checks.vector("position", self.position))

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return _repeat(self.position, count, np.float64), around_z(rng, 2 * rng.random(count) - 1)


@dataclass(frozen=True)
class DiffuseLight(Source):
    """Uniform radiance that falls on a stack from above, such as that of an overcast sky."""

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return np.zeros((3, count)), around_z(rng, np.sqrt(1 - rng.random(count)))


@dataclass(frozen=True)
class Fibre(Source):
    """The end of a fibre on a stack's top face, about the origin, with equal radiance over its core.

    Its light fills the numerical `aperture`, which is n_above sin(angle).
    """

    radius: float
    aperture: float

    def __post_init__(self) -> None:
        _checks.settle(self, **{name: _checks.not_negative(name, size) for name, size in vars(self).items()})

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return self.launch_in(rng, count, 1.0)

    def launch_in(self, rng: Generator, count: int, n: float) -> tuple[Floats, Floats]:
        position = self.radius * np.sqrt(rng.random(count)) * around_z(rng, np.zeros(count))
        return position, around_z(rng, np.sqrt(1 - (self.aperture / n) ** 2 * rng.random(count)))


class Beam(Source):
    """Parallel light that starts in the plane through `position` at right angles to `direction`."""

    position: Vector
    direction: Vector

    def __post_init__(self) -> None:
        direction = _checks.vector("direction", self.direction)
        if (length := math.hypot(*direction)) == 0:
            raise ValueError("direction must not be zero")
        unit = tuple(component / length for component in direction)
        _checks.settle(self, position=_checks.vector("position", self.position), direction=unit)

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return _repeat(self.position, count, np.float64), _repeat(self.direction, count, np.float32)

    def _launch_off_axis(self, rng: Generator, radii: Floats) -> tuple[Floats, Floats]:
        position, direction = Beam.launch(self, rng, radii.size)
        return position + radii * turn(around_z(rng, np.zeros(radii.size)), direction), direction


@dataclass(frozen=True)
class PencilBeam(Beam):
    """A beam of no width."""

    position: Vector = _ORIGIN
    direction: Vector = _ALONG_Z


@dataclass(frozen=True)
class GaussianBeam(Beam):
    """A collimated beam whose irradiance falls as exp(-2 r² / waist²)."""

    waist: float
    position: Vector = _ORIGIN
    direction: Vector = _ALONG_Z

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.settle(self, waist=_checks.positive("waist", self.waist))

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return self._launch_off_axis(rng, self.waist * np.sqrt(rng.standard_exponential(count) / 2))


@dataclass(frozen=True)
class FlatTopBeam(Beam):
    """A collimated beam that fills a disc evenly."""

    radius: float
    position: Vector = _ORIGIN
    direction: Vector = _ALONG_Z

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.settle(self, radius=_checks.positive("radius", self.radius))

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return self._launch_off_axis(rng, self.radius * np.sqrt(rng.random(count)))


@dataclass(frozen=True, init=False)
class SourceSum(Source):
    """Pairs of a weight and a source. The weights are not normalized: they scale each source's power."""

    terms: tuple[tuple[float, Source], ...]

    def __init__(self, terms: Iterable[tuple[float, Source]]) -> None:
        terms = tuple(terms)
        if not terms or not all(isinstance(term, tuple | list) and len(term) == 2 for term in terms):
            raise ValueError(f"a sum needs one or more pairs (weight, source), not {terms!r}")
        for _, source in terms:
            _checks.instance("a sum's source", source, Source, "PencilBeam()")
        _checks.settle(self, terms=tuple((_checks.positive("weight", w), source) for w, source in terms))

    @property
    def power(self) -> float:
        return math.fsum(weight * source.power for weight, source in self.terms)

    def parts(self) -> list[tuple[float, Source]]:
        return [(weight * power, part) for weight, source in self.terms for power, part in source.parts()]

    def launch(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        shares = np.array([weight * source.power for weight, source in self.terms]) / self.power
        counts = rng.multinomial(count, shares)
        launched = [source.launch(rng, n) for (_, source), n in zip(self.terms, counts, strict=True)]
        # Estimators treat photons differently by their place in the arrays, so mix the sources.
        order = rng.permutation(count)
        position, direction = (np.hstack(parts).take(order, axis=1) for parts in zip(*launched, strict=True))
        return position, direction


def _repeat(vector: Vector, count: int, dtype: type) -> Floats:
    return np.repeat(np.array(vector, dtype)[:, None], count, axis=1)
