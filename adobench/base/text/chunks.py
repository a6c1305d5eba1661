"""Tables too long to hold, read a part at a time."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.compression import open_unpacked
from adobench.base.text.decoding import marked_encoding, read_start
from adobench.base.text.table import Table, parse_table, read_table

_START = 2**16  # bytes, which show how the table is laid out
_ROWS_AT_ONCE = 500_000


@dataclass(frozen=True)
class LongTable:
    """`start` is its first rows, in which to look for columns. It may be all of them."""

    start: Table
    is_whole: bool

    def chunks(self, columns: Sequence[int]) -> Iterator[np.ndarray]:
        """Arrays with a row for each of the `columns`. Every number is finite."""
        first = np.array([self.start.numbers(column) for column in columns])
        if self.is_whole:
            yield first
            return
        import pandas as pd  # type: ignore[import-untyped]

        start, rows = self.start, 0
        has_commas = any("," in row.cells[column] for row in start.rows for column in columns)
        with open_unpacked(start.path) as file:
            encoding = marked_encoding(file.read(_START)) or "utf-8"
            file.seek(0)
            text = io.TextIOWrapper(file, encoding, "replace")
            for _ in range(start.rows[0].line - 1):
                text.readline()
            try:
                for frame in pd.read_csv(
                    text,
                    sep=r"\s+" if start.delimiter == " " else start.delimiter,
                    decimal="," if has_commas else ".",
                    names=range(start.width),
                    index_col=False,
                    dtype=dict.fromkeys(columns, float),
                    comment="#",
                    chunksize=_ROWS_AT_ONCE,
                ):
                    chunk = frame[list(columns)].to_numpy().T
                    for row in np.flatnonzero(~np.isfinite(chunk).all(axis=0)):
                        raise ValueError(f"row {rows + row + 1:,} is cut short, or lacks a finite number")
                    rows += len(frame)
                    yield chunk
            except ValueError as error:
                raise InputError(
                    f"{start.path} is truncated or damaged: {str(error).strip()}. A long list must be plain "
                    "numbers, with comments only after #"
                ) from None


def open_long_table(path: Path) -> LongTable:
    with open_unpacked(path) as file:
        is_whole = len(file.read(_START + 1)) <= _START
    if is_whole:
        return LongTable(read_table(path), True)
    return LongTable(parse_table(read_start(path, _START).rpartition("\n")[0], path), False)
