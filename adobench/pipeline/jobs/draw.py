"""One figure, from its data."""

from pathlib import Path

from adobench.pipeline import paths
from adobench.report.style import save
from adobench.study.frames import read_frame
from adobench.study.loading import Study


def run(study: Study, name: str) -> None:
    figure = study[name].draw(read_frame(paths.DATA.format(name=name)))
    save(figure, *(Path(paths.FIGURE.format(name=name, suffix=suffix)) for suffix in ("pdf", "png")))
    print(f"Drew {name}")
