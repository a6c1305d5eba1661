"""Error against CPU time for one curve of the fluence, by each method."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

import ado
from adobench.engines.exact import exact
from adobench.engines.shards import Plan
from adobench.experiments import printed
from adobench.experiments.cuts import Cuts, least_gap, shown_cells
from adobench.experiments.experiment import Columns, Experiment
from adobench.experiments.simulated import Sampling
from adobench.experiments.spec import Spec, keys, list_of
from adobench.model.cells import Cells
from adobench.model.observables import Fluence
from adobench.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10)
_REPEAT_FOR_SECONDS = 0.1
_FRESH = itertools.count(1)
_COUNTS = list_of("photons", maxItems=6, uniqueItems=True)
_METHODS = {
    "exact": "exact (own estimate)",
    "printed": r"printed, at ($l_\mathrm{max}$, $N$)",
    "classic": "Monte Carlo, classic",
    "reuse": "Monte Carlo, path re-use",
}


@dataclass(frozen=True)
class Cost(Experiment):
    kind = key = "cost"
    schema = keys(
        {
            "rho": "positive",
            "z": "axis",
            "orders": "orders",
            "photons": keys({}, classic=_COUNTS, reuse=_COUNTS),
        }
    )
    shows = "Error against CPU time for one curve, set-up included"
    stored = ()  # timings are no results
    code = ("montecarlo", "adobench/engines/shards.py", "adobench/engines/simulation.py")

    rho: Cuts
    z: Cuts
    orders: tuple[printed.Order, ...]
    plans: tuple[Plan, ...]  # each of one shard

    @classmethod
    def read(cls, spec: Spec) -> Iterator[Self]:
        printed.require_the_papers_beam(spec)
        depths = spec.axis("z", fewest=2)
        height = least_gap(depths)
        rho, z = Cuts.about((float(spec["rho"]),), min(height, spec["rho"])), Cuts.about(depths, height)
        seed = spec.forced.get("seed", spec.monte_carlo.get("seed", Sampling.seed))
        cells = Cells.ring_grid(rho.edges, z.edges)
        with spec.part("photons").blamed():
            # No error bar is needed, and in a short run each further batch costs time.
            plans = tuple(
                Plan(spec.case, Fluence(), cells, estimator, seed, photons, batches=2)
                for estimator, counts in sorted(spec["photons"].items())
                for photons in sorted(counts)
            )
        yield cls(f"{spec.stem}-cost", spec.case, rho, z, printed.read_orders(spec), plans)

    def solve(self) -> Columns:
        """A row for each method and setting: the CPU time of one curve, and its RMS relative error.

        The exact solver is the reference for the others, so its own error is its estimate. Errors come from
        calls of their own, before any is timed: how many are timed depends on the machine's load.
        """
        medium = self.case.for_ado()[0]
        points: dict[str, Any] = {"rho": self.rho.centres[0], "z": np.array(self.z.centres)}
        values = self.exact(Fluence(), Cells.at(**points))["exact"]
        averages = exact(self.case, Fluence(), shown_cells({"rho": self.rho, "z": self.z}), 1e-6).value[0]
        solvers: list[tuple[str, str, Callable[[ado.Medium], Any], np.ndarray]] = []
        for rtol in TOLERANCES:
            solver: Callable[[ado.Medium], Any] = partial(ado.fluence, **points, rtol=rtol)
            solvers.append(("exact", f"rtol {rtol:g}", solver, solver(medium).error))
        with printed.inexact_on_purpose():
            for order in self.orders:
                method: Callable[[ado.Medium], Any] = partial(ado.paper.fluence, **points, **order._asdict())
                solvers.append(("printed", str(order), method, method(medium) - values))
            rows = [
                (name, setting, _seconds(call, medium), _relative_rms(error, values))
                for name, setting, call, error in solvers
            ]
        for plan in self.plans:
            shard = plan.run(0)
            error = _relative_rms(shard.tally.mean[0, self.z.shown] - averages, averages)
            rows.append((plan.estimator, f"{shard.tally.photons} photons", shard.cpu_seconds, error))
        names = "method", "setting", "cpu_seconds", "rms_relative_error"
        return dict(zip(names, zip(*rows, strict=True), strict=True))

    def draw(self, frame: DataFrame) -> Figure:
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
        curve = rf"{len(self.z.centres)} points at $\rho$ = {self.rho.centres[0]:g} mm"
        axes.set(xlabel=f"CPU time for {curve} (s)", ylabel="RMS relative error")
        axes.set_title(style.describe(self.case))
        axes.margins(x=0.12)
        figure.legend(loc="outside lower center", ncols=2)
        return figure


def _seconds(method: Callable[[ado.Medium], Any], medium: ado.Medium) -> float:
    """The best of a few calls. Each medium differs in its last bits, so that set-up is never cached."""
    times: list[float] = []
    while sum(times) < _REPEAT_FOR_SECONDS and len(times) < 20:
        fresh = replace(medium, mua=medium.mua * (1 + next(_FRESH) * np.finfo(float).eps))
        start = time.process_time()
        method(fresh)
        times.append(time.process_time() - start)
    return min(times)


def _relative_rms(error: np.ndarray, reference: np.ndarray) -> float:
    lit = reference > 0
    return float(np.sqrt(np.mean((error[lit] / reference[lit]) ** 2)))
