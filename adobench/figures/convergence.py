from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from adobench.report import style
from adobench.study.products import Convergence, Order

_DASHES = ((1, 1), (4, 1.5), (4, 1.2, 1, 1.2), (2, 2), (6, 1.2, 1, 1.2, 1, 1.2), (7, 2))


def draw(product: Convergence, frame: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.PAGE, 4.0)
    axes = figure.subplots(2, 2, sharex=True, height_ratios=[3, 2])
    axes[1, 1].sharey(axes[1, 0])
    lmax = product.by_ordinates[0].lmax
    _panel(axes[:, 0], frame, product.by_ordinates, [f"$N$ = {n}" for _, n in product.by_ordinates])
    _panel(axes[:, 1], frame, product.orders, [str(order) for order in product.orders])
    style.label_panel(axes[0, 0], "a", rf"Dependence on $N$ at $l_\mathrm{{max}}$ = {lmax}")
    style.label_panel(axes[0, 1], "b", r"Convergence in ($l_\mathrm{max}$, $N$)")
    axes[0, 0].set_ylabel(style.FLUENCE)
    axes[1, 0].set_ylabel("Size of relative error")
    figure.suptitle(rf"$\rho$ = {product.rho:g} mm, " + style.describe(product.case))
    return figure


def _panel(axes: Sequence[Axes], frame: pd.DataFrame, orders: Sequence[Order], labels: list[str]) -> None:
    top, bottom = axes
    exact = frame.drop_duplicates("z")
    top.plot(exact["z"], exact["exact"], color="0.78", linewidth=2.8, label="exact")
    negative, highest = False, exact["exact"].max()
    for number, (order, label) in enumerate(zip(orders, labels, strict=True)):
        curve = frame[(frame["lmax"] == order.lmax) & (frame["N"] == order.ordinates)]
        z, printed, colour = curve["z"], curve["printed"], style.colour(number)
        error = (printed / curve["exact"] - 1).abs()
        top.plot(z, printed.where(printed > 0), color=colour, dashes=_DASHES[number], label=label)
        bottom.plot(z, error, color=colour, dashes=_DASHES[number])
        # The largest error may be one point wide, and the spikes of several curves lie on one another.
        worst = error.idxmax()
        bottom.plot(z[worst], error[worst], color=colour, marker=style.marker(number))
        below = printed <= 0
        top.plot(z[below], -printed[below], "x", color=colour, markersize=4, markeredgewidth=0.9)
        negative |= bool(below.any())
        highest = max(highest, printed.abs().max())
    if negative:
        top.plot([], [], "x", color="black", markersize=4, markeredgewidth=0.9, label="negative")
    top.set(yscale="log", ylim=(exact["exact"][exact["exact"] > 0].min() / 2, highest * 3))
    top.legend(loc="upper left", handlelength=2.6)
    bottom.set(yscale="log", xlabel=style.Z)
    bottom.margins(x=0, y=0.08)
    top.margins(x=0)
