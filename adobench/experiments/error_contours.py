"""Contours of an approximation's relative error, in blue where it is within 1 %."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.contour import QuadContourSet
    from matplotlib.figure import Figure

_PERCENT = (0.1, 1, 10)
# Blue within 1 %, orange beyond it. From ColorBrewer's diverging schemes for colour-blind readers.
_COLOURS = ("#92c5de", "#d1e5f0", "#fdb863", "#b35806")


def draw_errors(axes: Axes, x: ArrayLike, y: ArrayLike, errors: np.ndarray) -> QuadContourSet:
    """The errors are signed, so that the contours follow the narrow bands where they pass through zero."""
    levels, colours = [*(-level for level in _PERCENT[::-1]), *_PERCENT], [*_COLOURS[:0:-1], *_COLOURS]
    filled = axes.contourf(x, y, np.ma.masked_invalid(100 * errors), levels, colors=colours, extend="both")
    axes.contour(filled, levels=[-1, 1], colors="black", linewidths=0.6, linestyles="solid")
    return filled


def add_scale(figure: Figure, filled: QuadContourSet, title: str) -> None:
    bar = figure.colorbar(filled, ax=figure.axes, pad=0.015, aspect=14, label="Error (%)", format="{x:g}")
    bar.ax.tick_params(direction="out")
    bar.ax.hlines([-1, 1], 0, 1, colors="black", linewidths=0.6)
    figure.suptitle(f"{title}; blue is within 1 %")
