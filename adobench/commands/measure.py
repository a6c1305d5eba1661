"""`adobench measure`: exact means over the reflected light that a detector takes, as CSV."""

import argparse

from adobench.commands._escape import add_escape_arguments, print_escape
from adobench.model.observables import OBSERVABLES

_MEANS = {name: each for name, make in OBSERVABLES.items() if (each := make()).is_mean}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    meanings = "; ".join(f"{name}: {each.meaning}" for name, each in _MEANS.items())
    parser.add_argument("quantity", choices=_MEANS, metavar="QUANTITY", help=meanings)
    add_escape_arguments(parser, *_MEANS.values(), default_rtol="1e-4")
    parser.epilog = "error estimates the absolute error."


def run(arguments: argparse.Namespace) -> int:
    print_escape(arguments, _MEANS[arguments.quantity])
    return 0
