"""Several runs of one problem as one recording."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from adobench.base.errors import InputError
from adobench.model.field import Field, mean_and_error
from adobench.readers.recording import Recording

MAX_VALUES = 2**27  # cells × runs, which then take 512 MB
# A GPU adds in a different order each time, so runs with one seed agree only to rounding.
_SAME_RUN = 1e-5
_SAMPLE = 1000


def combine(recordings: Iterable[Recording], count: int) -> Recording:
    """The mean of `count` independent runs, weighted by their photons, with the runs as its batches."""
    remaining = iter(recordings)
    first = next(remaining)
    if count == 1:
        return first
    cells = first.field.cells
    if count * first.field.values.size > MAX_VALUES:
        raise InputError(
            f"{count} runs of {first.field.values.size:,} cells are past the limit of {MAX_VALUES:,} values; "
            "average them in groups first"
        )
    batches = np.empty((count, *cells.shape), np.float32 if cells.are_voxels else float)
    names, photons, errors, roundings = [], [], [], []
    notes: list[str] = []
    for index, run in enumerate(itertools.chain([first], remaining)):
        _refuse_mismatch(first, run)
        batches[index] = run.field.values
        names.append(run.name)
        photons.append(run.setup.photons)
        errors.append(run.field.errors)
        roundings.append(run.rounding)
        notes += run.notes
    _refuse_repeats(names, batches)
    weights = np.array(photons if all(photons) else [1] * count, dtype=float)
    shares = weights / weights.sum()
    stated = [(share * error) ** 2 for share, error in zip(shares, errors, strict=True) if error is not None]
    known = [rounding for rounding in roundings if rounding is not None]
    mean = mean_and_error(batches, weights)[0]
    return replace(
        first,
        name=f"{first.name} and {count - 1} more run{'s' * (count > 2)}",
        field=Field(cells, mean, np.sqrt(sum(stated)) if len(stated) == count else None, batches, weights),
        setup=replace(first.setup, photons=float(weights.sum()) if all(photons) else None),
        rounding=np.max(known, axis=0) if known else None,
        notes=tuple(dict.fromkeys(notes)),
    )


def _refuse_mismatch(first: Recording, run: Recording) -> None:
    ours, theirs = first.field.cells, run.field.cells
    same_cells = (list(ours.bounds), ours.shape) == (list(theirs.bounds), theirs.shape) and all(
        np.allclose(ours.bounds[name], theirs.bounds[name], rtol=1e-6, atol=1e-12) for name in ours.bounds
    )
    for what, same in [
        ("cells", same_cells),
        ("medium or source", first.case == run.case),
        ("time gate or edge", (first.longest_path, first.setup.edge) == (run.longest_path, run.setup.edge)),
    ]:
        if not same:
            raise InputError(
                f"{first.name} and {run.name} differ in their {what}. Several results are taken for runs of "
                "one problem; check different problems one at a time"
            )


def _refuse_repeats(names: list[str], batches: np.ndarray) -> None:
    flat = batches.reshape(len(batches), -1)
    lit = np.flatnonzero(flat[0] > 0)
    sample = flat[:, lit[:: max(1, lit.size // _SAMPLE)]].astype(float)
    for index, run in enumerate(sample[1:], 1):
        alike = np.abs(sample[:index] - run) <= _SAME_RUN * np.abs(run)
        for earlier in np.flatnonzero(alike.mean(axis=1) > 0.9):
            raise InputError(
                f"{names[earlier]} and {names[index]} hold the same numbers, so they are not independent "
                "runs; give each run a seed of its own"
            )
