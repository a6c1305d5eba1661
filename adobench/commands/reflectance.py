"""`adobench reflectance`: the exact light that leaves the top face, as CSV."""

import argparse

from adobench.base.errors import InputError
from adobench.commands._coordinates import dimensions_from, print_exact
from adobench.commands._escape import add_escape_arguments, print_escape
from adobench.commands._options import case_from, given
from adobench.model.observables import (
    Reflectance,
    SpecularReflectance,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_escape_arguments(parser, Reflectance())
    parser.add_argument(
        "--specular",
        action="store_true",
        help="print the first reflection at the top face instead, which the reflectance leaves out",
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.specular:
        print_escape(arguments, Reflectance())
        return 0
    if dimensions_from(arguments) or given(arguments, *Reflectance().settings):
        raise InputError("--specular is a total: it takes no coordinate, no --aperture and no detector")
    print_exact(case_from(arguments, surface=True), SpecularReflectance(), [], heading="specular")
    return 0
