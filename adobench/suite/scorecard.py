"""The grades of one or several codes, as a report and as lines for a terminal."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from adobench.base.progress import progress
from adobench.checking.explanation import tally_name
from adobench.report import Figure, Finding, Report, ReportTable
from adobench.report.content import versions
from adobench.statistics.verdict import Criteria, Status, percent
from adobench.suite.assessment import Assessment
from adobench.suite.figures import problem_figure
from adobench.suite.folder import SKIPPED
from adobench.suite.grading import Grade
from adobench.suite.problems import Problem

_COLUMNS = ("problem", "verdict", "resolution", "in the tail", "figure of merit (1/s)")
_LEGEND = (
    "The resolution is the smallest error that would have shown in half of the light, and the next column "
    "gives it for the dimmest hundredth. The figure of merit is 1 / (noise² × CPU seconds): higher is faster."
)
_MOST_REMARKS = 6  # of one outcome, in a terminal


@dataclass(frozen=True)
class Scorecard:
    problems: Sequence[Problem]
    codes: Sequence[Assessment]
    criteria: Criteria
    usual_count: int  # of problems, in a whole suite

    @property
    def status(self) -> Status:
        return Status.worst(finding.status for finding in self._findings() if finding.counts)

    def report(self, output: Path) -> Report:
        listed = [(each.stem, each.exposes, str(each.case)) for each in self.problems]
        tables = [*self.tables(), ReportTable("The problems", ["problem", "exposes", "case"], listed)]
        folders = [code.folder for code in self.codes]
        provenance = {
            "codes": {each.name: {"kind": each.kind, "folder": str(each.path)} for each in folders},
            "criteria": asdict(self.criteria),
            "versions": versions("numpy", "scipy"),
            "written": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        count = len(self.problems)
        part = f", {count} of {self.usual_count} problems" if count < self.usual_count else ""
        return Report(
            f"Scorecard of {', '.join(each.name for each in folders)}{part}",
            self._findings(),
            self._figures(output),
            tables,
            provenance,
            overview=tables[0],
            lead=[*self._lead(), self._counts(), _LEGEND],
            data={
                "suspects": list(dict.fromkeys(each.part for code in self.codes for each in code.suspects))
            },
        )

    def _named(self, code: Assessment, separator: str = ": ") -> str:
        return code.folder.name + separator if len(self.codes) > 1 else ""

    def _lead(self) -> list[str]:
        return [self._named(code) + line for code in self.codes for line in code.lead()]

    def _findings(self) -> list[Finding]:
        findings = []
        for code in self.codes:
            for problem, each in code.grades.items():
                data = {"code": code.folder.name, "problem": problem.number, "version": problem.version}
                name, decisive = self._named(code) + problem.title, each.outcome != SKIPPED
                findings.append(
                    Finding(name, each.status, _reason(each), each.details, data | _data(each), decisive)
                )
            if regression := code.regression():
                findings.append(regression)
        return findings

    def _figures(self, output: Path) -> list[Figure]:
        """Those that failed come first."""
        drawn = [
            (number, code, problem, each)
            for number, code in enumerate(self.codes, 1)
            for problem, each in code.grades.items()
        ]
        figures = []
        for number, code, problem, each in progress(
            sorted(drawn, key=lambda row: row[3].status is not Status.FAIL), "Drawing"
        ):
            if each.shown:
                prefix = (
                    f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', code.folder.name)[:60]}-"
                    if len(self.codes) > 1
                    else ""
                )
                caption = (
                    f"{self._named(code)}{problem.title}, {tally_name(each.shown.recording)}: "
                    f"{_verdict(each)}. It exposes {problem.exposes}. The grey band is twice the noise."
                )
                title = f"{problem.title}: {_verdict(each)}"
                figures.append(problem_figure(each.shown, output, prefix + problem.stem, title, caption))
        return [figure for figure in figures if figure]

    def tables(self) -> list[ReportTable]:
        """One with a column for each code, if there are several, and then each code's own."""
        own = [_table(code) for code in self.codes]
        if len(own) == 1:
            return own
        columns = {"problem": [problem.title for problem in self.problems]}
        for code in self.codes:
            cells = (_row(each) for each in code.grades.values())
            columns[f"{code.folder.name} "] = [
                ", ".join(filter(None, (row[0], row[1], row[3]))) for row in cells
            ]
        for code in self.codes[1:]:
            if any(changes := _changes(code)):
                columns[f"{code.folder.name} against {self.codes[0].folder.name}"] = changes
        caption = "Verdict, resolution and figure of merit (1/s)"
        names = [name.removesuffix(" ") for name in columns]
        return [ReportTable(caption, names, list(zip(*columns.values(), strict=True))), *own]

    def __str__(self) -> str:
        table = self.tables()[0]
        rows = [table.columns, *table.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        remarks = [remark for code in self.codes for remark in self._remarks(code)]
        lead = [*self._lead(), ""] if self._lead() else []
        return "\n".join([*lead, *lines, "", *remarks, f"{self.status.upper()}. {self._counts()}"])

    def _counts(self) -> str:
        counts = []
        for code in self.codes:
            outcomes = Counter(each.outcome for each in code.grades.values())
            listed = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
            counts.append(f"{code.folder.name}: {listed}.")
        return " ".join(counts)

    def _remarks(self, code: Assessment) -> list[str]:
        remarks, named = [], self._named(code, ", ")
        seen: Counter[str] = Counter()
        for problem, each in code.grades.items():
            if each.outcome not in (Status.PASS, "missing") and not (named and each.outcome == SKIPPED):
                seen[each.outcome] += 1
                if seen[each.outcome] <= _MOST_REMARKS:
                    more = each.details if each.outcome not in list(Status) else []
                    remarks.append(
                        " ".join([f"{named}{problem.title}, {_verdict(each)}: {each.reason}", *more])
                    )
        if left := sum(max(count - _MOST_REMARKS, 0) for count in seen.values()):
            remarks.append(f"{named}{left} more like these are in the scorecard.")
        if regression := code.regression():
            remarks += [f"Baseline: {regression.reason}", *regression.details[:_MOST_REMARKS]]
        return remarks


def _table(code: Assessment) -> ReportTable:
    rows = [(problem.title, *_row(each)) for problem, each in code.grades.items()]
    if code.changes is None:
        return ReportTable(code.folder.name, _COLUMNS, rows)
    rows = [(*row, changed) for row, changed in zip(rows, _changes(code), strict=True)]
    return ReportTable(code.folder.name, (*_COLUMNS, f"against {code.other}"), rows)


def _changes(code: Assessment) -> list[str]:
    changes = code.changes or {}
    return [changes[problem].brief if problem in changes else "" for problem in code.grades]


def _verdict(grade: Grade) -> str:
    return "FAIL" if grade.status is Status.FAIL else grade.outcome


def _reason(grade: Grade) -> str:
    if grade.outcome not in list(Status):
        return f"{grade.outcome.capitalize()}. {grade.reason}"
    return f"{grade.reason} The figure of merit is {_row(grade)[3]}/s." if grade.merit else grade.reason


def _row(grade: Grade) -> tuple[str, ...]:
    merit = f"{grade.merit:.0e}".replace("e+0", "e").replace("e+", "e") if grade.merit else ""
    resolutions = (percent(each) if each else "" for each in (grade.resolution, grade.tail_resolution))
    return _verdict(grade), *resolutions, merit


def _data(grade: Grade) -> dict[str, object]:
    said = {
        name: getattr(grade, name)
        for name in ("outcome", "resolution", "tail_resolution", "noise", "cpu_seconds")
    }
    return said | {"causes": list(map(asdict, grade.causes)), "figure_of_merit": grade.merit}
