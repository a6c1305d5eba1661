"""The eigenvalues of the discrete ordinates, for each azimuthal order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import ado
from adobench.experiments.experiment import Columns, Experiment
from adobench.experiments.printed import Order, require_scattering
from adobench.experiments.spec import Spec
from adobench.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class Eigenvalues(Experiment):
    kind = key = "spectrum"
    schema = "order"
    shows = "The positive eigenvalues for each m, in mean free paths"
    places = ("lmax", "N", "m", "n")
    stored = ("nu",)

    order: Order

    @classmethod
    def read(cls, spec: Spec) -> Iterator[Self]:
        require_scattering(spec)
        yield cls(f"{spec.stem}-spectrum", spec.case, Order.read(spec))

    def solve(self) -> Columns:
        """A row for each positive eigenvalue, numbered from the largest for each m."""
        medium, (lmax, ordinates) = self.case.for_ado()[0], self.order
        rows = [
            (lmax, ordinates, m, n, nu)
            for m in range(lmax + 1)
            for n, nu in enumerate(ado.modes.eigenvalues(medium, m, lmax=lmax, ordinates=ordinates), start=1)
        ]
        return dict(zip((*self.places, "nu"), zip(*rows, strict=True), strict=True))

    def draw(self, frame: DataFrame) -> Figure:
        figure = style.new_figure(style.COLUMN, 3.2)
        axes = figure.subplots()
        axes.axhline(1, color=style.GREY, linewidth=0.5, dashes=(3, 2))
        size = min(4, 60 / (self.order.lmax + 1))
        above, below = frame[frame["nu"] > 1], frame[frame["nu"] <= 1]
        axes.plot(above["m"], above["nu"], "o", color=style.colour(0), ms=0.7 * size, label=r"$\nu > 1$")
        axes.plot(below["m"], below["nu"], "_", color=style.colour(1), ms=1.6 * size, label=r"$\nu \leq 1$")
        axes.set(yscale="log", xlabel="Azimuthal order $m$", ylabel=r"Eigenvalue $\nu$ (mean free paths)")
        axes.set_title(style.describe(self.case))
        axes.locator_params("x", nbins=10, integer=True, min_n_ticks=1)
        orders = rf"($l_\mathrm{{max}}$, $N$) = {self.order}"
        figure.legend(title=orders, title_fontsize=7, loc="outside lower center", ncols=2)
        return figure
