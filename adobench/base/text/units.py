"""The units that columns are given in."""

import re
from typing import NamedTuple

MILLIMETRES = {"nm": 1e-6, "um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1000.0}
SECONDS = {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}
HERTZ = {"thz": 1e12, "ghz": 1e9, "mhz": 1e6, "khz": 1e3, "hz": 1.0}

# Light is per unit of what was launched, so these say nothing.
_COUNTED = r"photons?|cycles?|cyc|a\.?u\.?|sr|w|j"
_TERM = re.compile(
    rf"(?P<over>/|per)|(?:(?P<name>[nucm]m|[fpnum]s|{_COUNTED}|m|s)(?P<power>-?\d)?)|1(?=/|$)|[-_.]"
)


class Unit(NamedTuple):
    """It is `size` mm^`lengths` s^`times`."""

    size: float
    lengths: int
    times: int


def parse_unit(text: str) -> Unit | None:
    """Read a heading's unit, such as `1/cm2ns` or `mm-2`. All that follows a `/` divides. None if unknown."""
    if text == "%":
        return Unit(0.01, 0, 0)
    size, lengths, times, sign, place = 1.0, 0, 0, 1, 0
    while place < len(text):
        if not (term := _TERM.match(text, place)):
            return None
        place, name, power = term.end(), term["name"], sign * int(term["power"] or 1)
        if term["over"]:
            sign = -1
        elif name in MILLIMETRES:
            size, lengths = size * MILLIMETRES[name] ** power, lengths + power
        elif name in SECONDS:
            size, times = size * SECONDS[name] ** power, times + power
    return Unit(size, lengths, times)
