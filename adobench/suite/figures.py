"""A problem's curve and its differences, as PDF, PNG and CSV beside the scorecard."""

import shutil
from pathlib import Path

import numpy as np

from adobench.base.bundled_files import source_hash
from adobench.checking.drawing import draw_curves
from adobench.checking.judgement import Judgement
from adobench.checking.profiles import profiles
from adobench.model.identity import digest
from adobench.pipeline.paths import WORK
from adobench.report import Figure
from adobench.report.style import save

_MOST_POINTS = 80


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
    key = digest(table, label, title, source_hash("adobench/checking/drawing.py", "adobench/report/style.py"))
    # Drawing takes longer than judging, so a figure is kept until its numbers change.
    pdf, png = (folder / WORK / "drawn" / name / f"{key}.{suffix}" for suffix in ("pdf", "png"))
    if not (pdf.exists() and png.exists()):
        shutil.rmtree(pdf.parent, ignore_errors=True)
        save(draw_curves([profile], label, title), pdf, png)
    files = {f"{name}.csv": table.encode(), f"{name}.pdf": pdf.read_bytes(), f"{name}.png": png.read_bytes()}
    return Figure(caption, png.read_bytes(), files)
