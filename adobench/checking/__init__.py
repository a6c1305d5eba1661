"""The check of another code's result against the exact solution. docs/check.md is its manual."""

from adobench.checking.api import check, check_files
from adobench.checking.result import CheckResult

__all__ = ["CheckResult", "check", "check_files"]
