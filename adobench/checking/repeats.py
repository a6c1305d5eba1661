"""Several runs of one problem as one recording."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from adobench.base.errors import InputError
from adobench.model.field import Field, mean_and_error
from adobench.readers.recording import Recording

MAX_VALUES = 2**27  # cells × runs, which then take 512 MB
# A GPU adds in a different order each time, so runs with one seed agree only to rounding.
_SAME_RUN = 1e-5
_SAMPLE = 1000


def combine(runs: Iterable[Sequence[Recording]], count: int) -> list[Recording]:
    """Each tally's mean over `count` independent runs, weighted by photons, with the runs as batches."""
    remaining = iter(runs)
    first = next(remaining)
    if count == 1:
        return list(first)
    if count * (size := sum(recording.field.values.size for recording in first)) > MAX_VALUES:
        raise InputError(
            f"{count} runs of {size:,} cells are past the limit of {MAX_VALUES:,} values; "
            "average them in groups first"
        )
    pools = [_Pool(recording, count) for recording in first]
    for run in itertools.chain([first], remaining):
        if [recording.label for recording in run] != [recording.label for recording in first]:
            raise _mismatch(first[0], run[0], "tallies")
        for pool, recording in zip(pools, run, strict=True):
            pool.add(recording)
    # A total may be the same in every run, as the specular reflection is.
    richest = max(pools, key=lambda pool: np.count_nonzero(pool.batches[0]))
    _refuse_repeats(richest.names, richest.batches)
    return [pool.combined() for pool in pools]


class _Pool:
    """One tally of each run. The runs are not kept whole, since each may be a large volume."""

    def __init__(self, first: Recording, count: int) -> None:
        values = first.field.values
        self.first = first
        self.batches = np.empty(
            (count, *values.shape), np.float32 if first.field.cells.are_voxels else values.dtype
        )
        self.names: list[str] = []
        self.photons: list[float | None] = []
        self.errors: list[np.ndarray] = []
        self.rounding: np.ndarray | None = None
        self.notes: list[str] = []

    def add(self, run: Recording) -> None:
        _refuse_mismatch(self.first, run)
        self.batches[len(self.names)] = run.field.values
        self.names.append(run.name)
        self.photons.append(run.setup.photons)
        self.notes += run.notes
        if run.field.errors is not None:
            self.errors.append(run.field.errors)
        if run.rounding is not None:
            self.rounding = run.rounding if self.rounding is None else np.maximum(self.rounding, run.rounding)

    def combined(self) -> Recording:
        first, count, counted = self.first, len(self.names), all(self.photons)
        weights = np.array(self.photons if counted else [1] * count, dtype=float)
        errors = None
        if len(self.errors) == count:
            shares = weights / weights.sum()
            errors = np.sqrt(
                sum((share * error) ** 2 for share, error in zip(shares, self.errors, strict=True))
            )
        return replace(
            first,
            name=f"{first.name} and {count - 1} more run{'s' * (count > 2)}",
            field=Field(
                first.field.cells, mean_and_error(self.batches, weights)[0], errors, self.batches, weights
            ),
            setup=replace(first.setup, photons=float(weights.sum()) if counted else None),
            rounding=self.rounding,
            notes=tuple(dict.fromkeys(self.notes)),
        )


def _mismatch(first: Recording, run: Recording, what: str) -> InputError:
    return InputError(
        f"{first.name} and {run.name} differ in their {what}. Several results are taken for runs of "
        "one problem; check different problems one at a time"
    )


def _refuse_mismatch(first: Recording, run: Recording) -> None:
    ours, theirs = first.field.cells, run.field.cells
    same_cells = (list(ours.bounds), ours.shape) == (list(theirs.bounds), theirs.shape) and all(
        np.allclose(ours.bounds[name], theirs.bounds[name], rtol=1e-6, atol=1e-12) for name in ours.bounds
    )
    for what, same in [
        ("cells", same_cells),
        ("quantity", first.observable == run.observable),
        ("medium or source", first.case == run.case),
        ("time gate or edge", (first.longest_path, first.setup.edge) == (run.longest_path, run.setup.edge)),
    ]:
        if not same:
            raise _mismatch(first, run, what)


def _refuse_repeats(names: list[str], batches: np.ndarray) -> None:
    flat = batches.reshape(len(batches), -1)
    lit = np.flatnonzero(flat[0] != 0)
    if not lit.size:
        return
    sample = flat[:, lit[:: max(1, lit.size // _SAMPLE)]].astype(np.result_type(flat, float))
    for index, run in enumerate(sample[1:], 1):
        alike = np.abs(sample[:index] - run) <= _SAME_RUN * np.abs(run)
        for earlier in np.flatnonzero(alike.mean(axis=1) > 0.9):
            raise InputError(
                f"{names[earlier]} and {names[index]} hold the same numbers, so they are not independent "
                "runs; give each run a seed of its own"
            )
