"""Real runs of MCX-CL, as a code that we did not write and that should raise no alarm."""

import ctypes
from typing import Any

import numpy as np

SEEDS = 4  # for each setup
_COMMON = {"nphoton": 50_000, "issrcfrom0": 1, "isreflect": 0, "issavedet": 0, "tstart": 0.0}
_SURFACE = {"nphoton": 100_000, "isreflect": 1, "issaveref": 1, "srcdir": [0, 0, 1]}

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
    "half-space": _SURFACE
    | {
        "shape": [41, 41, 25],
        "labels_along_z": [0] + [1] * 24,
        "unitinmm": 0.5,
        "prop": [[0, 0, 1, 1], [0.2, 5.0, 0.7, 1.4]],
        "srcpos": [20.5, 20.5, 1],
        "outputtype": "fluence",
        "tend": 3e-10,
        "tstep": 3e-10,
    },
    "slab": _SURFACE
    | {
        "shape": [45, 45, 8],
        "labels_along_z": [0] + [1] * 6 + [0],
        "unitinmm": 0.4,
        "prop": [[0, 0, 1, 1], [0.2, 6.0, 0.8, 1.5]],
        "srctype": "disk",
        "srcparam1": [3, 0, 0, 0],
        "srcpos": [22.5, 22.5, 1],
        "outputtype": "energy",
        "tend": 5e-10,
        "tstep": 5e-10,
    },
    "gated-layers": _SURFACE
    | {
        "shape": [33, 33, 17],
        "labels_along_z": [0] + [1] * 2 + [2] * 14,
        "unitinmm": 1.0,
        "prop": [[0, 0, 1, 1], [0.05, 4.0, 0.7, 1.45], [0.1, 5.0, 0.8, 1.33]],
        "srcpos": [16.5, 16.5, 1],
        "outputtype": "flux",
        "tend": 4e-10,
        "tstep": 5e-11,
    },
}


def settings_of(setup: str, seed: int) -> dict[str, Any]:
    """pmcx's dictionary for one run."""
    settings = {**_COMMON, **SETUPS[setup], "seed": seed}
    shape = settings.pop("shape")
    settings["vol"] = np.ones(shape, np.uint8) * np.array(settings.pop("labels_along_z", 1), np.uint8)
    return settings


def run_mcx(setup: str, seed: int) -> dict[str, np.ndarray]:
    """MCX-CL's volume, shaped (Nx, Ny, Nz, gates), and with a surface the light that left it."""
    # Without the C++ runtime in the global namespace, PoCL fails to build the kernel.
    ctypes.CDLL("libstdc++.so.6", mode=ctypes.RTLD_GLOBAL)
    import pmcxcl

    result = pmcxcl.run(settings_of(setup, seed))
    return {key: result[key] for key in ("flux", "dref") if key in result}
