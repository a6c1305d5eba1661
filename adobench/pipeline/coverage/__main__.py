"""The jobs of the workflow's target `coverage`: `python -m adobench.pipeline.coverage STEP WORD...`."""

import sys
from pathlib import Path

import pandas as pd

from adobench.base.files import write_text
from adobench.pipeline.coverage import figure, statistics
from adobench.pipeline.coverage.seeds import Runs, repeat
from adobench.pipeline.coverage.trials import TRIALS
from adobench.pipeline.endings import run_job
from adobench.report import style


def simulate(name: str, output: str) -> int:
    repeat(TRIALS[name]).save(Path(output))
    print(f"Simulated {TRIALS[name].seeds} seeds of {name}")
    return 0


def summarize(folder: str, *inputs: str) -> int:
    summary, groups = [], []
    for path in map(Path, inputs):
        trial, runs = TRIALS[path.stem], Runs.load(path)
        label = {"case": trial.case.name, "estimator": trial.estimator}
        sizes = {"seeds": len(runs.means), "photons": trial.photons}
        for kind, some in runs.by_kind().items():
            pooled = statistics.well_filled(some)
            passed = pooled.covers and pooled.is_unbiased
            summary.append(label | sizes | vars(pooled) | {"passed": passed, "tallies": kind})
        subject = "steady light, infinite medium" if set(runs.kinds) == {"steady"} else "layers and time"
        groups.append(statistics.by_noise(runs).assign(**label, grouping="noise", subject=subject))
        groups.append(statistics.by_depth(runs).assign(**label, grouping="depth", subject=subject))
    frame = pd.concat(groups)
    write_text(Path(folder, "summary.csv"), pd.DataFrame(summary).to_csv(index=False))
    write_text(Path(folder, "coverage.csv"), frame.to_csv(index=False))
    style.save(figure.draw(frame), Path(folder, "coverage.pdf"), Path(folder, "coverage.png"))
    return 0


def judge(summary: str) -> int:
    rows = pd.read_csv(summary)
    rows["name"] = rows["case"] + ", " + rows["estimator"] + ", " + rows["tallies"]
    for row in rows.itertuples():
        print(
            f"{row.name}: {row.seeds} seeds, {row.cells} well-filled cells, coverage "
            f"{row.coverage:.2%} ± {row.coverage_error:.2%}, bias {row.bias:+.1e} ± {row.bias_error:.1e}, "
            f"weighted {row.weighted_bias:+.1e} ± {row.weighted_bias_error:.1e}"
        )
    if failed := [str(row.name) for row in rows.itertuples() if not row.passed]:
        print(f"FAIL: the coverage or the bias is out of bounds for {'; '.join(failed)}")
        return 1
    print("PASS: the error bars are right, and no bias shows")
    return 0


_STEPS: dict = {"simulate": simulate, "summarize": summarize, "judge": judge}
sys.exit(run_job(lambda: _STEPS[sys.argv[1]](*sys.argv[2:])))
