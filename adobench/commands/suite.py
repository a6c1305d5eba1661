"""`adobench suite`: write the standard problems for a code, run it on them if asked, and score it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from adobench.base.bundled_files import SUITE_SNAKEFILE
from adobench.base.errors import InputError
from adobench.base.progress import progress
from adobench.model.spelling import parse_number
from adobench.pipeline.launching import launch, warn_of_unquoted_python
from adobench.report.writing import check_folder, write_report
from adobench.statistics.verdict import Criteria
from adobench.suite.attempt import workflow_config
from adobench.suite.folder import CODES, SuiteFolder
from adobench.suite.grading import grade
from adobench.suite.problems import Problem, choose
from adobench.suite.program import Program
from adobench.suite.scorecard import Scorecard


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
    add("--only", metavar="PROBLEMS", help="numbers, ranges or names, such as 1,7-9,skin (default: all)")
    add("--name", help="what the scorecard calls this code (default: the folder's name)")
    add(
        "--compare",
        nargs="+",
        type=Path,
        metavar="DIR",
        help="run nothing, and put the results in these folders side by side",
    )


def run(arguments: argparse.Namespace) -> int:
    problems, output, criteria = choose(arguments.only), arguments.output, Criteria()
    program = None if arguments.line is None else Program.parse(arguments.line)
    if (timeout := parse_number(arguments.timeout, "--timeout")) <= 0:
        raise InputError(f"--timeout must be above 0, not {arguments.timeout}")
    if arguments.passed_on and not program:
        raise InputError("the options after -- are for Snakemake, which only --command starts")
    check_folder(output)
    if arguments.compare:
        if program or arguments.code or arguments.name:
            raise InputError("--compare only reads folders, so it takes no --code, --command or --name")
        folders = _side_by_side(arguments.compare)
    else:
        folders = [SuiteFolder.open(output, arguments.code, arguments.name)]
        _prepare(folders[0], problems, say_how=not program)
    if program:
        warn_of_unquoted_python(arguments.passed_on)
        config = workflow_config(folders[0], problems, program, timeout)
        if status := launch(output, SUITE_SNAKEFILE, config, arguments.passed_on):
            return status

    grades = {
        folder: [
            grade(folder, each, criteria, program) for each in progress(problems, f"Judging {folder.name}")
        ]
        for folder in folders
    }
    scorecard = Scorecard(problems, grades, criteria)
    print(scorecard, flush=True)
    write_report(scorecard.report(), output)
    print(f"Scorecard: {output / 'report.html'}", file=sys.stderr)
    return scorecard.status.exit_code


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
