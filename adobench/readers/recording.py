"""What a reader gives the check: the fluence on cells, and what is known about the run that made it."""

import math
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from adobench.model.case import Case
from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.field import Cells, Field
from adobench.model.spelling import Phase, Source, spell_number
from adobench.base.text.headings import MILLIMETRES

LIGHT_SPEED = 299_792_458_000.0  # mm/s
QUANTITIES = {
    "fluence": "1/mm²",
    "rate": "1/(mm² s)",
    "energy": "absorbed in each cell",
    "absorption": "absorbed in each mm³",
}
#: What becomes of a photon at the edge of the grid.
EDGES = {
    "wall": "it is lost or reflected",
    "cyclic": "it may come back through the opposite face",
    "open": "it goes on, untallied",
    "overflow": "it goes on, and is tallied in the outermost cells",
}
_CHOICES = {"quantity": list(QUANTITIES), "edge": list(EDGES), "length_unit": list(MILLIMETRES)}
_POSITIVE = ("photons", "gate", "gate_width", "n", "scale", "voxel")


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What a file, or the user, says about a run. None is not said. Lengths are in mm and times in s."""

    mua: float | None = None
    mus: float | None = None
    phase: Phase | None = None
    source: str | None = None
    quantity: str | None = None
    scale: float | None = None  # multiplies the values
    photons: float | None = None
    batches: int | None = None  # how many the error bars rest on
    gate: float | None = None  # when the last photon is stopped
    gate_width: float | None = None
    n: float | None = None
    edge: str | None = None
    voxel: float | None = None
    shape: tuple[int, ...] | None = None
    length_unit: str | None = None  # of a table whose header names none
    bin_size: tuple[float, ...] | None = None  # in the table's unit of length

    def __post_init__(self) -> None:
        for name in _POSITIVE:
            value = getattr(self, name)
            if value is not None and not (math.isfinite(value) and value > 0):
                raise InputError(f"{name.replace('_', ' ')} must be finite and above 0, not {value:g}")
        for name, allowed in _CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {getattr(self, name)!r}")
        if self.batches is not None and self.batches < 2:
            raise InputError(f"batches must be at least 2, not {self.batches}")

    def over(self, stated: Self) -> Self:
        """These settings, and a file's where these are silent."""
        said = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None}
        if self.source and stated.source:
            said["source"] = _placed_like(self.source, stated.source)
        return replace(stated, **said)


def in_mm(length: float, unit: float) -> float:
    """The product, without the last digit's rounding: 8.5 × 0.8 is 6.8, and not 6.800000000000001."""
    return float(f"{length * unit:.14g}")


def _placed_like(source: str, stated: str) -> str:
    """`--source point` changes the kind of source, and keeps the file's place and direction."""
    emitters, others = Source.parse(source).emitters, Source.parse(stated).emitters
    if len(emitters) > 1 or len(others) > 1:
        return source
    keys = {part.partition("=")[0].strip() for part in source.lower().split(":")}
    kept = {"at": others[0].position} | (
        {} if emitters[0].kind == "point" else {"along": others[0].direction}
    )
    return source + "".join(
        f":{key}={','.join(map(spell_number, vector))}" for key, vector in kept.items() if key not in keys
    )


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    case: Case
    field: Field  # the fluence, in 1/mm²
    setup: Setup
    rounding: np.ndarray | None = None  # the most that printing can have changed each value
    conserves_energy: bool = False  # whether no photon deposits more than its own weight
    notes: tuple[str, ...] = ()

    @property
    def longest_path(self) -> float:
        """How far, in mm, a photon gets before the last time gate stops it."""
        return LIGHT_SPEED * self.setup.gate / (self.setup.n or 1) if self.setup.gate else math.inf


def record(
    name: str,
    cells: Cells,
    values: np.ndarray,
    setup: Setup,
    *,
    errors: np.ndarray | None = None,
    rounding: np.ndarray | None = None,
) -> Recording:
    """Convert a run's values, in the quantity that `setup` names, to fluence."""
    if setup.mua is None or setup.mus is None or setup.phase is None:
        missing = {"--mua": setup.mua, "--mus": setup.mus, "--g or --phase": setup.phase}
        raise InputError(
            f"{name} does not say what the medium is: give "
            + ", ".join(flag for flag, value in missing.items() if value is None)
        )
    case = Case(name, setup.mua, setup.mus, setup.phase, Source.parse(setup.source or "pencil"))
    if cells.kind == "rings" and not case.source.is_axial:
        raise InputError(f"{name}: rings need a source on the z axis and along it, not {case.source}")
    with refusals_as_bad_input(name):
        Field(cells, values, errors)
    if not (values > 0).any():
        raise InputError(f"{name} holds no light: no value is above 0")
    if errors is not None and errors.min() < 0:
        raise InputError(f"{name}: errors cannot be negative, but one is {errors.min():g}")
    factor = _to_fluence(name, cells, case, setup) * (setup.scale or 1)
    field = Field(cells, values * factor, None if errors is None else errors * factor)
    return Recording(name, case, field, setup, None if rounding is None else rounding * factor)


def _to_fluence(name: str, cells: Cells, case: Case, setup: Setup) -> np.ndarray | float:
    if setup.quantity == "rate":
        if not (width := setup.gate_width or setup.gate):
            raise InputError(f"{name} is a fluence rate: give the time gate, in seconds, with --gate")
        return width
    if setup.quantity == "energy":
        if cells.kind == "points":
            raise InputError(f"{name}: points have no volume to hold energy; give --bin-size")
        return 1 / (case.mua * cells.volumes())
    return 1 / case.mua if setup.quantity == "absorption" else 1.0
