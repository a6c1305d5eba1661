"""The values of layers_honesty.py against Monte Carlo, which shares no bias with the solver.

Usage: python benchmarks/layers_independent.py FOLDER. It takes the requests for the reflectance and the
transmittance in rings or at spatial frequencies, and a few seconds for each.
"""

import sys
from pathlib import Path

import numpy as np
from layers_honesty import read
from ordinary_requests import Spec, stack_of

import montecarlo as mc

PHOTONS = 64_000
NOISIEST = 0.03
"""The relative noise up to which a cell is compared."""


def simulate(spec: Spec, seed: int) -> mc.Tally:
    name, *given = spec["source"]
    detector = mc.Detector(spec["quantity"], **{"rho" if spec["kind"] == "rings" else "fx": spec["places"]})
    return mc.simulate(
        stack_of(spec, mc), detector, photons=PHOTONS, seed=seed, source=getattr(mc, name)(*given), batches=16
    )


def main(folder: Path) -> None:
    rows = []
    for record in read(folder):
        spec = record["spec"]
        if spec["kind"] in ("rings", "fx") and spec["quantity"] in ("reflectance", "transmittance"):
            tally = simulate(spec, record["seed"])
            for trial in record["trials"]:
                mean, noise = tally.mean[trial["places"]], tally.error[trial["places"]]
                # Noise and error are taken as independent, and the error as two standard deviations.
                scores = (trial["real"] - mean) / np.hypot(noise, np.divide(trial["error"], 2))
                rows += np.column_stack([scores, noise / np.abs(trial["real"]).clip(1e-300)]).tolist()
    scores, noise = np.array([row for row in rows if row[1] < NOISIEST]).T
    print(f"{scores.size} values, with a median noise of {np.median(noise):.2%}.")
    print(f"Mean square {np.mean(scores**2):.2f}; beyond 3: {np.mean(abs(scores) > 3):.1%}", end="; ")
    print(f"largest {abs(scores).max():.1f}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
