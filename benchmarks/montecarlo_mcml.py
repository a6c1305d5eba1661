"""R(rho) of the paper's medium under air, against MCML on the same processor. About a minute.

Usage: python benchmarks/montecarlo_mcml.py PATH_OF_MCML, a binary of MCML 1.2.2 or one that reads its input.
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hardware
import numpy as np
from montecarlo_speed import Timed, print_row

import montecarlo as mc

MUA, MUS, G, N = 0.01, 10.0, 0.9, 1.4
STACK = mc.Stack([mc.Layer(mc.Medium(MUA, MUS, mc.HenyeyGreenstein(G), N))])
RINGS = 30  # each 1 mm wide
BANDS = [(0, 3), (3, 6), (6, 12), (12, 20), (20, 30), (0, 30)]
TURNS, BATCHES = 12, 8  # the codes take turns, since the pace of a machine drifts
MCML_PHOTONS, PHOTONS = 2500 * BATCHES, 2**17 * BATCHES


def mcml_batches(binary: Path) -> Timed:
    """One input with a run for each batch, since MCML seeds itself from the clock. Its lengths are in cm."""
    layer = f"{N} {10 * MUA} {10 * MUS} {G} 1e8"
    run = f"A\n{MCML_PHOTONS // BATCHES}\n1 0.1\n1 {RINGS + 1} 1\n1\n1\n{layer}\n1\n"
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{batch}.mco" for batch in range(BATCHES)]
        Path(folder, "runs.mci").write_text(f"1.0\n{BATCHES}\n" + "".join(f"{name} {run}" for name in names))
        start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run([binary, "runs.mci"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start
        tables = [re.split(r"(?m)^Rd_r\b.*$", Path(folder, name).read_text())[1] for name in names]
    return np.array([table.split()[:RINGS] for table in tables], float) / 100, seconds


def own_batches(seed: int) -> Timed:
    start = time.process_time()
    detector = mc.Detector("reflectance", rho=np.arange(RINGS + 1))
    tally = mc.simulate(STACK, detector, photons=PHOTONS, batches=BATCHES, seed=seed)
    return tally.batches, time.process_time() - start


def main(binary: str) -> None:
    print(f"{hardware.describe()}\n")
    turns = [(mcml_batches(Path(binary).resolve()), own_batches(seed)) for seed in range(TURNS)]
    runs = {
        name: (
            np.concatenate([batches for batches, _ in parts]),
            sum(seconds for _, seconds in parts) / TURNS,
        )
        for name, parts in zip(("MCML", "reuse"), zip(*turns, strict=True), strict=True)
    }
    mean = runs["reuse"][0].mean(axis=0)
    merits = {
        name: mean**2 * BATCHES / batches.var(axis=0, ddof=1) / seconds
        for name, (batches, seconds) in runs.items()
    }
    merits["reuse / MCML"] = merits["reuse"] / merits["MCML"]
    print("| figure of merit, 1/s | " + " | ".join(f"{inner} to {outer} mm" for inner, outer in BANDS) + " |")
    print("|---" * (1 + len(BANDS)) + "|")
    for name, values in merits.items():
        print_row(name, np.array([np.median(values[inner:outer]) for inner, outer in BANDS]))
    print(f"\nA photon takes {runs['MCML'][1] / MCML_PHOTONS * 1e6:.0f} µs in MCML, ", end="")
    print(f"and {runs['reuse'][1] / PHOTONS * 1e6:.1f} µs here.")
    print(
        f"The median ratio of MCML's values to ours is {np.median(runs['MCML'][0].mean(axis=0) / mean):.3f}."
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
