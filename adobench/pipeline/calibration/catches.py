"""Judging runs with planted faults, as the paper study's gate would."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

import ado
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Fluence
from adobench.pipeline.calibration.faults import FAULTS, paper_comparison, paper_study
from adobench.statistics.verdict import Status, Verdict, judge


def fault_rows(runs: Mapping[str, Mapping[str, np.ndarray]]) -> Iterator[dict[str, Any]]:
    """A fault is a difference between what was simulated and what is stated, so it can be planted in either.

    Each is simulated once. Then every correct run is judged as if the faulty case had been stated.
    """
    case = paper_comparison().case
    correct = [run for name, run in runs.items() if name not in FAULTS]
    yield _row("none", [_verdict(run, case) for run in correct])
    for name, fault in FAULTS.items():
        verdicts = [
            _verdict(run, fault.change(case, sign), 1 + sign * fault.scale)
            for sign in fault.signs
            for run in correct
        ]
        yield _row(fault.title, verdicts + ([_verdict(runs[name], case)] if name in runs else []))


def _cells() -> Cells:
    return Cells.ring_grid(paper_comparison().rho.edges, paper_comparison().z.edges)


@cache
def _exact(case: Case) -> ado.Estimate:
    return solve_quietly(case, Fluence(), _cells(), paper_comparison().rtol)


def _verdict(run: Mapping[str, np.ndarray], stated: Case, scale: float = 1) -> Verdict:
    field, exact = Field.from_batches(_cells(), scale * run["batches"], run["weights"]), _exact(stated)
    return judge(field, exact.value, paper_study().criteria, exact_error=exact.error)


def _row(fault: str, verdicts: list[Verdict]) -> dict[str, Any]:
    margins = [verdict.worst.t / verdict.worst.threshold for verdict in verdicts if verdict.worst]
    return {
        "fault": fault,
        "trials": len(verdicts),
        "failed": sum(verdict.status is Status.FAIL for verdict in verdicts),
        "least t / threshold": round(min(margins), 2),
        "greatest t / threshold": round(max(margins), 2),
    }
