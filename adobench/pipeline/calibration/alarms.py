"""Judging correct runs, in each form in which a code may hand them over."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import ado
from adobench.checking.comparison import compare
from adobench.checking.examine import judge_run
from adobench.checking.judgement import Judgement
from adobench.checking.noise import NoiseModel
from adobench.checking.quiet_solver import solve_quietly
from adobench.checking.result import CheckResult
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.identity import digest
from adobench.model.observables import Fluence, Observable
from adobench.pipeline.calibration import mcxcl_runs
from adobench.pipeline.calibration.infinite_medium import InfiniteRun
from adobench.pipeline.calibration.layered_runs import LayeredRun
from adobench.pipeline.calibration.printing import PRINTINGS, print_rings
from adobench.readers import read_result
from adobench.readers.arrays import Volume
from adobench.readers.mcx.interpretation import record_run
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup
from adobench.statistics.verdict import ASSUMED_FREEDOM, Criteria, Status, judge

Row = dict[str, Any]
Tally = tuple[Observable, Cells, np.ndarray]  # its array has the axes seed, batch and those of the cells

_LINE = 4  # the ring whose cells along z stand for a table of one curve


def _runs(field: Field, count: int) -> Field:
    assert field.batches is not None
    runs = field.batches.reshape(count, -1, *field.cells.shape).mean(axis=1)
    return replace(Field.from_batches(field.cells, runs), errors=None)


#: What is kept of a run's batches, and whether its photon count is told.
_FORMS: dict[str, tuple[Callable[[Field], Field], bool]] = {
    "batches": (lambda field: field, False),
    "error bars": (lambda field: Field(field.cells, field.values, field.errors), False),
    "photon count": (lambda field: Field(field.cells, field.values), True),
    "values alone": (lambda field: Field(field.cells, field.values), False),
    "4 runs": (lambda field: _runs(field, 4), False),
}
_KNOWN_CODE = "a known code's file"  # the photon count, from a code whose photons score at most their weight


def infinite_rows(trial: InfiniteRun, runs: np.ndarray) -> Iterator[Row]:
    """`runs` has the axes seed, batch and those of the cells."""
    for form in trial.forms:
        # A re-used photon is worth more than the one that the count's bound has in mind.
        if trial.estimator == "classic" or form != "photon count":
            yield _row_of_form(trial, [(Fluence(), trial.cells, runs)], form)
    if trial.estimator == "reuse":  # the only one that makes a single ring precise enough
        rho, z = map(trial.cells.edges, ("rho", "z"))
        line = Cells.rings(rho[_LINE], rho[_LINE + 1], z[:-1], z[1:])
        for form in ("error bars", "values alone"):
            counted = _row_of_form(trial, [(Fluence(), line, runs[:, :, _LINE])], form)
            yield counted | {"given": f"one curve, {form}"}


def layered_rows(trial: LayeredRun, arrays: Mapping[str, np.ndarray]) -> Iterator[Row]:
    """All the tallies of a run are judged together."""
    tallies = [(*tally, array) for tally, array in zip(trial.tallies, arrays.values(), strict=True)]
    for form in (_KNOWN_CODE, "batches", "photon count"):
        yield _row_of_form(trial, tallies, form)


def printed_row(trial: InfiniteRun, runs: np.ndarray) -> Row:
    """Each seed goes through a file, in the next of the ways to print coordinates."""
    ways = cycle(product(PRINTINGS, ("mm", "cm"), (True, False)))
    medium, results = trial.case.medium, []
    setup = Setup(mua=medium.mua, mus=medium.mus, phase=medium.phase, photons=trial.photons)
    with TemporaryDirectory() as folder:
        path = Path(folder, "rings.csv")
        for batches, (printing, unit, centres) in zip(runs, ways, strict=False):
            text, bin_size = print_rings(trial.cells, batches.mean(axis=0), printing, unit, centres=centres)
            path.write_text(text)
            results += checked([read_result(path, None, replace(setup, bin_size=bin_size))])
    return row(trial.title, trial.photons, "a table with rounded coordinates", results)


def mcx_row(setup: str, arrays: Mapping[str, np.ndarray]) -> Row:
    settings = mcxcl_runs.settings_of(setup, 1)
    stated = Settings.from_tree("settings", settings)
    volumes = (
        Volume(setup, flux, escaped=arrays["dref"][seed] if "dref" in arrays else None)
        for seed, flux in enumerate(arrays["flux"])
    )
    results = checked(record_run(volume, stated, Setup()) for volume in volumes)
    return row(f"MCX-CL, {setup}", settings["nphoton"], _KNOWN_CODE, results)


def checked(runs: Iterable[Sequence[Recording]], *, as_gate: bool = False) -> list[CheckResult]:
    """As `adobench check` judges each run, or else the workflow's gate, but solving only once."""
    solved: dict[str, ado.Estimate] = {}

    def solve(case: Case, observable: Observable, cells: Cells, rtol: float) -> ado.Estimate:
        if (key := digest(case, observable, cells, rtol)) not in solved:
            solved[key] = solve_quietly(case, observable, cells, rtol)
        return solved[key]

    def gated(recording: Recording, criteria: Criteria) -> Judgement:
        comparison = compare(recording, criteria, solve=solve)
        verdict = judge(recording.field, comparison.exact, criteria, exact_error=comparison.allowance)
        return Judgement(recording, comparison, NoiseModel(description="from the batches"), verdict, criteria)

    if as_gate:
        return [
            CheckResult(tuple(gated(each, Criteria().shared_by(len(run))) for each in run)) for run in runs
        ]
    return [judge_run(run, Criteria(), solve) for run in runs]


def recordings(case: Case, tallies: Sequence[Tally], photons: int) -> Iterator[list[Recording]]:
    """Each seed's run, as MCML's file holds it, whatever weights it really had."""
    setup = Setup(edge="open", photons=photons, weighting="discrete")
    for seed in range(len(tallies[0][2])):
        yield [
            Recording(
                "", case, observable, Field(cells, runs[seed].mean(axis=0)), setup, conserves_energy=True
            )
            for observable, cells, runs in tallies
        ]


def row(runs: str, photons: int, form: str, results: Sequence[CheckResult]) -> Row:
    statuses = [result.status for result in results]
    return {
        "runs": runs,
        "photons": photons,
        "given": form,
        "seeds": len(results),
        "false alarms": statuses.count(Status.FAIL),
        "passed": statuses.count(Status.PASS),
        "resolution (%)": round(100 * float(np.median([result.resolution for result in results])), 1),
        "t / threshold": round(max(map(nearness_to_failing, results)), 2),
    }


def nearness_to_failing(result: CheckResult) -> float:
    """The largest t / threshold of any region of any tally."""
    worst = (judgement.verdict.worst for judgement in result._judgements)
    return max((region.t / region.threshold for region in worst if region), default=0)


def _row_of_form(trial: InfiniteRun | LayeredRun, tallies: Sequence[Tally], form: str) -> Row:
    if form == _KNOWN_CODE:
        return row(trial.title, trial.photons, form, checked(recordings(trial.case, tallies, trial.photons)))
    keep, counted = _FORMS[form]
    batches = min(tallies[0][2].shape[1], ASSUMED_FREEDOM + 1)  # fewer than is assumed must be told
    setup = Setup(edge="open", photons=trial.photons if counted else None, batches=batches)
    runs = (
        [
            Recording("", trial.case, observable, keep(Field.from_batches(cells, array[seed])), setup)
            for observable, cells, array in tallies
        ]
        for seed in range(len(tallies[0][2]))
    )
    return row(trial.title, trial.photons, form, checked(runs, as_gate=form == "batches"))
