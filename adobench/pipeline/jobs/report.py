"""The tables, the comparison with the baseline, the record of provenance and the report."""

import json
from dataclasses import replace
from pathlib import Path

from adobench.base.files import write_text
from adobench.engines import shards
from adobench.figures.captions import caption
from adobench.pipeline.jobs import paths
from adobench.pipeline.jobs.compare import shown_field
from adobench.pipeline.jobs.records import read_frame, read_record
from adobench.pipeline.provenance import provenance
from adobench.report import Figure, Finding, Report, write_report
from adobench.statistics.verdict import Status
from adobench.study import baseline, error_tables, regression
from adobench.study.loading import Study
from adobench.study.products import Simulated
from adobench.study.simulations import simulation


def run(study: Study, baseline_folder: str) -> None:
    simulated = study.of_kind(Simulated)
    frames = {product.name: read_frame(paths.DATA.format(name=product.name)) for product in study.products}
    solved = {product.name: read_record(product.name, "solve") for product in study.products}
    compared = {product.name: read_record(product.name, "compare") for product in simulated}
    fields = {p.name: shown_field(p, shards.load(simulation(p).tally_file).tally) for p in simulated}

    findings = [Finding.from_dict(record["finding"]) for record in compared.values()]
    agreed = all(finding.status is Status.PASS for finding in findings)
    findings.append(_solver_finding(study, {name: record["warnings"] for name, record in solved.items()}))
    findings += regression.compare(study, frames, fields, baseline.load(Path(baseline_folder)))
    made = provenance(study, solved, compared)

    tables = error_tables.make(study, frames, compared)
    for table in tables:
        for suffix in paths.TABLE_SUFFIXES:
            write_text(paths.TABLE.format(table=table.name, suffix=suffix), table.render(suffix))
    figures = [
        Figure(caption(product), Path(paths.FIGURE.format(name=product.name, suffix="png")).read_bytes())
        for product in study.products
    ]
    write_text(paths.PROVENANCE, json.dumps(made, indent=2) + "\n")
    write_text(paths.SNAPSHOT, baseline.snapshot(study, frames, made, agreed=agreed))
    shown = [table.for_report() for table in tables]
    write_report(Report(f"Study {study.name}", findings, figures, shown, made), ".")


def _solver_finding(study: Study, warned: dict[str, list[str]]) -> Finding:
    """Warnings reach the report, where they are still seen when the job that gave them is long done."""
    finding = Finding("Exact solver", Status.PASS, "Every exact value met its tolerance.")
    details = [
        f"{study[name].case.name}, {study[name].kind}: {text}" for name in warned for text in warned[name]
    ]
    if not details:
        return finding
    reason = "The solver gave warnings. The verdicts allow for each value's own error estimate."
    return replace(finding, reason=reason, details=details)
