"""Numbers, times and frequencies as text, the same on the command line and in studies."""

import math
import re
from collections.abc import Callable

from adobench.base.errors import InputError

Vector = tuple[float, float, float]

#: The power of ten of each unit, in s and in Hz.
TIME_UNITS = {"fs": -15, "ps": -12, "ns": -9, "us": -6, "µs": -6, "μs": -6, "ms": -3, "s": 0}
FREQUENCY_UNITS = {"THz": 12, "GHz": 9, "MHz": 6, "kHz": 3, "Hz": 0}
# Light crosses 200 m of tissue in a microsecond, and is steady at a kilohertz.
_LATEST_TIME = 1e-6
_LOWEST_BARE_FREQUENCY = 1e3


def parse_number(text: str, what: str) -> float:
    """A finite number; `what` says where it stands."""
    try:
        value = float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {text!r}")
    return value


def parse_vector(text: str, what: str) -> Vector:
    parts = text.split(",")
    if len(parts) != 3:
        raise InputError(f"{what} must be three numbers, X,Y,Z, not {text!r}")
    x, y, z = (parse_number(part, what) for part in parts)
    return x, y, z


def spell_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def parse_time(text: str, what: str) -> float:
    """In s, from `0.5ns` or `5e-10`."""
    seconds = _with_unit(text, what, TIME_UNITS, "5ns")
    if seconds > _LATEST_TIME:
        raise InputError(
            f"{what} is {seconds:g} s, but light leaves tissue within nanoseconds, so the unit must be "
            "wrong: spell a time with its unit, as in 5ns"
        )
    return seconds


def parse_delay(text: str, what: str) -> float:
    """In s, from `10us` or `1e-5`."""
    return _with_unit(text, what, TIME_UNITS, "10us")


def parse_frequency(text: str, what: str) -> float:
    """In Hz, from `100MHz` or `1e8`."""
    hertz = _with_unit(text, what, FREQUENCY_UNITS, "100MHz")
    if 0 < hertz < _LOWEST_BARE_FREQUENCY and not text.strip().lower().endswith("hz"):
        raise InputError(
            f"{what} is {hertz:g} Hz, at which light in tissue is steady, so the unit must be wrong: spell "
            "a frequency with its unit, as in 100MHz"
        )
    return hertz


def parser_of(axis: str) -> Callable[[str, str], float]:
    """What reads a coordinate along that axis."""
    return {"time": parse_time, "frequency": parse_frequency, "delay": parse_delay}.get(axis, parse_number)


def spell_time(seconds: float) -> str:
    return f"{seconds * 1e9:.12g}ns"


def spell_frequency(hertz: float) -> str:
    return f"{hertz / 1e6:.12g}MHz"


def _with_unit(text: str, what: str, units: dict[str, int], example: str) -> float:
    word = text.strip()
    unit = next((unit for unit in units if word.lower().endswith(unit.lower())), "")
    try:
        number = parse_number(word[: len(word) - len(unit)], what)
    except InputError:
        raise InputError(f"{what} must be a number with a unit, as in {example}, not {text!r}") from None
    if number < 0:
        raise InputError(f"{what} cannot be negative, but is {word}; spell it as in {example}")
    # Shifting the exponent, unlike multiplying, makes 0.3ns the same number as 3e-10.
    mantissa, _, exponent = repr(number).partition("e")
    return float(f"{mantissa}e{int(exponent or 0) + units.get(unit, 0)}")
