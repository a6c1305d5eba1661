"""The noise of another code's result, from whatever there is: runs, error bars, photons or roughness."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from adobench.checking.comparison import Comparison
from adobench.checking.roughness import Roughness, curve_roughness, grid_roughness
from adobench.model.field import Field
from adobench.readers.recording import Recording
from adobench.statistics.regions import Regions
from adobench.statistics.verdict import ASSUMED_FREEDOM, Criteria, Noise, Verdict, field_noise, judge

_FINEST_QUANTUM = 1e-13
_FINEST_ERROR = 1e-12  # relative: values that claim no error at all
_ROULETTE = 0.1  # the variance that Russian roulette may add to a photon's deposits
_MISCOUNT = 3  # a stated photon count is doubted when the roughness differs by this factor
_SCATTER_MARGIN = 2
_MOST_SHARED = 3


@dataclass(frozen=True, kw_only=True)
class NoiseModel:
    """How to bound the noise of a sum over cells. It holds for a field's coarsened copy too."""

    description: str
    quantum: float | None = None  # variance / mean of the energy absorbed in a region
    conserves_energy: bool = False
    jitter: float = 0.0  # relative noise that differs from cell to cell
    common: float = 0.0  # relative noise that all cells may share
    shared: float | None = None  # set if the errors are measured scatter: the multiple that may be correlated
    freedom: float = ASSUMED_FREEDOM  # of the errors

    def judge(self, comparison: Comparison, criteria: Criteria) -> Verdict:
        return judge(
            comparison.field,
            comparison.exact,
            criteria,
            exact_error=comparison.allowance,
            include=comparison.include,
            noise=partial(self.noises, comparison),
        )

    def noises(self, comparison: Comparison, regions: Regions) -> list[Noise]:
        field = comparison.field
        noises = [] if field.errors is None else [self._from_errors(field.errors, regions)]
        if self.quantum is not None:
            noises.append(self._from_photons(comparison, regions, self.quantum))
        if field.batches is None:
            return noises or [Noise(np.zeros(regions.risk.size), 1)]
        # No model may claim less noise than the runs show.
        runs = field_noise(field, regions)
        return [runs, *(noise._replace(error=np.maximum(noise.error, runs.error)) for noise in noises)]

    def _from_errors(self, errors: np.ndarray, regions: Regions) -> Noise:
        correlated = regions.integral(errors)
        if self.shared is None:
            return Noise(correlated, self.freedom)
        independent = _SCATTER_MARGIN * _root_sum_square(errors, regions)
        return Noise(np.maximum(self.shared * correlated, independent), self.freedom)

    def _from_photons(self, comparison: Comparison, regions: Regions, quantum: float) -> Noise:
        to_energy = comparison.to_energy
        expected = regions.integral(comparison.exact)
        # With the larger of the two, a normal threshold is safe in both tails of a small count.
        size = np.maximum(regions.integral(comparison.field.values), expected)
        variance = quantum * size / to_energy
        if self.conserves_energy:
            variance *= np.maximum(1 - expected * to_energy, _ROULETTE)
        error = np.maximum(np.sqrt(variance), self.common * size)
        if self.jitter:
            error = np.maximum(error, self.jitter * _root_sum_square(comparison.field.values, regions))
        return Noise(error, math.inf, size)


def _root_sum_square(density: np.ndarray, regions: Regions) -> np.ndarray:
    return np.sqrt(regions.total((density[regions.include] * regions.volumes) ** 2))


def estimate_noise(recording: Recording, comparison: Comparison) -> tuple[Comparison, NoiseModel]:
    """The model, and the comparison with the errors that the model needs."""
    field, photons = comparison.field, recording.setup.photons
    if field.errors is not None and field.errors.any():
        field, model = _with_error_bars(recording, comparison)
    elif field.errors is not None:
        field = replace(field, errors=_FINEST_ERROR * np.abs(field.values))
        model = NoiseModel(description="none, since every error bar is 0")
    elif (roughness := grid_roughness(comparison)) or (photons and not field.cells.are_points):
        model = _photon_noise(recording, roughness)
    elif curve := curve_roughness(comparison):
        field = replace(field, errors=curve[0])
        model = NoiseModel(
            description="from the scatter along the table, with a margin; error bars would sharpen the test",
            shared=min(_SCATTER_MARGIN * curve[1], _MOST_SHARED),
            freedom=min(ASSUMED_FREEDOM, int(comparison.include.sum()) - 2),
        )
    else:
        model = NoiseModel(description="unknown in so few cells; give error bars or several runs")
    if field.batches is not None:
        known = field.errors is not None or model.quantum is not None
        runs = f"from the scatter of {len(field.batches)} runs"
        model = replace(model, description=f"{runs}, or else {model.description}" if known else runs)
    return replace(comparison, field=field), model


def _with_error_bars(recording: Recording, comparison: Comparison) -> tuple[Field, NoiseModel]:
    field = comparison.field
    assert field.errors is not None
    # A cell with one hit has no error estimate, and some codes print 0 for it.
    errors = np.where(
        field.errors > 0, np.maximum(field.errors, _FINEST_ERROR * field.values), abs(field.values)
    )
    model = NoiseModel(description="from the error bars, taken to be fully correlated")
    lit = comparison.include & (field.values > 0)
    if lit.any() and (roughness := grid_roughness(comparison)):
        relative = errors[lit] / field.values[lit]
        energy = (comparison.exact * field.cells.volumes())[lit] * comparison.to_energy
        least = np.quantile(relative**2 * energy, 0.5, weights=energy, method="inverted_cdf")
        model = NoiseModel(
            description="from the error bars, and for sums over cells from the roughness of the grid",
            quantum=max(roughness.quantum_bound, float(least), _FINEST_QUANTUM),
            jitter=roughness.jitter,
            # Noise that all cells share shows in no roughness, but cannot exceed the smallest error bar.
            common=float(relative[energy >= np.median(energy)].min()),
        )
    freedom = recording.setup.batches - 1 if recording.setup.batches else ASSUMED_FREEDOM
    return replace(field, errors=errors), replace(model, freedom=freedom)


def _photon_noise(recording: Recording, roughness: Roughness | None) -> NoiseModel:
    photons, conserving = recording.setup.photons, recording.conserves_energy
    # A photon that keeps its weight until it is absorbed has twice the second moment of one that fades.
    quantum = (1 if conserving else 2) / photons if photons else 0.0
    description = f"bounded from the count of {photons:,.0f} photons" if photons else ""
    if roughness:
        measured = max(roughness.quantum, _FINEST_QUANTUM)
        like = f"about {float(f'{max(1 / measured, 1):.2g}'):,.0f} photons"
        if not photons or measured > _MISCOUNT * quantum:
            quantum = roughness.quantum_bound
            description = f"from the roughness of the grid, which is that of {like}"
            if photons:
                description += f". The {photons:,.0f} stated are too many, or a fault has roughened it"
        elif measured * _MISCOUNT**2 < quantum:
            description += f". The grid is as smooth as {like} would make it; if so, say it with --photons"
        else:
            quantum = max(quantum, measured / 1.5)
    return NoiseModel(
        description=description,
        quantum=float(np.clip(quantum, _FINEST_QUANTUM, 1)),
        conserves_energy=conserving,
        jitter=min(roughness.jitter, 1) if roughness and not conserving else 0.0,
    )
