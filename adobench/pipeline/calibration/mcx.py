"""Real runs of MCX-CL, as a code that we did not write and that should raise no alarm."""

import ctypes
from typing import Any

import numpy as np

SEEDS = 10  # for each setup
_COMMON = {"nphoton": 50_000, "issrcfrom0": 1, "isreflect": 0, "issavedet": 0, "tstart": 0.0}

#: pmcx settings, which differ in medium, source, voxel size, quantity and time gates.
SETUPS: dict[str, dict[str, Any]] = {
    "straight": {
        "shape": [41, 45, 49],
        "unitinmm": 0.5,
        "prop": [[0, 0, 1, 1], [0.25, 6.0, 0.8, 1.0]],
        "srcpos": [20.5, 22.5, 22.5],
        "srcdir": [0, 0, 1],
        "outputtype": "fluence",
        "tend": 2e-10,
        "tstep": 2e-10,
    },
    "oblique": {
        "shape": [33, 31, 35],
        "unitinmm": 1.0,
        "prop": [[0, 0, 1, 1], [0.2, 5.0, 0.9, 1.37]],
        "srcpos": [14.3, 16.8, 15.1],
        "srcdir": [0.48, -0.6, 0.64],
        "outputtype": "flux",
        "tend": 2.4e-10,
        "tstep": 1.2e-10,
    },
    "point": {
        "shape": [61, 61, 61],
        "unitinmm": 0.25,
        "prop": [[0, 0, 1, 1], [0.3, 3.0, 0.0, 1.0]],
        "srctype": "isotropic",
        "srcpos": [30.5, 28.25, 31.75],
        "srcdir": [0, 0, 1],
        "outputtype": "energy",
        "tend": 1.5e-10,
        "tstep": 1.5e-10,
    },
}


def settings_of(setup: str, seed: int) -> dict[str, Any]:
    """The settings of one run, as `adobench check --input` reads them."""
    return {**_COMMON, **SETUPS[setup], "seed": seed}


def run_mcx(settings: dict[str, Any]) -> np.ndarray:
    """MCX-CL's output for a homogeneous box, shaped (Nx, Ny, Nz, gates)."""
    # Without the C++ runtime in the global namespace, PoCL fails to build the kernel.
    ctypes.CDLL("libstdc++.so.6", mode=ctypes.RTLD_GLOBAL)
    import pmcxcl

    config = dict(settings)
    config["vol"] = np.ones(config.pop("shape"), dtype=np.uint8)
    return pmcxcl.run(config)["flux"]
