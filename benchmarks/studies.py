"""Where the CPU time of a study goes: `python benchmarks/studies.py STUDY [PYTHON...]`.

Each PYTHON is the interpreter of another checkout, such as that of a release, which runs the same STUDY.
"""

import json
import re
import resource
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import hardware


def spent(folder: Path, step: str) -> float:
    return sum(
        json.loads(path.read_text())["cpu_seconds"] for path in folder.glob(f"work/records/*.{step}.json")
    )


def simulated(folder: Path) -> float:
    headers = (
        zipfile.Path(path, "header.npy").read_text("latin-1") for path in folder.glob("work/tallies/*.npz")
    )
    return sum(float(re.findall(r'"cpu_seconds": ([\d.]+)', header)[0]) for header in headers)


def measure(python: str, study: str) -> str:
    study = str(Path(study).resolve()) if Path(study).is_file() else study
    with tempfile.TemporaryDirectory() as scratch:
        start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [str(Path(python).absolute()), "-m", "adobench", "run", study, "-o", "."]
        run = subprocess.run(command, cwd=scratch, check=False, capture_output=True, text=True)
        if run.returncode not in (0, 3):  # inconclusive is finished too
            sys.exit(run.stderr)
        total, folder = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start, Path(scratch)
        parts = [spent(folder, "solve"), simulated(folder), spent(folder, "draw")]
    return " | ".join(f"{seconds:.1f}" for seconds in [total, *parts, total - sum(parts)])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print(f"{hardware.describe()}\n")
    print("| CPU seconds | all | solving | Monte Carlo | drawing | the rest |\n" + "|---" * 6 + "|")
    for each in [sys.executable, *sys.argv[2:]]:
        print(f"| {each} | {measure(each, sys.argv[1])} |", flush=True)
