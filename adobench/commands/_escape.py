"""What `adobench reflectance` and `adobench transmittance` share."""

import argparse

from adobench.commands._coordinates import add_coordinate_arguments, dimensions_from, flags_along, print_exact
from adobench.commands._options import (
    add_case_arguments,
    add_setting_arguments,
    add_tolerance_arguments,
    case_from,
    flag,
    given,
    tolerances,
)
from adobench.model.observables import Observable
from adobench.model.observables.settings import SETTINGS


def add_escape_arguments(
    parser: argparse.ArgumentParser,
    *observables: Observable,
    lists: bool = False,
    default_rtol: str = "1e-5, or 1e-4 in time",
) -> None:
    parser.epilog = (
        "Values are per unit incident power: a fraction, or that per mm^2, per steradian and per s, as the "
        "coordinates ask. error estimates the absolute error."
    )
    add_case_arguments(parser, lists=lists)
    where = add_coordinate_arguments(
        parser, *flags_along({axis for each in observables for axis in each.axes})
    )
    add_setting_arguments(where, {name for each in observables for name in each.settings})
    add_tolerance_arguments(parser, default_rtol)


def with_settings(arguments: argparse.Namespace, observable: Observable) -> Observable:
    texts = given(arguments, *SETTINGS)
    return observable.with_settings(
        **{name: SETTINGS[name].parse(text, flag(name)) for name, text in texts.items()}
    )


def print_escape(arguments: argparse.Namespace, observable: Observable) -> None:
    case = case_from(arguments, surface=True)
    print_exact(
        case, with_settings(arguments, observable), dimensions_from(arguments), **tolerances(arguments)
    )
