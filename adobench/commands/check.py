"""`adobench check`: another code's output against the exact solution."""

import argparse
import sys
from pathlib import Path

from adobench.base.text.units import MILLIMETRES, SECONDS
from adobench.checking.api import judge_files
from adobench.checking.examine import diagnosed
from adobench.checking.explanation import tally_name
from adobench.checking.judgement import Judgement
from adobench.checking.options import GRID_OPTIONS, OPTIONS
from adobench.commands._options import add_setting_arguments, add_stack_arguments, flag
from adobench.model.coordinates import AXIS_FORMS
from adobench.model.observables.settings import SETTINGS
from adobench.model.phase import PHASE_FORMS
from adobench.model.source import SOURCE_FORMS
from adobench.readers import READERS
from adobench.readers.quantities import quantities
from adobench.readers.recording import EDGES
from adobench.report.writing import check_folder
from adobench.statistics.verdict import Criteria


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "results",
        nargs="+",
        metavar="RESULT",
        help="; ".join(reader.FORMATS for reader in READERS)
        + ". Several are independent runs of one problem",
    )
    add(
        "--input",
        action="append",
        default=[],
        metavar="FILE",
        help="MCX's input JSON, pmcx's settings as JSON, or mcxyz's NAME_H.mci; once, or once for each "
        "result (default: the file of the same name beside each result)",
    )
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("adobench-check"),
        metavar="DIR",
        help="the folder for the report (default: %(default)s)",
    )

    add(
        "--baseline",
        type=Path,
        metavar="STORE",
        help="also fail if values have moved from those stored there",
    )

    problem = parser.add_argument_group("the problem; each flag overrides the files")
    add = problem.add_argument
    add("--mua", help="absorption coefficient in 1/mm")
    add("--mus", help="scattering coefficient in 1/mm")
    add("--g", help="short for --phase hg:G")
    add("--phase", help=f"one of {PHASE_FORMS}")
    add("--source", help=f"one of {SOURCE_FORMS}. In mm; without at= or along= the file's are kept")
    add("--n", metavar="INDEX", help="refractive index")
    add_stack_arguments(problem)
    add_setting_arguments(problem, SETTINGS)

    add = parser.add_argument_group("the result; each flag overrides the files").add_argument
    add("--quantity", choices=quantities(), help=_spell(quantities()))
    add("--scale", metavar="FACTOR", help="multiply the values by this, such as 1e-6 or 1/31560")
    add("--photons", metavar="COUNT", help="photons in each run")
    add("--batches", type=int, metavar="COUNT", help="how many batches the error bars rest on (default: 10)")
    add("--gate", metavar="TIME", help="when the last time gate ends, such as 5ns")
    add("--edge", choices=EDGES, help=f"what becomes of a photon at the edge of the grid. {_spell(EDGES)}")
    add("--voxel", metavar="MM", help="the side of a voxel")
    add("--shape", metavar="NX,NY,NZ", help="the size of a volume without a header")
    add(
        "--length-unit", choices=MILLIMETRES, help="the unit of a table whose header names none (default: mm)"
    )
    add("--time-unit", choices=SECONDS, help="the same for its times (default: s)")
    add(
        "--bin-size",
        metavar="DRHO,DZ",
        help="a table's rows are the centres of bins of this size, in its units; 0 for points",
    )

    add = parser.add_argument_group(
        "the cells of a bare array, or for a list of deposits",
        f"Each is {AXIS_FORMS}, in mm, degrees or cycles/mm, or with a unit of time or frequency. The array "
        "has its axes in this order. Edges may end with ,inf for a last bin that holds the integral.",
    ).add_argument
    for name in GRID_OPTIONS:
        add(flag(name), metavar="EDGES" if "edges" in name else None)

    add = parser.add_argument_group("the verdict").add_argument
    add(
        "--tolerance",
        metavar="FRACTION",
        help=f"differences up to this never fail (default: {Criteria.tolerance})",
    )
    add(
        "--resolution",
        metavar="FRACTION",
        help=f"to pass, an error of this size must have been able to show (default: {Criteria.resolution})",
    )


def run(arguments: argparse.Namespace) -> int:
    check_folder(arguments.output)
    options = {name: getattr(arguments, name) for name in OPTIONS}
    result = diagnosed(
        judge_files(arguments.results, arguments.input, arguments.baseline, options, _announce)
    )
    print(result, flush=True)
    result.write_report(arguments.output)
    print(f"Report: {arguments.output / 'report.html'}", file=sys.stderr)
    return result.status.exit_code


def _announce(failure: Judgement) -> None:
    name = f"For {tally_name(failure.recording)}: " * bool(failure.recording.label)
    print(f"FAIL. {name}{failure.verdict.reason} Looking for the cause...", file=sys.stderr, flush=True)


def _spell(meanings: dict[str, str]) -> str:
    return "; ".join(f"{name}: {meaning}" for name, meaning in meanings.items())
