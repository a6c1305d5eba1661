"""A field beside the exact values of a case, with the cells that cannot be compared left out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from adobench.checking import box_bias, exclusions
from adobench.checking.beam import pool_along_faces
from adobench.checking.quiet_solver import Solver, solve_quietly
from adobench.checking.rough_solver import is_dear
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Observable
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, percent

# A cell is left out if the edge or the gate may change it by this part of the resolution that is asked for.
_SPOILT = 0.1
_ENVELOPE_RTOL = 0.01
_PLENTY = 1e7  # photons, for a run that does not say


@dataclass(frozen=True, eq=False)
class Comparison:
    case: Case
    observable: Observable
    field: Field
    exact: np.ndarray
    allowance: np.ndarray  # what may differ in each cell without the run being wrong
    include: np.ndarray
    left_out: dict[str, int]  # how many cells, by the reason
    pooled: int  # how many cells were averaged with their neighbours across the beam
    unmodulated: np.ndarray | None = None  # for signed values, the exact ones at fx = 0 and frequency 0
    solver_error: np.ndarray | None = None  # where solving is dear, its part of the allowance

    @property
    def to_energy(self) -> np.ndarray:
        """The factor from value × volume to the share of the source's photons that end in a cell."""
        return self.observable.photon_share(self.case, self.field.cells)

    def scoring_share(self, gate: float | None) -> np.ndarray:
        """The same for a score of which no photon makes much more than 1, even where nothing absorbs.

        If the tally ends at a time, or the photons are stopped at the `gate`, no path is longer than that.
        """
        return _scoring_share(self.case, self.observable, self.field.cells, gate)

    def light(self, where: np.ndarray | bool = True) -> float:
        """The share of the source's photons that end in these cells, or a plain sum for points.

        Along fx or frequency each photon counts at every point, so this is the mean over those.
        """
        cells = self.field.cells
        light = np.abs(self.exact) * cells.volumes() * self.to_energy
        return float(np.sum(light, where=where)) / cells.modulations


def compare(
    recording: Recording, criteria: Criteria, *, rtol: float | None = None, solve: Solver = solve_quietly
) -> Comparison:
    case, observable, field = recording.case, recording.observable, recording.field
    cells = field.cells
    exact = solve(case, observable, cells, rtol or _usual_rtol(recording, criteria))
    finite = np.isfinite(exact.value)
    values, allowance = (np.where(finite, part, 0) for part in (exact.value, exact.error))
    del exact
    error = allowance.copy() if is_dear(case, cells) else None
    unmodulated = None
    if observable.is_signed(cells):
        bare = solve(case, observable, cells.unmodulated(), _ENVELOPE_RTOL)
        unmodulated = np.broadcast_to(np.nan_to_num(bare.value.real + bare.error, posinf=0), cells.shape)

    limit = _SPOILT * criteria.resolution
    from_edge, from_gate = _biases(recording)
    if unmodulated is not None:
        # What is lost or added is unmodulated light, which may be far more than the value.
        gain = np.minimum(unmodulated / np.maximum(np.abs(values), 1e-290), 1e30)
        from_edge, from_gate = from_edge * gain, from_gate * gain
    reasons: dict[str, np.ndarray | bool] = {
        "they lie on the beam or the source, where the fluence is infinite": ~finite,
        "they are outermost, and may collect light from beyond the grid": recording.setup.edge == "overflow"
        and exclusions.outermost(cells, layered=case.is_layered),
        f"the edge of the box may change them by more than {percent(limit)}": from_edge > limit,
        f"the time gate may cut more than {percent(limit)} of their light": from_gate > limit,
        "they hardly absorb, so only error bars or several runs could bound their noise": _unbounded(
            recording
        ),
    }
    include = np.ones(cells.shape, dtype=bool)
    left_out: dict[str, int] = {}
    for reason, spoilt in [*recording.left_out.items(), *reasons.items()]:
        if count := int(np.count_nonzero(include & spoilt)):
            left_out[reason] = left_out.get(reason, 0) + count
            include &= ~np.asarray(spoilt)

    arrays, pooled = pool_along_faces(cells, case, [field.values, field.errors, field.batches, values])
    field, values = replace(field, values=arrays[0], errors=arrays[1], batches=arrays[2]), arrays[3]
    allowance += np.abs(values) * (from_edge + from_gate) + exclusions.late_tally(recording, values)
    if recording.rounding is not None:
        allowance += recording.rounding
    return Comparison(
        case, observable, field, values, allowance, include, left_out, pooled, unmodulated, error
    )


def finest_rtol(criteria: Criteria) -> float:
    return float(np.clip(criteria.tolerance / 5, 1e-5, 1e-3))


def _usual_rtol(recording: Recording, criteria: Criteria) -> float:
    """Gates take longer, so they are solved only as far as the noise calls for."""
    finest = finest_rtol(criteria)
    if "time" not in recording.field.cells:
        return finest
    return float(np.clip(10 / math.sqrt(recording.setup.photons or _PLENTY), 2.5 * finest, 0.02))


def _scoring_share(case: Case, observable: Observable, cells: Cells, gate: float | None) -> np.ndarray:
    share = observable.photon_share(case, cells)
    if observable.lengths:
        end = min(cells.bounds["time"][1].max() if "time" in cells else np.inf, gate or np.inf)
        longest = end * max(medium.speed for medium in case.geometry.media)
        share = np.maximum(share, 1 / (longest * case.source.power))
    return share


def _biases(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    case, cells, setup = recording.case, recording.field.cells, recording.setup
    if case.is_layered:
        edge, gate = box_bias.from_walls(recording), box_bias.from_gate(recording)
    else:
        edge = exclusions.edge_bias(cells, case, setup.edge or "open")
        gate = np.zeros(()) if "time" in cells else exclusions.gate_bias(cells, case, recording.longest_path)
    if "time" in cells and setup.gate:
        gate = np.asarray(cells.bounds["time"][1] > setup.gate * (1 + 1e-6), float)
    return edge, gate


def _unbounded(recording: Recording) -> np.ndarray | bool:
    """The cells of a clear layer, in a fluence whose noise must come from its photon count."""
    if recording.field.errors is not None or recording.field.batches is not None:
        return False
    share = _scoring_share(recording.case, recording.observable, recording.field.cells, recording.setup.gate)
    return share < 1e-3 * share.max()
