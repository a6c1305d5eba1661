"""`adobench suite`: write the standard problems for a code, run it on them if asked, and score it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from adobench.base.bundled_files import SUITE_SNAKEFILE
from adobench.base.errors import InputError
from adobench.checking import stored_values
from adobench.model.spelling import parse_number
from adobench.pipeline.launching import launch, warn_of_unquoted_python
from adobench.report.writing import check_folder, write_report
from adobench.statistics.verdict import Criteria, Status
from adobench.suite.assessment import Assessment
from adobench.suite.attempt import workflow_config
from adobench.suite.folder import CODES, DONE, SuiteFolder
from adobench.suite.problems import Problem, choose
from adobench.suite.program import Program
from adobench.suite.scorecard import Scorecard
from adobench.suite.seeds import FEWEST_RUNS, MOST_RUNS

_RUNS_ALLOWED, _MOST_EFFORT = 256, 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        'For example: adobench suite --code mcml -o mcml-suite --command "./mcml {input}" -- --cores 4'
    )
    add = parser.add_argument
    add("--code", choices=CODES, help="whose inputs to write; table is for any code. A folder remembers it")
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("adobench-suite"),
        metavar="DIR",
        help="the folder for inputs, results and the scorecard (default: %(default)s)",
    )
    add(
        "--command",
        dest="line",
        metavar="LINE",
        help="run this for each problem, with {input} and {output} for the files' names. Options after -- go "
        "to Snakemake",
    )
    add("--timeout", default="600", metavar="SECONDS", help="stop a run after this (default: %(default)s)")
    add(
        "--runs",
        type=int,
        metavar="COUNT",
        help=f"split a table's photons over so many seeds (default: {FEWEST_RUNS} to {MOST_RUNS})",
    )
    add("--effort", metavar="FACTOR", help="multiply a table's photons by this, such as 0.1 for a slow code")
    add(
        "--only",
        metavar="PROBLEMS",
        help="numbers, ranges or names, such as 1,7-9,skin; or all, with those given only on request",
    )
    add(
        "--baseline",
        type=Path,
        metavar="STORE",
        help="also fail if values have moved from those stored there",
    )
    add("--name", help="what the scorecard calls this code (default: the folder's name)")
    add(
        "--compare",
        nargs="+",
        type=Path,
        metavar="DIR",
        help="run nothing, and put the results in these folders side by side",
    )


def run(arguments: argparse.Namespace) -> int:
    output, criteria, program = arguments.output, Criteria(), _program(arguments)
    choose(arguments.only)
    if (timeout := parse_number(arguments.timeout, "--timeout")) <= 0:
        raise InputError(f"--timeout must be above 0, not {arguments.timeout}")
    check_folder(output)
    baseline = None if arguments.baseline is None else stored_values.load(arguments.baseline)
    if arguments.compare:
        if program or arguments.code or arguments.name or baseline:
            raise InputError("--compare only reads folders, without --code, --command, --name or --baseline")
        folders = _side_by_side(arguments.compare)
    else:
        folders = [SuiteFolder.open(output, arguments.code, arguments.name)]
        if folders[0].kind != "table" and (arguments.runs or arguments.effort):
            raise InputError("--runs and --effort are for --code table; for other codes, edit the inputs")
    problems = min((folder.problems(arguments.only) for folder in folders), key=len)
    if not arguments.compare:
        _prepare(folders[0], problems, say_how=not program)
    if program:
        warn_of_unquoted_python(arguments.passed_on)
        config = workflow_config(folders[0], problems, program, timeout)
        if done := sum(
            (output / DONE.format(stem=each.stem)).exists() and not folders[0].foreign_outputs(each)
            for each in problems
        ):
            print(
                f"Results that this command made earlier: {done}. To run them again, add -- --forceall.",
                file=sys.stderr,
            )
        if status := launch(output, SUITE_SNAKEFILE, config, arguments.passed_on):
            return status

    first, *others = (Assessment.of(folder, problems, criteria, program) for folder in folders)
    if not arguments.compare:
        failed = any(each.status is Status.FAIL for each in first.grades.values())
        stored_values.write(output / stored_values.LATEST, first.values, failed)
    others = [each.against(first.values, first.folder.name, is_guarded=False) for each in others]
    if baseline is not None:
        first = first.against(baseline, "the baseline", is_guarded=True)
    scorecard = Scorecard(
        problems, [first, *others], criteria, min(len(folder.problems()) for folder in folders)
    )
    print(scorecard, flush=True)
    write_report(scorecard.report(output), output)
    print(f"Scorecard: {output / 'report.html'}", file=sys.stderr)
    return scorecard.status.exit_code


def _program(arguments: argparse.Namespace) -> Program | None:
    if arguments.line is None:
        if arguments.passed_on:
            raise InputError("the options after -- are for Snakemake, which only --command starts")
        if arguments.runs is not None or arguments.effort is not None:
            raise InputError("--runs and --effort say how --command is run, so they need it")
        return None
    runs = arguments.runs
    effort = 1.0 if arguments.effort is None else parse_number(arguments.effort, "--effort")
    if runs is not None and not 1 <= runs <= _RUNS_ALLOWED:
        raise InputError(f"--runs must be from 1 to {_RUNS_ALLOWED}, not {runs}")
    if not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"--effort must be above 0 and at most {_MOST_EFFORT}, not {arguments.effort}")
    return Program.parse(arguments.line, runs, effort)


def _prepare(folder: SuiteFolder, problems: Sequence[Problem], *, say_how: bool) -> None:
    if written := folder.prepare(problems):
        advice = (
            " Run your code on each, in that folder, and then this command again. Or add "
            f'--command "{folder.code.usual_command}".'
        )
        print(f"Inputs written to {folder.path}: {len(written)}." + advice * say_how, file=sys.stderr)


def _side_by_side(paths: Sequence[Path]) -> list[SuiteFolder]:
    """Folders of one name are told apart by their paths."""
    folders = [SuiteFolder.open(path) for path in dict.fromkeys(paths)]
    names = [folder.name for folder in folders]
    return [
        SuiteFolder.open(each.path, name=str(each.path)) if names.count(each.name) > 1 else each
        for each in folders
    ]
