"""Judging correct runs, in each form in which a code may hand them over."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adobench.checking.comparison import Comparison, compare
from adobench.checking.judgement import judge_comparison
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Fluence
from adobench.pipeline.calibration import mcx
from adobench.pipeline.calibration.trials import Trial
from adobench.readers.arrays import Volume
from adobench.readers.mcx.run import record_run
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup
from adobench.statistics.verdict import Criteria, Status, Verdict, judge

Row = dict[str, Any]
_CRITERIA = Criteria()
_LINE = 4  # the ring whose cells along z stand for a table of one curve


def _runs(field: Field, count: int) -> Field:
    assert field.batches is not None
    runs = field.batches.reshape(count, -1, *field.cells.shape).mean(axis=1)
    return replace(Field.from_batches(field.cells, runs), errors=None)


#: What is kept of a run's batches, and whether its photon count is told.
_FORMS: dict[str, tuple[Callable[[Field], Field], bool]] = {
    "error bars": (lambda field: Field(field.cells, field.values, field.errors), False),
    "photon count": (lambda field: Field(field.cells, field.values), True),
    "values alone": (lambda field: Field(field.cells, field.values), False),
    "4 runs": (lambda field: _runs(field, 4), False),
}


def own_rows(trial: Trial, runs: np.ndarray) -> Iterator[Row]:
    """`runs` has the axes seed, batch and those of the cells."""
    exact = solve_quietly(trial.case, Fluence(), trial.cells, rtol=1e-5)
    fields = (Field.from_batches(trial.cells, batches) for batches in runs)
    gate = [judge(field, exact.value, _CRITERIA, exact_error=exact.error) for field in fields]
    yield _row(trial.title, trial.photons, "batches", gate)
    for form in _FORMS:
        # A re-used photon is worth more than the one that the count's bound has in mind.
        if trial.estimator == "classic" or form != "photon count":
            yield _row(trial.title, trial.photons, form, _checked(trial, trial.cells, runs, form))
    if trial.cells.are_rings:
        rho, z = map(trial.cells.edges, ("rho", "z"))
        line = Cells.rings(rho[_LINE], rho[_LINE + 1], z[:-1], z[1:])
        for form in ("error bars", "values alone"):
            verdicts = _checked(trial, line, runs[:, :, _LINE], form)
            yield _row(trial.title, trial.photons, f"one curve, {form}", verdicts)


def mcx_rows(setup: str, runs: np.ndarray) -> Iterator[Row]:
    settings = Settings.from_tree(setup, mcx.settings_of(setup, 0))
    recordings = [record_run(Volume(setup, run), settings, Setup()) for run in runs]
    comparison = compare(recordings[0], _CRITERIA)
    photons = int(settings.number("nphoton"))
    for form, stated in [("photon count", photons), ("values alone", None)]:
        told = (replace(run, setup=replace(run.setup, photons=stated)) for run in recordings)
        yield _row(f"MCX-CL, {setup}", photons, form, [_verdict(run, comparison) for run in told])


def _checked(trial: Trial, cells: Cells, runs: np.ndarray, form: str) -> list[Verdict]:
    keep, counted = _FORMS[form]
    setup = Setup(edge="open", photons=trial.photons if counted else None)
    recordings = [
        Recording("", trial.case, Fluence(), keep(Field.from_batches(cells, run)), setup) for run in runs
    ]
    comparison = compare(recordings[0], _CRITERIA)
    return [_verdict(recording, comparison) for recording in recordings]


def _verdict(recording: Recording, comparison: Comparison) -> Verdict:
    """As `adobench check` judges, but with the exact values of another run of the same problem."""
    assert not comparison.pooled, "pooling across a face would have to be done for each run"
    return judge_comparison(recording, replace(comparison, field=recording.field), _CRITERIA).verdict


def _row(runs: str, photons: int, form: str, verdicts: list[Verdict]) -> Row:
    statuses = [verdict.status for verdict in verdicts]
    closest = [verdict.worst.t / verdict.worst.threshold for verdict in verdicts if verdict.worst]
    return {
        "runs": runs,
        "photons": photons,
        "given": form,
        "seeds": len(verdicts),
        "false alarms": statuses.count(Status.FAIL),
        "passed": statuses.count(Status.PASS),
        "resolution (%)": round(100 * float(np.median([verdict.resolution for verdict in verdicts])), 1),
        "t / threshold": round(max(closest, default=0), 2),
    }
