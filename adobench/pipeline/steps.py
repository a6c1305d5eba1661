"""The words STEP REQUEST WORD... call `run(study, *words)` of the module STEP in `jobs`."""

import importlib
import json
import warnings
from functools import cache
from pathlib import Path
from types import ModuleType

from adobench.base.errors import InputError
from adobench.model.phase_files import PhaseFileWarning
from adobench.pipeline.endings import run_job
from adobench.study.loading import load_study


def run(words: list[str]) -> int:
    """The job's exit status."""
    return run_job(lambda: _job(*words))


@cache
def prepare(step: str) -> None:
    """Do once what each job of this step would: import it, and call its `prepare` if it has one."""
    getattr(_module(step), "prepare", lambda: None)()


def _module(step: str) -> ModuleType:
    return importlib.import_module(f"adobench.pipeline.jobs.{step}")


def _job(step: str, request: str, *words: str) -> int:
    warnings.simplefilter("ignore", PhaseFileWarning)  # shown once, when the run started
    asked = json.loads(request)
    study = load_study(Path(asked["study"]), asked["overrides"])
    # A shard's own path says what it holds, so only it can outlast an edit.
    if step != "simulate" and study.fingerprint != asked["fingerprint"]:
        raise InputError(f"{study.path} was edited while it ran; run again to go on from what is finished")
    return _module(step).run(study, *words) or 0
