import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adobench.report import style
from adobench.study.products import Array, FluenceMap

_MOST_DECADES = 12


def draw(product: FluenceMap, frame: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.COLUMN, 2.75)
    axes = figure.subplots()
    fluence = on_grid(product, frame["exact"])
    exponent = np.ma.log10(np.ma.masked_invalid(fluence))
    top = exponent.max() if exponent.count() else 0
    bottom = max(exponent.min(), top - _MOST_DECADES) if exponent.count() else -1
    levels = MaxNLocator(20, steps=[1, 2.5, 5, 10]).tick_values(bottom, top)
    filled = axes.contourf(
        product.z,
        product.rho,
        exponent,
        levels,
        cmap="viridis",
        extend="min" if exponent.min() < levels[0] else "neither",
    )
    axes.contour(filled, colors="white", linewidths=0.25, linestyles="solid")
    across = style.RHO if product.case.source.is_axial else "$x$ (mm)"
    axes.set(xlabel=style.Z, ylabel=across, title=style.describe(product.case))
    shape_axes(axes, product)
    bar = figure.colorbar(filled, orientation="horizontal", aspect=35, pad=0.02)
    bar.locator = MaxNLocator(7, integer=True)
    bar.set_label(r"$\log_{10}$ of the fluence $U$ in mm$^{-2}$")
    bar.ax.tick_params(direction="out")
    return figure


def shape_axes(axes: Axes, product: FluenceMap) -> None:
    """True to scale, unless that would leave a sliver."""
    if 0.3 < np.ptp(product.rho) / np.ptp(product.z) < 0.8:
        axes.set_aspect("equal")
    axes.tick_params(direction="out", top=False, right=False)


def on_grid(product: FluenceMap, values: pd.Series) -> Array:
    return values.to_numpy().reshape(len(product.rho), len(product.z))
