"""A problem's curve and its differences, as PDF, PNG and CSV beside the scorecard."""

import shutil
from pathlib import Path

import numpy as np

from adobench.base.bundled_files import source_hash
from adobench.checking.judgement import Judgement
from adobench.checking.profiles import Profile, profiles
from adobench.model.identity import digest
from adobench.pipeline.paths import WORK
from adobench.report import Figure
from adobench.report.style import COLOURS, GREY, PAGE, new_figure, save

_MOST_POINTS = 80
_GROSS = 500  # %


def problem_figure(judgement: Judgement, folder: Path, name: str, title: str, caption: str) -> Figure | None:
    """None for a total."""
    cells = judgement.comparison.field.cells
    if not cells.bounds:
        return None
    profile, label = profiles(judgement, _MOST_POINTS)[0], judgement.comparison.observable.label(cells)
    found = profile.found.real
    columns = profile.places, found, profile.exact, found / profile.exact - 1, profile.noise
    rows = (
        ",".join(f"{value:.7g}" if np.isfinite(value) else "" for value in row)
        for row in zip(*columns, strict=True)
    )
    table = "\n".join([f"{profile.label},result,exact,difference,noise", *rows]) + "\n"
    key = digest(table, label, title, source_hash("adobench/suite/figures.py", "adobench/report/style.py"))
    # Drawing takes longer than judging, so a figure is kept until its numbers change.
    pdf, png = (folder / WORK / "drawn" / name / f"{key}.{suffix}" for suffix in ("pdf", "png"))
    if not (pdf.exists() and png.exists()):
        shutil.rmtree(pdf.parent, ignore_errors=True)
        _draw(profile, label, title, pdf, png)
    files = {f"{name}.csv": table.encode(), f"{name}.pdf": pdf.read_bytes(), f"{name}.png": png.read_bytes()}
    return Figure(caption, png.read_bytes(), files)


def _draw(profile: Profile, label: str, title: str, *paths: Path) -> None:
    """With fixed margins and plain ticks, since a layout takes longer than all the rest."""
    canvas = new_figure(PAGE, 2.2)
    canvas.set_layout_engine("none")
    left, right = canvas.subplots(
        1, 2, gridspec_kw={"left": 0.09, "right": 0.98, "bottom": 0.17, "top": 0.89, "wspace": 0.25}
    )
    left.set_title(title, loc="left")
    found = profile.found.real
    left.plot(profile.places, profile.exact, color="black", label="exact")
    left.plot(profile.places, found, "o", color=COLOURS[0], fillstyle="none", label="result")
    if profile.exact.max() > 100 * profile.exact.min():
        left.set_yscale("log", nonpositive="mask")
        left.minorticks_off()
    left.yaxis.set_major_formatter("{x:g}")
    left.set(xlabel=profile.label, ylabel=label)
    left.legend(loc="upper right")

    difference, band = 100 * (found / profile.exact - 1), np.minimum(200 * profile.noise, 1e4)
    right.fill_between(profile.places, -band, band, step="mid", color="0.88", linewidth=0)
    right.axhline(0, color=GREY, linewidth=0.6)
    right.plot(profile.places, difference, "o", color=COLOURS[0])
    reach = max(1.2 * float(np.abs(difference).max(initial=0)), 0.5)
    if reach > _GROSS:
        right.set_yscale("symlog", linthresh=100)
        right.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    right.set(xlabel=profile.label, ylabel="Result / exact − 1 (%)", ylim=(-min(reach, 150), reach))
    save(canvas, *paths)
