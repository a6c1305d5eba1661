"""Baselines: a few hundred rows of each figure of an earlier run, in one JSON file for each study."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adobench.base.errors import InputError
from adobench.experiments.experiment import Experiment
from adobench.model.case import Case
from adobench.model.geometry import Medium
from adobench.model.phase import PHASES, Phase
from adobench.model.source import Source
from adobench.study.cases import file_stem
from adobench.study.frames import join_complex, split_complex
from adobench.study.loading import Study

FORMAT = "adobench baseline"
FORMAT_VERSION = 2
MOST_ROWS = 420

# Kept beside a figure's own stored columns, which get 11 digits.
_DIGITS = {"exact_error": 2, "monte_carlo": 7, "standard_error": 3}


@dataclass(frozen=True)
class StoredFigure:
    """The stored rows of one figure."""

    origin: str
    kind: str
    physics: Mapping[str, Any]  # as Experiment.physics
    frame: pd.DataFrame


def _identity_from_version_1(physics: Mapping[str, Any]) -> dict[str, Any]:
    """Version 1 spelt out an infinite medium, with a digest in place of a phase function's file."""
    kind, _, numbers = physics["phase"].partition(":")
    from_file = PHASES[kind][1] == ("FILE",)
    medium = Medium(
        physics["mua"], physics["mus"], Phase(kind) if from_file else Phase.parse(physics["phase"])
    )
    stored = Case("", medium, Source.parse(physics["source"])).identity
    if from_file:
        stored["geometry"]["phase"]["arguments"] = numbers
    return stored


def rounded_places(experiment: Experiment, frame: pd.DataFrame) -> pd.DataFrame:
    """Coordinates that are equal on every platform, whatever the last bit of its cosine. Times are in s."""
    names = [name for name in experiment.places if name in frame]
    digits = {name: 18 if name.startswith(("time", "delay")) else 9 for name in names}
    return pd.DataFrame({name: [round(float(x), digits[name]) + 0.0 for x in frame[name]] for name in names})


def snapshot(
    study: Study,
    frames: Mapping[str, pd.DataFrame],
    runs: Mapping[str, Any],
    made: Mapping[str, Any],
    *,
    agreed: bool,
) -> str:
    """A run in the form of a baseline. `agreed` says that its Monte Carlo passed against the solver."""
    entries: list[dict[str, Any]] = []
    for experiment in (each for each in study.experiments if each.stored):
        frame = frames[experiment.name]
        frame = frame.iloc[np.unique(np.linspace(0, len(frame) - 1, MOST_ROWS).round().astype(int))]
        columns = rounded_places(experiment, frame).replace(np.nan, None).to_dict("list")
        for name in (name for name in (*experiment.stored, *_DIGITS) if name in frame):
            for part, values in split_complex(frame[[name]]).items():
                columns[part] = [float(f"{value:.{_DIGITS.get(name, 11)}g}") for value in values]
        entry = {"name": experiment.name, "kind": experiment.kind, "case": experiment.case.name}
        entries.append(entry | {"physics": experiment.physics})
        if run := runs.get(experiment.name):
            entries[-1]["monte_carlo"] = {
                key: run["monte_carlo"][key] for key in ("estimator", "seed", "photons")
            }
        entries[-1]["columns"] = columns
    stored = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "study": file_stem(study.name),
        "agreed": agreed,
        **{key: made[key] for key in ("versions", "commit")},
        "entries": entries,
    }
    return _one_line_per_column(stored)


def _one_line_per_column(stored: dict[str, Any]) -> str:
    """Indented JSON would give every number a line."""
    text = json.dumps(stored, indent=1)
    return re.sub(r"\[\n[^\"{}]*?\]", lambda numbers: "".join(numbers[0].split()), text) + "\n"


def read(path: Path) -> dict[str, Any]:
    try:
        stored: dict[str, Any] = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError(f"its format is {stored['format']!r}")
        newer = stored["format_version"] > FORMAT_VERSION
        if not newer:
            _entries(stored, path)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path} is damaged or is not a baseline ({type(error).__name__}: {error})"
        ) from None
    if newer:
        raise InputError(
            f"{path} has format version {stored['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade adobench"
        )
    return stored


def files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.json"))


def load(folder: Path) -> list[StoredFigure]:
    """The figures of every study in the folder."""
    return [entry for path in files(folder) for entry in _entries(read(path), path)]


def _entries(stored: Mapping[str, Any], path: Path) -> list[StoredFigure]:
    migrate = _identity_from_version_1 if stored["format_version"] == 1 else dict
    return [
        StoredFigure(
            path.name,
            entry["kind"],
            migrate(entry["physics"]),
            join_complex(pd.DataFrame(entry["columns"], dtype=float)),
        )
        for entry in stored["entries"]
    ]
