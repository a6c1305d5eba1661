"""The report as one HTML page that needs no other file, no script and no network."""

import base64
import re

from adobench.report.content import SIGNATURE, Report, cell_text

_PIXELS_PER_METRE = 5400  # 8 pt type becomes about as large as the text
_NUMERIC = re.compile(r"[-+−]?[\d.,]+(?:e[-+]?\d+)?(?: ?%)?")


def as_html(report: Report) -> str:
    import jinja2  # here, since most jobs import the report only for its findings

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("adobench.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    pages.filters |= {
        "cell": cell_text,
        "width": _width,
        "base64": lambda png: base64.b64encode(png).decode(),
    }
    pages.tests["numeric"] = lambda value: bool(_NUMERIC.fullmatch(cell_text(value)))
    return pages.get_template("report.html.jinja").render(report=report, signature=SIGNATURE)


def _width(png: bytes) -> int | None:
    """In pixels, such that all figures have one scale, from the size in print that the PNG records."""
    if (density := png.find(b"pHYs", 0, 1000)) < 0:
        return None
    pixels, per_metre = (int.from_bytes(png[start : start + 4]) for start in (16, density + 4))
    return round(pixels / per_metre * _PIXELS_PER_METRE)
