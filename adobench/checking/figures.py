"""The figures of a check's report."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure as Canvas

from adobench.checking.comparison import Comparison
from adobench.checking.drawing import DIFFERENCE, draw_curves, label_decades, panels
from adobench.checking.explanation import tally_name
from adobench.checking.judgement import Judgement
from adobench.checking.profiles import Profile, profiles
from adobench.report import Figure
from adobench.report.style import render

_MOST_POINTS = 80
_DECADES = 7


def figures(judgements: Sequence[Judgement]) -> list[Figure]:
    """A total has none."""
    made, stems = [], list[str]()
    for judgement in judgements:
        comparison = judgement.comparison
        cells = comparison.field.cells
        words = "-".join([comparison.observable.name, *cells.bounds])
        stems.append(stem := re.sub(r"\W", "-", words))
        stem += f"-{stems.count(stem)}" if stems.count(stem) > 1 else ""
        made += [_curves(judgement, stem)] if cells.bounds else []
        closed = all(np.isfinite(upper).all() for _, upper in cells.bounds.values())
        if (cells.are_voxels or cells.are_rings) and cells.is_grid and closed and min(cells.shape) > 1:
            made.append(_section(comparison, f"{stem}-section"))
    return made


def _curves(judgement: Judgement, stem: str) -> Figure:
    comparison = judgement.comparison
    cells = comparison.field.cells
    curves = profiles(judgement, _MOST_POINTS)
    canvas = draw_curves(curves, comparison.observable.label(cells))
    caption = f"{tally_name(judgement.recording)}: {judgement.verdict.status}. "
    if any(profile.cells.max(initial=0) > 1 for profile in curves):
        caption += "Each point is a mean over the compared cells there. "
    if comparison.observable.is_signed(cells):
        caption += "The left panel shows amplitudes. "
    caption += "The grey band is twice the noise, or the bound on it."
    unit = comparison.observable.unit(cells)
    return _figure(caption, canvas, stem, [_columns(profile, unit) for profile in curves])


def _columns(profile: Profile, unit: str) -> dict[str, Any]:
    """Of a complex value, `result` is the amplitude, and `difference` that of its part in phase."""
    ratio = profile.found / profile.exact
    is_complex = np.iscomplexobj(ratio)
    return {
        "axis": profile.label,
        "place": profile.places,
        "cells": profile.cells.astype(int),
        "result": abs(profile.found) if is_complex else profile.found,
        "exact": profile.exact,
        "unit": unit,
        "difference": ratio.real - 1,
        **({"difference_imag": ratio.imag} if is_complex else {}),
        "noise": profile.noise,
    }


def _section(comparison: Comparison, stem: str) -> Figure:
    """The plane that holds the source and as much of the beam as it can."""
    cells, emitter = comparison.field.cells, comparison.case.source.emitters[0]
    names, where = list(cells.bounds), ""
    cut: list[slice | int] = [slice(None)] * len(names)
    if cells.are_voxels:
        axis = min((1, 0, 2), key=lambda axis: abs(emitter.direction[axis]))
        centres = cells.centres(names[axis]).ravel()
        cut[axis] = nearest = int(np.argmin(np.abs(centres - emitter.position[axis])))
        where = f" in the plane {names.pop(axis)} = {centres[nearest]:.4g} mm"
    found, exact, include = (
        a[tuple(cut)].T for a in (comparison.field.values, comparison.exact, comparison.include)
    )
    include = include & (exact > 1e-250)
    difference = 100 * (np.divide(found, exact, out=np.full(found.shape, np.nan), where=include) - 1)
    weights = exact[include]
    typical = (
        np.quantile(abs(difference[include]), 0.95, weights=weights, method="inverted_cdf")
        if weights.size
        else 0
    )
    reach, peak = max(2 * typical, 1), found.max() if found.max() > 0 else 1

    canvas, (row,) = panels(1, 3.0, right=0.94, gap=0.4)
    maps: list[tuple[np.ndarray, str, str, dict]] = [
        (
            np.where(found > 0, found, np.nan),
            "viridis",
            comparison.observable.label(cells),
            {"norm": LogNorm(peak / 10**_DECADES, peak)},
        ),
        (difference, "RdBu_r", DIFFERENCE, {"vmin": -reach, "vmax": reach}),
    ]
    for axes, (values, colours, label, scale) in zip(row, maps, strict=True):
        colour_map = colormaps[colours].with_extremes(bad="0.75")
        mesh = axes.pcolormesh(*map(cells.edges, names), values, cmap=colour_map, rasterized=True, **scale)
        bar = canvas.colorbar(mesh, label=label)
        if "norm" in scale:
            label_decades(bar.ax.yaxis)
        axes.set(xlabel=f"{names[0]} (mm)", ylabel=f"{names[1]} (mm)")
    caption = (
        f"The result{where}, and its difference, which saturates in noisy cells. Grey is empty (left) or "
        "left out (right)."
    )
    across, down = (cells.centres(name).ravel() for name in names)
    columns = {
        names[0]: across,
        names[1]: down[:, None],
        "result": found,
        "exact": exact,
        "compared": include,
    }
    return _figure(caption, canvas, stem, [columns])


def _figure(caption: str, canvas: Canvas, stem: str, tables: Iterable[Mapping[str, Any]]) -> Figure:
    """`tables` have the same columns, which broadcast together."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, table in enumerate(tables):
        writer.writerows([] if number else [list(table)])
        writer.writerows(
            zip(*(each.ravel().tolist() for each in np.broadcast_arrays(*table.values())), strict=True)
        )
    files = {f"{stem}.{suffix}": render(canvas, suffix) for suffix in ("pdf", "png")}
    files[f"{stem}.csv"] = text.getvalue().encode()
    return Figure(f"{caption} Data: figures/{stem}.csv", files[f"{stem}.png"], files)
