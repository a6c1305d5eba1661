"""`adobench fluence`: the exact fluence at points, as CSV."""

import argparse

import numpy as np

import ado
from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.commands._options import add_case_arguments, case_from, number, print_csv
from adobench.commands._points import read_points
from adobench.model.coordinates import AXIS_FORMS, check_count, parse_axis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The fluence is in 1/mm^2 per unit source power, and error estimates its absolute error."
    add_case_arguments(parser)
    where = parser.add_argument_group("points: --rho and --z, in every combination, or --points")
    where.add_argument("--rho", help=f"distance from the z axis in mm, along +x: {AXIS_FORMS}")
    where.add_argument("--z", help=f"z in mm: {AXIS_FORMS}")
    where.add_argument("--points", metavar="FILE", help="a table with the columns rho, z or x, y, z")
    how = parser.add_argument_group("accuracy")
    how.add_argument("--rtol", type=number("--rtol"), default=1e-8, help="relative tolerance (default: 1e-8)")
    how.add_argument("--method", choices=("auto", "modes", "fourier"), default="auto", help="force a method")
    how.add_argument("--lmax", type=int, help="cut the phase function at this Legendre degree")
    how.add_argument("--ordinates", type=int, metavar="N", help="use the modes of 2N ordinates")


def run(arguments: argparse.Namespace) -> int:
    medium, source = case_from(arguments).for_ado()
    points = _points(arguments)
    options = {name: getattr(arguments, name) for name in ("rtol", "method", "lmax", "ordinates")}
    with refusals_as_bad_input():
        if "rho" in points:
            result = ado.fluence(medium, points["rho"], points["z"], source=source, **options)
        else:
            result = ado.fluence_at(medium, np.column_stack(list(points.values())), source=source, **options)
    print_csv(points | {"fluence": result.value, "error": result.error})
    return 0


def _points(arguments: argparse.Namespace) -> dict[str, np.ndarray]:
    given = [value is not None for value in (arguments.rho, arguments.z, arguments.points)]
    if given == [False, False, True]:
        return read_points(arguments.points)
    if given != [True, True, False]:
        raise InputError("give both --rho and --z, or else --points")
    rho, z = parse_axis(arguments.rho, "--rho"), parse_axis(arguments.z, "--z")
    check_count(rho.size * z.size, "--rho and --z")
    return {"rho": rho[:, None], "z": z}
