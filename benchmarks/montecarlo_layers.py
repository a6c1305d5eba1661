"""The figure of merit of `reuse` over that of `classic`, in stacks and against time. About 45 s."""

import time

import hardware
import numpy as np

import montecarlo as mc

BATCHES = 16


def layer(mua: float, mus: float, g: float, n: float, thickness: float = np.inf) -> mc.Layer:
    return mc.Layer(mc.Medium(mua, mus, mc.HenyeyGreenstein(g), n), thickness)


GLASS = layer(0, 0, 0, 1.5, 1)
# name: (geometry, the size of its grids in mm, photons)
CASES = {
    "half-space, albedo 0.998": (mc.Stack([layer(0.02, 10, 0.9, 1.4)]), 15, 5e4),
    "half-space, albedo 0.975, g 0": (mc.Stack([layer(0.25, 10, 0, 1.4)]), 1, 2e5),
    "half-space, albedo 0.975, g 0.9": (mc.Stack([layer(0.25, 10, 0.9, 1.4)]), 3, 2e5),
    "slab, 6 mean free paths": (mc.Stack([layer(0.01, 1, 0.5, 1.0, 6)]), 4, 4e5),
    "slab, 20 mean free paths, in glass": (mc.Stack([GLASS, layer(0.01, 10, 0.9, 1.33, 2), GLASS]), 4, 2e5),
    "skin, three indices": (
        mc.Stack([layer(0.3, 20, 0.8, 1.5, 0.1), layer(0.05, 10, 0.9, 1.37, 1), layer(0.02, 5, 0.7, 1.44)]),
        8,
        6e4,
    ),
    "infinite medium, albedo 0.998": (layer(0.02, 10, 0.9, 1.4).medium, 15, 3e4),
}


def merits(geometry: mc.Medium | mc.Stack, detectors: list[mc.Detector], photons: float) -> list[float]:
    """For each detector, the median over the cells that both estimators fill well."""
    tallies, seconds = [], []
    for estimator in ("reuse", "classic"):
        start = time.process_time()
        settings = {"photons": photons, "batches": BATCHES, "seed": 1, "estimator": estimator}
        tallies.append(mc.simulate_together(geometry, detectors, **settings))
        seconds.append(time.process_time() - start)
    gains = []
    for fast, plain in zip(*tallies, strict=True):
        filled = np.maximum(fast.error, plain.error) < 0.3 * fast.mean
        gains.append(np.median((plain.error / fast.error)[filled]) ** 2 * seconds[1] / seconds[0])
    return gains


def main() -> None:
    print(f"{hardware.describe()}\n")
    print("| reuse / classic | R(rho) | R(t) | fluence, 40 × 40 rings | fluence, 4 × 4 rings × 10 gates |")
    print("|---" * 5 + "|")
    for name, (geometry, size, photons) in CASES.items():
        fine, coarse, gates = np.linspace(0, size, 41), np.linspace(0, size, 5), np.arange(11) * size * 5e-12
        inside = [
            mc.Detector("fluence", rho=fine, z=fine),
            mc.Detector("fluence", rho=coarse, z=coarse, time=gates),
        ]
        escaping = [mc.Detector("reflectance", rho=fine), mc.Detector("reflectance", time=gates)]
        gains = merits(geometry, escaping, photons) if isinstance(geometry, mc.Stack) else [None, None]
        gains += merits(geometry, inside, photons)
        print(f"| {name} | " + " | ".join("" if gain is None else f"{gain:.2g}" for gain in gains) + " |")


if __name__ == "__main__":
    main()
