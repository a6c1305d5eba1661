"""The error that stands for a mistake in what the user gave us."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the value, where it stands and what is allowed."""


@contextmanager
def refusals_as_bad_input(where: str = "") -> Iterator[None]:
    """`ado` and `montecarlo` raise ValueError for what they cannot take. `where` leads the message."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None
