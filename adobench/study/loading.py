"""From a study's file to its experiments."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from adobench.experiments import KINDS
from adobench.experiments.experiment import Experiment
from adobench.experiments.simulated import Simulated
from adobench.experiments.spec import Spec, Values
from adobench.model.identity import digest
from adobench.statistics.verdict import Criteria
from adobench.study.cases import read_case
from adobench.study.document import Document

E = TypeVar("E", bound=Experiment)


@dataclass(frozen=True)
class Study:
    """`criteria` are those of each comparison, and `settings` is all of the study as it was read."""

    name: str
    path: Path
    experiments: tuple[Experiment, ...]
    criteria: Criteria
    settings: Mapping[str, Any]

    @property
    def fingerprint(self) -> str:
        """Changes with any setting, and with any file that the study names."""
        return digest(self.name, self.settings, [experiment.identity for experiment in self.experiments])

    def of_kind(self, kind: type[E]) -> list[E]:
        return [experiment for experiment in self.experiments if isinstance(experiment, kind)]

    @property
    def simulated(self) -> list[Simulated]:
        return [experiment for experiment in self.experiments if isinstance(experiment, Simulated)]

    def __getitem__(self, name: str) -> Any:
        return {experiment.name: experiment for experiment in self.experiments}[name]


def load_study(path: Path, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and check a study. `overrides` replace its Monte Carlo settings, in every case."""
    document = Document.read(path)
    study, forced = Values(document.data, (), document.error), Values({}, (), document.error)
    if overrides:
        given = Document.parse(json.dumps(overrides), "--config", part="monte_carlo")
        forced = Values(given.data, (), given.error)
    cases, found = study.part("cases"), []
    for number, entry in enumerate(cases.entries()):
        if any(earlier["name"] == entry["name"] for earlier in cases.value[:number]):
            raise entry.part("name").error(f"an earlier case is named {entry['name']!r} too")
        found += _experiments(entry, path.parent, study.part("monte_carlo", {}), forced)
    _refuse_shared_files(cases, found)
    with study.part("verdict").blamed():
        criteria = Criteria(**study.get("verdict", {}))
    criteria = criteria.shared_by(max(1, sum(isinstance(each, Simulated) for each in found)))
    settings = document.data | ({"overrides": forced.value} if forced.value else {})
    return Study(settings.get("name", path.stem), path, tuple(found), criteria, settings)


def _experiments(entry: Values, folder: Path, monte_carlo: Values, forced: Values) -> list[Experiment]:
    case, stem = read_case(entry, folder), file_stem(entry["name"])
    if not (kinds := [kind for kind in KINDS if kind.key in entry]):
        raise entry.error(f"asks for nothing; give it one or more of {', '.join(_keys(KINDS))}")
    found: list[Experiment] = []
    for kind in kinds:
        part = entry.part(kind.key)
        if not kind.takes_any_case:
            if case.is_layered:
                general = " or ".join(_keys(each for each in KINDS if each.takes_any_case))
                raise part.error(f"is for an infinite medium; for layers, use {general}")
            with entry.part("mua").blamed():
                case.require_steady_state()
        found += kind.read(Spec(part.value, part.place, part.error_at, case, stem, monte_carlo, forced))
    return found


def _keys(kinds: Iterable[type[Experiment]]) -> list[str]:
    return list(dict.fromkeys(kind.key for kind in kinds))


def _refuse_shared_files(cases: Values, found: list[Experiment]) -> None:
    """Letter case does not count, since some file systems ignore it."""
    first: dict[str, Experiment] = {}
    for experiment in found:
        other = first.setdefault(experiment.name.lower(), experiment)
        if other is not experiment:
            names = f"{other.case.name!r} and {experiment.case.name!r}"
            clash = f"{names} would share the files {experiment.name}.*; rename one"
            if other.case.name == experiment.case.name:
                clash = f"two figures would share the files {experiment.name}.*; give one a label of its own"
            raise cases.error(clash)


def file_stem(name: str) -> str:
    """A name that is safe in any path. One that had to change gains a hash, so that it stays distinct."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_.-]+", "_", plain).strip("_.-")[:60]
    return stem if stem == name else f"{stem or 'case'}_{digest(name)[:6]}"
