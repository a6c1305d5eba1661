"""A tally in time gates is judged twice: summed over the gates, and gate by gate."""

import math
from dataclasses import replace

import numpy as np

from adobench.model.field import Field
from adobench.readers.recording import Recording


def with_sum_of_gates(recording: Recording) -> list[Recording]:
    """The sum, if the last axis is time gates from 0 and a steady value exists; then the recording itself."""
    field, case = recording.field, recording.case
    cells = field.cells
    if not (
        list(cells.bounds)[-1:] == ["time"]
        and len(cells.bounds) > (not case.is_layered)
        and cells.is_product
        and cells.is_binned("time")
        and cells.touch("time")
        and cells.shape[-1] > 1
        and cells.edges("time")[0] == 0
        and (case.is_layered or case.medium.mua > 0)
    ):
        return [recording]
    rest, end = cells.without("time"), float(cells.edges("time")[-1])

    def summed(array: np.ndarray) -> np.ndarray:
        """Errors add up as if the gates were fully correlated, which bounds them."""
        return (array * cells.measure("time")).sum(axis=-1).reshape(rest.shape)

    gate = min(end, recording.setup.gate or math.inf)
    whole = replace(
        recording,
        field=Field(rest, summed(field.values), None if field.errors is None else summed(field.errors)),
        setup=replace(recording.setup, gate=gate if math.isfinite(gate) else None),
        rounding=None if recording.rounding is None else summed(recording.rounding),
        label=f"{recording.label or recording.observable.name}, summed over the gates",
    )
    return [whole, replace(recording, label=f"{recording.label or recording.observable.name} in each gate")]
