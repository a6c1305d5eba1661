import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from adobench.report import style
from adobench.study.products import Radiance

_PER_ROW = 3


def draw(product: Radiance, frame: pd.DataFrame) -> Figure:
    rings = frame.groupby(["rho", "z"])
    columns = 4 if len(rings) % 4 == 0 else min(len(rings), _PER_ROW)
    rows = -(-len(rings) // columns)
    width = max(style.COLUMN, min(style.PAGE, 2.35 * columns))
    figure = style.new_figure(width, 0.6 + rows * (min(width / columns, 2.4) + 0.1))
    for number, ((rho, z), cells) in enumerate(rings):
        axes = figure.add_subplot(rows, columns, number + 1, projection="polar")
        assert isinstance(axes, PolarAxes)
        exponent = _polar_plot(axes, cells)
        place = rf"$\rho$ = {rho:g}, $z$ = {z:g} mm".replace("-", "\N{MINUS SIGN}")
        scale = rf"; $\times 10^{{{exponent}}}$" if exponent else ""
        axes.set_title(rf"$\mathbf{{({chr(97 + number)})}}$ {place}{scale}", fontsize=7.5)
    between = ", " if columns > 1 else "\n"
    figure.suptitle(r"Radiance (mm$^{-2}$ sr$^{-1}$)" + between + style.describe(product.case))
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=2)
    return figure


def _polar_plot(axes: PolarAxes, cells: pd.DataFrame) -> int:
    """The bins beside the plane that holds the axis: outward on the right. Gives the scale's power of ten."""
    outward = cells[cells["phi_min"] == cells["phi_min"].min()].iloc[::-1]
    inward = cells[cells["phi_min"] == cells["phi_min"].max()]
    start = np.concatenate([np.arccos(outward["mu_max"]), 2 * np.pi - np.arccos(inward["mu_min"])])
    stop = np.append(start[1:], 2 * np.pi)
    shown = pd.concat([outward, inward])
    exponent = int(np.floor(np.log10(shown["exact"].max() or 1)))
    exact, value, error = (
        shown[key].to_numpy() / 10.0**exponent for key in ("exact", "monte_carlo", "standard_error")
    )

    arcs = np.linspace(start, stop, 6).T.ravel()
    steps = np.repeat(exact, 6)
    axes.plot(
        [*arcs, 0], [*steps, steps[0]], color="black", linewidth=0.6, label="exact, averaged over each bin"
    )
    hit = value > 0
    bars = np.minimum(error, value)[hit], error[hit]
    axes.errorbar(
        ((start + stop) / 2)[hit],
        value[hit],
        bars,
        fmt="o",
        color=style.colour(1),
        markersize=2,
        elinewidth=0.6,
        label="Monte Carlo",
    )
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), ["$+z$", "", "  out", "", "$-z$", "", "in", ""])
    axes.tick_params(axis="x", pad=-2)
    axes.set_ylim(0, 1.08 * max(exact.max(), (value + error)[hit].max(initial=0)) or 1)
    _radial_scale(axes, (start + stop) / 2, exact)
    axes.grid(color="0.85", linewidth=0.4)
    return exponent


def _radial_scale(axes: PolarAxes, angles: np.ndarray, curve: np.ndarray) -> None:
    """Each circle's label sits on it, where the curve is furthest away. Matplotlib's would share one ray."""
    rim = axes.get_ylim()[1]
    circles = [
        tick for tick in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, rim) if 0 < tick < 0.93 * rim
    ]
    axes.set_yticks(circles, [])
    for radius in circles:
        gap = np.abs(curve - radius)
        angle = angles[np.min([gap, np.roll(gap, 1), np.roll(gap, -1)], axis=0).argmax()]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        axes.text(angle, radius, f"{radius:g}", ha="center", va="center", size=6.5, bbox=box, zorder=1.8)
