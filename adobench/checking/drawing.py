"""Curves beside their differences from the exact ones.

The margins are fixed and the ticks are plain text, since a layout and mathematical type would take five times
as long as all the rest.
"""

import atexit
import math
import shutil
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
from fontTools import subset
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas

from adobench.checking.profiles import Profile
from adobench.report.style import COLOURS, GREY, PAGE, new_figure

DIFFERENCE = "Result / exact − 1 (%)"
_ROW = 2.2  # inches
_LINEAR = 20  # %: larger differences get a scale that is logarithmic beyond 1 %
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans("-0123456789", _SUPERSCRIPTS)


def panels(
    rows: int, height: float = _ROW, right: float = 0.98, gap: float = 0.28
) -> tuple[Canvas, np.ndarray]:
    """Two in each row."""
    style = {"axes.formatter.use_mathtext": "False", "font.family": _plain_font(), "savefig.dpi": "200"}
    canvas = new_figure(PAGE, height * rows, style)
    canvas.set_layout_engine(None)
    margins = {"bottom": 0.38 / height / rows, "top": 1 - 0.24 / height / rows, "hspace": 0.3}
    margins |= {"left": 0.09, "right": right, "wspace": gap}
    grid = canvas.subplots(rows, 2, squeeze=False, gridspec_kw=margins)
    for axes in grid.flat:  # or each drawing would measure all the ticks to place these
        axes.set_title("", y=1)
        axes.xaxis.set_label_coords(0.5, -0.2 / (height - 0.62))
        axes.yaxis.set_label_coords(-0.16, 0.5)
    return canvas, grid


@cache
def _plain_font() -> str:
    """Matplotlib's own, cut down once to Latin letters. Each PDF would spend half of its time on that."""
    path = Path(mkdtemp(), "plain.ttf")
    atexit.register(shutil.rmtree, path.parent, ignore_errors=True)
    options = subset.Options(glyph_names=True, recommended_glyphs=True, recalc_timestamp=False)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM", "kern"]
    with subset.load_font(font_manager.findfont("DejaVu Sans"), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=range(0x20, 0x100), text=f"−{_SUPERSCRIPTS}")
        subsetter.subset(font)
        font.save(path)
    entry = font_manager.FontEntry(fname=str(path), name="Plain DejaVu Sans", size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return entry.name


def draw_curves(curves: Sequence[Profile], label: str, title: str = "") -> Canvas:
    canvas, rows = panels(len(curves))
    for (left, right), profile in zip(rows, curves, strict=True):
        _draw_values(left, profile)
        _draw_differences(right, profile)
        left.set(xlabel=profile.label, ylabel=label)
    rows[0, 0].set_title(title, loc="left", y=1)
    return canvas


def label_decades(axis: Axis) -> None:
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(lambda value, _: f"10{str(round(math.log10(value))).translate(_RAISED)}")


def _draw_values(axes: Axes, profile: Profile) -> None:
    is_amplitude = np.iscomplexobj(profile.found)
    found = np.abs(profile.found) if is_amplitude else profile.found
    axes.plot(profile.places, profile.exact, "-" if found.size > 8 else "_", color="black", label="exact")
    axes.plot(profile.places, found, "o", color=COLOURS[0], fillstyle="none", label="result")
    if (lit := found > 0).any() and profile.exact.max() > 100 * profile.exact.min():
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(bottom=max(axes.get_ylim()[0], min(found[lit].min(), profile.exact[lit].max()) / 100))
        label_decades(axes.yaxis)
    else:
        axes.ticklabel_format(axis="y", scilimits=(-3, 4))
    axes.legend()


def _draw_differences(axes: Axes, profile: Profile) -> None:
    ratio, band = profile.found / profile.exact, np.minimum(200 * profile.noise, 1e4)
    axes.fill_between(profile.places, -band, band, step="mid", color="0.88", linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.plot(profile.places, 100 * (ratio.real - 1), "o", color=COLOURS[0], label="real part")
    if np.iscomplexobj(ratio):
        axes.plot(profile.places, 100 * ratio.imag, "s", color=COLOURS[1], label="imaginary part")
        axes.legend()
    reach = float(np.clip(130 * np.abs(ratio - 1).max(initial=0), 0.5, 1e12))
    if reach > _LINEAR:
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_minor_locator(ticker.NullLocator())
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    axes.set(xlabel=profile.label, ylabel=DIFFERENCE, ylim=(-min(reach, 200), reach))
