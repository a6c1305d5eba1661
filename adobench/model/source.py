"""A source as plain data, and its spelling. `build` makes it an object of `ado` or of `montecarlo`."""

import re
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.spelling import Vector, parse_number, parse_vector, spell_number

# kind: (class name, parameters)
SOURCES = {
    "pencil": ("PencilBeam", ()),
    "point": ("IsotropicPoint", ()),
    "gaussian": ("GaussianBeam", ("WAIST",)),
    "flat-top": ("FlatTopBeam", ("RADIUS",)),
    "diffuse": ("DiffuseLight", ()),
    "fibre": ("Fibre", ("RADIUS", "APERTURE")),
}
SOURCE_FORMS = (
    ", ".join(":".join((kind, *names)) for kind, (_, names) in SOURCES.items())
    + "; each may go on with :at=X,Y,Z :along=X,Y,Z :power=P, and + joins several"
)
ORIGIN: Vector = (0.0, 0.0, 0.0)
ALONG_Z: Vector = (0.0, 0.0, 1.0)
_PLACING = {"at": "position", "along": "direction"}
_OPTIONS = {"point": ("at", "power"), "diffuse": ("power",), "fibre": ("power",)}  # beams take all three


@dataclass(frozen=True)
class Emitter:
    """One term of a source. `size` is a Gaussian beam's waist, or a disc's or a fibre's radius, in mm."""

    kind: str = "pencil"
    size: float | None = None
    position: Vector = ORIGIN
    direction: Vector = ALONG_Z
    power: float = 1.0
    unsaid: frozenset[str] = field(default=frozenset(), compare=False)  # what its spelling left out
    aperture: float | None = None  # a fibre's

    @classmethod
    def parse(cls, text: str) -> "Emitter":
        """Read `gaussian:0.5:at=0,0,1:along=1,0,1:power=2` and the like."""
        kind, *parts = (part.strip() for part in text.lower().replace("fiber", "fibre").split(":"))
        if kind not in SOURCES:
            raise InputError(f"unknown source {text!r}; use one of {SOURCE_FORMS}")
        names = SOURCES[kind][1]
        sizes = [part for part in parts if "=" not in part]
        if len(sizes) != len(names):
            raise InputError(f"source {text!r} must start {':'.join((kind, *names))}")
        options = _options(text, parts, _OPTIONS.get(kind, ("at", "along", "power")))
        power = parse_number(options.get("power", "1"), f"power in {text!r}")
        if power <= 0:
            raise InputError(f"power in {text!r} must be above 0")
        numbers = (parse_number(size, f"{name} in {text!r}") for name, size in zip(names, sizes, strict=True))
        return cls(
            kind,
            next(numbers, None),
            parse_vector(options.get("at", "0,0,0"), f"at in {text!r}"),
            parse_vector(options.get("along", "0,0,1"), f"along in {text!r}"),
            power,
            frozenset(name for key, name in _PLACING.items() if key not in options),
            next(numbers, None),
        )

    def build(self, package: ModuleType) -> Any:
        """The source at unit power."""
        placing = {name: getattr(self, name) for name in self._placing}
        with refusals_as_bad_input(f"source {str(self)!r}"):
            return getattr(package, SOURCES[self.kind][0])(*self._numbers, **placing)

    @property
    def _numbers(self) -> list[float]:
        return [number for number in (self.size, self.aperture) if number is not None]

    @property
    def _placing(self) -> list[str]:
        return [name for key, name in _PLACING.items() if key in _OPTIONS.get(self.kind, _PLACING)]

    def placed_like(self, other: "Emitter") -> "Emitter":
        kept = {name: getattr(other, name) for name in self._placing if name in self.unsaid}
        return replace(self, **kept, unsaid=frozenset())

    @property
    def is_axial(self) -> bool:
        """Whether its light is symmetric about the z axis."""
        return self.position[:2] == (0, 0) and (self.kind == "point" or self.direction[:2] == (0, 0))

    def __str__(self) -> str:
        parts = [self.kind, *map(spell_number, self._numbers)]
        if self.position != ORIGIN:
            parts.append("at=" + ",".join(map(spell_number, self.position)))
        if self.direction != ALONG_Z and self.kind != "point":
            parts.append("along=" + ",".join(map(spell_number, self.direction)))
        if self.power != 1:
            parts.append(f"power={spell_number(self.power)}")
        return ":".join(parts)


def _options(text: str, parts: list[str], allowed: tuple[str, ...]) -> dict[str, str]:
    options: dict[str, str] = {}
    for key, _, value in (part.partition("=") for part in parts if "=" in part):
        if key.strip() not in allowed or key.strip() in options:
            raise InputError(
                f"source {text!r} can't take {key}= there; it takes {', '.join(allowed)}, each once"
            )
        options[key.strip()] = value
    return options


@dataclass(frozen=True)
class Source:
    """A sum of emitters; by default the pencil beam from the origin along +z."""

    emitters: tuple[Emitter, ...] = (Emitter(),)

    @classmethod
    def parse(cls, text: str) -> "Source":
        # The + of an exponent or a sign is followed by a digit, never by a letter.
        return cls(tuple(Emitter.parse(term.strip()) for term in re.split(r"\+(?=\s*[A-Za-z])", text)))

    def build(self, package: ModuleType) -> Any:
        if len(self.emitters) == 1 and self.emitters[0].power == 1:
            return self.emitters[0].build(package)
        return package.SourceSum([(emitter.power, emitter.build(package)) for emitter in self.emitters])

    def placed_like(self, other: "Source") -> "Source":
        """With the other's place and direction, where the spelling of this one gave none."""
        if len(self.emitters) > 1 or len(other.emitters) > 1:
            return self
        return Source((self.emitters[0].placed_like(other.emitters[0]),))

    @property
    def power(self) -> float:
        return sum(emitter.power for emitter in self.emitters)

    @property
    def is_axial(self) -> bool:
        return all(emitter.is_axial for emitter in self.emitters)

    def allows_rings(self, *, escaping: bool) -> bool:
        """Whether rings and fx have exact values. For light that leaves, a beam may enter the axis aslant."""
        return all(each.is_axial or (escaping and each.position == ORIGIN) for each in self.emitters)

    def __str__(self) -> str:
        return " + ".join(map(str, self.emitters))
