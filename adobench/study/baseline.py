"""Baselines: a few hundred rows of each product of an earlier run, in one JSON file for each study."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.geometry import Medium
from adobench.model.phase import PHASES, Phase
from adobench.model.source import Source
from adobench.study.loading import Study, file_stem
from adobench.study.products import Cost, Simulated

FORMAT = "adobench baseline"
FORMAT_VERSION = 2
MOST_ROWS = 420

# The columns that say where a row is, and those that are compared.
PLACES = (
    *("rho", "z", "rho_min", "rho_max", "z_min", "z_max", "mu_min", "mu_max", "phi_min", "phi_max"),
    *("lmax", "N", "m", "n"),
)
DETERMINISTIC = ("exact", "printed", "diffusion", "modes_3_3", "nu")
_DIGITS = {"exact_error": 2, "monte_carlo": 7, "standard_error": 3}


@dataclass(frozen=True)
class Entry:
    """The stored rows of one product."""

    origin: str
    kind: str
    physics: Mapping[str, Any]  # the identity of its case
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


def rounded_places(frame: pd.DataFrame) -> pd.DataFrame:
    """Coordinates that are equal on every platform, whatever the last bit of its cosine."""
    return frame[[name for name in PLACES if name in frame]].map(lambda value: round(float(value), 9) + 0.0)


def snapshot(
    study: Study, frames: Mapping[str, pd.DataFrame], made: Mapping[str, Any], *, agreed: bool
) -> str:
    """A run in the form of a baseline. `agreed` says that its Monte Carlo passed against the solver."""
    entries = []
    for product in study.products:
        if isinstance(product, Cost):  # timings are no results
            continue
        frame = frames[product.name]
        frame = frame.iloc[np.unique(np.linspace(0, len(frame) - 1, MOST_ROWS).round().astype(int))]
        columns = {name: values.tolist() for name, values in rounded_places(frame).items()}
        for name in (*DETERMINISTIC, *_DIGITS):
            if name in frame:
                columns[name] = [float(f"{value:.{_DIGITS.get(name, 11)}g}") for value in frame[name]]
        entry: dict[str, Any] = {"name": product.name, "kind": product.kind, "case": product.case.name}
        entry |= {"physics": product.case.identity}
        if isinstance(product, Simulated):
            run = made["products"][product.name]["monte_carlo"]
            entry["monte_carlo"] = {key: run[key] for key in ("estimator", "seed", "photons")}
        entries.append(entry | {"columns": columns})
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


def load(folder: Path) -> list[Entry]:
    """The entries of every study in the folder."""
    return [entry for path in files(folder) for entry in _entries(read(path), path)]


def _entries(stored: Mapping[str, Any], path: Path) -> list[Entry]:
    migrate = _identity_from_version_1 if stored["format_version"] == 1 else dict
    return [
        Entry(
            path.name, entry["kind"], migrate(entry["physics"]), pd.DataFrame(entry["columns"], dtype=float)
        )
        for entry in stored["entries"]
    ]
