"""Fibres, oblique beams, paths by depth and g1, against tests/data/instruments.csv. About two minutes.

A point is stood in for by a disc, small enough to change no value by more than 0.3 %.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import montecarlo as mc

SEEDS, BATCHES, PHOTONS = 24, 8, 2**15
WELL_FILLED = 0.1  # the relative error of one run
ROWS = pd.read_csv(Path(__file__).parents[1] / "tests" / "data" / "instruments.csv")
ROWS = ROWS[ROWS["quantity"] != "log_derivative"].fillna({"source": "pencil", "imaginary": 0})
GROUPS = {
    f"{rows['quantity'].iloc[0]}, {source}": rows for (_, source), rows in ROWS.groupby(["layers", "source"])
}


def stack_of(row: pd.Series) -> mc.Stack:
    layers = (map(float, layer.split(":")) for layer in row["layers"].split("/"))
    return mc.Stack(
        [mc.Layer(mc.Medium(mua, mus, mc.HenyeyGreenstein(g), n), d) for mua, mus, g, n, d in layers],
        n_above=row["n_above"],
    )


def source_of(row: pd.Series) -> mc.Fibre | mc.PencilBeam:
    kind, *numbers = row["source"].split(":")
    if kind == "fibre":
        return mc.Fibre(*map(float, numbers))
    tilt = math.radians(float(numbers[0])) if numbers else 0
    return mc.PencilBeam(direction=(math.sin(tilt), 0, math.cos(tilt)))


def detectors_of(row: pd.Series) -> list[mc.Detector]:
    """One, or a numerator and a denominator."""
    row = row.dropna()
    where = {name: [row[name]] for name in ("rho", "x", "y", "fx", "fy") if name in row}
    if "fx" not in row:
        distance = row.get("rho") or math.hypot(row["x"], row["y"])
        where["detector_radius"] = row.get("detector_radius", min(0.075 * distance, 0.7))
    light = mc.Detector("reflectance", aperture=row.get("aperture"), **where)
    if row["quantity"] == "reflectance":
        return [light]
    if row["quantity"] == "mean_path":
        return [mc.Detector("reflectance", depth=[row["depth_min"], row["depth_max"]], **where), light]
    motion = {"flow": row["flow"].split(":"), "wavelength_nm": row["wavelength_nm"]}
    return [mc.Detector("reflectance", delay=[row["delay"]], **motion, **where), light]


def compared(rows: pd.DataFrame, **settings: int) -> Iterator[tuple[float, float, float]]:
    """Each value, its standard error and its reference. A complex one is two."""
    wanted = [detectors_of(row) for _, row in rows.iterrows()]
    detectors = list(dict.fromkeys(each for pair in wanted for each in pair))
    tallies = dict(
        zip(
            detectors,
            mc.simulate_together(
                stack_of(rows.iloc[0]), detectors, source=source_of(rows.iloc[0]), **settings
            ),
            strict=True,
        )
    )
    for pair, (_, row) in zip(wanted, rows.iterrows(), strict=True):
        first, *below = (tallies[each] for each in pair)
        value, error = mc.ratio(first, *below) if below else (first.real.mean, first.real.error)
        yield value.item(), error.item(), row["real"]
        if first.is_complex and (row["fx"] or row["fy"]):
            yield first.imag.mean.item(), first.imag.error.item(), row["imaginary"]


def summary(rows: pd.DataFrame) -> str:
    runs = [list(compared(rows, photons=PHOTONS, batches=BATCHES, seed=seed)) for seed in range(SEEDS)]
    value, error, reference = np.moveaxis(runs, -1, 0)
    filled = np.median(error, axis=0) < WELL_FILLED * abs(reference[0])
    miss, error = (value - reference)[:, filled], error[:, filled]
    covered = (abs(miss) < stats.t.ppf(0.975, BATCHES - 1) * error).mean(axis=1)
    t = miss.mean(axis=0) / stats.sem(miss)
    noise = np.median(stats.sem(miss) / abs(reference[0, filled]))
    coverage = f"{100 * covered.mean():.0f} ± {100 * stats.sem(covered):.0f} %"
    return f"{t.size} of {filled.size} | {coverage} | {100 * noise:.2f} % | {abs(t).max():.1f}"


if __name__ == "__main__":
    print(
        "| Rows | Well-filled values | Coverage | Median error of all seeds | Largest t |\n"
        + "|---" * 5
        + "|"
    )
    for name, rows in GROUPS.items():
        print(f"| {name} | {summary(rows)} |", flush=True)
