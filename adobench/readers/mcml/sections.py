"""The text of an .mco file: a version, the run's input, and blocks of numbers that each follow a keyword."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, Self

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_text
from adobench.base.text.numbers import to_number

VERSION = re.compile(r"[AB]1|mcmlo[AB]2\.0")
_TOTALS = re.compile(r"^[ \t]*RAT[ \t]*$", re.MULTILINE)
_KEYWORD = re.compile(r"^[ \t]*(RAT|(?:Ab?|Rd|T[td])_[lrzat]{1,3})[ \t]*$", re.MULTILINE)
_PERCENT = re.compile(r"\S+%")


@dataclass(frozen=True)
class McoFile:
    path: Path
    version: str
    input_lines: list[list[str]]  # the words of each line before RAT, without comments
    blocks: Mapping[str, str]
    is_from_gpu: bool

    @classmethod
    def read(cls, path: Path) -> Self:
        text = read_text(path)
        # Version 2.0 also names its arrays in its input, which ends at RAT.
        header, *results = _TOTALS.split(re.sub("#.*", "", text), maxsplit=1)
        lines = [line.split() for line in header.splitlines() if line.strip()]
        if not lines or not VERSION.fullmatch(lines[0][0]):
            found = repr(lines[0][0][:20]) if lines else "nothing"
            raise InputError(f"{path} is not MCML's output: it begins with {found}, not A1 or mcmloA2.0")
        if not results:
            raise InputError(f"{path} is truncated: it ends before its totals, RAT")
        rest = ["RAT", *_KEYWORD.split(results[0])]
        keywords = rest[::2]
        for keyword in keywords:
            if keywords.count(keyword) > 1:
                raise InputError(f"{path} has {keyword} more than once; each run needs a file of its own")
        # CUDAMCML and GPU-MCML claim version 1, and differ from it in two spellings.
        gpu = ["InParam"] in lines[1:2] or "absorption transmission" in text
        return cls(path, lines[0][0], lines[1:], dict(zip(keywords, rest[1::2], strict=True)), gpu)

    def numbers(self, keyword: str, count: int) -> np.ndarray:
        """The numbers of one block, which are `count` and not negative."""
        if keyword not in self.blocks:
            raise InputError(f"{self.path} is truncated or incomplete: it has no {keyword}")
        words = _PERCENT.sub("", self.blocks[keyword]).split()
        if len(words) != count:
            cause = "truncated" if len(words) < count else "inconsistent"
            raise InputError(
                f"{self.path} is {cause}: {keyword} has {len(words):,} numbers, and its grid {count:,}"
            )
        if keyword == list(self.blocks)[-1] and _is_cut_short(words):
            raise InputError(f"{self.path} is truncated: its last number, {words[-1]!r}, is cut short")
        try:
            values = np.array(words, dtype=float)
        except ValueError:
            values = np.array([self._number(word, keyword) for word in words])
        for index in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
            raise InputError(
                f"{self.path}: number {index + 1} of {keyword} is {words[index]}, which is no tally"
            )
        return values

    def _number(self, word: str, where: str) -> float:
        if (value := to_number(word)) is None:
            raise InputError(f"{self.path}: {where} has {word[:20]!r} in place of a number")
        return value


def _is_cut_short(words: list[str]) -> bool:
    whole = [bool(re.search(r"E[-+]\d\d", word)) for word in words[-2:]]
    return whole == [True, False] and words[-1] != "0"


class InputLines:
    """The run's input, taken line by line as MCML reads it. Words after those that it needs are remarks."""

    def __init__(self, file: McoFile) -> None:
        self._path, self._lines = file.path, iter(file.input_lines)

    def words(self, what: str) -> list[str]:
        if (line := next(self._lines, None)) is None:
            raise InputError(f"{self._path} is incomplete: its input ends before {what}")
        return line

    def numbers(self, what: str, count: int, words: list[str] | None = None) -> list[float]:
        """From the next line, or from these words of the last one."""
        words = self.words(what) if words is None else words
        values = [value for word in words[:count] if (value := to_number(word)) is not None]
        if len(values) < count or not np.isfinite(values).all():
            self.refuse(what, words)
        return values

    def sizes(self, what: str, count: int) -> list[float]:
        words = self.words(what)
        values = self.numbers(what, count, words)
        if min(values) <= 0:
            self.refuse(f"{what}, above 0,", words)
        return values

    def counts(self, what: str, count: int) -> list[int]:
        values = self.sizes(what, count)
        if not all(value.is_integer() for value in values):
            self.refuse(f"{what}, in whole numbers,", [f"{value:g}" for value in values])
        return list(map(int, values))

    def refuse(self, what: str, words: list[str]) -> NoReturn:
        raise InputError(
            f"{self._path} is inconsistent: it has {' '.join(words)[:60]!r} where {what} should be"
        )
