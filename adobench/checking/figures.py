"""The figures and the table of a check's report."""

import io

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure as Canvas

from adobench.checking.comparison import Comparison
from adobench.report import Figure, ReportTable
from adobench.report.style import COLOURS, FLUENCE, GREY, PAGE, new_figure

_SHELLS = 30
_MOST_POINTS = 2000
_DECADES = 7
_DIFFERENCE = "Result / exact − 1 (%)"


def figures(comparison: Comparison) -> list[Figure]:
    made = [_profile(comparison)]
    if comparison.field.cells.is_grid and min(comparison.exact.shape) > 1:
        made.append(_section(comparison))
    return made


def shell_table(comparison: Comparison) -> ReportTable:
    rows = [
        (f"{inner:.3g} to {outer:.3g}", int(count), found, exact, f"{100 * (found / exact - 1):+.3g} %")
        for inner, outer, count, found, exact in _shells(comparison, 12).tolist()
    ]
    columns = ["distance (mm)", "cells", "result (1/mm²)", "exact (1/mm²)", "difference"]
    return ReportTable("The mean fluence of the compared cells, by distance from the source", columns, rows)


def _distances(comparison: Comparison) -> np.ndarray:
    cells, source = comparison.field.cells, comparison.case.source.emitters[0].position
    offsets = (
        cells.centres(name) - at for name, at in zip(cells.bounds, source[-len(cells.bounds) :], strict=True)
    )
    return np.broadcast_to(np.sqrt(sum(offset**2 for offset in offsets)), cells.shape)[comparison.include]


def _shells(comparison: Comparison, count: int) -> np.ndarray:
    """A row for each shell: its inner and outer radius, its cells, and the mean found and exact fluence."""
    distance, include = _distances(comparison), comparison.include
    found, exact = comparison.field.values[include], comparison.exact[include]
    edges = np.linspace(
        distance.min(), distance[found > 0].max(initial=distance.min()) * 1.001 + 1e-9, count + 1
    )
    shell = np.minimum((distance - edges[0]) / (edges[1] - edges[0]), count).astype(np.int32)
    volumes = comparison.field.cells.volumes()[include]
    cells, volume, found, exact = (
        np.bincount(shell, weights, count + 1)[:count]
        for weights in (None, volumes, volumes * found, volumes * exact)
    )
    rows = np.column_stack([edges[:-1], edges[1:], cells, found, exact])[exact > 1e-250]
    rows[:, 3:] /= volume[exact > 1e-250, None]
    return rows


def _profile(comparison: Comparison) -> Figure:
    if comparison.field.cells.is_grid or np.count_nonzero(comparison.include) > _MOST_POINTS:
        inner, outer, _, found, exact = _shells(comparison, _SHELLS).T
        distance, what = (inner + outer) / 2, "averaged over shells about the source"
    else:
        found, exact = (values[comparison.include] for values in (comparison.field.values, comparison.exact))
        distance, found, exact = (values[exact > 1e-250] for values in (_distances(comparison), found, exact))
        what = "cell by cell"
    canvas = new_figure(PAGE, 2.7)
    left, right = canvas.subplots(1, 2)
    left.semilogy(distance, exact, "_", color="black", markersize=7, markeredgewidth=1, label="exact")
    left.semilogy(
        distance[found > 0], found[found > 0], "o", color=COLOURS[0], fillstyle="none", label="result"
    )
    left.set(xlabel="Distance from the source (mm)", ylabel=FLUENCE)
    left.legend()
    right.axhline(0, color=GREY, linewidth=0.6)
    right.plot(distance, 100 * (found / exact - 1), "o", color=COLOURS[0])
    right.set_yscale("symlog", linthresh=1)
    right.yaxis.set_major_formatter("{x:g}")
    reach = max(1.5, *np.abs(right.get_ylim()))
    right.set(xlabel="Distance from the source (mm)", ylabel=_DIFFERENCE, ylim=(-min(reach, 150), reach))
    caption = (
        f"The fluence, {what}. The difference's scale is linear up to 1 %, and logarithmic beyond. "
        "Few photons reach the dim cells, so large differences there may be noise; the verdict allows for it."
    )
    return Figure(caption, _png(canvas))


def _section(comparison: Comparison) -> Figure:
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

    canvas = new_figure(PAGE, 3.0)
    panels: list[tuple[np.ndarray, str, str, dict]] = [
        (
            np.where(found > 0, found, np.nan),
            "viridis",
            FLUENCE,
            {"norm": LogNorm(peak / 10**_DECADES, peak)},
        ),
        (difference, "RdBu_r", _DIFFERENCE, {"vmin": -reach, "vmax": reach}),
    ]
    for axes, (values, colours, label, scale) in zip(canvas.subplots(1, 2), panels, strict=True):
        colour_map = colormaps[colours].with_extremes(bad="0.75")
        mesh = axes.pcolormesh(*map(cells.edges, names), values, cmap=colour_map, **scale)
        canvas.colorbar(mesh, label=label)
        axes.set(xlabel=f"{names[0]} (mm)", ylabel=f"{names[1]} (mm)")
    return Figure(
        f"The result{where}, and its difference, which saturates in noisy cells. Grey is empty (left) or "
        "left out (right).",
        _png(canvas),
    )


def _png(canvas: Canvas) -> bytes:
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png", dpi=170)
    return buffer.getvalue()
