"""The fields that observables have beside their names, as commands and studies spell them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from adobench.model.spelling import parse_number


def _number(value: Any, what: str) -> float:
    return parse_number(str(value), what)


def _numbers(value: Any, what: str) -> tuple[float, ...]:
    return tuple(
        _number(each, what) for each in (value.split(",") if isinstance(value, str) else np.ravel(value))
    )


class Setting(NamedTuple):
    metavar: str
    help: str
    parse: Callable[[Any, str], Any] = _number
    schema: Any = "positive"


SETTINGS = {
    "aperture": Setting(
        "NA", "only light that leaves with n sin(angle) up to this numerical aperture counts"
    ),
    "detector_radius": Setting("MM", "each value is the mean over a disc of this radius about its point"),
    "flow": Setting(
        "D1,D2,...",
        "for the correlation: each layer's coefficient of Brownian motion, in mm²/s",
        _numbers,
        {"type": "array", "minItems": 1, "items": {"type": "number", "minimum": 0}},
    ),
    "wavelength_nm": Setting("NM", "for the correlation: the wavelength in vacuum"),
}
