"""A map of the exact fluence in an infinite medium."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from adobench.experiments.experiment import Columns, Experiment
from adobench.experiments.spec import Points, Spec, keys
from adobench.model.cells import Cells
from adobench.model.observables import Fluence
from adobench.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame, Series

MOST_MAP_POINTS = 1_000_000
_MOST_DECADES = 12


@dataclass(frozen=True)
class FluenceMap(Experiment):
    kind = key = "map"
    schema = keys({"rho": "axis", "z": "axis"})
    shows = "The exact fluence in the plane y = 0"

    rho: Points
    z: Points

    @classmethod
    def read(cls, spec: Spec) -> Iterator[Self]:
        rho, z = spec.axis("rho", fewest=2), spec.axis("z", fewest=2)
        if len(rho) * len(z) > MOST_MAP_POINTS:
            raise spec.error(f"has {len(rho) * len(z):,} points, past the limit of {MOST_MAP_POINTS:,}")
        if rho[0] == 0:
            raise spec.part("rho").error("must start above 0: on a beam the fluence is infinite")
        yield cls(f"{spec.stem}-{cls.kind}", spec.case, rho, z)

    def solve(self) -> Columns:
        """A row for each point (x = rho, y = 0, z)."""
        rho, z = np.ix_(self.rho, self.z)
        return {"rho": rho, "z": z} | self.exact(Fluence(), Cells.at(rho=rho, z=z))

    def draw(self, frame: DataFrame) -> Figure:
        figure = style.new_figure(style.COLUMN, 2.75)
        axes = figure.subplots()
        exponent = np.ma.log10(np.ma.masked_invalid(self.on_grid(frame["exact"])))
        top = exponent.max() if exponent.count() else 0
        bottom = max(exponent.min(), top - _MOST_DECADES) if exponent.count() else -1
        levels = style.round_ticks(bottom, top, 20, steps=(1, 2.5, 5, 10))
        extend = "min" if exponent.min() < levels[0] else "neither"
        filled = axes.contourf(self.z, self.rho, exponent, levels, cmap="viridis", extend=extend)
        axes.contour(filled, colors="white", linewidths=0.25, linestyles="solid")
        across = style.RHO if self.case.source.is_axial else "$x$ (mm)"
        axes.set(ylabel=across, title=style.describe(self.case))
        self.shape_axes(axes)
        bar = figure.colorbar(filled, orientation="horizontal", aspect=35, pad=0.02, ticks=_whole(levels))
        bar.set_label(r"$\log_{10}$ of the fluence $U$ in mm$^{-2}$")
        bar.ax.tick_params(direction="out")
        return figure

    def shape_axes(self, axes: Axes) -> None:
        """True to scale, unless that would leave a sliver."""
        if 0.3 < np.ptp(self.rho) / np.ptp(self.z) < 0.8:
            axes.set_aspect("equal")
        axes.set_xlabel(style.Z)
        axes.tick_params(direction="out", top=False, right=False)

    def on_grid(self, values: Series) -> np.ndarray:
        return values.to_numpy().reshape(len(self.rho), len(self.z))


def _whole(levels: np.ndarray) -> np.ndarray:
    ticks = style.round_ticks(levels[0], levels[-1], 7)
    return ticks[(levels[0] <= ticks) & (ticks <= levels[-1])]
