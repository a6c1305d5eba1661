"""Any observable against one axis, in an infinite medium or a stack, with Monte Carlo and its residuals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from adobench.engines.diffusion_theory import CODE, check_diffusion, diffusion
from adobench.experiments.curve_panels import Look, Plotted, panels_of
from adobench.experiments.cuts import MOST_CURVES, Cuts, checked_width, place_columns, shown_cells
from adobench.experiments.experiment import Columns, Row, relative
from adobench.experiments.rough import solve_roughly
from adobench.experiments.simulated import READING_THE_TABLE, Sampling, Simulated, against
from adobench.experiments.spec import NOTHING, Points, Schema, Spec, keys, list_of, one_of
from adobench.model.axes import AXES
from adobench.model.field import Field, mean_and_error
from adobench.model.identity import identity
from adobench.model.observables import OBSERVABLES, Observable
from adobench.model.observables.settings import SETTINGS
from adobench.model.spelling import parse_time, parser_of
from adobench.report import style
from adobench.report.panels import Layout, Strip

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_AXES = ("rho", "x", "y", "fx", "fy", "z", "angle", "time", "frequency", "depth", "delay")
# Steps of a smooth line. Each frequency or delay costs a solution, and the drawing rounds what lies between
# them. A bin of depth holds a sum, so it cannot be cut.
_LINE_STEPS = {"frequency": 12, "fx": 40, "fy": 40, "separation": 40, "delay": 24, "depth": 1}
_LINE_BINS = 150
_WITH_UNITS = ("time", "frequency", "delay")
_BINNED = [name for name in _AXES if AXES[name].measure]
ALONG = {f"{name}_edges" if name in _BINNED else name: name for name in _AXES} | {"rho": "separation"}
_AXIS = {name: "axis_with_units" if name in _WITH_UNITS else "axis" for name in _AXES}
_WIDTHS: dict[str, Schema] = {
    f"{n}_width": {"type": "string"} if n in _WITH_UNITS else "positive" for n in _BINNED
}
#: The keys of one entry.
KEYS: dict[str, Schema] = {
    "of": one_of(*(name for name in OBSERVABLES if OBSERVABLES[name]().is_general)),
    **{key: _AXIS[key.removesuffix("_edges")] for key in ALONG},
    "at": keys({}, **_AXIS, **_WIDTHS),
    **{name: setting.schema for name, setting in SETTINGS.items()},
    "diffusion": one_of("true", "false"),
    "label": "label",
    "monte_carlo": "monte_carlo_or_none",
}


@dataclass(frozen=True)
class Curves(Simulated):
    """There is a curve along the axis `along` for each of the shown cells of the other axes."""

    kind = key = "curves"
    schema = list_of(keys({"of": KEYS["of"]}, **KEYS))
    shows = (
        "Lines are the solutions. Any markers are Monte Carlo's means over bins, with bars of one standard "
        "error. Differences are those of means over the same bins, and may be correlated between them"
    )
    takes_any_case = True
    stored = ("exact", "diffusion")
    code = CODE

    along: str
    with_diffusion: bool

    @classmethod
    def read(cls, spec: Spec) -> Iterator[Self]:
        return map(cls.read_entry, spec.entries())

    @classmethod
    def read_entry(cls, entry: Spec) -> Self:
        if len(found := [key for key in ALONG if key in entry]) != 1:
            raise entry.error(f"needs one of {', '.join(ALONG)}; any further axis goes under `at`")
        along, observable = ALONG[found[0]], _read_observable(entry)
        if along == "separation" and "detector_radius" not in entry:
            raise entry.part("rho").error(
                "gives the centres of discs, and needs detector_radius; for rings, give rho_edges"
            )
        values = _read_axis(entry, found[0], along, fewest=2)
        axes = _read_others(entry.part("at", {}), along, discs="detector_radius" in entry)
        axes[along] = Cuts.between(values) if along in _BINNED else Cuts.at(values)
        axes = {name: axes[name] for name in AXES if name in axes}
        others = [name for name in axes if name != along]
        name = "-".join([entry.stem, entry.get("label") or "-".join([observable.name, along, *others])])
        settings = _read_sampling(entry), along, entry.get("diffusion") == "true"
        curves = cls(name, entry.case, observable, axes, *settings)
        curves._check(entry)
        return curves

    def _check(self, spec: Spec) -> None:
        source, lateral = self.case.source, {"rho", "fx", "fy"} & set(self.axes)
        if not self.case.is_layered and not {"rho", "z"} <= set(self.axes) <= {
            "rho",
            "z",
            "time",
            "frequency",
        }:
            raise spec.error(
                "an infinite medium has the fluence and absorption on rings, which need both rho and z; "
                "for a surface, give the case `layers`"
            )
        if self.case.is_layered and lateral and not source.allows_rings(escaping=self.observable.escapes):
            raise spec.error(
                f"in layers, {min(lateral)} needs a source on the z axis that points along it; or for light "
                "that leaves, a beam that enters at the origin"
            )
        if len({"x", "y"} & set(self.axes)) == 1:
            raise spec.error("pixels need both x and y: give the other under `at`, with its width")
        with spec.blamed():
            if "time" not in self.axes:
                self.case.require_steady_state()
            self.plan(self.sampling)
        if self.with_diffusion:
            with spec.part("diffusion").blamed():
                check_diffusion(self.case, self.observable, shown_cells(self.axes))

    @property
    def subject(self) -> str:
        return f"{self.observable.words} against {' and '.join(sorted(self.axes, key=self.along.__ne__))}"

    @property
    def rtol(self) -> float:
        is_dear = "time" in self.axes or (
            self.case.is_layered and {"rho", "separation", "x"} & set(self.axes)
        )
        return 1e-3 if is_dear else 1e-4

    @property
    def is_complex(self) -> bool:
        is_shifted = not self.case.source.is_axial and ("fx" in self.axes or "fy" in self.axes)
        return "frequency" in self.axes or is_shifted

    @property
    def physics(self) -> dict[str, Any]:
        return self.case.identity | {"observable": identity(self.observable), "axes": list(self.axes)}

    def solve(self) -> Columns:
        columns = super().solve()
        if self.with_diffusion:
            columns["diffusion"] = diffusion(self.case, self.observable, shown_cells(self.axes))
        return columns

    def solve_lines(self) -> Columns:
        """In bins so narrow that their means are the curve. A value without a digit is left out."""
        faces = self.case.stack.faces if self.along == "z" and self.case.is_layered else ()
        finer = self.axes[self.along].finer(_LINE_STEPS.get(self.along, _LINE_BINS), faces)
        axes = {**self.axes, self.along: finer}
        cells = shown_cells(axes)
        if finer.are_points:
            columns = place_columns(axes) | self.exact(self.observable, cells)
        else:
            solved = solve_roughly(self.case, self.observable, cells)
            known = np.where(solved.error <= 0.5 * abs(solved.value), solved.value, np.nan)
            columns = place_columns(axes) | {"exact": known, "exact_error": solved.error}
        if self.with_diffusion:
            if self.along == "time":  # instants cost far less than gates
                cells = shown_cells({**axes, "time": Cuts.at(finer.centres)})
            columns["diffusion"] = diffusion(self.case, self.observable, cells)
        return columns

    def measured(self, shown: Field) -> Columns:
        """Noise is not the same in all directions of the complex plane, so batches give that of each."""
        columns = super().measured(shown)
        if self.is_complex and shown.batches is not None and shown.weights is not None:
            turned = shown.batches * np.exp(-1j * np.angle(shown.values))
            along, across = (mean_and_error(part, shown.weights)[1] for part in (turned.real, turned.imag))
            amplitude = np.where(shown.values == 0, np.nan, np.abs(shown.values))
            columns |= {"amplitude_error": along, "phase_error": across / amplitude}
        return columns

    def draw(self, frame: DataFrame, lines: DataFrame | None = None) -> Figure:
        from adobench.report.panels.drawing import draw_panels

        strips = Strip.PERCENT_BY_CURVE, Strip.STANDARD_ERRORS, Strip.DIFFUSION
        panels = panels_of([Plotted(self, frame, lines)], Look(strips=strips))
        return draw_panels(panels, Layout(style.describe(self.case)))

    def split(self, frame: DataFrame) -> Iterator[tuple[dict[str, float], DataFrame]]:
        """Each curve's place on the other axes, and its rows."""
        others = [name for name in self.axes if name != self.along]
        for place, curve in frame.groupby(others) if others else [((), frame)]:
            yield dict(zip(others, place, strict=True)), curve

    @property
    def tables(self) -> Mapping[str, str]:
        caption = "Monte Carlo against the exact values, averaged over the same cells. " + READING_THE_TABLE
        return {"curves": caption + " Diffusion is the median relative difference of diffusion theory."}

    def tabulate(self, frame: DataFrame) -> Iterator[tuple[str, Row]]:
        for place, curve in self.split(frame):
            where = ", ".join(
                f"{name} {AXES[name].spell(at)} {AXES[name].unit}" for name, at in place.items()
            )
            row: Row = {"of": self.observable.name, "against": self.along, "at": where}
            row |= against(curve, "exact") if self.runs else {"bins": len(curve)}
            rough = curve["diffusion"] if self.with_diffusion else math.nan
            misses = relative(rough - curve["exact"], curve["exact"]).dropna()
            yield "curves", row | {"diffusion": misses.median() if misses.size else math.nan}


def _read_sampling(spec: Spec) -> Sampling:
    said = spec.part("monte_carlo")
    if not isinstance(said.value, str):
        return Sampling.read(spec)
    if said.value.strip().lower() not in NOTHING:
        raise said.error(f"must be settings, such as {{photons: 1e6}}, or else false, not {said.value!r}")
    return Sampling()


def _read_observable(spec: Spec) -> Observable:
    observable = OBSERVABLES[spec["of"]]()
    if "aperture" in spec and not observable.escapes:
        raise spec.part("aperture").error(f"is for light that leaves a stack, not for the {spec['of']}")
    if observable.escapes and not spec.case.is_layered:
        raise spec.part("of").error(f"an infinite medium has no {spec['of']}; give the case `layers`")
    for name in filter(spec.__contains__, SETTINGS):
        with spec.part(name).blamed():
            observable = observable.with_settings(**{name: SETTINGS[name].parse(spec[name], name)})
    return observable


def _read_axis(spec: Spec, key: str, name: str, fewest: int = 1) -> Points:
    values = spec.axis(key, fewest=fewest, parse=parser_of(name))
    if name == "angle" and values[-1] > 90:
        raise spec.part(key).error(f"is in degrees from the normal, from 0 to 90, not {values[-1]:g}")
    return tuple(map(math.radians, values)) if name == "angle" else values


def _read_others(at: Spec, along: str, *, discs: bool) -> dict[str, Cuts]:
    """With `discs`, rho gives their separations from the z axis."""
    axes = {}
    for key in _AXES:
        name, width = "separation" if discs and key == "rho" else key, at.part(f"{key}_width")
        if name != key and width.value is not None:
            raise width.error("does not go with detector_radius")
        if name in _BINNED and (name in at) != (width.value is not None):
            raise at.error(f"needs {name} and {name}_width together: Monte Carlo averages over bins")
        if key not in at:
            continue
        if name == along:
            raise at.part(key).error("is the axis that the curves run along")
        centres = _read_axis(at, key, name)
        if name not in _BINNED:
            axes[name] = Cuts.at(centres)
            continue
        with width.blamed():
            size = parse_time(width.value, "the width") if name == "time" else width.value
        if size == 0:
            raise width.error("must be above 0")
        size = checked_width(width, math.radians(size) if name == "angle" else size, centres, "bins")
        axes[name] = Cuts.about(
            centres, size, 0.0 if name == "z" and at.case.is_layered else AXES[name].least
        )
    if (count := math.prod(len(cuts.shown) for cuts in axes.values())) > MOST_CURVES:
        raise at.error(f"gives {count} curves, and a figure takes at most {MOST_CURVES}")
    return axes
