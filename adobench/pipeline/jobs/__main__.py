"""`python -m adobench.pipeline.jobs STEP REQUEST WORD...` calls `run(study, *words)` of the module STEP."""

import importlib
import json
import sys
import warnings
from pathlib import Path

from adobench.base.errors import InputError
from adobench.model.phase_files import PhaseFileWarning
from adobench.pipeline.endings import run_job
from adobench.study.loading import load_study


def _job(step: str, request: str, *words: str) -> int:
    warnings.simplefilter("ignore", PhaseFileWarning)  # shown once, when the run started
    asked = json.loads(request)
    study = load_study(Path(asked["study"]), asked["overrides"])
    # A shard's own path says what it holds, so only it can outlast an edit.
    if step != "simulate" and study.fingerprint != asked["fingerprint"]:
        raise InputError(f"{study.path} was edited while it ran; run again to go on from what is finished")
    return importlib.import_module(f"adobench.pipeline.jobs.{step}").run(study, *words) or 0


sys.exit(run_job(lambda: _job(*sys.argv[1:])))
