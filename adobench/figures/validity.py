import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from adobench.figures.map import on_grid, shape_axes
from adobench.report import style
from adobench.study.products import ValidityMap

_PANELS = {"diffusion": "Diffusion approximation", "modes_3_3": r"($l_\mathrm{max}$, $N$) = (3, 3)"}
_PERCENT = (0.1, 1, 10)
# Blue within 1 %, orange beyond it. From ColorBrewer's diverging schemes for colour-blind readers.
_COLOURS = ("#92c5de", "#d1e5f0", "#fdb863", "#b35806")


def draw(product: ValidityMap, frame: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.PAGE, 2.3)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, letter, (column, title) in zip(panels, "ab", _PANELS.items(), strict=True):
        # Signed, so that the contours follow the narrow bands where the error passes through zero.
        percent = np.ma.masked_invalid(on_grid(product, 100 * (frame[column] / frame["exact"] - 1)))
        levels = [*(-level for level in _PERCENT[::-1]), *_PERCENT]
        colours = [*_COLOURS[:0:-1], *_COLOURS]
        filled = axes.contourf(product.z, product.rho, percent, levels, colors=colours, extend="both")
        axes.contour(filled, levels=[-1, 1], colors="black", linewidths=0.6, linestyles="solid")
        style.label_panel(axes, letter, title)
        axes.set_xlabel(style.Z)
        shape_axes(axes, product)
    panels[0].set_ylabel(style.RHO)
    bar = figure.colorbar(filled, ax=panels, pad=0.015, aspect=14, label="Error (%)", format="{x:g}")
    bar.ax.tick_params(direction="out")
    bar.ax.hlines([-1, 1], 0, 1, colors="black", linewidths=0.6)
    figure.suptitle(style.describe(product.case) + "; blue is within 1 %")
    return figure
