"""The jobs of the workflow's target `calibration`: `python -m adobench.pipeline.calibration STEP WORD...`."""

import sys
from pathlib import Path

import pandas as pd

from adobench.base.files import write_text
from adobench.pipeline.calibration import alarms, catches, faults, layered_runs, mcxcl_runs, store
from adobench.pipeline.calibration.infinite_medium import INFINITE_RUNS
from adobench.pipeline.endings import run_job
from adobench.report import ReportTable
from adobench.report.formats import markdown_table
from adobench.statistics.verdict import Criteria


def simulate(group: str, run: str) -> int:
    store.simulate(group, run)
    print(f"Simulated {group}/{run}")
    return 0


def judge(folder: str) -> int:
    load = store.load
    rows: list[alarms.Row] = []
    for name, infinite in INFINITE_RUNS.items():
        rows += alarms.infinite_rows(infinite, load("own", name)["runs"])
    rows.append(alarms.printed_row(INFINITE_RUNS["narrow"], load("own", "narrow")["runs"]))
    for name, layered in layered_runs.LAYERED_RUNS.items():
        rows += alarms.layered_rows(layered, load("layered", name))
    rows += [alarms.mcx_row(setup, load("mcx", setup)) for setup in mcxcl_runs.SETUPS]
    planted = [
        *catches.fault_rows([load("paper", name) for name in faults.RUNS]),
        *catches.surface_fault_rows({name: load("long", name) for name in layered_runs.LONG_RUNS}),
    ]
    for name, frame in [("false-alarms", pd.DataFrame(rows)), ("faults", pd.DataFrame(planted))]:
        write_text(Path(folder, f"{name}.csv"), frame.to_csv(index=False))
        text = markdown_table(ReportTable("", list(frame), frame.to_numpy().tolist()))
        write_text(Path(folder, f"{name}.md"), text + "\n")
        print(text, end="\n\n")
    return 0


def gate(folder: str) -> int:
    raised, planted = (pd.read_csv(Path(folder, f"{name}.csv")) for name in ("false-alarms", "faults"))
    noisy = raised[raised["false alarms"] > Criteria.false_alarms * raised["seeds"]]
    planted = planted[~planted["fault"].isin([f.title for f in faults.FAULTS.values() if not f.gated])]
    wrong = planted[planted["failed"] != planted["trials"].where(~planted["fault"].str.startswith("none"), 0)]
    problems = [f"false alarms for {row.runs} ({row.given})" for row in noisy.itertuples()]
    problems += [
        f"{row.failed} of {row.trials} failed for the fault: {row.fault}" for row in wrong.itertuples()
    ]
    if problems:
        print(f"FAIL: {'; '.join(problems)}")
        return 1
    print(
        f"PASS: false alarms are at most 1 %, and every gated fault was caught. See {Path(folder).resolve()}"
    )
    return 0


_STEPS: dict = {"simulate": simulate, "judge": judge, "gate": gate}
if __name__ == "__main__":
    sys.exit(run_job(lambda: _STEPS[sys.argv[1]](*sys.argv[2:])))
