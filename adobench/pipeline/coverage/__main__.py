"""The jobs of the workflow's target `coverage`: `python -m adobench.pipeline.coverage STEP WORD...`."""

import sys
from pathlib import Path

import pandas as pd

from adobench.base.exits import guarded
from adobench.base.files import write_text
from adobench.pipeline.coverage import figure, statistics
from adobench.pipeline.coverage.trials import TRIALS, Runs, repeat
from adobench.report import style


def simulate(name: str, seeds: str, output: str) -> int:
    repeat(TRIALS[name], range(int(seeds))).save(Path(output))
    print(f"Simulated {seeds} seeds of {name}")
    return 0


def summarize(folder: str, *inputs: str) -> int:
    summary, groups = [], []
    for path in map(Path, inputs):
        trial, runs = TRIALS[path.stem], Runs.load(path)
        label = {"case": trial.case.name, "estimator": trial.estimator}
        pooled = statistics.well_filled(runs)
        sizes = {"seeds": len(runs.means), "photons": trial.photons}
        summary.append(label | sizes | vars(pooled) | {"passed": pooled.covers and pooled.is_unbiased})
        groups.append(statistics.by_noise(runs).assign(**label, grouping="noise"))
        groups.append(statistics.by_depth(runs).assign(**label, grouping="depth"))
    frame = pd.concat(groups)
    write_text(Path(folder, "summary.csv"), pd.DataFrame(summary).to_csv(index=False))
    write_text(Path(folder, "coverage.csv"), frame.to_csv(index=False))
    style.save(figure.draw(frame), Path(folder, "coverage.pdf"), Path(folder, "coverage.png"))
    return 0


def judge(summary: str) -> int:
    rows = pd.read_csv(summary)
    for row in rows.itertuples():
        print(
            f"{row.case}, {row.estimator}: {row.seeds} seeds, {row.cells} well-filled rings, coverage "
            f"{row.coverage:.2%} ± {row.coverage_error:.2%}, bias {row.bias:+.1e} ± {row.bias_error:.1e}, "
            f"weighted {row.weighted_bias:+.1e} ± {row.weighted_bias_error:.1e}"
        )
    if failed := [f"{row.case}, {row.estimator}" for row in rows.itertuples() if not row.passed]:
        print(f"FAIL: the coverage or the bias is out of bounds for {'; '.join(failed)}")
        return 1
    print("PASS: the error bars are right, and no bias shows")
    return 0


_STEPS: dict = {"simulate": simulate, "summarize": summarize, "judge": judge}
sys.exit(guarded(lambda: _STEPS[sys.argv[1]](*sys.argv[2:])))
