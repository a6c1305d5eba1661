"""A field beside the exact values of a case, with the cells that cannot be compared left out."""

from dataclasses import dataclass, replace

import numpy as np

from adobench.checking.beam import pool_along_faces
from adobench.checking.exclusions import edge_bias, gate_bias, outermost
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.case import Case
from adobench.model.field import Field
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, percent

# A cell is left out if the edge or the gate may change it by this part of the resolution that is asked for.
_SPOILT = 0.1


@dataclass(frozen=True, eq=False)
class Comparison:
    case: Case
    field: Field
    exact: np.ndarray
    allowance: np.ndarray  # what may differ in each cell without the run being wrong
    include: np.ndarray
    left_out: dict[str, int]  # how many cells, by the reason
    pooled: int  # how many cells were averaged with their neighbours across the beam

    @property
    def to_energy(self) -> float:
        """The factor from fluence × volume to the share of the source's power that is absorbed."""
        return self.case.medium.mua / sum(emitter.power for emitter in self.case.source.emitters)

    def light(self, where: np.ndarray | bool = True) -> float:
        """The share of the source's power that is absorbed in these cells, or a plain sum for points."""
        absorbed = np.sum(self.exact * self.field.cells.volumes(), where=where)
        return float(absorbed) * self.to_energy


def compare(recording: Recording, criteria: Criteria, *, rtol: float | None = None) -> Comparison:
    case, cells, edge = recording.case, recording.field.cells, recording.setup.edge or "open"
    exact = solve_quietly(
        case, recording.observable, cells, rtol or float(np.clip(criteria.tolerance / 5, 1e-5, 1e-3))
    )
    limit = _SPOILT * criteria.resolution
    from_edge, from_gate = edge_bias(cells, case, edge), gate_bias(cells, case, recording.longest_path)
    reasons = {
        "they lie on the beam or the source, where the fluence is infinite": ~np.isfinite(exact.value),
        "they are outermost, and may collect light from beyond the grid": edge == "overflow"
        and outermost(cells),
        f"the edge of the box may change them by more than {percent(limit)}": from_edge > limit,
        f"the time gate may cut more than {percent(limit)} of their light": from_gate > limit,
    }
    include, left_out = np.ones(cells.shape, dtype=bool), {}
    for reason, spoilt in reasons.items():
        if count := int(np.count_nonzero(include & spoilt)):
            left_out[reason] = count
            include &= ~np.asarray(spoilt)

    values, allowance = (np.where(np.isfinite(exact.value), part, 0) for part in (exact.value, exact.error))
    del exact
    field = recording.field
    arrays, pooled = pool_along_faces(cells, case, [field.values, field.errors, field.batches, values])
    field, values = replace(field, values=arrays[0], errors=arrays[1], batches=arrays[2]), arrays[3]
    allowance += values * (from_edge + from_gate)
    if recording.rounding is not None:
        allowance += recording.rounding
    return Comparison(case, field, values, allowance, include, left_out, pooled)
