"""The `adobench` command. Only the chosen command's module is imported, so that each starts quickly."""

import argparse
import importlib
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from adobench import __version__
from adobench.base.errors import InputError
from adobench.base.exits import guarded

COMMANDS = {
    "run": "run a study: figures, error tables, a verdict and a report",
    "fluence": "print the exact fluence as CSV",
    "reflectance": "print the exact reflectance of a half-space, a slab or layers as CSV",
    "transmittance": "print the exact transmittance of a slab or layers as CSV",
    "absorption": "print the exact absorption in a half-space, a slab or layers as CSV",
    "measure": "print the exact g1, mean paths, or mean or variance of the time of flight as CSV",
    "tabulate": "print exact values over a grid of optical properties as CSV",
    "radiance": "print the exact radiance, or the net flux, as CSV",
    "check": "test another Monte Carlo code's output against the exact solution",
    "suite": "write the standard problems for a code, run it on them, and give it a scorecard",
    "baseline": "store a run's results as the baseline that later runs are compared with",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # argparse takes -50:50:101 and -1e-3 for options unless told that they are values.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="adobench",
        description="Exact solutions of the radiative transport equation, for checking Monte Carlo codes.",
        epilog="Exit status: 0 done or passed, 1 a comparison failed, 2 bad input, 3 inconclusive, 4 crash.",
    )
    parser.add_argument("--version", action="version", version=f"adobench {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if words and words[0] == name:
            module = importlib.import_module(f"adobench.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    # What follows -- belongs to Snakemake, and must not be taken for the study.
    split = words.index("--") if "--" in words and words[0] in ("run", "suite") else len(words)
    arguments = parser.parse_args(words[:split])
    arguments.passed_on = list(words[split + 1 :])
    return arguments


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""

    def command() -> int:
        arguments = _parse(sys.argv[1:] if words is None else words)
        status: int = arguments.run(arguments)
        return status

    return guarded(command)
