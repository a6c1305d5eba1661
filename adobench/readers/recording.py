"""What a reader gives the check: an observable on cells, and what is known about the run that made it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from dataclasses import field as dataclass_field
from typing import Self

import numpy as np

from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.base.text.units import MILLIMETRES, SECONDS
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.geometry import LIGHT_SPEED, Layer, Medium, Stack
from adobench.model.observables import OBSERVABLES, Fluence, Observable
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.readers.optics import ISOTROPIC, plain_medium, plain_stack
from adobench.readers.quantities import observable_behind, quantities

#: What becomes of a photon at the edge of the grid.
EDGES = {
    "wall": "it is lost or reflected",
    "cyclic": "it may come back through the opposite face",
    "open": "it goes on, untallied",
    "overflow": "it goes on, and is tallied in the outermost cells",
}
_CHOICES = {
    "edge": list(EDGES),
    "length_unit": list(MILLIMETRES),
    "time_unit": list(SECONDS),
}
_POSITIVE = (
    *("photons", "gate", "gate_width", "n", "scale", "voxel", "n_above", "n_below"),
    *("aperture", "detector_radius", "wavelength_nm"),
)
_OPTICS = ("mua", "mus", "phase", "n")
_SURFACES = ("thickness", "n_above", "n_below")


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What a file, or the user, says about a run. None is not said. Lengths are in mm and times in s."""

    mua: float | None = None
    mus: float | None = None
    phase: Phase | None = None
    stack: Stack | None = None  # in place of mua, mus, phase and n
    thickness: float | None = None  # this and the two indices change the stack, or make one of the medium
    n_above: float | None = None
    n_below: float | None = None
    source: Source | None = None
    aperture: float | None = None  # numerical, of what collects escaping light
    detector_radius: float | None = None
    flow: tuple[float, ...] | None = None
    wavelength_nm: float | None = None
    quantity: str | None = None
    scale: float | None = None  # multiplies the values
    photons: float | None = None
    weighting: str | None = None  # "discrete" if weight is dropped at collisions, "continuous" if along paths
    batches: int | None = None  # how many the error bars rest on
    gate: float | None = None  # when the last photon is stopped
    gate_width: float | None = None
    n: float | None = None
    edge: str | None = None
    box: tuple[tuple[float, float], ...] | None = None  # the ends in x, y and z of a box with such an edge
    voxel: float | None = None
    shape: tuple[int, ...] | None = None
    length_unit: str | None = None  # of a table whose header names none
    time_unit: str | None = None
    bin_size: tuple[float, ...] | None = None  # in the table's units
    grid: Cells | None = None  # of an array that has no coordinates

    def __post_init__(self) -> None:
        for name in _POSITIVE:
            value = getattr(self, name)
            if value is not None and not (math.isfinite(value) and value > 0):
                raise InputError(f"{name.replace('_', ' ')} must be finite and above 0, not {value:g}")
        for name, allowed in {"quantity": list(quantities()), **_CHOICES}.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {getattr(self, name)!r}")
        if self.batches is not None and self.batches < 2:
            raise InputError(f"batches must be at least 2, not {self.batches}")
        if self.stack:  # here, so that it holds for every reader and for flags
            object.__setattr__(self, "stack", plain_stack(self.stack))

    def over(self, stated: Self) -> Self:
        """These settings, and a file's where these are silent."""
        said = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None}
        if self.source and stated.source:
            said["source"] = self.source.placed_like(stated.source)
        merged = replace(stated, **said)
        stack = merged.stack
        if stack is None:
            return merged.with_surface("the result") if said.keys() & set(_SURFACES) else merged
        optics = {name: said[name] for name in _OPTICS if name in said}
        if optics or "thickness" in said:
            if len(stack.layers) > 1:
                raise InputError(
                    f"the run has {len(stack.layers)} layers, so --{min(optics or ['thickness'])} could be "
                    "meant for any: describe each with --layer"
                )
            layer = Layer(replace(stack.media[0], **optics), self.thickness or stack.thickness)
            stack = replace(stack, layers=(layer,))
        outside = stated.stack or stack
        indices = {name: said.get(name, getattr(outside, name)) for name in ("n_above", "n_below")}
        return replace(merged, stack=replace(stack, **indices))

    def with_surface(self, name: str) -> Self:
        """With a stack: the one it has, or else its medium as a slab or a half-space."""
        if self.stack:
            return self
        layer = Layer(_medium(name, self), math.inf if self.thickness is None else self.thickness)
        return replace(self, stack=Stack((layer,), self.n_above or 1.0, self.n_below or 1.0))


def in_mm(length: float, unit: float) -> float:
    """The product, without the last digit's rounding: 8.5 × 0.8 is 6.8, and not 6.800000000000001."""
    return float(f"{length * unit:.14g}")


@dataclass(frozen=True, eq=False)
class Recording:
    """One tally of a run, in the model's units and per unit incident power."""

    name: str  # of the file
    case: Case
    observable: Observable
    field: Field
    setup: Setup
    rounding: np.ndarray | None = None  # the most that printing can have changed each value
    conserves_energy: bool = False  # whether no photon deposits more than its own weight
    notes: tuple[str, ...] = ()
    label: str = ""  # what the code calls this tally, where a run has several
    left_out: Mapping[str, np.ndarray] = dataclass_field(default_factory=dict)  # masks, by the reason
    # These two are told only if the run fails.
    known_fault: str = ""  # of this code, which this input brings out
    pitfalls: tuple[str, ...] = ()  # how a right run can differ from what its files say

    @property
    def longest_path(self) -> float:
        """How far, in mm, a photon surely gets before the last time gate stops it."""
        index = max(medium.n for medium in self.case.geometry.media)
        return LIGHT_SPEED * self.setup.gate / index if self.setup.gate else math.inf


def record(
    name: str,
    cells: Cells,
    values: np.ndarray,
    setup: Setup,
    *,
    errors: np.ndarray | None = None,
    rounding: np.ndarray | None = None,
    alone: bool = True,
) -> Recording:
    """Convert a run's values from the quantity that `setup` names to an observable.

    One tally of several may be all zeros. If it is `alone`, that is taken for a run that never was.
    """
    if escapes := observable_behind(setup.quantity).escapes:
        setup = setup.with_surface(name)
    if observable_behind(
        setup.quantity
    ).is_mean:  # the count says nothing of how many photons each mean is over
        setup = replace(setup, photons=None)
    case = Case(name, setup.stack or _medium(name, setup), setup.source or Source())
    if "rho" in cells and not case.source.allows_rings(escaping=escapes and cells.is_binned("rho")):
        raise InputError(f"{name}: rings need a source on the z axis and along it, not {case.source}")
    if {"fx", "fy"} & cells.bounds.keys() and not (case.source.is_axial or np.iscomplexobj(values)):
        raise InputError(
            f"{name}: under {case.source} a pattern is shifted, so its values are complex: give their "
            "real and imaginary parts, or their amplitudes and phases"
        )
    if cells.are_steady:
        case.require_steady_state()
    with refusals_as_bad_input(name):
        Field(cells, values, errors)
    if alone and not np.any(values if Fluence().is_signed(cells) else values > 0):
        raise InputError(f"{name} holds no light: no value is above 0")
    if errors is not None and errors.min() < 0:
        raise InputError(f"{name}: errors cannot be negative, but one is {errors.min():g}")
    observable, factor = _observable(name, cells, case, setup)
    factor = factor * (setup.scale or 1)
    if not values.any():  # what no photon scored has no error estimate
        errors = None
    field = Field(cells, values * factor, None if errors is None else errors * factor)
    return Recording(name, case, observable, field, setup, None if rounding is None else rounding * factor)


def _medium(name: str, setup: Setup) -> Medium:
    phase = setup.phase or (ISOTROPIC if setup.mus == 0 else None)
    if setup.mua is None or setup.mus is None or phase is None:
        missing = {"--mua": setup.mua, "--mus": setup.mus, "--g or --phase": phase}
        raise InputError(
            f"{name} does not say what the medium is: give "
            + ", ".join(flag for flag, value in missing.items() if value is None)
            + "; or for layers, --layer"
        )
    return plain_medium(Medium(setup.mua, setup.mus, phase, setup.n or 1.0))


def _observable(name: str, cells: Cells, case: Case, setup: Setup) -> tuple[Observable, np.ndarray | float]:
    """What the values stand for, and the factor that makes them that."""
    quantity, factor = setup.quantity or "fluence", np.ones(())
    if quantity == "rate":
        if not (width := 1 if "time" in cells else setup.gate_width or setup.gate):
            raise InputError(f"{name} is a fluence rate: give the time gate, as in --gate 5ns")
        return Fluence(), width
    if quantity == "energy":
        if cells.are_points:
            raise InputError(f"{name}: points have no volume to hold energy; give --bin-size")
        quantity, factor = "absorption", 1 / cells.volumes()
    if quantity == "absorption" and not case.is_layered and case.medium.mua > 0:
        return Fluence(), factor / case.medium.mua
    if quantity == "transmittance" and math.isinf(case.stack.thickness):
        raise InputError(f"{name} holds a transmittance, but its medium has no bottom: give its thickness")
    observable = OBSERVABLES[quantity]()
    if setup.detector_radius and not observable.escapes:
        raise InputError(
            f"{name}: a detector radius is for light that leaves, not for the {observable.words}"
        )
    return observable.with_settings(**{key: getattr(setup, key) for key in observable.settings}), factor
