"""The layered solver's speed on one core, set-up included, beside the plain route and Monte Carlo.

Usage: OMP_NUM_THREADS=1 python benchmarks/layers_speed.py. It takes about five minutes.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import hardware
import numpy as np
import pandas as pd

import ado
import montecarlo as mc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "layers"))
import plain_route
from stacks import stack_of

PAPER = (0.01, 10.0, 0.9, 1.4)
RADII = np.linspace(1, 30, 100)
TIMES, DISTANCES = np.linspace(0.2e-9, 3e-9, 200), np.array([[5.0], [10], [15], [20]])


def half_space(mua: float, mus: float, g: float, n: float, package: Any = ado) -> Any:
    return package.Stack([package.Layer(package.Medium(mua, mus, package.HenyeyGreenstein(g), n))])


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return call(), time.process_time() - start


def row(task: str, seconds: float, remark: str = "") -> None:
    print(f"| {task} | {seconds:.2g} s | {remark} |", flush=True)


def estimated(result: ado.Estimate) -> str:
    return f"estimated error at most {np.max(result.error / abs(result.value)):.0e}"


def steady() -> None:
    # The median of three. Each has a phase function of its own, so that no set-up is shared.
    runs = [
        timed(partial(ado.reflectance, half_space(0.01, 10, g, 1.4), rho=RADII)) for g in (0.9, 0.899, 0.901)
    ]
    found, seconds = runs[0][0], float(np.median([each for _, each in runs]))
    row("R(rho), 100 radii from 1 to 30 mm", seconds, estimated(found))
    plain, slow = timed(lambda: plain_route.against_radius([(*PAPER, np.inf)], RADII)[:, 0])
    apart = np.max(abs(plain / found.value - 1))
    row("the same by the plain route", slow, f"{slow / seconds:.0f} times as long; differs by {apart:.0e}")
    grid = [(mua, mus) for mua in np.geomspace(1e-3, 0.3, 20) for mus in np.linspace(5, 40, 20)]
    _, seconds = timed(
        lambda: [ado.reflectance(half_space(*each, 0.9, 1.4), fx=0.1, rtol=1e-4) for each in grid]
    )
    row("one R(fx) to 1e-4, in a table of 400 media", seconds / len(grid), "fx = 0.1/mm")
    for count in (2, 4, 8, 16):
        media = [ado.Medium(0.02, 5 + each, ado.HenyeyGreenstein(0.8), 1.4) for each in range(count)]
        stack = ado.Stack([ado.Layer(medium, 8 / count) for medium in media])
        row(
            f"R(rho) of {count} layers to 1e-3",
            timed(lambda s=stack: ado.reflectance(s, rho=RADII, rtol=1e-3))[1],
        )


def thin() -> None:
    """Against the Monte Carlo values of the tests, for which a mean square of about 1 is agreement."""
    rows = pd.read_csv(Path(__file__).parents[1] / "tests" / "data" / "thin_stacks.csv")
    for (layers, quantity), group in rows.groupby(["layers", "quantity"], sort=False):
        rings = ado.Bins(np.array(group["rho_lower"]), np.array(group["rho_upper"]))
        found, seconds = timed(partial(getattr(ado, quantity), stack_of(layers), rho=rings))
        errors, square = (
            found.error / found.value,
            np.mean(((found.value - group["value"]) / group["standard_error"]) ** 2),
        )
        remark = (
            f"estimated error {np.median(errors):.0e}, at most {errors.max():.0e}; mean square {square:.1f}"
        )
        row(f"{quantity} of {layers} in 30 rings", seconds, remark)


def pulsed() -> None:
    stack = half_space(0.011, *PAPER[1:])
    found, seconds = timed(lambda: ado.reflectance(stack, rho=np.linspace(2, 30, 20), frequency=2e8))
    row("amplitude and phase, 20 radii at 200 MHz", seconds, estimated(found))
    found, seconds = timed(lambda: ado.reflectance(stack, rho=DISTANCES, time=TIMES))
    row("200 times at 4 radii, 5 to 20 mm", seconds, estimated(found))
    rings = mc.Detector("reflectance", rho=np.arange(4.5, 21), time=TIMES)
    tally, spent = timed(lambda: mc.simulate(half_space(0.011, *PAPER[1:], mc), rings, photons=10**6, seed=1))
    about = np.argmax(found.value[-1]) + np.arange(-3, 4)
    noise = np.sqrt(np.mean((tally.error[-1, about] / tally.mean[-1, about]) ** 2))
    needed = spent * (noise / 0.01) ** 2
    remark = f"{needed / seconds:.0f} times as long; scaled from {spent:.0f} s, in rings 1 mm wide"
    row("Monte Carlo, to 1 % at the peak at 20 mm", needed, remark)
    medium = stack.layers[0].medium
    found, seconds = timed(lambda: ado.fluence(medium, DISTANCES, 0, time=TIMES))
    row("200 times at 4 radii in an infinite medium", seconds, estimated(found))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ado.AccuracyWarning)
    print(f"{hardware.describe()}\n\n| Task | Time | |\n|---|---|---|")
    steady()
    pulsed()
    thin()
