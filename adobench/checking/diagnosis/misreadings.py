"""Mistakes in how the numbers were laid out or labelled, rather than in the physics."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adobench.checking.comparison import Comparison, compare
from adobench.checking.exclusions import outermost
from adobench.checking.noise import estimate_noise
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, Status

_ALIKE = 0.8  # the overlap of two distributions of light, above which they are worth a verdict
_SAME_SCALE = 0.95  # an overlap that lengths ten times too short cannot reach
_SAMPLE = 300_000


def misreadings(
    recording: Recording, comparison: Comparison, criteria: Criteria
) -> Iterator[tuple[str, str]]:
    """The kind and the description of each other reading of the numbers that would not fail."""
    for kind, text, other in _other_readings(recording, comparison):
        compared = compare(other, criteria)
        if compared.include.any():
            compared, noise = estimate_noise(other, compared)
            verdict = noise.judge(compared, criteria)
            if verdict.status is not Status.FAIL and verdict.resolution < 1:
                yield kind, text


def _other_readings(recording: Recording, comparison: Comparison) -> Iterator[tuple[str, str, Recording]]:
    field, cells = recording.field, recording.field.cells
    if cells.is_grid and _overlap(field.values, comparison) < _ALIKE:
        for values, axes in _other_orders(field.values, list(cells.bounds)):
            if _overlap(values, comparison) > _ALIKE:
                text = (
                    f"swapped axes: the values were stored in the order {axes}, with the last running fastest"
                )
                yield "axes", text, replace(recording, field=Field(cells, values), rounding=None)
    if cells.are_voxels:
        if recording.setup.edge == "open":
            yield from _other_edges(recording)
        return
    if recording.setup.quantity != "energy" and _overlap(field.values, comparison) < _SAME_SCALE:
        yield from _in_centimetres(recording)
    if cells.are_rings:
        per_volume = field.values / cells.volumes()
        for name, factor in [("energy absorbed in", recording.case.medium.mua), ("fluence summed over", 1)]:
            errors, rounding = (
                None if array is None else array / cells.volumes() / factor
                for array in (field.errors, recording.rounding)
            )
            other = replace(recording, field=Field(cells, per_volume / factor, errors), rounding=rounding)
            yield "quantity", f"the values are the {name} each ring, not divided by its volume", other
    elif bins := _bins_around(cells):
        rings, sizes = bins
        text = (
            f"the values are averages over bins, not values at their centres; give --bin-size ({sizes} in mm)"
        )
        yield "bins", text, replace(recording, field=replace(field, cells=rings))
    if recording.setup.edge == "open":
        yield from _other_edges(recording)


def _in_centimetres(recording: Recording) -> Iterator[tuple[str, str, Recording]]:
    cells, power = recording.field.cells, 3 if recording.setup.quantity == "absorption" else 2
    larger = cells.scaled(10)
    for factor, what in [(10.0**-power, "the coordinates and the values"), (1.0, "the coordinates")]:
        field = replace(recording.field.scaled(factor), cells=larger)
        rounding = None if recording.rounding is None else factor * recording.rounding
        text = f"cm against mm: {what} are in cm; say so in a table's header, or convert them"
        yield "lengths", text, replace(recording, field=field, rounding=rounding)


def _other_edges(recording: Recording) -> Iterator[tuple[str, str, Recording]]:
    cells, values = recording.field.cells, recording.field.values
    # Leaving out the edge explains nothing if most of the light goes with it.
    light = np.abs(values) * cells.volumes()
    if cells.are_points or light[outermost(cells)].sum() > light.sum() / 2:
        return
    for edge, text in [
        ("overflow", "only the outermost cells differ, as if they collect the light beyond the grid"),
        ("wall", "only cells near the edge differ, as if the medium ends there"),
    ]:
        yield (
            "edge",
            f"{text}; if so, give --edge {edge}",
            replace(recording, setup=replace(recording.setup, edge=edge)),
        )


def _other_orders(values: np.ndarray, names: list[str]) -> Iterator[tuple[np.ndarray, str]]:
    """The array if its memory had been written with the axes in each order, and read in either usual one."""
    for flat in (values.ravel("C"), values.ravel("F")):
        for order in itertools.permutations(range(values.ndim)):
            stored = flat.reshape([values.shape[axis] for axis in order])
            yield stored.transpose(np.argsort(order)), ", ".join(names[axis] for axis in order)


def _overlap(values: np.ndarray, comparison: Comparison) -> float:
    """1 if the light is spread as it should be, whatever its amount, and 0 if it is all elsewhere."""
    exact, volumes = comparison.exact, comparison.field.cells.volumes()
    thinned = (slice(None, None, int((exact.size / _SAMPLE) ** (1 / exact.ndim)) + 1),) * exact.ndim
    found, expected = (np.maximum(array[thinned], 0) * volumes[thinned] for array in (values, exact))
    return float(np.minimum(found / (found.sum() or 1), expected / (expected.sum() or 1)).sum())


def _bins_around(points: Cells) -> tuple[Cells, str] | None:
    """The rings whose centres these would be, if they are evenly spaced in rho and in z."""
    rho, y, z = np.broadcast_arrays(*map(points.centres, "xyz"))
    steps = [np.diff(np.unique(along)) for along in (rho, z)]
    if y.any() or rho.min() < 0 or any(step.size == 0 or np.ptp(step) > 1e-2 * step[0] for step in steps):
        return None
    across, along = (float(step.mean()) for step in steps)
    rings = Cells.rings(np.maximum(rho - across / 2, 0), rho + across / 2, z - along / 2, z + along / 2)
    return rings, f"{across:.4g},{along:.4g}"
