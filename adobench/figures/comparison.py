from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from adobench.report import style
from adobench.study.products import Comparison

_MOST_CURVES = 5
_EXACT: dict[str, Any] = {"color": style.GREY, "linewidth": 0.5}
_PRINTED: dict[str, Any] = {"color": "black", "linewidth": 0.6, "dashes": (4, 3), "zorder": 4}


def draw(product: Comparison, frame: pd.DataFrame) -> Figure:
    """The curves; each one's differences in percent; and all differences in standard errors."""
    radii = style.spread(frame["rho"].unique().tolist(), _MOST_CURVES)
    frame = frame[frame["rho"].isin(radii) & (frame["exact"] > 0)]
    heights = [2.2, *[0.5] * len(radii), 0.7]
    figure = style.new_figure(style.COLUMN, 1.25 + sum(heights))
    figure.set_layout_engine(ConstrainedLayoutEngine(h_pad=0.025, hspace=0))
    top, *strips, bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for number, (rho, strip) in enumerate(zip(radii, strips, strict=True)):
        curve = frame[frame["rho"] == rho]
        hit = curve[curve["monte_carlo"] > 0]
        look: dict[str, Any] = {"color": style.colour(number), "marker": style.marker(number)}
        look |= {"markersize": 1.9 if len(curve) > 50 else 2.8, "markeredgewidth": 0, "linestyle": "none"}
        _fluence(top, curve, hit, look | {"label": rf"$\rho$ = {rho:g} mm"})
        _differences(strip, curve, hit, look)
        strip.text(1.015, 0.5, f"{rho:g} mm", transform=strip.transAxes, rotation=270, va="center", size=7)
        bottom.plot(hit["z"], (hit["monte_carlo"] - hit["exact"]) / hit["standard_error"], **look)
    top.set(yscale="log", ylabel=style.FLUENCE, title=style.describe(product.case))
    if len(frame):
        top.set_ylim(frame["exact"].min() / 2.5, frame["exact"].max() * 2)
    top.margins(x=0.02)
    bottom.axhspan(-2, 2, color="0.92", linewidth=0, zorder=0)
    _centre(bottom, max(3.9, *np.abs(bottom.get_ylim())))
    bottom.set(xlabel=style.Z, ylabel="In std.\nerrors")
    _legend(figure, top, product)
    _label_strips(figure, top, strips)
    return figure


def _fluence(axes: Axes, curve: pd.DataFrame, hit: pd.DataFrame, look: dict[str, Any]) -> None:
    axes.errorbar(hit["z"], hit["monte_carlo"], hit["standard_error"], elinewidth=0.45, zorder=5, **look)
    axes.plot(curve["z"], curve["exact"], **_EXACT)
    if "printed" in curve:
        axes.plot(curve["z"], curve["printed"].where(curve["printed"] > 0), **_PRINTED)


def _differences(axes: Axes, curve: pd.DataFrame, hit: pd.DataFrame, look: dict[str, Any]) -> None:
    difference, error = (
        100 * (hit["monte_carlo"] / hit["exact"] - 1),
        100 * hit["standard_error"] / hit["exact"],
    )
    axes.axhline(0, **_EXACT)
    axes.errorbar(hit["z"], difference, error, elinewidth=0.45, **look)
    if "printed" in curve:
        axes.plot(curve["z"], 100 * (curve["printed"] / curve["exact"] - 1), **_PRINTED)
    _centre(axes, max(np.abs(axes.get_ylim())))


def _centre(axes: Axes, reach: float) -> None:
    """Three ticks, clear of the corners, where the labels of neighbouring strips would touch."""
    ticks = np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, reach))
    tick = ticks[ticks <= 0.7 * reach].max()
    axes.set(ylim=(-reach, reach), yticks=[-tick, 0, tick])
    axes.yaxis.set_major_formatter("{x:g}")


def _legend(figure: Figure, top: Axes, product: Comparison) -> None:
    handles, labels = top.get_legend_handles_labels()
    lines = {"exact": Line2D([], [], **_EXACT)}
    if product.printed:
        lines[f"printed {product.printed}"] = Line2D([], [], **_PRINTED)
    handles, labels = [*handles, *lines.values()], [*labels, *lines]
    layout: dict[str, Any] = {
        "loc": "outside lower center",
        "ncols": 2 if len(labels) == 4 else 3,
        "markerscale": 1.6,
    }
    figure.legend(handles, labels, title="Markers: Monte Carlo", title_fontsize=7, **layout)


def _label_strips(figure: Figure, top: Axes, strips: list[Axes]) -> None:
    """One label for all the strips, in line with that of the top panel."""
    style.fix_layout(figure)
    left = top.yaxis.label.get_window_extent().transformed(figure.transFigure.inverted()).x0
    middle = (strips[0].get_position().y1 + strips[-1].get_position().y0) / 2
    text = "Difference from exact (%)" if len(strips) > 2 else "Diff. (%)"
    figure.text(left, middle, text, rotation=90, ha="left", va="center")
