"""Judging runs with planted faults."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import ado
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Fluence
from adobench.pipeline.calibration.alarms import checked, nearness_to_failing, recordings
from adobench.pipeline.calibration.faults import FAULTS, paper_comparison, paper_study
from adobench.pipeline.calibration.layered_runs import LONG_RUNS, SURFACE_FAULTS
from adobench.statistics.verdict import judge


def fault_rows(correct: Sequence[Mapping[str, np.ndarray]]) -> Iterator[dict[str, Any]]:
    """A fault is a difference between what was simulated and what is stated; it is planted in the latter."""
    case = paper_comparison().case
    yield _row("none", [_margin(run, case) for run in correct])
    for fault in FAULTS.values():
        margins = [
            _margin(run, fault.change(case, sign), 1 + sign * fault.scale)
            for sign in fault.signs
            for run in correct
        ]
        yield _row(fault.title, margins)


def _cells() -> Cells:
    return Cells.ring_grid(*(cuts.edges for cuts in paper_comparison().axes.values()))


@cache
def _exact(case: Case) -> ado.Estimate:
    return solve_quietly(case, Fluence(), _cells(), paper_comparison().rtol)


def _margin(run: Mapping[str, np.ndarray], stated: Case, scale: float = 1) -> float:
    field, exact = Field.from_batches(_cells(), scale * run["batches"], run["weights"]), _exact(stated)
    worst = judge(field, exact.value, paper_study().criteria, exact_error=exact.error).worst
    return worst.t / worst.threshold if worst else 0


def _row(fault: str, margins: list[float]) -> dict[str, Any]:
    """A margin is a trial's largest t / threshold, and above 1 it fails."""
    return {
        "fault": fault,
        "trials": len(margins),
        "failed": sum(margin > 1 for margin in margins),
        "least t / threshold": round(min(margins), 2),
        "greatest t / threshold": round(max(margins), 2),
    }


def surface_fault_rows(runs: Mapping[str, Mapping[str, np.ndarray]]) -> Iterator[dict[str, Any]]:
    """Long runs, judged as a known code's file would be, against the stack that is stated."""
    for fault, plantings in SURFACE_FAULTS.items():
        margins: list[float] = []
        for name, change in plantings:
            run = LONG_RUNS[name]
            stated = replace(run.case, geometry=change(run.case.stack))
            tallies = [
                (observable, cells, array)
                for (observable, cells), array in zip(run.tallies, runs[name].values(), strict=True)
            ]
            margins += map(nearness_to_failing, checked(recordings(stated, tallies, run.photons)))
        yield _row(fault, margins)
