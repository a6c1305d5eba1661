"""Phase functions and sources as text, the same on the command line and in studies.

A parsed spelling is plain data. `build` turns it into an object of `ado` or of `montecarlo`, which have the
same class names and share no code.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from adobench.base.errors import InputError

Vector = tuple[float, float, float]

# kind: (class name, parameters)
PHASES = {
    "isotropic": ("Isotropic", ()),
    "hg": ("HenyeyGreenstein", ("G",)),
    "truncated-hg": ("TruncatedHenyeyGreenstein", ("G", "LMAX")),
    "two-term-hg": ("TwoTermHenyeyGreenstein", ("WEIGHT1", "G1", "G2")),
    "rayleigh": ("Rayleigh", ()),
    "gegenbauer": ("Gegenbauer", ("G", "ALPHA")),
    "legendre": ("Legendre", ("FILE",)),
    "table": ("Tabulated", ("FILE",)),
}
SOURCES = {
    "pencil": ("PencilBeam", ()),
    "point": ("IsotropicPoint", ()),
    "gaussian": ("GaussianBeam", ("WAIST",)),
    "flat-top": ("FlatTopBeam", ("RADIUS",)),
}
PHASE_FORMS = ", ".join(":".join((kind, *names)) for kind, (_, names) in PHASES.items())
SOURCE_FORMS = (
    ", ".join(":".join((kind, *names)) for kind, (_, names) in SOURCES.items())
    + "; each may go on with :at=X,Y,Z :along=X,Y,Z :power=P, and + joins several"
)
ORIGIN: Vector = (0.0, 0.0, 0.0)
ALONG_Z: Vector = (0.0, 0.0, 1.0)


def parse_number(text: str, what: str) -> float:
    """A finite number; `what` says where it stands."""
    try:
        value = float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {text!r}")
    return value


def parse_vector(text: str, what: str) -> Vector:
    parts = text.split(",")
    if len(parts) != 3:
        raise InputError(f"{what} must be three numbers, X,Y,Z, not {text!r}")
    x, y, z = (parse_number(part, what) for part in parts)
    return x, y, z


def spell_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Phase:
    """A phase function. `arguments` holds a file's numbers too, so equal objects mean equal physics."""

    kind: str
    arguments: tuple[Any, ...] = ()
    file: str = field(default="", compare=False)

    @classmethod
    def parse(cls, text: str, folder: Path = Path()) -> "Phase":
        """Read `hg:0.9` and the like. A relative FILE is looked for in `folder`."""
        kind, _, rest = text.strip().partition(":")
        kind = kind.strip().lower()
        if kind not in PHASES:
            raise InputError(f"unknown phase function {text!r}; use one of {PHASE_FORMS}")
        names = PHASES[kind][1]
        parts = [] if not rest else [rest.strip()] if names == ("FILE",) else rest.split(":")
        if len(parts) != len(names):
            raise InputError(f"phase function {text!r} must be spelt {':'.join((kind, *names))}")
        if names == ("FILE",):
            from adobench.model.phase_files import read_moments, read_phase_table

            path = folder / Path(parts[0]).expanduser()
            return cls(kind, read_phase_table(path) if kind == "table" else (read_moments(path),), parts[0])
        values = [parse_number(part, f"{name} in {text!r}") for name, part in zip(names, parts, strict=True)]
        if kind == "truncated-hg":
            if not values[1].is_integer():
                raise InputError(f"LMAX in {text!r} must be a whole number")
            values[1] = int(values[1])
        return cls(kind, tuple(values))

    def build(self, package: ModuleType) -> Any:
        try:
            return getattr(package, PHASES[self.kind][0])(*self.arguments)
        except ValueError as error:
            raise InputError(f"phase function {str(self)!r}: {error}") from None

    def __str__(self) -> str:
        return ":".join(
            [self.kind, self.file] if self.file else [self.kind, *map(spell_number, self.arguments)]
        )


@dataclass(frozen=True)
class Emitter:
    """One term of a source. `size` is a Gaussian beam's waist or a flat-top beam's radius, in mm."""

    kind: str = "pencil"
    size: float | None = None
    position: Vector = ORIGIN
    direction: Vector = ALONG_Z
    power: float = 1.0

    @classmethod
    def parse(cls, text: str) -> "Emitter":
        """Read `gaussian:0.5:at=0,0,1:along=1,0,1:power=2` and the like."""
        kind, *parts = (part.strip() for part in text.lower().split(":"))
        if kind not in SOURCES:
            raise InputError(f"unknown source {text!r}; use one of {SOURCE_FORMS}")
        names = SOURCES[kind][1]
        sizes = [part for part in parts if "=" not in part]
        if len(sizes) != len(names):
            raise InputError(f"source {text!r} must start {':'.join((kind, *names))}")
        options = _options(text, parts, ("at", "power") if kind == "point" else ("at", "along", "power"))
        power = parse_number(options.get("power", "1"), f"power in {text!r}")
        if power <= 0:
            raise InputError(f"power in {text!r} must be above 0")
        return cls(
            kind,
            parse_number(sizes[0], f"{names[0]} in {text!r}") if sizes else None,
            parse_vector(options.get("at", "0,0,0"), f"at in {text!r}"),
            parse_vector(options.get("along", "0,0,1"), f"along in {text!r}"),
            power,
        )

    def build(self, package: ModuleType) -> Any:
        """The source at unit power."""
        size = () if self.size is None else (self.size,)
        direction = {} if self.kind == "point" else {"direction": self.direction}
        try:
            return getattr(package, SOURCES[self.kind][0])(*size, position=self.position, **direction)
        except ValueError as error:
            raise InputError(f"source {str(self)!r}: {error}") from None

    @property
    def is_axial(self) -> bool:
        """Whether its light is symmetric about the z axis."""
        return self.position[:2] == (0, 0) and (self.kind == "point" or self.direction[:2] == (0, 0))

    def __str__(self) -> str:
        parts = [self.kind] if self.size is None else [self.kind, spell_number(self.size)]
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

    @property
    def is_axial(self) -> bool:
        return all(emitter.is_axial for emitter in self.emitters)

    def __str__(self) -> str:
        return " + ".join(map(str, self.emitters))
