"""From the values of curves, in mm and s, to panels in the units and the words of the author's choice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from adobench.base.text.units import MILLIMETRES, SECONDS
from adobench.experiments.cuts import shown_cells
from adobench.model.axes import AXES
from adobench.report import style
from adobench.report.panels import Line, Panel, Points, Scale, Strip, Trace

if TYPE_CHECKING:
    from pandas import DataFrame

    from adobench.experiments.curves import Curves

_SYMBOLS = {
    "rho": r"$\rho$",
    "separation": r"$\rho$",
    "x": "$x$",
    "y": "$y$",
    "fx": "$f_x$",
    "fy": "$f_y$",
    "z": "$z$",
    "angle": r"$\theta$",
    "time": "$t$",
    "frequency": "$f$",
    "depth": "$z$",
    "delay": r"$\tau$",
}


class Choice(NamedTuple):
    """What an author says of one axis."""

    label: str | None = None
    limits: tuple[float, float] | None = None
    log: bool | None = None

    def scale(self, label: str) -> Scale:
        return Scale(label if self.label is None else style.label(self.label), self.limits, self.log)


@dataclass(frozen=True)
class Look:
    """How one panel looks. Modulated light makes two, unless `part` is "amplitude" or "phase"."""

    title: str = ""
    x: Choice = field(default_factory=Choice)
    y: Choice = field(default_factory=Choice)
    length_unit: str = "mm"
    time_unit: str = "ns"
    strips: tuple[Strip, ...] = (Strip.PERCENT, Strip.DIFFUSION)
    part: str | None = None

    def unit_of(self, name: str) -> tuple[str, float]:
        """An axis's unit, and the factor that takes a coordinate to it."""
        axis = AXES[name]
        if name == "time":
            return self.time_unit, 1 / SECONDS[self.time_unit]
        if "mm" in axis.unit:
            return axis.unit.replace("mm", self.length_unit), MILLIMETRES[self.length_unit] ** -axis.scaling
        return axis.unit, axis.shown_per_unit

    def quantity_of(self, curves: Curves) -> tuple[str, float]:
        """The same for the values, whose unit comes with their name."""
        cells, observable = shown_cells(curves.axes), curves.observable
        unit = observable.unit(cells, self.length_unit, self.time_unit)
        factor = MILLIMETRES[self.length_unit] ** -observable.length_power(cells)
        factor *= SECONDS[self.time_unit] ** -observable.time_power(cells)
        return observable.words + (f" ({unit})" if unit else ""), factor

    def spell(self, name: str, value: float) -> str:
        unit, factor = self.unit_of(name)
        return f"{round(value * factor, 12) + 0.0:.4g} {unit}"


@dataclass(frozen=True)
class Plotted:
    """One case's curves in a panel. Each of `data` is a label and rows, which name their `curve`."""

    curves: Curves
    frame: DataFrame
    lines: DataFrame | None = None
    label: str = ""
    data: Sequence[tuple[str, DataFrame]] = ()


def panels_of(plotted: Sequence[Plotted], look: Look) -> list[Panel]:
    first = plotted[0].curves
    (x_unit, x_factor), quantity = look.unit_of(first.along), look.quantity_of(first)[0]
    spans_decades = first.along == "delay" and first.axes["delay"].edges[0] > 0 and look.x.log is None
    x = (look.x._replace(log=True) if spans_decades else look.x).scale(f"{_SYMBOLS[first.along]} ({x_unit})")
    labels = {"value": quantity[0].upper() + quantity[1:]}
    if any(each.curves.is_complex for each in plotted):
        labels = {"amplitude": f"Amplitude of\n{quantity}", "phase": "Phase lag (degrees)"}
    stacks = [
        each.curves.case.stack
        for each in plotted
        if first.along in ("z", "depth") and each.curves.case.is_layered
    ]
    faces = sorted({face * x_factor for stack in stacks for face in stack.faces[1:-1]})
    return [
        Panel(
            [trace for each in plotted for trace in _traces(each, look, part)],
            x,
            look.y.scale(label),
            look.strips,
            "°" if part == "phase" else "",
            style.label(look.title),
            faces,
            tuple(first.axes[first.along].edges[end] for end in (0, -1)),
        )
        for part, label in labels.items()
        if look.part in (None, part)
    ]


def _traces(plotted: Plotted, look: Look, part: str) -> Iterator[Trace]:
    curves = plotted.curves
    fine = plotted.frame if plotted.lines is None else plotted.lines
    both = zip(curves.split(plotted.frame), curves.split(fine), strict=True)
    for number, ((place, rows), (_, line)) in enumerate(both):
        spelt = {name: look.spell(name, value) for name, value in place.items()}
        own = [style.label(plotted.label)] if plotted.label else []
        label = ", ".join(own + [f"{_SYMBOLS[name]} = {text}" for name, text in spelt.items()])
        tag = ", ".join(own + [text for name, text in spelt.items() if len(curves.axes[name].shown) > 1])
        view, rows = _View(curves, look, part, line), rows[rows["exact"] != 0]
        lines, simulated, rough = [view.line("exact")], None, None
        if curves.runs:
            reached = rows.assign(monte_carlo=rows["monte_carlo"].where(rows["monte_carlo"] != 0))
            simulated = view.points(reached, "monte_carlo", "standard_error")
        if curves.with_diffusion:
            lines.append(view.line("diffusion"))
            rough = view.points(rows[rows["exact_error"] < 0.5 * rows["exact"].abs()], "diffusion")
        data = [
            view.points(own_rows, "data", "data_error", style.label(name))
            for name, frame in plotted.data
            if len(own_rows := frame[frame["curve"] == number])
        ]
        exact = view.points(rows, "exact")
        yield Trace(label, tag, Line(exact.x, exact.value), lines, simulated, rough, data)


class _View:
    """Columns of one curve as a panel shows them: scaled, and perhaps their amplitude or phase."""

    def __init__(self, curves: Curves, look: Look, part: str, fine: DataFrame) -> None:
        self.along, self.part, self.fine = curves.along, part, fine
        self.x_factor, self.factor = look.unit_of(curves.along)[1], look.quantity_of(curves)[1]

    def line(self, column: str) -> Line:
        points = self.points(self.fine, column)
        return Line(points.x, points.value).rounded()

    def points(self, rows: DataFrame, column: str, errors: str = "", label: str = "") -> Points:
        x, value, exact = (rows[name].to_numpy() for name in (self.along, column, "exact"))
        size = np.where(value == 0, np.nan, abs(value))
        error: Any = rows[errors].to_numpy() if errors else np.full(x.size, np.nan)
        if errors and f"{self.part}_error" in rows:
            error = rows[f"{self.part}_error"].to_numpy()
        elif self.part == "phase":
            error = error / size
        if self.part == "phase":
            lag = self._lag(x, exact)
            shown = np.degrees([lag - np.angle(value * np.conj(exact)) + 0 * size, error, lag])
        else:
            take = abs if self.part == "amplitude" else np.real
            shown = self.factor * np.array([take(value), error, take(exact)])
        return Points(x * self.x_factor, shown[0], shown[1], shown[2], label)

    def _lag(self, x: np.ndarray, exact: np.ndarray) -> np.ndarray:
        """On the branch of the fine line, since the phase may turn too far from one cell to the next."""
        known = self.fine[self.fine["exact"].abs() > 0]
        unwrapped = -np.unwrap(np.angle(known["exact"]))
        guide = np.interp(x, known[self.along], unwrapped) if len(known) else np.zeros(x.size)
        return guide - np.angle(exact * np.exp(1j * guide))
