"""Curves of Monte Carlo on the exact solution, over strips of their differences."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adobench.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_CURVES = 5
_EXACT: dict[str, Any] = {"color": style.GREY, "linewidth": 0.5}
_APPROXIMATE: dict[str, Any] = {"color": "black", "linewidth": 0.6, "dashes": (4, 3), "zorder": 4}
_LOG_FROM = 30  # the ratio of the highest value to the lowest
_NOISIEST = 8  # times the median noise: points beyond it don't set a strip's scale


@dataclass(frozen=True)
class Trace:
    """One curve. `simulated` is NaN where no photon came. `tag` is a short form of `label`."""

    label: str
    tag: str
    x: np.ndarray
    exact: np.ndarray
    simulated: np.ndarray
    error: np.ndarray
    approximate: np.ndarray | None = None


@dataclass(frozen=True)
class Panel:
    """Differences are in percent, unless they have a `unit` of their own."""

    traces: Sequence[Trace]
    xlabel: str
    ylabel: str
    unit: str = ""


def draw_residuals(panels: Sequence[Panel], title: str, approximation: str = "", *, close: bool) -> Figure:
    """For each panel: the curves, each one's differences, and all differences in standard errors.

    The strips have room for the differences of an `approximation` only if it is `close`.
    """
    count = len(panels[0].traces)
    heights = [2.2, *[max(0.5, 0.9 / count)] * count, 0.7]
    figure = style.new_figure(style.COLUMN if len(panels) == 1 else style.PAGE, 1.25 + sum(heights))
    figure.get_layout_engine().set(h_pad=0.025, hspace=0)  # type: ignore[union-attr, call-arg]
    columns = figure.subplots(len(heights), len(panels), sharex=True, squeeze=False, height_ratios=heights).T
    for panel, (top, *strips, bottom) in zip(panels, columns, strict=True):
        for number, (trace, strip) in enumerate(zip(panel.traces, strips, strict=True)):
            look: dict[str, Any] = {"color": style.colour(number), "marker": style.marker(number)}
            look |= {"markersize": 1.9 if trace.x.size > 50 else 2.8, "markeredgewidth": 0, "linestyle": ""}
            _values(top, trace, look)
            _differences(strip, trace, 1 if panel.unit else trace.exact / 100, look, close=close)
            bottom.plot(trace.x, (trace.simulated - trace.exact) / trace.error, **look)
        _scale(top, panel)
        bottom.axhspan(-2, 2, color="0.92", linewidth=0, zorder=0)
        _centre(bottom, max(3.9, *np.abs(bottom.get_ylim())))
        bottom.set(xlabel=panel.xlabel, ylabel="In std.\nerrors")
    (columns[0, 0].set_title if len(panels) == 1 else figure.suptitle)(title)
    _legend(figure, columns[0, 0], approximation)
    style.fix_layout(figure)
    for panel, (top, *strips, _) in zip(panels, columns, strict=True):
        _label_strips(figure, top, strips, panel.unit or "%")
    return figure


def _values(axes: Axes, trace: Trace, look: dict[str, Any]) -> None:
    label = trace.label or "Monte Carlo"
    axes.errorbar(trace.x, trace.simulated, trace.error, elinewidth=0.45, zorder=5, label=label, **look)
    axes.plot(trace.x, trace.exact, **_EXACT)
    if trace.approximate is not None:
        axes.plot(trace.x, trace.approximate, **_APPROXIMATE, scaley=False)


def _scale(axes: Axes, panel: Panel) -> None:
    """To the values that Monte Carlo reached, since the first light of a pulse is vanishingly faint."""
    axes.set_ylabel(panel.ylabel)
    axes.margins(x=0.02)
    reached = np.concatenate([trace.exact[~np.isnan(trace.simulated)] for trace in panel.traces])
    if reached.size and not panel.unit and reached.max() > _LOG_FROM * reached.min() > 0:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(reached.min() / 2.5, reached.max() * 2)
    elif reached.size:
        axes.set_ylim(min(0, 1.08 * reached.min()), max(0, 1.08 * reached.max()) or None)


def _differences(axes: Axes, trace: Trace, unit: Any, look: dict[str, Any], *, close: bool) -> None:
    difference, error = (trace.simulated - trace.exact) / unit, np.abs(trace.error / unit)
    axes.axhline(0, **_EXACT)
    axes.errorbar(trace.x, difference, error, elinewidth=0.45, **look)
    hit = np.isfinite(difference)
    sizes = (np.abs(difference) + error)[
        hit & (error <= _NOISIEST * np.median(error[hit] if hit.any() else 0))
    ]
    if trace.approximate is not None:
        departure = (trace.approximate - trace.exact) / unit
        axes.plot(trace.x, departure, **_APPROXIMATE)
        sizes = np.append(sizes, np.abs(departure) if close else [])
    _centre(axes, 1.1 * sizes.max(initial=0) or 1)
    axes.text(1.015, 0.5, trace.tag, transform=axes.transAxes, rotation=270, va="center", size=7)


def _centre(axes: Axes, reach: float) -> None:
    """Three ticks, clear of the corners, where the labels of neighbouring strips would touch."""
    ticks = style.round_ticks(0, reach, 10)
    tick = ticks[ticks <= 0.7 * reach].max()
    axes.set(ylim=(-reach, reach), yticks=[-tick, 0, tick])
    axes.yaxis.set_major_formatter("{x:g}")


def _legend(figure: Figure, top: Axes, approximation: str) -> None:
    handles, labels = top.get_legend_handles_labels()
    title = None if labels == ["Monte Carlo"] else "Markers: Monte Carlo"
    for label, look in ("exact", _EXACT), (approximation, _APPROXIMATE):
        if label:
            handles, labels = [*handles, *top.plot([], [], **look)], [*labels, label]
    columns = len(labels) if figure.get_figwidth() > style.COLUMN else 2 if len(labels) == 4 else 3
    columns = min(columns, 2) if figure.get_figwidth() == style.COLUMN and len(labels[0]) > 22 else columns
    look = {"loc": "outside lower center", "ncols": columns, "markerscale": 1.6}
    figure.legend(handles, labels, title=title, title_fontsize=7, **look)


def _label_strips(figure: Figure, top: Axes, strips: list[Axes], unit: str) -> None:
    """One label for all the strips, in line with that of the top panel."""
    label = top.yaxis.label.get_window_extent()
    ticks = min(tick.get_window_extent().x0 for strip in strips for tick in strip.get_yticklabels())
    left = max(min(label.x0, ticks - 1.1 * label.width), 0) / figure.bbox.width
    middle = (strips[0].get_position().y1 + strips[-1].get_position().y0) / 2
    text = f"Difference from exact ({unit})" if len(strips) > 2 else f"Diff. ({unit})"
    figure.text(left, middle, text, rotation=90, ha="left", va="center")
