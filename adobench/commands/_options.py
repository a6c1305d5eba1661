"""What the commands that evaluate a case share: its flags, and their output as CSV."""

import argparse
import sys
from collections.abc import Callable, Mapping

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.phase import PHASE_FORMS
from adobench.model.source import SOURCE_FORMS
from adobench.model.spelling import parse_number

_ROWS_AT_ONCE = 10_000


def number(flag: str) -> Callable[[str], float]:
    """An argparse type that takes any finite number, `1.0D-3` too."""

    def parse(text: str) -> float:
        try:
            return parse_number(text, flag)
        except InputError:
            raise argparse.ArgumentTypeError(f"must be a finite number, not {text!r}") from None

    return parse


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("medium and source")
    group.add_argument("--mua", type=number("--mua"), required=True, help="absorption coefficient in 1/mm")
    group.add_argument("--mus", type=number("--mus"), required=True, help="scattering coefficient in 1/mm")
    phase = group.add_mutually_exclusive_group(required=True)
    phase.add_argument("--phase", help=f"one of {PHASE_FORMS}")
    phase.add_argument("--g", type=number("--g"), help="short for --phase hg:G")
    group.add_argument(
        "--source",
        default="pencil",
        help=f"one of {SOURCE_FORMS} (default: a pencil beam from the origin along +z)",
    )


def case_from(arguments: argparse.Namespace) -> Case:
    phase = f"hg:{arguments.g!r}" if arguments.phase is None else arguments.phase
    case = Case.parse("", arguments.mua, arguments.mus, phase, arguments.source)
    case.require_steady_state()
    return case


def print_csv(columns: Mapping[str, np.ndarray]) -> None:
    """Every number is written so that it reads back exactly."""
    print(",".join(columns))
    flat = [np.ravel(column) for column in np.broadcast_arrays(*columns.values())]
    for start in range(0, flat[0].size, _ROWS_AT_ONCE):
        rows = zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in flat), strict=True)
        sys.stdout.write("".join(",".join(map(repr, row)) + "\n" for row in rows))
