"""Light sources of unit power. Lengths are in mm."""

from collections.abc import Iterable
from dataclasses import dataclass

from ado.problem import validate
from ado.problem.validate import Vector

ORIGIN = (0.0, 0.0, 0.0)
ALONG_Z = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class IsotropicPoint:
    """A point that shines equally in all directions."""

    position: Vector = ORIGIN

    def __post_init__(self) -> None:
        _store_position(self)


@dataclass(frozen=True)
class PencilBeam:
    """A beam of no width that starts at a position inside the medium."""

    position: Vector = ORIGIN
    direction: Vector = ALONG_Z

    def __post_init__(self) -> None:
        _store_ray(self)


@dataclass(frozen=True)
class GaussianBeam:
    """A collimated beam whose irradiance falls as exp(−2r²/waist²) across the plane where it starts."""

    waist: float
    position: Vector = ORIGIN
    direction: Vector = ALONG_Z

    def __post_init__(self) -> None:
        validate.store(self, waist=validate.positive("waist", self.waist))
        _store_ray(self)


@dataclass(frozen=True)
class FlatTopBeam:
    """A collimated beam that starts from an evenly lit disc."""

    radius: float
    position: Vector = ORIGIN
    direction: Vector = ALONG_Z

    def __post_init__(self) -> None:
        validate.store(self, radius=validate.positive("radius", self.radius))
        _store_ray(self)


@dataclass(frozen=True)
class DiffuseLight:
    """Light of uniform radiance that falls on the whole top face of a stack."""


@dataclass(frozen=True)
class Fibre:
    """The end of a fibre on a stack's top face, with equal radiance over its core and within its aperture.

    The numerical aperture is n sin(angle), for the index n above the stack.
    """

    radius: float
    aperture: float
    position: Vector = ORIGIN

    def __post_init__(self) -> None:
        radius, aperture = (
            validate.positive("radius", self.radius),
            validate.number("aperture", self.aperture),
        )
        if aperture < 0:
            raise ValueError(f"a fibre's aperture must be 0 or more, not {self.aperture!r}")
        validate.store(self, radius=radius, aperture=aperture)
        _store_position(self)
        if self.position[2]:
            raise ValueError(f"a fibre must end on the top face, at z = 0, not at z = {self.position[2]:g}")


WideBeam = GaussianBeam | FlatTopBeam
SingleSource = IsotropicPoint | PencilBeam | WideBeam | Fibre


@dataclass(frozen=True, init=False)
class SourceSum:
    """Pairs of (power, source). The powers are not normalized."""

    terms: tuple[tuple[float, SingleSource], ...]

    def __init__(self, terms: Iterable[tuple[float, "Source"]]) -> None:
        flat = []
        for term in terms:
            if not isinstance(term, tuple | list) or len(term) != 2:
                raise ValueError(f"each term of a SourceSum must be (weight, source), not {term!r}")
            weight = validate.positive("a source's weight", term[0])
            flat += [(weight * inner, source) for inner, source in weighted(term[1])]
        if not flat:
            raise ValueError("a SourceSum needs at least one source")
        validate.store(self, terms=tuple(flat))


Source = SingleSource | SourceSum


def weighted(source: Source) -> tuple[tuple[float, SingleSource], ...]:
    """Any source as pairs of (power, single source)."""
    if isinstance(source, SourceSum):
        return source.terms
    if isinstance(source, DiffuseLight):
        raise ValueError("DiffuseLight falls on the top face of a Stack, and cannot be part of a SourceSum")
    if not isinstance(source, SingleSource):
        raise ValueError(f"source must be a source such as PencilBeam(), not {source!r}")
    return ((1.0, source),)


def _store_position(source: SingleSource) -> None:
    position = validate.vectors("position", source.position)
    validate.store(source, position=validate.one_vector("position", position))


def _store_ray(source: PencilBeam | WideBeam) -> None:
    _store_position(source)
    direction = validate.directions("direction", source.direction)
    validate.store(source, direction=validate.one_vector("direction", direction))


DEFAULT_SOURCE = PencilBeam()
