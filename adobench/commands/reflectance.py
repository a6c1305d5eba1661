"""`adobench reflectance`: the exact light that leaves the top face, as CSV."""

import argparse

import ado
from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.commands._coordinates import Combinations, dimensions_from
from adobench.commands._escape import add_escape_arguments, print_escape
from adobench.commands._options import case_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_escape_arguments(parser)
    parser.add_argument(
        "--specular",
        action="store_true",
        help="print the first reflection at the top face instead, which the reflectance leaves out",
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.specular:
        print_escape(arguments, "reflectance", ado.reflectance)
        return 0
    if dimensions_from(arguments) or arguments.aperture is not None:
        raise InputError("--specular is a total: it takes no coordinate and no --aperture")
    stack, source = case_from(arguments, surface=True).for_ado()
    with refusals_as_bad_input():
        Combinations([]).print("specular", ado.specular_reflectance(stack, source=source))
    return 0
