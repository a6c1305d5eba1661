"""Time and memory of `adobench check` on a volume of 200³ voxels: `python benchmarks/check.py`."""

import base64
import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from hardware import describe

import montecarlo
from adobench.model.case import Case

SIZE, VOXEL = 200, 0.5
MUA, MUS, G = 0.02, 10.0, 0.9
POSITION, DIRECTION = (97.3, 101.8, 95.1), (0.48, -0.6, 0.64)
PHOTONS = 400_000
SETTINGS = {
    "shape": [SIZE] * 3,
    "unitinmm": VOXEL,
    "prop": [[0, 0, 1, 1], [MUA, MUS, G, 1]],
    "srcpos": POSITION,
    "srcdir": DIRECTION,
    "issrcfrom0": 1,
    "outputtype": "fluence",
    "tend": 5e-9,
}
CHECKS = {
    "correct, .npy": ["run.npy"],
    "correct, .jnii": ["run.jnii"],
    "correct, 3 runs": ["run.npy", "second.npy", "third.npy", "--input", "run.json"],
    "a constant factor": ["run.npy", "--scale", str(MUA)],
    "mus doubled": ["run.npy", "--mus", str(2 * MUS)],
    "g off by 0.02": ["run.npy", "--g", str(G - 0.02)],
}


def simulate(seed: int) -> np.ndarray:
    at, along = (",".join(map(str, vector)) for vector in (np.multiply(POSITION, VOXEL), DIRECTION))
    medium, source = Case.parse("", MUA, MUS, f"hg:{G}", f"pencil:at={at}:along={along}").for_montecarlo()
    grid = montecarlo.Voxels(*[np.arange(SIZE + 1) * VOXEL] * 3)
    options: dict[str, Any] = {"source": source, "estimator": "classic", "batches": 2}
    return montecarlo.simulate(medium, grid, photons=PHOTONS, seed=seed, **options).mean.astype(np.float32)


def write_files(folder: Path) -> None:
    for seed, name in enumerate(["run", "second", "third"]):
        np.save(folder / f"{name}.npy", simulate(seed))
    packed = base64.b64encode(zlib.compress(np.load(folder / "run.npy").tobytes())).decode()
    array = {"_ArrayType_": "single", "_ArraySize_": [SIZE] * 3, "_ArrayZipType_": "zlib"}
    (folder / "run.jnii").write_text(json.dumps({"NIFTIData": array | {"_ArrayZipData_": packed}}))
    (folder / "run.json").write_text(json.dumps(SETTINGS))


def measure(folder: Path, words: list[str]) -> str:
    start = time.perf_counter()
    command = [sys.executable, "-m", "adobench", "check", *words]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) not in (0, 1, 3):
        raise SystemExit(f"adobench check {' '.join(words)} did not reach a verdict")
    (finding,) = json.loads((folder / "adobench-check" / "report.json").read_text())["findings"]
    outcome = ": ".join([finding["status"], *(cause["kind"] for cause in finding["data"]["causes"][:1])])
    return f"{outcome} | {seconds:.1f} | {usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1e6:.2f}"


def main(folder: Path) -> None:
    # In a process of its own, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, folder], check=True)
    print(
        f"{describe()}\n\n| 200³ voxels | outcome | time (s) | CPU (s) | memory (GB) |\n|---|---|---|---|---|"
    )
    for name, words in CHECKS.items():
        print(f"| {name} | {measure(folder, words)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        write_files(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
