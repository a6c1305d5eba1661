"""The harness: cases, comparisons, readers, tables, figures and the command line."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adobench.base.errors import InputError
    from adobench.checking.api import check, check_files
    from adobench.checking.result import CheckResult
    from adobench.model.cells import Cells

__version__ = "0.1.0"
__all__ = ["Cells", "CheckResult", "InputError", "check", "check_files"]

_HOMES = {"Cells": "model.cells", "InputError": "base.errors", "CheckResult": "checking.result"}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'adobench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"adobench.{_HOMES.get(name, 'checking.api')}"), name)
