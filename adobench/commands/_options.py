"""What the commands that evaluate a case share: its flags, and their output as CSV."""

import argparse
import math
import sys
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.geometry import LAYER_FORM, Layer, Medium, Stack
from adobench.model.observables.settings import SETTINGS
from adobench.model.phase import PHASE_FORMS, Phase
from adobench.model.source import SOURCE_FORMS, Source
from adobench.model.spelling import parse_number

_ROWS_AT_ONCE = 10_000
_OUTSIDE = ("n_above", "n_below")


def number(flag: str) -> Callable[[str], float]:
    """An argparse type that takes any finite number, `1.0D-3` too."""

    def parse(text: str) -> float:
        try:
            return parse_number(text, flag)
        except InputError:
            raise argparse.ArgumentTypeError(f"must be a finite number, not {text!r}") from None

    return parse


def add_case_arguments(parser: argparse.ArgumentParser, *, layers: bool = True, lists: bool = False) -> None:
    """With `lists`, the medium's numbers stay text."""

    def kind(name: str) -> Callable[[str], Any]:
        return str if lists else number(name)

    group = parser.add_argument_group("medium and source")
    add = group.add_argument
    add("--mua", type=kind("--mua"), required=not layers, help="absorption coefficient in 1/mm")
    add("--mus", type=kind("--mus"), required=not layers, help="scattering coefficient in 1/mm")
    phase = group.add_mutually_exclusive_group()
    phase.add_argument("--phase", help=f"one of {PHASE_FORMS}")
    phase.add_argument("--g", type=kind("--g"), help="short for --phase hg:G")
    add("--n", type=kind("--n"), metavar="INDEX", help="refractive index (default: 1)")
    add(
        "--source",
        default="pencil",
        help=f"one of {SOURCE_FORMS} (default: a pencil beam from the origin along +z)",
    )
    if layers:
        add_stack_arguments(parser.add_argument_group("surfaces; the top face is z = 0"))
    else:
        parser.set_defaults(thickness=None, layer=None, n_above=None, n_below=None)


def add_stack_arguments(parser: argparse._ActionsContainer) -> None:
    """The flags that give a medium surfaces. Their values stay text, and are None if not given."""
    add = parser.add_argument
    add("--thickness", metavar="MM", help="makes the medium a slab, or with inf a half-space")
    add(
        "--layer",
        action="append",
        help=f"in place of the medium; once for each layer, from the top: {LAYER_FORM}",
    )
    add("--n-above", metavar="INDEX", help="refractive index above the top face (default: 1)")
    add("--n-below", metavar="INDEX", help="refractive index below the bottom face (default: 1)")


def add_setting_arguments(parser: argparse._ActionsContainer, names: Collection[str]) -> None:
    for name in filter(names.__contains__, SETTINGS):
        parser.add_argument(flag(name), metavar=SETTINGS[name].metavar, help=SETTINGS[name].help)


def case_from(arguments: argparse.Namespace, *, surface: bool = False) -> Case:
    """A medium with no thickness is a half-space if `surface`, and otherwise fills all space."""
    layers = _layers(arguments, surface)
    outside = {
        name: parse_number(getattr(arguments, name), flag(name)) for name in given(arguments, *_OUTSIDE)
    }
    if outside and not layers:
        raise InputError(
            f"{flag(min(outside))} needs a surface: give --thickness (inf for a half-space) or --layer"
        )
    geometry = Stack(layers, **outside) if layers else _medium(arguments)
    return Case("", geometry, Source.parse(arguments.source))


def _layers(arguments: argparse.Namespace, surface: bool) -> tuple[Layer, ...]:
    if arguments.layer:
        for name in given(arguments, "mua", "mus", "g", "phase", "n", "thickness"):
            raise InputError(f"{flag(name)} does not go with --layer: write {name}=... in each layer")
        return tuple(map(Layer.parse, arguments.layer))
    if arguments.thickness is None:
        return (Layer(_medium(arguments)),) if surface else ()
    endless = arguments.thickness.strip().lower() in ("inf", "infinite")
    thickness = math.inf if endless else parse_number(arguments.thickness, "--thickness")
    return (Layer(_medium(arguments), thickness),)


def _medium(arguments: argparse.Namespace) -> Medium:
    if arguments.mua is None or arguments.mus is None:
        raise InputError("give both --mua and --mus, or else --layer")
    if arguments.mus and not given(arguments, "g", "phase"):
        raise InputError("give the phase function, with --g or --phase")
    phase = Phase("hg", (arguments.g or 0.0,)) if arguments.phase is None else Phase.parse(arguments.phase)
    return Medium(arguments.mua, arguments.mus, phase, 1.0 if arguments.n is None else arguments.n)


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the flags that the user gave, with their values."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_tolerance_arguments(parser: argparse._ActionsContainer, default: str) -> None:
    parser.add_argument("--rtol", type=number("--rtol"), help=f"relative tolerance (default: {default})")
    parser.add_argument("--atol", type=number("--atol"), help="absolute tolerance, in the unit of the values")


def tolerances(arguments: argparse.Namespace) -> dict[str, Any]:
    return given(arguments, "rtol", "atol")


def print_csv(columns: Mapping[str, np.ndarray]) -> None:
    """Every number is written so that it reads back exactly."""
    print(",".join(columns))
    flat = [np.ravel(column) for column in np.broadcast_arrays(*columns.values())]
    for start in range(0, flat[0].size, _ROWS_AT_ONCE):
        rows = zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in flat), strict=True)
        sys.stdout.write("".join(",".join(map(repr, row)) + "\n" for row in rows))
