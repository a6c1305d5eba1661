"""`adobench transmittance`: the exact light that leaves the bottom face, as CSV."""

import argparse

from adobench.base.errors import InputError
from adobench.commands._escape import add_escape_arguments, print_escape
from adobench.commands._options import given
from adobench.model.observables import (
    Transmittance,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_escape_arguments(parser, Transmittance())


def run(arguments: argparse.Namespace) -> int:
    if not given(arguments, "thickness", "layer"):
        raise InputError("a half-space has no transmittance: give --thickness, or --layer")
    print_escape(arguments, Transmittance())
    return 0
