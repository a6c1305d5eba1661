"""Both estimators against MCX-CL on the same processor, and two cores against one. About 4 minutes.

MCX-CL needs the extra `mcx` and an OpenCL driver for the CPU. Without the extra it is left out.
"""

import ctypes
import importlib.util
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import hardware
import numpy as np

import montecarlo as mc

MUA, MUS, G = 0.01, 10.0, 0.9
MEDIUM = mc.Medium(MUA, MUS, mc.HenyeyGreenstein(G))
RADII = np.array([2, 5, 10, 20])
GRID = mc.Rings(np.arange(0.5, 21), np.arange(-20.5, 21))
PHOTONS = {"classic": 2**21, "reuse": 2**23}
SCALING_PHOTONS = {"classic": 2**17, "reuse": 2**23}
BATCHES = 64

# The box and the gate hold all but 0.15 % of the light. Larger ones would only slow MCX-CL down.
MCX_SIDE, MCX_GATE, MCX_BATCH = 101, 2.4e-9, 1000
MCX = {
    "vol": np.ones([MCX_SIDE] * 3, np.uint8),
    "prop": [[0, 0, 1, 1], [MUA, MUS, G, 1]],
    "srcpos": [MCX_SIDE / 2] * 3,
    "srcdir": [0, 0, 1],
    "issrcfrom0": 1,
    "isreflect": 0,
    "issavedet": 0,
    "outputtype": "fluence",
    "tstart": 0,
    "tend": MCX_GATE,
    "tstep": MCX_GATE,
}

Timed = tuple[np.ndarray, float]
"""Each batch's fluence, as (batches, radii, z), and the CPU seconds of all."""


def mcx_batches() -> Timed:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # MCX-CL prints pages for each run
    ctypes.CDLL("libstdc++.so.6", mode=ctypes.RTLD_GLOBAL)  # or PoCL fails to build the kernel
    import pmcxcl

    middle = MCX_SIDE // 2
    ring = np.rint(np.hypot(*np.ogrid[-middle : middle + 1, -middle : middle + 1]))

    def run(photons: int, seed: int) -> Timed:
        start = time.process_time()
        volume = pmcxcl.run(MCX | {"nphoton": photons, "seed": seed})["flux"][
            :, :, middle - 20 : middle + 21, 0
        ]
        seconds = time.process_time() - start
        return np.array([volume[ring == radius].mean(axis=0) for radius in RADII]), seconds

    # It is not charged for building its kernel, nor for what a run costs whatever the photons.
    fixed = np.median([run(1, seed)[1] for seed in range(1, 6)])
    values, seconds = zip(*(run(MCX_BATCH, seed) for seed in range(1, BATCHES + 1)), strict=True)
    return np.array(values, float), float(sum(seconds) - BATCHES * fixed)


def own_batches(estimator: str) -> Timed:
    start = time.process_time()
    tally = mc.simulate(
        MEDIUM, GRID, photons=PHOTONS[estimator], estimator=estimator, batches=BATCHES, seed=1
    )
    return tally.batches[:, RADII - 1], time.process_time() - start


def gain_of_two_cores(estimator: str) -> float:
    """The median of three pairs of runs, by the clock, since a machine's speed drifts."""

    def seconds(workers: int) -> float:
        start, photons = time.perf_counter(), SCALING_PHOTONS[estimator]
        mc.simulate(MEDIUM, GRID, photons=photons, estimator=estimator, seed=1, workers=workers)
        return time.perf_counter() - start

    return float(np.median([seconds(1) / seconds(2) for _ in range(3)]))


def merit(batches: np.ndarray, seconds: float) -> np.ndarray:
    """1 / (relative variance × CPU seconds), as the median at each radius, and then over all the rings."""
    variance = batches.var(axis=0, ddof=1) / len(batches)
    merits = batches.mean(axis=0) ** 2 / variance / seconds
    return np.append(np.median(merits, axis=-1), np.median(merits))


def print_row(label: str, values: np.ndarray) -> None:
    print(f"| {label} | " + " | ".join(f"{float(f'{value:.2g}'):,g}" for value in values) + " |")


def main() -> None:
    print(f"{hardware.describe()}\n")
    runs: dict[str, Timed] = {}
    if importlib.util.find_spec("pmcxcl"):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs["MCX-CL"] = pool.submit(mcx_batches).result()
    runs |= {estimator: own_batches(estimator) for estimator in PHOTONS}
    gains = {estimator: gain_of_two_cores(estimator) for estimator in PHOTONS}

    merits = {name: merit(*run) for name, run in runs.items()}
    print("| figure of merit, 1/s | " + " | ".join(f"rho = {radius} mm" for radius in RADII) + " | all |")
    print("|---" * (2 + RADII.size) + "|")
    for name, values in merits.items():
        print_row(name, values)
    for fast, slow in [("classic", "MCX-CL"), ("reuse", "MCX-CL"), ("reuse", "classic")]:
        if slow in merits:
            print_row(f"{fast} / {slow}", merits[fast] / merits[slow])

    rate = PHOTONS["classic"] * MEDIUM.mean_collisions / runs["classic"][1]
    print(f"\nThe classic walk makes {rate / 1e6:.0f} million collisions a second on one core.")
    print("Two cores against one: " + ", ".join(f"{name} {gain:.2f}" for name, gain in gains.items()) + ".")
    if "MCX-CL" in runs:
        ratio = np.median(runs["MCX-CL"][0].mean(axis=0) / runs["reuse"][0].mean(axis=0))
        print(f"The median ratio of MCX-CL's fluence to ours is {ratio:.3f}.")


if __name__ == "__main__":
    main()
