"""Polar plots of the radiance on a few rings, in an infinite medium."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from adobench.experiments.cuts import Cuts, read_rings
from adobench.experiments.experiment import Row
from adobench.experiments.simulated import RING_OPTIONS, Sampling, Simulated, against
from adobench.experiments.spec import Spec, keys
from adobench.model.observables import Radiance
from adobench.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.projections.polar import PolarAxes
    from pandas import DataFrame

_PER_ROW = 3


@dataclass(frozen=True)
class PolarRadiance(Simulated):
    kind = key = subject = "radiance"
    schema = keys(
        {"rho": "axis", "z": "axis"},
        **RING_OPTIONS,
        polar_bins={"type": "integer", "minimum": 2, "maximum": 90},
        azimuth_bins={"type": "integer", "minimum": 2, "maximum": 36},
    )
    shows = (
        "The radiance in the plane that holds the z axis, against the direction of travel: Monte Carlo, with "
        "bars of one standard error, and the exact solution averaged over the same cells"
    )

    @classmethod
    def read(cls, spec: Spec) -> Iterator[Self]:
        source = spec.case.source
        if not source.is_axial or any(emitter.size is not None for emitter in source.emitters):
            raise spec.error("needs point sources on the z axis, or pencil beams along it")
        rho, z = read_rings(spec)
        if len(rho.centres) > 4 or len(z.centres) > 4:
            raise spec.error("takes at most 4 values of rho and 4 of z: each pair is a polar plot")
        # Even in the polar angle, as a polar plot shows them.
        mu = Cuts.between(-np.cos(np.linspace(0, np.pi, spec.get("polar_bins", 12) + 1)))
        phi = Cuts.between(np.linspace(0, np.pi, spec.get("azimuth_bins", 6) + 1))
        axes = {"rho": rho, "z": z, "mu": mu, "phi": phi}
        yield cls(f"{spec.stem}-radiance", spec.case, Radiance(), axes, Sampling.read(spec))

    @property
    def rtol(self) -> float:
        """Less within ten mean free paths of the axis, where the solver falls short of 1e-4."""
        return 1e-4 if self.axes["rho"].lower[0] * self.case.medium.mut >= 10 else 1e-3

    @property
    def tables(self) -> Mapping[str, str]:
        return {
            "radiance": "Monte Carlo against the exact radiance, averaged over the same rings and bins of "
            "direction."
        }

    def tabulate(self, frame: DataFrame) -> Iterator[tuple[str, Row]]:
        for (rho, z), cells in frame.groupby(["rho", "z"]):
            yield "radiance", {"rho (mm)": rho, "z (mm)": z, **against(cells, "exact")}

    def draw(self, frame: DataFrame) -> Figure:
        rings = frame.groupby(["rho", "z"])
        columns = 4 if len(rings) % 4 == 0 else min(len(rings), _PER_ROW)
        rows = -(-len(rings) // columns)
        width = max(style.COLUMN, min(style.PAGE, 2.35 * columns))
        figure = style.new_figure(width, 0.6 + rows * (min(width / columns, 2.4) + 0.1))
        for number, ((rho, z), cells) in enumerate(rings):
            axes = cast("PolarAxes", figure.add_subplot(rows, columns, number + 1, projection="polar"))
            exponent = _polar_plot(axes, cells)
            place = rf"$\rho$ = {rho:g}, $z$ = {z:g} mm".replace("-", "\N{MINUS SIGN}")
            scale = rf"; $\times 10^{{{exponent}}}$" if exponent else ""
            axes.set_title(rf"$\mathbf{{({chr(97 + number)})}}$ {place}{scale}", fontsize=7.5)
        between = ", " if columns > 1 else "\n"
        figure.suptitle(r"Radiance (mm$^{-2}$ sr$^{-1}$)" + between + style.describe(self.case))
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=2)
        return figure


def _polar_plot(axes: PolarAxes, cells: DataFrame) -> int:
    """The bins beside the plane that holds the axis: outward on the right. Gives the scale's power of ten."""
    outward = cells[cells["phi_min"] == cells["phi_min"].min()].iloc[::-1]
    inward = cells[cells["phi_min"] == cells["phi_min"].max()]
    start = np.concatenate([np.arccos(outward["mu_max"]), 2 * np.pi - np.arccos(inward["mu_min"])])
    stop = np.append(start[1:], 2 * np.pi)
    shown = cells.loc[[*outward.index, *inward.index]]
    exponent = int(np.floor(np.log10(shown["exact"].max() or 1)))
    exact, value, error = (
        shown[key].to_numpy() / 10.0**exponent for key in ("exact", "monte_carlo", "standard_error")
    )

    arcs = np.linspace(start, stop, 6).T.ravel()
    steps = np.repeat(exact, 6)
    axes.plot(
        [*arcs, 0], [*steps, steps[0]], color="black", linewidth=0.6, label="exact, averaged over each bin"
    )
    hit = value > 0
    bars = np.minimum(error, value)[hit], error[hit]
    axes.errorbar(
        ((start + stop) / 2)[hit],
        value[hit],
        bars,
        fmt="o",
        color=style.colour(1),
        markersize=2,
        elinewidth=0.6,
        label="Monte Carlo",
    )
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), ["$+z$", "", "  out", "", "$-z$", "", "in", ""])
    axes.tick_params(axis="x", pad=-2)
    axes.set_ylim(0, 1.08 * max(exact.max(), (value + error)[hit].max(initial=0)) or 1)
    _radial_scale(axes, (start + stop) / 2, exact)
    axes.grid(color="0.85", linewidth=0.4)
    return exponent


def _radial_scale(axes: PolarAxes, angles: np.ndarray, curve: np.ndarray) -> None:
    """Each circle's label sits on it, where the curve is furthest away. Matplotlib's would share one ray."""
    rim = axes.get_ylim()[1]
    circles = [tick for tick in style.round_ticks(0, rim, 4) if 0 < tick < 0.93 * rim]
    axes.set_yticks(circles, [])
    for radius in circles:
        gap = np.abs(curve - radius)
        angle = angles[np.min([gap, np.roll(gap, 1), np.roll(gap, -1)], axis=0).argmax()]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        axes.text(angle, radius, f"{radius:g}", ha="center", va="center", size=6.5, bbox=box, zorder=1.8)
