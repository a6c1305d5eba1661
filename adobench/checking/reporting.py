"""A check's report: a finding for the run and for each of its tallies, figures, tables and provenance."""

import hashlib
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from adobench.checking.explanation import details, tally_name
from adobench.checking.figures import figures
from adobench.checking.judgement import Judgement
from adobench.checking.profiles import profiles
from adobench.checking.result import CheckResult
from adobench.report import Finding, Report, ReportTable
from adobench.report.content import versions
from adobench.statistics.verdict import Status, percent

_TABLE_ROWS = 12


def report_of(result: CheckResult) -> Report:
    judgements = result._judgements
    name = judgements[0].recording.name
    reason, *lines = result._summary()
    data = _data(judgements[0]) if len(judgements) == 1 else {"left_out": {}}
    data |= {"resolution": result.resolution, "photon_factor": result.photon_factor}
    findings = [
        Finding(name, result.status, reason, lines, data | {"causes": list(map(asdict, result.causes))})
    ]
    if len(judgements) > 1:
        findings += [_finding(judgement, judgement in result._decisive) for judgement in judgements]
    findings += [
        Finding(tally_name(recording), Status.INCONCLUSIVE, f"Not judged, since {why}.", decisive=False)
        for recording, why in result._passed_over
    ]
    totals = [judgement for judgement in judgements if not judgement.comparison.field.cells.bounds]
    tables = [_totals_table(totals)] if totals else []
    tables += [_profile_table(judgement) for judgement in judgements if judgement not in totals][:1]
    drawn = figures(judgements)
    return Report(
        f"{Path(name).name} against the exact solution", findings, drawn, tables, _provenance(result)
    )


def _data(judgement: Judgement) -> dict[str, Any]:
    return judgement.verdict.as_dict() | {"left_out": judgement.comparison.left_out}


def _finding(judgement: Judgement, decisive: bool) -> Finding:
    finding = Finding.from_verdict(tally_name(judgement.recording), judgement.verdict, details(judgement))
    return replace(finding, data=_data(judgement), decisive=decisive or judgement.failed)


def _totals_table(totals: list[Judgement]) -> ReportTable:
    rows = []
    for judgement in totals:
        found, exact = float(judgement.comparison.field.values[0]), float(judgement.comparison.exact[0])
        noise = percent(judgement.verdict.worst.noise) if judgement.verdict.worst else ""
        change = _change(found / exact) if exact else ""
        rows.append((tally_name(judgement.recording), f"{found:.6g}", f"{exact:.6g}", change, noise))
    return ReportTable("The totals", ["tally", "result", "exact", "difference", "noise"], rows)


def _profile_table(judgement: Judgement) -> ReportTable:
    comparison = judgement.comparison
    profile = profiles(judgement, _TABLE_ROWS)[0]
    unit = comparison.observable.unit(comparison.field.cells)
    unit = f" ({unit})" if unit else ""
    rows = [
        (
            f"{place:.3g}",
            int(count),
            abs(found),
            exact,
            _change(found.real / exact),
            percent(noise) if noise < 1 else "",
        )
        for place, count, found, exact, noise in zip(
            *(column.tolist() for column in profile[1:]), strict=True
        )
    ]
    columns = [profile.label, "cells", f"result{unit}", f"exact{unit}", "difference", "noise"]
    return ReportTable(f"{tally_name(judgement.recording)}: means over the compared cells", columns, rows)


def _change(ratio: float) -> str:
    return f"{100 * (ratio - 1):+.3g} %"


def _provenance(result: CheckResult) -> dict[str, Any]:
    first = result._judgements[0]
    case = {key: value for key, value in first.recording.case.describe().items() if key != "name"}
    setup = {key: value for key, value in vars(first.recording.setup).items() if value is not None}
    run = {key.replace("_", " "): value for key, value in setup.items() if key not in (*case, "stack")}
    files = [file for path in result._files for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    return {
        "case (mm, 1/mm)": case,
        "run (mm, s)": run,
        "criteria": asdict(first.criteria),
        "files (SHA-256)": {str(path): _digest(path) for path in files if not path.is_dir()},
        "versions": versions("numpy", "scipy"),
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def _digest(path: Path) -> str:
    if not path.is_file():
        return "no longer there"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
