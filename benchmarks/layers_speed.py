"""The layered solver's speed and memory on one core, beside an earlier release and two peers.

Usage: OMP_NUM_THREADS=1 python benchmarks/layers_speed.py [CHECKOUT], on an idle machine. CHECKOUT is a folder
with the earlier release, which then takes most of the five minutes. iadpython is timed if it is installed.
Each task has a process of its own, so that its set-up counts.
"""

import importlib.util
import os
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hardware
import numpy as np

import ado

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "layers"))
import plain_route

RADII = np.linspace(1, 30, 100)
SLABS = [(0.01 + 0.02 * i, 10.0 - 0.2 * i, 0.9 - 0.01 * i, 1.4, 1.0) for i in range(20)]
PAPER = (0.01, 10.0, 0.9, 1.4, np.inf)
SKIN = (0.3, 20, 0.8, 1.4, 0.1), (0.05, 12, 0.85, 1.4, np.inf)
HEAD = (0.018, 7.3, 0.9, 1.4, 5), (0.016, 9, 0.9, 1.4, 7), (0.02, 11, 0.9, 1.4, np.inf)
IS_CURRENT = hasattr(ado, "tabulate")


def stack(*rows: tuple[float, ...], n_above: float = 1.0) -> ado.Stack:
    layers = [ado.Layer(ado.Medium(mua, mus, ado.HenyeyGreenstein(g), n), d) for mua, mus, g, n, d in rows]
    return ado.Stack(layers, n_above)


def skin_at(nm: float) -> ado.Stack:
    """Melanin that falls as a power, over blood and water with a band each."""
    power, bands = (nm / 500) ** -1.42, np.exp(-(((nm - np.array([560, 970])) / 35) ** 2))
    epidermis = 2 * (nm / 500) ** -3.33, 23 * power, 0.8, 1.4, 0.1
    return stack(epidermis, (0.01 + bands @ [0.3, 0.02], 17 * power, 0.85, 1.4, np.inf))


def spectrum() -> Any:
    stacks, asked = [skin_at(nm) for nm in np.linspace(450, 950, 100)], {"rho": [1, 2, 4], "rtol": 1e-3}
    return (
        ado.reflectance(stacks, **asked) if IS_CURRENT else [ado.reflectance(one, **asked) for one in stacks]
    )  # type: ignore[arg-type]


def totals() -> Any:
    return [
        quantity(stack(row), rtol=1e-3) for row in SLABS for quantity in (ado.reflectance, ado.transmittance)
    ]


def adding_doubling() -> Any:
    """With the 16 points that it needs for 1e-3."""
    iad = sys.modules["iadpython"]
    return [
        iad.Sample(a=mus / (mua + mus), b=(mua + mus) * d, g=g, n=n, quad_pts=16).rt()
        for mua, mus, g, n, d in SLABS
    ]


def image() -> Any:
    def tissue(mua: float, mus: float) -> ado.Stack:
        return stack((mua, mus, *PAPER[2:]))

    table = ado.tabulate(tissue, "reflectance", {"mua": (0.002, 0.3), "mus": (3, 30)}, fx=[0, 0.15])
    mua, mus = np.meshgrid(np.geomspace(0.002, 0.3, 512), np.geomspace(3, 30, 512))
    measured = table(mua=mua, mus=mus)
    table.invert(measured.value)
    return measured


def probe() -> Any:
    fibres: Any = {"source": ado.Fibre(0.1, 0.22), "detector_radius": 0.1, "aperture": 0.22}
    return ado.reflectance(stack(*SKIN, n_above=1.45), rho=[0.25, 0.5, 1, 1.5, 2], **fibres, rtol=1e-3)


def oblique() -> Any:
    beam = ado.PencilBeam(direction=(0.5, 0, 0.866))
    return [
        ado.reflectance(stack((mua, mus, *PAPER[2:])), fx=0.1, source=beam, rtol=1e-4)
        for mua, mus, *_ in SLABS
    ]


def delays() -> Any:
    motion: Any = {"delay": np.geomspace(1e-7, 1e-2, 30), "flow": [1e-6, 0, 6e-6], "wavelength_nm": 785}
    return ado.correlation(stack(*HEAD), rho=25, **motion)


BOTH: dict[str, Callable[[], Any]] = {
    "R(rho) of a half-space, 100 radii from 1 to 30 mm": lambda: ado.reflectance(stack(PAPER), rho=RADII),
    "R and T of 20 slabs to 1e-3": totals,
    "two-layer skin at 100 wavelengths and 3 radii, to 1e-3": spectrum,
    "R(rho) of that skin at 2 and 10 mm, to 1e-4": lambda: ado.reflectance(
        stack(*SKIN), rho=[2, 10], rtol=1e-4
    ),
    "200 times at 4 radii, 5 to 20 mm": lambda: ado.reflectance(
        stack(PAPER), rho=[[5], [10], [15], [20]], time=np.linspace(0.2e-9, 3e-9, 200)
    ),
}
CURRENT: dict[str, Callable[[], Any]] = {
    "all 7 derivatives of that skin's R(rho)": lambda: list(
        ado.derivatives(stack(*SKIN), rho=[2, 10]).values()
    ),
    "an SFDI table to 1e-3, and 512 x 512 pixels inverted": image,
    "a probe of five fibres on that skin, to 1e-3": probe,
    "an oblique R(fx) of 20 media, one by one, to 1e-4": oblique,
    "g1 of a head of three layers at 30 delays": delays,
    "its mean paths at 30 depths": lambda: ado.mean_paths(
        stack(*HEAD), rho=25, depth=ado.Bins.from_edges(np.arange(31))
    ),
    "the 100 radii by the plain route": lambda: plain_route.against_radius([PAPER], RADII),
}
if importlib.util.find_spec("iadpython"):
    CURRENT["the 20 slabs by iadpython"] = adding_doubling


def run(name: str) -> None:
    """Print the seconds, the MB, and the median relative error that is stated."""
    warnings.simplefilter("ignore", ado.AccuracyWarning)
    if "iadpython" in name:
        importlib.import_module("iadpython")
    start = time.process_time()
    found = (BOTH | CURRENT)[name]()
    seconds, megabytes = (
        time.process_time() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    results = [
        one for one in (found if isinstance(found, list) else [found]) if isinstance(one, ado.Estimate)
    ]
    errors = [np.ravel(one.error / (abs(one.value) + 1e-300)) for one in results]
    print(seconds, megabytes, np.median(np.concatenate(errors or [[np.nan]])))


def measured(name: str, checkout: str) -> list[float]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([checkout, os.environ.get("PYTHONPATH", "")])}
    printed = subprocess.check_output([sys.executable, __file__, "--task", name], env=environment, text=True)
    return [float(word) for word in printed.split()]


def main(earlier: str | None = None) -> None:
    print(
        f"{hardware.describe()}\n\n| Task | Time | Memory | Median `error` | Earlier release |\n"
        + "|---" * 5
        + "|"
    )
    for name in BOTH | CURRENT:
        seconds, megabytes, error = measured(name, str(Path(__file__).parents[1]))
        before = f"{measured(name, earlier)[0]:.2g} s" if earlier and name in BOTH else ""
        stated = f"{error:.0e}" if np.isfinite(error) else ""
        print(f"| {name} | {seconds:.2g} s | {megabytes:.0f} MB | {stated} | {before} |", flush=True)


if __name__ == "__main__":
    run(sys.argv[2]) if sys.argv[1:2] == ["--task"] else main(*sys.argv[1:])
