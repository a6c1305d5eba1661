"""One report, for a run or a check, written as HTML, JSON, JUnit XML and Markdown."""

from adobench.report.content import Figure, Finding, Report, ReportTable
from adobench.report.writing import REPORT_FILES, write_report

__all__ = ["REPORT_FILES", "Figure", "Finding", "Report", "ReportTable", "write_report"]
