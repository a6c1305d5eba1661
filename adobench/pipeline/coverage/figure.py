"""The coverage study's figure."""

import pandas as pd
from matplotlib.figure import Figure, SubFigure

from adobench.pipeline.coverage import statistics
from adobench.report import style

_LEAST_LIT_SEEDS = 50  # with fewer, a group's scatter is no measure of its error


def draw(groups: pd.DataFrame) -> Figure:
    """`groups` has the rows of `by_noise` and `by_depth`, and their subject, case, estimator and grouping."""
    subjects = groups.groupby("subject", sort=False)
    figure = style.new_figure(style.PAGE, 3.2 * len(subjects))
    strips = figure.subfigures(len(subjects), squeeze=False)[:, 0]
    for strip, (subject, rows), letters in zip(strips, subjects, ("ab", "cd"), strict=False):
        _draw_strip(strip, rows, str(subject), letters)
    return figure


def _draw_strip(strip: SubFigure, groups: pd.DataFrame, subject: str, letters: str) -> None:
    left, right = strip.subplots(1, 2)
    left.axhspan(100 * statistics.LEAST_COVERAGE, 100 * statistics.MOST_COVERAGE, color="0.9", linewidth=0)
    left.axvline(statistics.WELL_FILLED, color=style.GREY, linestyle=":")
    right.axhspan(-statistics.MOST_BIAS, statistics.MOST_BIAS, color="0.9", linewidth=0)
    right.axhline(0, color=style.GREY, linewidth=0.5)
    for number, ((case, estimator), rows) in enumerate(groups.groupby(["case", "estimator"], sort=False)):
        look = {"color": style.colour(number), "marker": style.marker(number), "elinewidth": 0.6}
        aside = 1.07 ** (number - 1.5)  # so that error bars don't hide one another
        noise = rows.query("grouping == 'noise' and level <= 1")
        percent = 100 * noise[["coverage", "coverage_error"]].to_numpy().T
        left.errorbar(noise["level"], *percent, label=f"{case}, {estimator}", **look)
        depth = rows[(rows["grouping"] == "depth") & (rows["lit_seeds"] >= _LEAST_LIT_SEEDS)]
        right.errorbar(aside**2 * depth["level"], depth["bias"], 2 * depth["bias_error"], ls="none", **look)
    left.set(
        xscale="log", xlabel="Relative error of one run", ylabel="95 % intervals that hold the truth (%)"
    )
    right.set(xscale="log", xlabel="Share of the light that ends in a cell")
    right.set(ylabel="Mean relative difference, ± 2 s.e.")
    right.set_yscale("symlog", linthresh=1e-3)
    right.invert_xaxis()
    style.label_panel(left, letters[0], f"Coverage: {subject}")
    style.label_panel(right, letters[1], "Bias, from the source to the far tail")
    strip.legend(loc="outside lower center", ncols=2)
