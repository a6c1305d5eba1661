"""The figure of one product."""

import importlib
from pathlib import Path

from adobench.pipeline.jobs import paths
from adobench.pipeline.jobs.records import read_frame
from adobench.report.style import save
from adobench.study.loading import Study


def run(study: Study, name: str) -> None:
    product = study[name]
    drawing = importlib.import_module(f"adobench.figures.{product.kind}")
    figure = drawing.draw(product, read_frame(paths.DATA.format(name=name)))
    save(figure, *(Path(paths.FIGURE.format(name=name, suffix=suffix)) for suffix in ("pdf", "png")))
    print(f"Drew {name}")
