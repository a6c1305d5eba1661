"""Judge a figure's Monte Carlo against the exact solution."""

from dataclasses import asdict

import numpy as np

from adobench.pipeline import paths
from adobench.pipeline.jobs.records import keeping_record
from adobench.pipeline.sharding import ShardedRun, runs_of
from adobench.report import Finding
from adobench.statistics.verdict import judge
from adobench.study.frames import frame_of, read_frame, write_frame
from adobench.study.loading import Study


def run(study: Study, name: str) -> None:
    experiment = study[name]
    with keeping_record(name, "compare") as record:
        _, whole = ShardedRun(experiment).load()
        shown = experiment.shown_part(whole)
        judged = whole if experiment.judges_gaps else shown
        solved = read_frame(paths.SOLVED.format(name=name))
        exact, error = (
            solved[key].to_numpy().reshape(judged.cells.shape) for key in ("exact", "exact_error")
        )
        if experiment.observable.is_mean:  # it is 0 where too few photons came to tell anything
            error = np.where(judged.values == 0, np.abs(exact), error)
        verdict = judge(judged, exact, study.criteria, exact_error=error)
        title = f"{experiment.case.name}: Monte Carlo {experiment.subject}"
        record["finding"] = asdict(Finding.from_verdict(title, verdict))
        frame = solved[solved.pop("shown")].reset_index(drop=True)
        record["runs"] = {
            run.part: _summary(run, frame["exact"].abs().to_numpy()) for run in runs_of(experiment)
        }
        write_frame(paths.COMPARED.format(name=name), frame.join(frame_of(experiment.measured(shown))))
    print(f"Compared {name}: {verdict}")


def _summary(run: ShardedRun, exact: np.ndarray) -> dict[str, object]:
    merged, whole = run.load()
    tally, lit = merged.tally, exact > 0
    relative = np.asarray(whole.errors)[run.experiment.shown].ravel()[lit] / exact[lit]
    return {
        "estimator": tally.estimator,
        "seed": tally.streams[0][0],
        "photons": tally.photons,
        "shards": len(tally.streams),
        "cpu_seconds": round(merged.cpu_seconds, 3),
        "median_error": float(np.median(relative)) if lit.any() else np.inf,
    }
