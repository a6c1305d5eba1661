import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from adobench.report import style
from adobench.study.products import Cost

_METHODS = {
    "exact": "exact (own estimate)",
    "printed": r"printed, at ($l_\mathrm{max}$, $N$)",
    "classic": "Monte Carlo, classic",
    "reuse": "Monte Carlo, path re-use",
}


def draw(product: Cost, frame: pd.DataFrame) -> Figure:
    figure = style.new_figure(style.COLUMN, 3.3)
    axes = figure.subplots()
    frame = frame.assign(error=frame["rms_relative_error"].clip(lower=np.finfo(float).eps))
    for number, (method, label) in enumerate(_METHODS.items()):
        rows = frame[frame["method"] == method]
        if rows.size:
            look = {"color": style.colour(number), "marker": style.marker(number), "markersize": 3.5}
            axes.loglog(rows["cpu_seconds"], rows["error"], label=label, linewidth=0.8, **look)
    for row in frame[frame["method"] == "printed"].itertuples():
        place = row.cpu_seconds, row.error
        axes.annotate(
            row.setting, place, xytext=(-3, -2), textcoords="offset points", ha="right", va="top", size=6
        )
    axes.set_xlabel(
        rf"CPU time for {len(product.z.centres)} points at $\rho$ = {product.rho.centres[0]:g} mm (s)"
    )
    axes.set(ylabel="RMS relative error", title=style.describe(product.case))
    axes.margins(x=0.12)
    figure.legend(loc="outside lower center", ncols=2)
    return figure
