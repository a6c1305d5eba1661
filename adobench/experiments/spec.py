"""What a study says of one figure, and the schemas that describe it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.coordinates import parse_axis
from adobench.model.spelling import parse_number

MOST_POINTS_ON_AN_AXIS = 2000
NOTHING = ("false", "none", "no", "off", "null", "")  # the ways to leave something out

Place = tuple[str | int, ...]
Points = tuple[float, ...]
#: JSON Schema, or the name of a definition in workflow/schemas/study.schema.yaml.
Schema = dict[str, Any] | str


def expanded(schema: Schema) -> dict[str, Any]:
    return {"$ref": f"#/$defs/{schema}"} if isinstance(schema, str) else schema


def keys(required: Mapping[str, Schema], /, **optional: Schema) -> dict[str, Any]:
    """The schema of a set of keys and values."""
    known = {key: expanded(schema) for key, schema in {**required, **optional}.items()}
    return {"type": "object", "additionalProperties": False, "required": list(required), "properties": known}


def one_of(*words: str) -> Schema:
    return {"type": "string", "enum": list(words)}


def list_of(items: Schema, **rules: Any) -> Schema:
    return {"type": "array", "minItems": 1, "items": expanded(items), **rules}


@dataclass(frozen=True)
class Values:
    """A part of a study that has met its schema, and its place there, which errors name."""

    value: Any
    place: Place
    error_at: Callable[[Place, str], InputError]

    def __getitem__(self, key: str | int) -> Any:
        return self.value[key]

    def __contains__(self, key: str) -> bool:
        return key in self.value

    def get(self, key: str, default: Any = None) -> Any:
        return self.value.get(key, default)

    def part(self, key: str | int, default: Any = None) -> Self:
        value = self[key] if isinstance(key, int) else self.get(key, default)
        return replace(self, value=value, place=(*self.place, key))

    def entries(self) -> list[Self]:
        """The parts of a list."""
        return [self.part(number) for number in range(len(self.value))]

    def error(self, problem: str) -> InputError:
        return self.error_at(self.place, problem)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Bad input within the block is reported at this place."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def axis(self, key: str, *, fewest: int = 1, parse: Callable[[str, str], float] = parse_number) -> Points:
        """A list or FIRST:LAST:COUNT, in ascending order. `parse` reads a value that is text."""
        part, values = self.part(key), self[key]
        if isinstance(values, str) and "," in values:
            raise part.error(f"{values!r} is ambiguous: write a list as [1, 5] and a decimal as 1.5")
        with part.blamed():
            if isinstance(values, str):
                values = parse_axis(values, key, parse)
            values = [parse(value, key) if isinstance(value, str) else value for value in values]
        if not fewest <= len(values) <= MOST_POINTS_ON_AN_AXIS:
            raise part.error(f"must have {fewest} to {MOST_POINTS_ON_AN_AXIS} values, not {len(values)}")
        axis = tuple(sorted(float(value) + 0.0 for value in values))  # + 0.0 turns -0.0 into 0.0
        if len(set(axis)) < len(axis):
            raise part.error("must not repeat a value")
        if not key.startswith(("z", "x", "y", "fx", "fy")) and axis[0] < 0:
            raise part.error(f"must be at least 0, not {axis[0]:g}")
        return axis


@dataclass(frozen=True)
class Spec(Values):
    """What stands under a kind's key. `stem` starts the names of the case's files."""

    case: Case
    stem: str
    monte_carlo: Values  # the study's own settings
    forced: Values  # those from the command line, which override all others
