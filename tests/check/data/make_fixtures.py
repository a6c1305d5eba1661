"""Makes the volumes in this folder with pmcxcl 0.7.5: `python tests/check/data/make_fixtures.py`.

Each NAME.npy is MCX-CL's output, untouched, for the settings in NAME.json. They share one medium, so that
the tests solve it once.
"""

import json
from pathlib import Path

import numpy as np
from adobench.pipeline.calibration.mcx import run_mcx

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

if __name__ == "__main__":
    for seed, (name, changes) in enumerate(RUNS.items(), 1):
        settings = COMMON | changes | {"seed": seed}
        Path(__file__).with_name(f"{name}.json").write_text(json.dumps(settings) + "\n")
        np.save(Path(__file__).with_name(f"{name}.npy"), run_mcx(settings))
