"""Column headings: a name, whatever its case and punctuation, and perhaps a unit."""

import re
import unicodedata
from dataclasses import dataclass

MILLIMETRES = {"nm": 1e-6, "um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1000.0}

_LENGTH = "(?:nm|um|mm|cm|m)"
_SPELT_OUT = {
    "μ(?=m)": "u",
    "microns?|micromet(?:er|re)s?": "um",
    "millimet(?:er|re)s?": "mm",
    "centimet(?:er|re)s?": "cm",
    r"\bmet(?:er|re)s?": "m",
    "degrees?|°": "deg",
    "radians?": "rad",
    "ρ": "rho",
    "θ": "theta",
    "φ": "phi",
    "σ": "sigma",
    "μ": "mu",
    "\N{MINUS SIGN}": "-",
}
_BRACKETED = re.compile(r"(?P<name>.*?)[\s_]*[(\[{](?P<unit>.*)[)\]}]")
_TRAILING = re.compile(
    rf"(?P<name>.+?)(?:[\s_]+in[\s_]+|[\s_]*[/,]\s*|[\s_]+)"
    rf"(?P<unit>(?:(?:per[\s_]|[1wj]/)?{_LENGTH}(?:\^?-?\d)?|deg|rad|%))"
)
_PER_LENGTH = [
    re.compile(rf"(?:[1wj]?/|per_?)(?P<length>{_LENGTH})(?P<power>\d?)(?:/[wj])?"),
    re.compile(rf"[wj]?(?P<length>{_LENGTH})-(?P<power>\d)"),
]


@dataclass(frozen=True)
class Heading:
    """`Rho_min [cm]` has the name `rhomin` and the unit `cm`."""

    text: str
    name: str
    unit: str


def simplified(name: str) -> str:
    """A name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", _plain(name))


def parse_heading(text: str) -> Heading:
    plain = _plain(text)
    match = _BRACKETED.fullmatch(plain) or _TRAILING.fullmatch(plain)
    if not match:
        return Heading(text, simplified(plain), "")
    return Heading(text, simplified(match["name"]), re.sub(r"[\s^*·{}()]", "", match["unit"]))


def inverse_length(unit: str) -> tuple[float, int] | None:
    """For a unit such as `1/cm2`: the length in mm and its power, here (10, 2). Otherwise None."""
    for pattern in _PER_LENGTH:
        if match := pattern.fullmatch(unit):
            return MILLIMETRES[match["length"]], int(match["power"] or 1)
    return None


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().lower()
    for spelling, short in _SPELT_OUT.items():
        text = re.sub(spelling, short, text)
    return text
