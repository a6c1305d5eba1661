"""One figure and its numbers, from the stored values."""

from pathlib import Path

from adobench.pipeline import paths
from adobench.pipeline.jobs.records import keeping_record
from adobench.pipeline.store import RunStore
from adobench.report.style import FLUENCE, FORMATS, RHO, new_figure, render, save
from adobench.study.frames import write_frame
from adobench.study.loading import Study


def prepare() -> None:
    """Load Matplotlib's writers and fonts, and build its parser of mathematics."""
    figure = new_figure(1, 1)
    figure.text(0, 0, FLUENCE + RHO)
    for suffix in FORMATS:
        render(figure, suffix)


def run(study: Study, name: str) -> None:
    drawing, store = study.drawings[name], RunStore()
    with keeping_record(name, "draw") as record:
        record["identity"] = drawing.identity
        save(drawing.draw(store), *(Path(paths.FIGURE.format(name=name, suffix=each)) for each in FORMATS))
        write_frame(paths.FIGURE.format(name=name, suffix="csv"), drawing.table(store))
    print(f"Drew {name}")
