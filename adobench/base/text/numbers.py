"""Numbers as programs and people spell them."""

import re

_NUMBER = re.compile(
    r"(?P<mantissa>[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+))"
    # Fortran writes D for E, and drops the letter from a three-digit exponent.
    r"(?:[ed](?P<exponent>[+-]?\d{1,9})|(?P<bare>[+-]\d{3}))?",
    re.IGNORECASE | re.ASCII,
)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)


def to_number(text: str) -> float | None:
    """The value of `1.5`, `1,5`, `1.5D-3`, `nan` and the like, or None if `text` is no number."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    match = _NUMBER.fullmatch(text)
    if not match:
        return float(text) if _NOT_FINITE.fullmatch(text) else None
    mantissa = match["mantissa"].replace(",", ".")
    if match["bare"] and "." not in mantissa:
        return None
    return float(f"{mantissa}e{match['exponent'] or match['bare'] or 0}")


def may_group_thousands(text: str) -> bool:
    """Whether the comma in a number might separate thousands instead of decimals."""
    return _GROUPED.fullmatch(text) is not None


def digits(text: str) -> tuple[int, int]:
    """A number's significant digits, and the power of ten of the last: (3, -4) for `0.0120`."""
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return 0, 0
    whole, _, decimals = match["mantissa"].lstrip("+-").replace(",", ".").partition(".")
    return len((whole + decimals).lstrip("0")), int(match["exponent"] or match["bare"] or 0) - len(decimals)
