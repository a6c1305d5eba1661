"""Plant each bug of mutation_bugs.csv in mutation_walk.c, and see whether the suite fails it and says where.

    python benchmarks/mutation.py FOLDER [BUG ...]     the table of docs/mutation.md
    python benchmarks/mutation.py FOLDER --right SUITES false alarms, for three right codes

The runs are kept in FOLDER, so they can be judged again. Each bug first gets a twentieth of the
suite's photons, and more only until something fails.
"""

import argparse
import csv
import os
import subprocess
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from adobench.checking.examine import judge_run
from adobench.checking.result import CheckResult
from adobench.model.field import Field
from adobench.pipeline.calibration.alarms import nearness_to_failing
from adobench.readers.recording import Recording, Setup
from adobench.statistics.verdict import Criteria, Status
from adobench.suite.exact_values import StoredSolver
from adobench.suite.for_table import statement, statement_text
from adobench.suite.problems import PROBLEMS as ALL_PROBLEMS
from adobench.suite.problems import Problem
from adobench.suite.seeds import FEWEST_RUNS, split_statement
from adobench.suite.suspects import find_suspects

HERE = Path(__file__).parent.absolute()
# Ways to be right, each with a share of the suite's photons that is enough to pass.
STYLES = {
    "": ("roulette at 1e-4", 0.08),
    "early_roulette": ("roulette at 0.1", 0.1),
    "whole_photons": ("whole photons", 0.16),
}
_DRAWS = 100  # suites that are put together from the runs of all the others
DEAR = (8, 12, 13, 14)  # they take most of the time, so short of the full effort they get a quarter
_SECOND_TRIES = 12
CRITERIA = Criteria().shared_by(len(ALL_PROBLEMS))
PROBLEMS = ALL_PROBLEMS[:36]  # the walk has no fibre and no pixels


@cache
def compiled(bug: str) -> Path:
    program = Path(f"walk-{bug}").absolute()
    words = ["cc", "-O2", f'-DPLANTED="{bug}"', "-o", program, HERE / "mutation_walk.c", "-lm"]
    subprocess.run(words, check=True)
    return program


def photons_of(problem: Problem, effort: float) -> float:
    return problem.seeded_photons * effort / (4 if effort < 1 and problem.number in DEAR else 1)


def walked(bug: str, problem: Problem, statements: Sequence[dict[str, Any]]) -> np.ndarray:
    names = [f"run-{at}" for at in range(len(statements))]
    for name, each in zip(names, statements, strict=True):
        Path(f"{name}.json").write_text(statement_text(each | {"output": f"{name}.csv"}))
    inputs = [f"{name}.json" for name in names]
    subprocess.run([compiled(bug), *inputs], check=True, timeout=600)
    tables = (Path(f"{name}.csv").read_text().splitlines()[1:] for name in names)
    values = [[float(row.rpartition(",")[2]) for row in table] for table in tables]
    return np.reshape(values, (-1, *problem.cells.shape))


def runs_of(bug: str, problem: Problem, effort: float) -> np.ndarray:
    """The values of each seed. A bug that leaves the first run as the right code has it is not run on."""
    kept = Path("runs", f"{bug}-{problem.stem}-{effort}.npy")
    if kept.exists():
        return np.load(kept)
    first, *others = split_statement(statement(problem), photons_of(problem, effort))
    runs = walked(bug, problem, [first])
    if bug and np.array_equal(runs[0], (right := runs_of("", problem, effort))[0]):
        runs = right
    else:
        runs = np.concatenate([runs, walked(bug, problem, others)])
    kept.parent.mkdir(exist_ok=True)
    np.save(kept, runs)
    return runs


def judged(
    problem: Problem, runs: np.ndarray, photons: float, criteria: Criteria = CRITERIA, *, seeds: bool = True
) -> CheckResult:
    """Without `seeds`, as one run of all the photons. A value that is not finite counts as 0."""
    field = replace(Field.from_batches(problem.cells, np.nan_to_num(runs, posinf=0, neginf=0)), errors=None)
    field = field if seeds else Field(problem.cells, field.values)
    recording = Recording(
        problem.stem, problem.case, problem.observable, field, Setup(edge="open", photons=photons)
    )
    return judge_run([recording], criteria, StoredSolver(problem, Path("exact")))


def mutant(bug: str, effort: float) -> tuple[float, dict[Problem, CheckResult]]:
    """If nothing fails, the problems nearest to failing get all their photons until one does."""

    def result(problem: Problem, effort: float) -> CheckResult:
        return judged(problem, runs_of(bug, problem, effort), photons_of(problem, effort))

    results = {each: result(each, effort) for each in PROBLEMS}
    for problem in sorted(results, key=lambda each: -nearness_to_failing(results[each]))[:_SECOND_TRIES]:
        if any(each.status is Status.FAIL for each in results.values()):
            break
        effort, results[problem] = 1.0, result(problem, 1.0)
    return effort, results


def bug_table(names: Sequence[str], first_effort: float) -> None:
    with (HERE / "mutation_bugs.csv").open() as file:
        bugs = [row for row in csv.DictReader(file) if not names or row["name"] in names]
    for held_out in ("no", "yes"):
        print(
            f"\nHeld out: {held_out}\n\n| bug | part | photons | problems failed | suspects |\n"
            "|---|---|---|---|---|"
        )
        caught, placed, chosen = 0, 0, [bug for bug in bugs if bug["held out"] == held_out]
        for bug in chosen:
            effort, results = mutant(bug["name"], first_effort)
            failed = sum(result.status is Status.FAIL for result in results.values())
            parts = [
                each.part for each in find_suspects({key: each._judgements for key, each in results.items()})
            ]
            caught, placed = caught + bool(failed), placed + (parts[:1] == [bug["part"]])
            named = ", ".join(parts) if parts[:1] == [bug["part"]] else f"*{', '.join(parts) or 'none'}*"
            print(f"| {bug['bug']} | {bug['part']} | {effort:.0%} | {failed} | {named} |", flush=True)
        print(f"\nOf {len(chosen)} bugs, {caught} fail, and the first suspect is right for {placed}.")


def right_runs(style: str, problem: Problem, suites: int) -> tuple[np.ndarray, float]:
    """The axes are the suite, the seed and those of the cells; and the photons of one suite."""
    photons, kept = (
        problem.seeded_photons * STYLES[style][1],
        Path(f"right-{style}-{problem.stem}-{suites}.npy"),
    )
    if not kept.exists():
        statements = split_statement(statement(problem), photons * suites, FEWEST_RUNS * suites)
        np.save(kept, walked(style, problem, statements))
    return np.load(kept).reshape(suites, FEWEST_RUNS, *problem.cells.shape), photons


def alarm_table(suites: int) -> None:
    print("| right code | given | rate | judged | failed | passed | t / threshold |\n" + "|---" * 7 + "|")
    rng = np.random.default_rng(0)
    for style, (title, _) in STYLES.items():
        rows = defaultdict(list)
        for problem in PROBLEMS:
            runs, photons = right_runs(style, problem, suites)
            for each in runs:
                rows["16 seeds | 1 %"].append(judged(problem, each, photons, Criteria()))
                rows["the photon count | 1 %"].append(judged(problem, each, photons, Criteria(), seeds=False))
            pool = runs.reshape(-1, *problem.cells.shape)
            for _ in range(_DRAWS):
                drawn = rng.choice(pool, FEWEST_RUNS, replace=False)
                rows["16 seeds, drawn | 1 % / 36"].append(judged(problem, drawn, photons))
        for given, results in rows.items():
            statuses, nearest = [each.status for each in results], max(map(nearness_to_failing, results))
            counts = f"{len(results)} | {statuses.count(Status.FAIL)} | {statuses.count(Status.PASS)}"
            print(f"| {title} | {given} | {counts} | {nearest:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("bugs", nargs="*")
    parser.add_argument("--right", type=int, metavar="SUITES")
    parser.add_argument("--effort", type=float, default=0.05, help="the share of the suite's photons")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    os.chdir(arguments.folder)
    if arguments.right:
        alarm_table(arguments.right)
    else:
        bug_table(arguments.bugs, arguments.effort)
