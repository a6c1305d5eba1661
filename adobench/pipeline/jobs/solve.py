"""The deterministic values of one figure."""

from adobench.base.errors import refusals_as_bad_input
from adobench.pipeline.jobs.records import keeping_record
from adobench.study.frames import frame_of, write_frame
from adobench.study.loading import Study


def run(study: Study, name: str, output: str) -> None:
    experiment = study[name]
    with keeping_record(name, "solve") as record:
        record["identity"] = experiment.identity
        with refusals_as_bad_input(f"{study.path}, case {experiment.case.name!r}, {experiment.kind}"):
            columns = experiment.solve()
        write_frame(output, frame_of(columns))
    print(f"Solved {name}")
