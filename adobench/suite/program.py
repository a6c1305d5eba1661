"""The user's program, as --command gives it: a line for the shell, with {input} and perhaps {output}."""

import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from adobench.base.errors import InputError
from adobench.model.identity import digest
from adobench.suite.folder import file_digest

_WORD = re.compile(r"""(?:[^\s'"\\;&|<>()]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+""")


@dataclass(frozen=True)
class Program:
    line: str
    fingerprint: str  # changes with the line and with each file that it names, so a mended code runs again
    runs: int | None = None  # over how many seeds the photons of a table are split, if the user says
    effort: float = 1.0  # multiplies them

    @classmethod
    def parse(cls, line: str, runs: int | None = None, effort: float = 1.0) -> Self:
        """It runs in a folder of its own, so the files that it names from here get their full paths."""
        if "{input}" not in line:
            raise InputError(
                f"--command needs {{input}} where the input's name goes, as in '{line} {{input}}'"
            )
        try:
            shlex.split(line)
        except ValueError as error:
            raise InputError(f"--command cannot be read by a shell: {str(error).lower()}") from None
        named = []

        def anchored(match: re.Match[str]) -> str:
            word, before = "".join(shlex.split(match[0])), line[: match.start()].rstrip()
            is_written = before.endswith(">")
            if not before and "/" not in word:  # the shell looks for it on the PATH
                named.append(Path(shutil.which(word) or word))
            elif not is_written and (path := _existing(word)):
                named.append(path)
                return shlex.quote(str(path))
            return match[0]

        full = _WORD.sub(anchored, line)
        files = [file_digest(path) for path in named if path.is_file()]
        settings = [] if (runs, effort) == (None, 1) else [runs, effort]  # as earlier releases stored it
        return cls(full, digest(full, files, *settings), runs, effort)

    def fingerprint_with(self, input_file: Path) -> str:
        return digest(self.fingerprint, file_digest(input_file))

    def for_files(self, input_name: str, output_name: str) -> str:
        """The names are the problem's own, which no shell takes for anything but a word."""
        return self.line.replace("{input}", input_name).replace("{output}", output_name)


def _existing(word: str) -> Path | None:
    try:
        path = Path(word).expanduser().absolute()
        return path if path.is_file() or ("/" in word and path.exists()) else None
    except (OSError, RuntimeError, ValueError):  # too long for a name, or of no known user
        return None
