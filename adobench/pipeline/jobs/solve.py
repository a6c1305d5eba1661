"""The deterministic values of one product."""

import importlib

from adobench.base.errors import refusals_as_bad_input
from adobench.pipeline.jobs.records import recording, write_frame
from adobench.study.loading import Study


def run(study: Study, name: str, output: str) -> None:
    product = study[name]
    solving = importlib.import_module(f"adobench.solving.{product.kind}")
    with recording(name, "solve") as record:
        record["identity"] = product.identity
        with refusals_as_bad_input(f"{study.path}, case {product.case.name!r}, {product.kind}"):
            frame = solving.solve(product)
        write_frame(output, frame)
    print(f"Solved {name}")
