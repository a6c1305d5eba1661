"""How jobs ended. Snakemake's own status is 1 whatever went wrong, so a job that fails leaves its own."""

import contextlib
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path

from adobench.base.exits import guarded
from adobench.base.files import write_text
from adobench.pipeline import paths


def run_job(job: Callable[[], int]) -> int:
    """As `guarded`, for a process that Snakemake starts in the run's folder."""
    status = guarded(job)
    if status and Path(paths.WORK).is_dir():
        with contextlib.suppress(OSError):  # a full disk may be just what the job has reported
            write_text(Path(paths.ENDINGS, f"{secrets.token_hex(8)}.{status}"), "")
    return status


def take_statuses(folder: Path) -> set[int]:
    """Those of the jobs that failed since this was last called."""
    statuses = {int(path.suffix[1:]) for path in (folder / paths.ENDINGS).glob("[!.]*.[0-9]*")}
    shutil.rmtree(folder / paths.ENDINGS, ignore_errors=True)
    return statuses
