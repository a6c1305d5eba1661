"""Judge a product's Monte Carlo against the exact solution."""

from dataclasses import asdict

import numpy as np

import montecarlo
from adobench.engines import shards
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.pipeline.jobs import paths
from adobench.pipeline.jobs.records import read_frame, recording, write_frame
from adobench.report import Finding
from adobench.statistics.verdict import judge
from adobench.study.loading import Study
from adobench.study.products import Radiance, Simulated
from adobench.study.simulations import simulation, yardstick


def run(study: Study, name: str) -> None:
    product = study[name]
    with recording(name, "compare") as record:
        merged = shards.load(simulation(product).tally_file)
        field = shown_field(product, merged.tally)
        judged = field if isinstance(product, Radiance) else _whole_field(product, merged.tally)
        solved = read_frame(paths.SOLVED.format(name=name))
        exact, error = (
            solved[key].to_numpy().reshape(judged.values.shape) for key in ("exact", "exact_error")
        )
        verdict = judge(judged, exact, study.criteria, exact_error=error)
        frame = solved.dropna(subset=["rho", "z"])
        exact = frame["exact"].to_numpy().reshape(field.values.shape)
        title = f"{product.case.name}: Monte Carlo {product.quantity}"
        record["finding"] = asdict(Finding.from_verdict(title, verdict))
        record["monte_carlo"] = _summary(product, merged, exact)
        if classic := yardstick(product):
            record["yardstick"] = _summary(product, shards.load(classic.tally_file), exact)
        frame = frame.assign(
            monte_carlo=field.values.ravel(), standard_error=merged.tally.error[product.shown].ravel()
        )
        write_frame(paths.DATA.format(name=name), frame)
    print(f"Compared {name}: {verdict}")


def _whole_field(product: Simulated, tally: montecarlo.Tally) -> Field:
    cells = Cells.ring_grid(product.rho.edges, product.z.edges)
    return Field(cells, tally.mean, tally.error, tally.batches, tally.weights)


def shown_field(product: Simulated, tally: montecarlo.Tally) -> Field:
    """The tally on the product's cells, in the order of the rows of its data."""
    axes = {name: (bins.lower, bins.upper) for name, bins in (("rho", product.rho), ("z", product.z))}
    if isinstance(product, Radiance):
        axes |= {name: (e[:-1], e[1:]) for name, e in (("mu", product.mu_edges), ("phi", product.phi_edges))}
    lower, upper = (np.ix_(*side) for side in zip(*axes.values(), strict=True))
    bounds = dict(zip(axes, zip(lower, upper, strict=True), strict=True))
    cells = Cells(bounds)
    shown = product.shown
    batches = np.array([batch[shown] for batch in tally.batches])
    return Field(cells, tally.mean[shown], tally.error[shown], batches, tally.weights)


def _summary(product: Simulated, merged: shards.Shard, exact: np.ndarray) -> dict[str, object]:
    tally = merged.tally
    lit = exact > 0
    relative = tally.error[product.shown][lit] / exact[lit]
    return {
        "estimator": tally.estimator,
        "seed": tally.streams[0][0],
        "photons": tally.photons,
        "shards": len(tally.streams),
        "cpu_seconds": round(merged.cpu_seconds, 3),
        "median_error": float(np.median(relative)) if lit.any() else np.inf,
    }
