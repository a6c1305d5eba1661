"""`adobench tabulate`: exact values over a grid of optical properties, as CSV."""

import argparse
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from adobench.base.errors import InputError
from adobench.commands._coordinates import Dimension, combined, dimensions_from, print_values
from adobench.commands._escape import add_escape_arguments, with_settings
from adobench.commands._options import case_from, given, tolerances
from adobench.engines.exact.many_stacks import exact_over
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.coordinates import AXIS_FORMS, parse_axis
from adobench.model.observables import OBSERVABLES
from adobench.model.spelling import spell_number

_QUANTITIES = {
    name: each for name, make in OBSERVABLES.items() if (each := make()).escapes or name == "absorption"
}
_PARAMETERS = ("mua", "mus", "g", "n", "thickness")
_IN_LAYER = re.compile(rf"(?i)\b({'|'.join(_PARAMETERS)})\s*=(.*?)(?=,\s*[a-z]+\s*=|$)")
_MOST, _RTOL = 4, 1e-3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("quantity", choices=_QUANTITIES, metavar="QUANTITY", help=", ".join(_QUANTITIES))
    add_escape_arguments(parser, *_QUANTITIES.values(), lists=True, default_rtol=f"{_RTOL:g}")
    parser.epilog = (
        f"Each of {', '.join(_PARAMETERS)}, as a flag or in a --layer, is {AXIS_FORMS}. One to "
        f"{_MOST} of them must have several values, and every combination is printed."
    )


def run(arguments: argparse.Namespace) -> int:
    grid: dict[str, np.ndarray] = {}

    def note(name: str, text: str) -> str:
        grid[name] = parse_axis(text, name)
        if np.unique(grid[name]).size < max(grid[name].size, 2):
            raise InputError(f"{name} must have two or more values, all different, not {text!r}")
        return text

    _substituted(arguments, note)
    if not 1 <= len(grid) <= _MOST:
        raise InputError(
            f"give one to {_MOST} of {', '.join(_PARAMETERS)} several values, as in --mua 0.01:0.1:10; "
            f"{len(grid)} have"
        )
    observable, places = with_settings(arguments, _QUANTITIES[arguments.quantity]), dimensions_from(arguments)
    columns, _ = combined([*(Dimension({name: along}, {}) for name, along in grid.items()), *places])
    cells, options = Cells(combined(places)[1]), {"rtol": _RTOL} | tolerances(arguments)
    solved = exact_over(partial(_tissue, arguments), grid, observable, cells, **options)
    print_values(columns, observable.name, solved)
    return 0


def _tissue(arguments: argparse.Namespace, **values: float) -> Case:
    one = _substituted(arguments, lambda name, _: spell_number(values[name]))
    for name, text in given(one, "mua", "mus", "g", "n").items():
        setattr(one, name, parse_axis(text, f"--{name}").item())
    return case_from(one, surface=True)


def _substituted(arguments: argparse.Namespace, replacement: Callable[[str, str], str]) -> argparse.Namespace:
    """With a replacement for each parameter that has several values. A layer's are named as in mua_0."""

    def replaced(name: str, text: str) -> str:
        return replacement(name, text) if set(",:") & set(text.strip(", ")) else text

    def in_layer(number: int, found: re.Match[str]) -> str:
        return f"{found[1]}={replaced(f'{found[1].lower()}_{number}', found[2])}"

    flags = {name: replaced(name, text) for name, text in given(arguments, *_PARAMETERS).items()}
    layers = [_IN_LAYER.sub(partial(in_layer, at), text) for at, text in enumerate(arguments.layer or [])]
    return argparse.Namespace(**vars(arguments) | flags | {"layer": layers})
