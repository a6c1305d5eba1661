"""VTS's JSON, with errors that name the file and the entry."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn, Self

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_text
from adobench.base.text.numbers import to_number

# Its JSON library also takes comments, and a comma before a closing bracket.
_LENIENCIES = re.compile(r'("(?:\\.|[^"\\])*")|//[^\n]*|/\*.*?\*/|,(?=\s*[}\]])', re.DOTALL)


@dataclass(frozen=True)
class Entries:
    """One JSON object. As in VTS, the case of a key does not matter."""

    path: Path
    values: Mapping[str, Any]
    place: str = ""

    @classmethod
    def read(cls, path: Path) -> Self:
        text = _LENIENCIES.sub(lambda match: match[1] or "\n" * match[0].count("\n"), read_text(path))
        try:
            tree = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is truncated or not JSON: {error}") from None
        return cls(path, {})._child("", tree)

    def __contains__(self, key: str) -> bool:
        return self.values.get(key.lower()) is not None

    def part(self, key: str) -> Self:
        """An object within this one, which is empty if it is not there."""
        return self._child(key, self._value(key, {}))

    def each(self, key: str) -> list[Self]:
        if not isinstance(items := self._value(key, []), list):
            self.refuse(key, "must be a list")
        return [self._child(f"{key}[{index}]", item) for index, item in enumerate(items)]

    def text(self, key: str, default: str | None = None) -> str:
        return str(self._value(key, default))

    def flag(self, key: str) -> bool:
        return self.text(key, "false").lower() == "true"

    def number(self, key: str, default: float | None = None, *, finite: bool = True) -> float:
        value = to_number(text := self.text(key, None if default is None else repr(default)))
        if value is None or math.isnan(value) or (finite and math.isinf(value)):
            self.refuse(key, f"must be a {'finite ' * finite}number, not {text[:30]!r}")
        return value

    def refuse(self, key: str, cause: str) -> NoReturn:
        raise InputError(f"{self.path}: {self.place}{key or 'its content'} {cause}")

    def _value(self, key: str, default: Any) -> Any:
        if key not in self and default is None:
            self.refuse(key, "is missing")
        return self.values[key.lower()] if key in self else default

    def _child(self, key: str, tree: Any) -> Self:
        if not isinstance(tree, dict):
            self.refuse(key, "must be an object")
        values = {name.lower(): value for name, value in tree.items()}
        return replace(self, values=values, place=f"{self.place}{key}." if key else "")
