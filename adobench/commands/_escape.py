"""What `adobench reflectance` and `adobench transmittance` share."""

import argparse
from collections.abc import Callable

import ado
from adobench.base.errors import refusals_as_bad_input
from adobench.commands._coordinates import Combinations, add_coordinate_arguments, dimensions_from
from adobench.commands._options import add_case_arguments, add_rtol_argument, case_from, given, number


def add_escape_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Values are per unit incident power: a fraction, or that per mm^2, per steradian and per s, as the "
        "coordinates ask. error estimates the absolute error."
    )
    add_case_arguments(parser)
    where = add_coordinate_arguments(parser, "rho", "rho_edges", "x_edges", "y_edges", "fx", "angle_edges")
    where.add_argument(
        "--aperture",
        type=number("--aperture"),
        metavar="NA",
        help="count only light that leaves with n sin(angle) up to this numerical aperture",
    )
    add_rtol_argument(parser, "1e-5, or 1e-4 in time")


def print_escape(arguments: argparse.Namespace, name: str, solve: Callable[..., ado.Estimate]) -> None:
    stack, source = case_from(arguments, surface=True).for_ado()
    table = Combinations(dimensions_from(arguments))
    with refusals_as_bad_input():
        result = solve(stack, source=source, **table.keywords, **given(arguments, "aperture", "rtol"))
    table.print(name, result)
