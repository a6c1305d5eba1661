"""Fibres, oblique beams, paths by depth and g1, against tests/data/instruments.csv. About a minute.

A point is stood in for by a disc, small enough to change no value by more than 0.3 %.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import montecarlo as mc

PHOTONS = 2**20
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


def compared(
    rows: pd.DataFrame, photons: int, estimator: str = "reuse"
) -> Iterator[tuple[float, float, float]]:
    """Each value, its standard error and its reference. A complex one is two."""
    wanted = [detectors_of(row) for _, row in rows.iterrows()]
    detectors = list(dict.fromkeys(each for pair in wanted for each in pair))
    settings = {"source": source_of(rows.iloc[0]), "photons": photons, "estimator": estimator, "seed": 0}
    tallies = dict(
        zip(detectors, mc.simulate_together(stack_of(rows.iloc[0]), detectors, **settings), strict=True)
    )
    for pair, (_, row) in zip(wanted, rows.iterrows(), strict=True):
        first, *below = (tallies[each] for each in pair)
        value, error = mc.ratio(first, *below) if below else (first.real.mean, first.real.error)
        yield value.item(), error.item(), row["real"]
        if first.is_complex and (row["fx"] or row["fy"]):
            yield first.imag.mean.item(), first.imag.error.item(), row["imaginary"]


if __name__ == "__main__":
    print("| rows | values | median standard error | mean of t² | largest t |\n|---|---|---|---|---|")
    for name, rows in GROUPS.items():
        value, error, reference = np.array(list(compared(rows, PHOTONS))).T
        t, noise = (
            (value - reference) / error,
            np.median(error[reference != 0] / abs(reference[reference != 0])),
        )
        print(f"| {name} | {t.size} | {noise:.2%} | {np.mean(t**2):.1f} | {abs(t).max():.1f} |", flush=True)
