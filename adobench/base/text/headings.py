"""Column headings: a name, whatever its case and punctuation, and perhaps a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_LENGTH = "(?:nm|um|mm|cm|m)"
_SPELT_OUT = {
    "μ(?=m|s[)\\]])": "u",
    "microns?|micromet(?:er|re)s?": "um",
    "millimet(?:er|re)s?": "mm",
    "centimet(?:er|re)s?": "cm",
    r"\bmet(?:er|re)s?": "m",
    "degrees?|°": "deg",
    "radians?": "rad",
    "ρ": "rho",
    "θ": "theta",
    "φ": "phi",
    "τ": "tau",
    "σ": "sigma",
    "μ": "mu",
    "\N{MINUS SIGN}": "-",
}
_BRACKETED = re.compile(r"(?P<name>.*?)[\s_]*[(\[{](?P<unit>.*)[)\]}]")
_TRAILING = re.compile(
    rf"(?P<name>.+?)(?:[\s_]+in[\s_]+|[\s_]*[/,]\s*|[\s_]+)"
    rf"(?P<unit>(?:(?:per[\s_]|[1wj]/)?{_LENGTH}(?:\^?-?\d)?|deg|rad|%))"
)
_CLOCK = re.compile(r"(?P<name>[tf].*?)(?:[\s_]+in[\s_]+|[\s_]*[/,]\s*|[\s_]+)(?P<unit>[fpnum]?s|[tgmk]?hz)")
_PER = re.compile(rf"(?P<name>.+?)[\s_]+(?P<unit>per[\s_](?:{_LENGTH}|[fpnum]?s|sr)(?![a-z]).*)")


@dataclass(frozen=True)
class Heading:
    """`Rho_min [cm]` has the name `rhomin` and the unit `cm`."""

    text: str
    name: str
    unit: str


@lru_cache(1024)  # a reader asks for the same few names a thousand times
def simplified(name: str) -> str:
    """A name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", _plain(name))


def parse_heading(text: str) -> Heading:
    plain = _plain(text)
    match = next(
        filter(None, (form.fullmatch(plain) for form in (_BRACKETED, _PER, _TRAILING, _CLOCK))), None
    )
    if not match:
        return Heading(text, simplified(plain), "")
    return Heading(text, simplified(match["name"]), re.sub(r"[\s^*·{}()]", "", match["unit"]))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().lower()
    for spelling, short in _SPELT_OUT.items():
        text = re.sub(spelling, short, text)
    return text
