"""A table's photons split over several seeds, whose scatter is the code's real noise."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.checking.repeats import combine
from adobench.model.field import Field
from adobench.readers.recording import Recording
from adobench.suite.folder import Attempt, SuiteFolder
from adobench.suite.for_table import is_own_tally, statement_text, table_text
from adobench.suite.problems import Problem
from adobench.suite.program import Program

# Far apart, since some codes seed each photon with the seed plus its number.
_STRIDE, _SEEDS = 50_000_017, 2**31 - 2
_FEWEST_PHOTONS = 100  # in a run
# More runs measure the noise better, which lowers the threshold, and so saves photons.
FEWEST_RUNS, MOST_RUNS = 16, 64
_WORTH_A_START = 50_000  # photons


def split_statement(stated: dict[str, Any], photons: float, runs: int | None = None) -> list[dict[str, Any]]:
    runs = runs or int(np.clip(photons // _WORTH_A_START, FEWEST_RUNS, MOST_RUNS))
    each = max(math.ceil(photons / runs), _FEWEST_PHOTONS)
    seeds = ((stated["seed"] - 1 + run * _STRIDE) % _SEEDS + 1 for run in range(runs))
    return [stated | {"photons": each, "seed": seed} for seed in seeds]


def run_seeds(
    scratch: SuiteFolder,
    problem: Problem,
    program: Program,
    stated: dict[str, Any],
    run: Callable[[str], Path],
) -> dict[str, Any]:
    """Leaves the mean as the result, and returns the fields of the Attempt. `run` takes an input's text."""
    effort = program.effort * stated["photons"] / problem.photons
    (whole,) = split_statement(stated, effort * problem.all_photons, 1)
    parts = split_statement(stated, effort * problem.seeded_photons, program.runs)

    def recorded(statement: dict[str, Any]) -> list[Recording]:
        recordings = scratch.code.read(problem, scratch.input(problem), run(statement_text(statement)))
        return [_own(recordings, problem)]

    try:
        if len(parts) == 1:
            recorded(whole)
            return {"photons": whole["photons"]}
        # Two runs show whether the seed is ignored, but one that is taken from the clock may repeat later.
        runs = list(map(recorded, parts[:2]))
        runs += map(recorded, parts[2:]) if _mean(runs) else []
        if (mean := _mean(runs)) is None:
            ignores_photons = _mean([runs[0], recorded(whole)]) is None
            reason = "Two seeds gave the same values, so the program was run once with all the photons."
            return {"photons": None if ignores_photons else whole["photons"], "reason": reason}
    except InputError:  # the result stays as it is, and its grade says what is wrong with it
        return {}
    batches, result = np.asarray(mean.field.batches), scratch.result(problem)
    field = Field.from_batches(problem.cells, batches)
    assert result is not None
    result.write_text(table_text(problem, field.values, np.asarray(field.errors)), encoding="utf-8")
    rounding = [] if mean.rounding is None else mean.rounding.ravel().tolist()
    return {
        "photons": mean.setup.photons,
        "runs": batches.reshape(len(runs), -1).tolist(),
        "rounding": rounding,
    }


def as_attempted(recordings: list[Recording], problem: Problem, attempt: Attempt) -> list[Recording]:
    """A result that adobench made, with the photons and the runs that are behind it."""
    if attempt.photons:
        recordings = [
            replace(each, setup=replace(each.setup, photons=attempt.photons)) for each in recordings
        ]
    if not attempt.runs:
        return recordings
    recording = _own(recordings, problem)
    cells = recording.field.cells
    field = replace(Field.from_batches(cells, np.reshape(attempt.runs, (-1, *cells.shape))), errors=None)
    rounding = np.reshape(attempt.rounding, cells.shape) if attempt.rounding else None
    return [replace(recording, field=field, rounding=rounding)]


def _own(recordings: list[Recording], problem: Problem) -> Recording:
    return next(each for each in recordings if is_own_tally(problem, each.observable, each.field.cells))


def _mean(runs: list[list[Recording]]) -> Recording | None:
    """None if two of them are the same."""
    try:
        return combine(runs, len(runs))[0]
    except InputError:
        return None
