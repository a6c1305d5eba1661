"""One look for every figure: a journal's column widths, 8 pt type, and colours that colour-blind readers can
tell apart. Series also differ by marker or dash, so they survive grey print."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from adobench.base.files import write_bytes
from adobench.model.case import Case
from adobench.model.source import Source

if TYPE_CHECKING:  # Matplotlib is slow to import, and most jobs draw nothing
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

T = TypeVar("T")

COLUMN, PAGE = 3.4, 7.0  # inches
# Okabe and Ito's palette, without its yellow, which is too faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P")
GREY = "0.45"

FLUENCE = r"Fluence $U$ (mm$^{-2}$)"
RHO, Z = r"$\rho$ (mm)", r"$z$ (mm)"

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.0,
    "lines.markersize": 3,
    "lines.markeredgewidth": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
    "savefig.dpi": 300,
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.4 for axis in "xy"},
}


def new_figure(width: float, height: float) -> Figure:
    """A figure of that size in inches. It sets the style for the whole process, over any matplotlibrc."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)
    return Figure(figsize=(width, height), layout="constrained")


def fix_layout(figure: Figure) -> None:
    """Lay the figure out once and for all: each further pass would take as long as drawing it."""
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        figure.draw_without_rendering()
        figure.set_layout_engine(None)


def save(figure: Figure, *paths: Path) -> None:
    """Write the figure to each path, in the format of its suffix."""
    fix_layout(figure)
    for path in paths:
        buffer = io.BytesIO()
        undated = {"CreationDate": None} if path.suffix == ".pdf" else None
        figure.savefig(buffer, format=path.suffix[1:], metadata=undated)
        write_bytes(path, buffer.getvalue())


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def marker(number: int) -> str:
    return MARKERS[number % len(MARKERS)]


def plain(text: str) -> str:
    """Text from a user, kept from being read as mathematics."""
    return " ".join(text.split()).replace("$", r"\$")


def describe(case: Case, *, mua: bool = True) -> str:
    """The medium, and below it whatever differs from the paper's kind of case. Several layers go by name."""
    medium, *deeper = case.geometry.media
    shown = [rf"$\mu_a$ = {medium.mua:.4g} mm$^{{-1}}$"] * mua + [rf"$\mu_s$ = {medium.mus:.4g} mm$^{{-1}}$"]
    others = [] if case.source == Source() else [str(case.source)]
    if deeper:
        shown, others = [], [f"{case.name}: {len(deeper) + 1} layers", *others]
    elif medium.phase.kind == "hg":
        shown.append(f"$g$ = {medium.phase.arguments[0]:g}".replace("-", "\N{MINUS SIGN}"))
    else:
        others.insert(0, str(medium.phase))
    if not deeper and (case.is_layered or medium.n != 1):
        thickness = case.stack.thickness if case.is_layered else None
        extent = thickness and ("half-space" if math.isinf(thickness) else f"slab of {thickness:g} mm")
        others.insert(0, f"{extent or 'infinite medium'}, n = {medium.n:g}")
    lines = [", ".join(shown), *map(plain, textwrap.wrap(", ".join(others), 52, max_lines=2))]
    return "\n".join(filter(None, lines))


def round_ticks(low: float, high: float, most: int, steps: Sequence[float] = (1, 2, 5, 10)) -> np.ndarray:
    """Evenly spaced round numbers that cover the range, in at most so many steps."""
    from matplotlib.ticker import MaxNLocator

    return np.asarray(MaxNLocator(most, steps=steps).tick_values(low, high))


def label_panel(axes: Axes, letter: str, title: str = "") -> None:
    axes.set_title(rf"$\mathbf{{({letter})}}$ {title}", loc="left")


def spread(items: Sequence[T], most: int) -> list[T]:
    """All of them, or as many as fit, evenly spread from the first to the last."""
    return [items[n] for n in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]
