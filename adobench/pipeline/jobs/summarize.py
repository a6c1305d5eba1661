"""The tables, the comparison with the baseline, the record of provenance and the report."""

import json
from dataclasses import replace
from pathlib import Path

from adobench.base.bundled_files import BASELINE
from adobench.base.files import write_text
from adobench.pipeline import paths
from adobench.pipeline.jobs.records import read_record
from adobench.pipeline.provenance import provenance
from adobench.pipeline.sharding import ShardedRun
from adobench.report import Figure, Finding, Report, write_report
from adobench.statistics.verdict import Status
from adobench.study import baseline, error_tables, regression
from adobench.study.frames import read_frame
from adobench.study.loading import Study


def run(study: Study, named_baseline: str = "") -> None:
    frames = {each.name: read_frame(paths.DATA.format(name=each.name)) for each in study.experiments}
    solved = {name: read_record(name, "solve") for name in frames}
    fields = {each.name: each.shown_part(ShardedRun(each).load()[1]) for each in study.simulated}
    compared = {name: read_record(name, "compare") for name in fields}
    runs = {name: record["runs"] for name, record in compared.items()}

    findings = [Finding.from_dict(record["finding"]) for record in compared.values()]
    agreed = all(finding.status is Status.PASS for finding in findings)
    findings.append(_solver_finding({name: record["warnings"] for name, record in solved.items()}))
    stored = baseline.load(Path(named_baseline or BASELINE))
    findings += regression.compare(study, frames, fields, stored, required=bool(named_baseline))
    made = provenance(study, solved, runs)

    tables = error_tables.make(study, frames, runs)
    for table in tables:
        for suffix in paths.TABLE_SUFFIXES:
            write_text(paths.TABLE.format(table=table.name, suffix=suffix), table.render(suffix))
    figures = [
        Figure(each.caption, Path(paths.FIGURE.format(name=each.name, suffix="png")).read_bytes())
        for each in study.experiments
    ]
    write_text(paths.PROVENANCE, json.dumps(made, indent=2) + "\n")
    write_text(paths.SNAPSHOT, baseline.snapshot(study, frames, runs, made, agreed=agreed))
    shown = [table.for_report() for table in tables]
    write_report(Report(f"Study {study.name}", findings, figures, shown, made), ".")


def _solver_finding(warned: dict[str, list[str]]) -> Finding:
    """Warnings reach the report, where they are still seen when the job that gave them is long done."""
    finding = Finding("Exact solver", Status.PASS, "Every exact value met its tolerance.")
    details = [f"{name}: {text}" for name in warned for text in warned[name]]
    if not details:
        return finding
    reason = "The solver gave warnings. The verdicts allow for each value's own error estimate."
    return replace(finding, reason=reason, details=details)
