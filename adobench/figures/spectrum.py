import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adobench.report import style
from adobench.study.products import Spectrum


def draw(product: Spectrum, frame: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.COLUMN, 3.2)
    axes = figure.subplots()
    axes.axhline(1, color=style.GREY, linewidth=0.5, dashes=(3, 2))
    size = min(4, 60 / (product.order.lmax + 1))
    above, below = frame[frame["nu"] > 1], frame[frame["nu"] <= 1]
    axes.plot(above["m"], above["nu"], "o", color=style.colour(0), markersize=0.7 * size, label=r"$\nu > 1$")
    axes.plot(
        below["m"], below["nu"], "_", color=style.colour(1), markersize=1.6 * size, label=r"$\nu \leq 1$"
    )
    axes.set(yscale="log", xlabel="Azimuthal order $m$", ylabel=r"Eigenvalue $\nu$ (mean free paths)")
    axes.set_title(style.describe(product.case))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    orders = rf"($l_\mathrm{{max}}$, $N$) = {product.order}"
    figure.legend(title=orders, title_fontsize=7, loc="outside lower center", ncols=2)
    return figure
