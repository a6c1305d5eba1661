"""Showing how far long work has got: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2  # short work shows nothing
_SECONDS_BETWEEN_LINES = 10


def progress(items: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    """The items, with the count of those that are done on standard error."""
    total = len(items) if total is None and isinstance(items, Sized) else total
    if sys.stderr.isatty():
        from tqdm import tqdm

        yield from tqdm(items, description, total, leave=False, delay=_QUIET_SECONDS, unit="")
        return
    shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
            print(f"{description}: {done}" + f" of {total}" * bool(total), file=sys.stderr, flush=True)
            shown = time.monotonic()
