"""MCX's input JSON and pmcx's dictionary, both looked up by pmcx's names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.mcx.jdata import decode_array, read_json

#: pmcx's name: its place in MCX's input.
_PLACES = {
    "nphoton": "Session.Photons",
    "isnormalized": "Session.DoNormalize",
    "outputtype": "Session.OutputType",
    "bc": "Session.BCFlags",
    "tstart": "Forward.T0",
    "tend": "Forward.T1",
    "tstep": "Forward.Dt",
    "srctype": "Optode.Source.Type",
    "srcpos": "Optode.Source.Pos",
    "srcdir": "Optode.Source.Dir",
    "srcparam1": "Optode.Source.Param1",
    "srcid": "Optode.Source.ID",
    "omega": "Optode.Source.Frequency",
    "angleinvcdf": "Optode.Source.AngleInverseCDF",
    "shape": "Domain.Dim",
    "unitinmm": "Domain.LengthUnit",
    "steps": "Domain.Step",
    "issrcfrom0": "Domain.OriginType",
    "prop": "Domain.Media",
    "polprop": "Domain.MieScatter",
    "invcdf": "Domain.InverseCDF",
    "volumefile": "Domain.VolumeFile",
    "mediaformat": "Domain.MediaFormat",
    "shapes": "Shapes",
}


@dataclass(frozen=True, eq=False)
class Settings:
    name: str
    values: Mapping[str, Any]
    labels: Mapping[str, str] = field(default_factory=dict)  # what the file calls a setting, if not that
    folder: Path = Path()

    @classmethod
    def from_tree(cls, name: str, tree: Any, folder: Path = Path()) -> Self:
        keys = {str(key).lower().partition(".")[0] for key in tree} if isinstance(tree, Mapping) else set()
        if keys & {"optode", "domain"}:
            return cls(name, {key: look_up(tree, place) for key, place in _PLACES.items()}, _PLACES, folder)
        if keys & {"prop", "srcpos"}:
            return cls(name, {str(key).lower(): value for key, value in tree.items()}, folder=folder)
        raise InputError(f"{name} is neither MCX's input (Optode, Domain) nor pmcx's settings (srcpos, prop)")

    def get(self, key: str) -> Any:
        value = self.values.get(key)
        return None if isinstance(value, str | list) and not value else value

    def where(self, key: str) -> str:
        return f"{self.name}: {self.labels.get(key, key)}"

    def array(self, key: str, default: Any = None) -> np.ndarray:
        """A setting's numbers. It is required unless it has a default."""
        value = default if self.get(key) is None else self.get(key)
        if value is None:
            raise InputError(f"{self.where(key)} is missing")
        return decode_array(self.where(key), value).astype(float)

    def number(self, key: str, default: float | None = None) -> float:
        value = self.array(key, default)
        if value.size != 1 or not np.isfinite(value).all():
            raise InputError(f"{self.where(key)} must be one finite number, not {self.get(key)!r:.60}")
        return float(value.item())

    def positive(self, key: str, default: float | None = None) -> float:
        if (value := self.number(key, default)) <= 0:
            raise InputError(f"{self.where(key)} must be above 0, not {value:g}")
        return value

    def word(self, key: str, default: str) -> str:
        return default if self.get(key) is None else str(self.get(key)).strip().lower()


def read_settings(path: Path) -> Settings:
    return Settings.from_tree(str(path), read_json(path), path.parent)


def look_up(tree: Any, place: str) -> Any:
    """The value at `A.B.C`, or None. Like MCX, this ignores letter case and takes "A.B.C" as one key too."""
    if not isinstance(tree, Mapping):
        return None
    entries = {str(key).lower(): value for key, value in tree.items()}
    first, _, rest = place.lower().partition(".")
    nested = look_up(entries.get(first), rest) if rest else None
    return entries.get(place.lower()) if nested is None else nested
