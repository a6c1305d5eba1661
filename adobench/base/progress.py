"""Showing how far long work has got: a bar on a terminal, and plain lines in a log."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2  # short work shows nothing
_SECONDS_BETWEEN_LINES = 10


def progress(items: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    """The items, with the count of those that are done on standard error, even while one takes long."""
    total = len(items) if total is None and isinstance(items, Sized) else total
    if sys.stderr.isatty():
        from tqdm import tqdm

        bar = tqdm(None, description, total, leave=False, delay=_QUIET_SECONDS, unit="", miniters=0)
        with bar, _every(1, lambda: bar.update(0)):
            for item in items:
                yield item
                bar.update()
        return
    done = 0

    def line() -> None:
        print(f"{description}: {done}" + f" of {total}" * bool(total), file=sys.stderr, flush=True)

    with _every(_SECONDS_BETWEEN_LINES, line):
        for item in items:
            yield item
            done += 1


@contextmanager
def _every(seconds: float, show: Callable[[], object]) -> Iterator[None]:
    finished = threading.Event()

    def repeat() -> None:
        while not finished.wait(seconds):
            show()

    threading.Thread(target=repeat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
