"""Lists of coordinates, as the command line and studies spell them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from adobench.base.errors import InputError
from adobench.model.spelling import parse_number

MOST_POINTS = 10_000_000
AXIS_FORMS = "a number, a list such as 1,2,5, or FIRST:LAST:COUNT"


def check_count(count: int, what: str) -> None:
    if count > MOST_POINTS:
        raise InputError(f"{what} give {count:,} points, past the limit of {MOST_POINTS:,}")


def parse_axis(
    text: str, what: str, parse: Callable[[str, str], float] = parse_number
) -> NDArray[np.float64]:
    """`5`, `1,2,3`, or `FIRST:LAST:COUNT` with both ends included. `parse` reads a value, such as a time."""
    if ":" not in text:
        return np.array([parse(part, what) for part in text.split(",")])
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(f"{what} must be {AXIS_FORMS}, not {text!r}")
    first, last, count = parse(parts[0], what), parse(parts[1], what), parse_number(parts[2], what)
    if not (count.is_integer() and 1 <= count <= MOST_POINTS):
        raise InputError(f"{what}: COUNT in {text!r} must be a whole number from 1 to {MOST_POINTS:,}")
    if count == 1:
        if first != last:
            raise InputError(
                f"{what}: {text!r} has two ends and one point; it is FIRST:LAST:COUNT, not a step"
            )
        return np.array([first])
    # Unlike linspace, this gives 0.3 and 0 where they are meant, not 0.30000000000000004 and 4e-16.
    steps = np.arange(count)
    values = (first * (count - 1 - steps) + last * steps) / (count - 1)
    values[[0, -1]] = first, last
    return values
