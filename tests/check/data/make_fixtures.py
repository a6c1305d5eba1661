"""Makes the volumes in this folder with pmcxcl 0.7.5: `python tests/check/data/make_fixtures.py`.

Each NAME.npy is MCX-CL's output, untouched, for the settings in NAME.json. They share one medium, so that
the tests solve it once. Each NAME.npz is a run with a surface, saved as docs/files-mcx.md says.

layers_F.bin, with its _H.mci and _T.bin, is not made here. It is 1.5e5 photons of Jacques's mcxyz
(github.com/stevjacq/guimcxyz, b853afe).
"""

import ctypes
import json
from pathlib import Path

import numpy as np

COMMON = {
    "nphoton": 200_000,
    "shape": [17, 19, 21],
    "unitinmm": 0.8,
    "prop": [[0, 0, 1, 1], [0.5, 4.0, 0.6, 1.4]],
    "srcpos": [8.5, 9.5, 8.5],
    "srcdir": [0, 0, 1],
    "issrcfrom0": 1,
    "isreflect": 0,
    "issavedet": 0,
    "outputtype": "fluence",
    "tstart": 0,
    "tend": 2e-10,
    "tstep": 2e-10,
}
RUNS = {
    "straight": {},
    "oblique-rate": {
        "srcpos": [8.3, 11.8, 10.1],
        "srcdir": [0.48, -0.6, 0.64],
        "issrcfrom0": 0,
        "outputtype": "flux",
        "tstep": 1e-10,
    },
    "point-energy": {"srctype": "isotropic", "srcpos": [8.25, 9.5, 10.75], "outputtype": "energy"},
    "corner-unnormalized": {"srcpos": [8, 9, 8], "isnormalized": 0},
    "disk": {"srctype": "disk", "srcparam1": [2, 0, 0, 0]},
    "gaussian": {"srctype": "gaussian", "srcparam1": [1.5, 0, 0, 0]},
}
SURFACE = COMMON | {"shape": [17, 17, 9], "srcpos": [8.5, 8.5, 1], "isreflect": 1, "issaveref": 1}
#: The changes to SURFACE, and the label of each plane in z.
SURFACES = {
    "half-space": ({}, [0] + [1] * 8),
    "specular-unnormalized": ({"srcpos": [8.5, 8.5, 0.5], "isspecular": 1, "isnormalized": 0}, [0] + [1] * 8),
    "from-below": (
        {"srcpos": [8.5, 8.5, 7.999], "srcdir": [0, 0, -1], "outputtype": "energy"},
        [1] * 8 + [0],
    ),
    "slab-gates": ({"shape": [17, 17, 5], "tstep": 2.5e-11, "outputtype": "flux"}, [0, 1, 1, 1, 0]),
}


def run(name, settings, labels=1):
    ctypes.CDLL("libstdc++.so.6", mode=ctypes.RTLD_GLOBAL)  # or PoCL fails to build the kernel
    import pmcxcl

    Path(__file__).with_name(f"{name}.json").write_text(json.dumps(settings) + "\n")
    vol = np.ones(settings["shape"], np.uint8) * np.array(labels, np.uint8)
    return {"vol": vol} | pmcxcl.run(
        {key: settings[key] for key in settings.keys() - {"shape"}} | {"vol": vol}
    )


if __name__ == "__main__":
    for seed, (name, changes) in enumerate(RUNS.items(), 1):
        np.save(Path(__file__).with_name(f"{name}.npy"), run(name, COMMON | changes | {"seed": seed})["flux"])
    for seed, (name, (changes, labels)) in enumerate(SURFACES.items(), 1):
        result = run(name, SURFACE | changes | {"seed": seed}, labels)
        arrays = {key: result[key] for key in ("flux", "dref", "vol")}
        np.savez_compressed(Path(__file__).with_name(f"{name}.npz"), **arrays)
