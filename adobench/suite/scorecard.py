"""The grades of one or several codes, as a report and as lines for a terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime

from adobench.report import Finding, Report, ReportTable
from adobench.report.content import versions
from adobench.statistics.verdict import Criteria, Status, percent
from adobench.suite.folder import SuiteFolder
from adobench.suite.grading import SKIPPED, Grade
from adobench.suite.problems import PROBLEMS, Problem

_COLUMNS = ("problem", "verdict", "resolution", "figure of merit (1/s)", "likely cause")


@dataclass(frozen=True)
class Scorecard:
    problems: Sequence[Problem]
    grades: Mapping[SuiteFolder, Sequence[Grade]]
    criteria: Criteria

    @property
    def status(self) -> Status:
        return Status.worst(
            each.status for grades in self.grades.values() for each in grades if each.outcome != SKIPPED
        )

    def report(self) -> Report:
        several = len(self.grades) > 1
        findings = [
            Finding(
                f"{folder.name}: " * several + problem.title,
                each.status,
                _reason(each),
                each.details,
                {"code": folder.name, "problem": problem.number, "version": problem.version, **_data(each)},
                decisive=each.outcome != SKIPPED,
            )
            for folder, grades in self.grades.items()
            for problem, each in zip(self.problems, grades, strict=True)
        ]
        listed = [(each.stem, each.exposes, str(each.case), f"{each.photons:,}") for each in self.problems]
        tables = [
            *self.tables(),
            ReportTable("The problems", ["problem", "exposes", "case", "photons"], listed),
        ]
        provenance = {
            "codes": {
                folder.name: {"kind": folder.kind, "folder": str(folder.path)} for folder in self.grades
            },
            "criteria": asdict(self.criteria),
            "versions": versions("numpy", "scipy"),
            "written": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        part = f", {len(self.problems)} of {len(PROBLEMS)} problems" * (len(self.problems) < len(PROBLEMS))
        title = f"Scorecard of {', '.join(folder.name for folder in self.grades)}{part}"
        return Report(title, findings, (), tables, provenance, overview=tables[0])

    def tables(self) -> list[ReportTable]:
        """One with a column for each code, if there are several, and then each code's own."""
        titles = [problem.title for problem in self.problems]
        own = [
            ReportTable(
                folder.name,
                _COLUMNS,
                [(title, *_row(each)) for title, each in zip(titles, grades, strict=True)],
            )
            for folder, grades in self.grades.items()
        ]
        if len(own) == 1:
            return own
        columns = [
            [", ".join(filter(None, _row(each)[:3])) for each in grades] for grades in self.grades.values()
        ]
        caption = "Verdict, resolution and figure of merit (1/s)"
        names = ["problem", *(folder.name for folder in self.grades)]
        return [ReportTable(caption, names, list(zip(titles, *columns, strict=True))), *own]

    def __str__(self) -> str:
        table = self.tables()[0]
        rows = [table.columns, *table.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        remarks, counts = [], []
        for folder, grades in self.grades.items():
            named = f"{folder.name}, " * (len(self.grades) > 1)
            for problem, each in zip(self.problems, grades, strict=True):
                if each.outcome not in (Status.PASS, "missing") and not (named and each.outcome == SKIPPED):
                    more = each.details if each.outcome not in list(Status) else []
                    remarks.append(
                        " ".join([f"{named}{problem.title}, {_verdict(each)}: {each.reason}", *more])
                    )
            outcomes = Counter(each.outcome for each in grades)
            counts.append(
                f"{folder.name}: {', '.join(f'{count} {outcome}' for outcome, count in outcomes.items())}."
            )
        return "\n".join([*lines, "", *remarks, " ".join([f"{self.status.upper()}.", *counts])])


def _verdict(grade: Grade) -> str:
    return "FAIL" if grade.status is Status.FAIL else grade.outcome


def _reason(grade: Grade) -> str:
    if grade.outcome not in list(Status):
        return f"{grade.outcome.capitalize()}. {grade.reason}"
    return grade.reason + f" The figure of merit is {_row(grade)[2]}/s." * bool(grade.merit)


def _row(grade: Grade) -> tuple[str, ...]:
    merit = f"{grade.merit:.0e}".replace("e+0", "e").replace("e+", "e") if grade.merit else ""
    cause = "; or ".join(cause["text"] for cause in grade.causes)
    return _verdict(grade), percent(grade.resolution) if grade.resolution else "", merit, cause


def _data(grade: Grade) -> dict[str, object]:
    said = {name: value for name, value in asdict(grade).items() if name not in ("reason", "details")}
    return said | {"figure_of_merit": grade.merit}
