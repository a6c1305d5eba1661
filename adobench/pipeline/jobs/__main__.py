"""`python -m adobench.pipeline.jobs STEP REQUEST WORD...` calls `run(study, *words)` of the module STEP."""

import importlib
import json
import sys
from pathlib import Path

from adobench.base.errors import InputError
from adobench.base.exits import guarded
from adobench.study.loading import load_study


def _job(step: str, request: str, *words: str) -> int:
    asked = json.loads(request)
    study = load_study(Path(asked["study"]), asked["overrides"])
    # A shard's own path says what it holds, so only it can outlast an edit.
    if step != "simulate" and study.fingerprint != asked["fingerprint"]:
        raise InputError(f"{study.path} was edited while it ran; run again to go on from what is finished")
    return importlib.import_module(f"adobench.pipeline.jobs.{step}").run(study, *words) or 0


sys.exit(guarded(lambda: _job(*sys.argv[1:])))
