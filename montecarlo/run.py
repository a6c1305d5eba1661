"""Running an estimator: batches, seeds, processes and limits."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from montecarlo import _checks
from montecarlo._checks import Integers
from montecarlo.detector import Detector
from montecarlo.grids import Grid, Rings
from montecarlo.medium import Medium
from montecarlo.plans import GridRun, SceneRun, plan
from montecarlo.sources import PencilBeam, Source
from montecarlo.stack import Stack
from montecarlo.tally import MAX_COUNTS, Tally

BATCHES = 32
MAX_CPU_SECONDS = 1e6
"""The longest run that `simulate` starts, as `cpu_seconds` estimates it: about 12 days of one core."""

_PENCIL_BEAM = PencilBeam()

Tallied = Grid | Detector | Iterable[Grid | Detector]


def simulate(
    medium: Medium | Stack,
    grid: Grid | Detector,
    *,
    photons: float,
    seed: int,
    source: Source = _PENCIL_BEAM,
    estimator: str = "reuse",
    batches: int = BATCHES,
    stream: int = 0,
    workers: int = 1,
) -> Tally:
    """Tally the light of `source`, in an infinite medium or a stack, on a grid or in a detector.

    photons: how many leave the source. The "classic" estimator follows each by itself, flight by flight;
        "reuse" lets them share stretches of path, where that gains.
    seed, stream: runs that differ in either are independent, and can be merged.
    batches: independent parts of the run, whose scatter gives the standard error.
    workers: processes that share the batches. The result does not depend on it.
    """
    return simulate_together(
        medium,
        [grid],
        photons=photons,
        seed=seed,
        source=source,
        estimator=estimator,
        batches=batches,
        stream=stream,
        workers=workers,
    )[0]


def simulate_together(
    medium: Medium | Stack,
    detectors: Iterable[Grid | Detector],
    *,
    photons: float,
    seed: int,
    source: Source = _PENCIL_BEAM,
    estimator: str = "reuse",
    batches: int = BATCHES,
    stream: int = 0,
    workers: int = 1,
) -> tuple[Tally, ...]:
    """A tally for each of `detectors`, all from the same photons. The keywords are those of `simulate`."""
    grids = _listed(detectors)
    run = plan(medium, grids, source, estimator)
    _check_size(run, photons, batches)
    seed, stream = _checks.whole("seed", seed, 0), _checks.whole("stream", stream, 0)
    photons, batches, workers = int(photons), int(batches), _checks.whole("workers", workers, 1)
    sizes = np.array([len(range(batch, photons, batches)) for batch in range(batches)])
    seeds = np.random.SeedSequence(seed, spawn_key=(stream,)).spawn(batches)
    counts = [np.empty((batches, *shape), np.int64) for shape in run.shapes]
    for batch, results in enumerate(_batches(run, sizes, seeds, workers)):
        for each, result in zip(counts, results, strict=True):
            each[batch] = result
    case, streams = describe(medium, source), ((seed, stream),)
    return tuple(
        Tally(
            grid, case, estimator, streams, each, sizes, *unit, isinstance(grid, Detector) and grid.is_complex
        )
        for grid, each, unit in zip(grids, counts, run.units, strict=True)
    )


def check_run(
    medium: Medium | Stack,
    grid: Tallied,
    *,
    photons: float,
    estimator: str,
    batches: int,
    source: Source = _PENCIL_BEAM,
) -> None:
    """Raise ValueError if `simulate`, or for several detectors `simulate_together`, would refuse these."""
    _check_size(plan(medium, _listed(grid), source, estimator), photons, batches)


def cpu_seconds(
    medium: Medium | Stack,
    photons: float,
    *,
    estimator: str = "reuse",
    batches: int = BATCHES,
    grid: Tallied | None = None,
    source: Source = _PENCIL_BEAM,
) -> float:
    """A run's cost on one core of a server, good to a factor of about three. It measures nothing.

    Without `grid`, it is that of the steady fluence on rings, or of a stack's reflectance.
    """
    if grid is None:
        grid = Detector("reflectance") if isinstance(medium, Stack) else Rings([0, 1], [0, 1])
    return plan(medium, _listed(grid), source, estimator).seconds(photons, batches)


def describe(medium: Medium | Stack, source: Source) -> str:
    """Text that tells cases apart. A long one, with a table in it, is cut short and ends in a digest."""
    text = f"{medium!r} with {source!r}"
    return text if len(text) <= 300 else f"{text[:200]}... #{hashlib.sha256(text.encode()).hexdigest()}"


def _listed(grids: Tallied) -> tuple[Grid | Detector, ...]:
    return tuple(grids) if isinstance(grids, Iterable) else (grids,)


def _check_size(run: GridRun | SceneRun, photons: float, batches: int) -> None:
    batches = _checks.whole("batches", batches, 2)
    if _checks.whole("photons", photons, 1) < batches:
        raise ValueError(f"photons must be at least the number of batches, {batches}, not {photons:g}")
    if (cells := sum(map(math.prod, run.shapes))) * batches > MAX_COUNTS:
        raise ValueError(f"{cells} cells × {batches} batches is past the limit of {MAX_COUNTS}")
    if (seconds := run.seconds(photons, batches)) > MAX_CPU_SECONDS:
        raise ValueError(
            f"{photons:g} {run.photon_text} would take about {seconds:.2g} s of one core, past the limit of "
            f"{MAX_CPU_SECONDS:g} s for one run"
        )


def _batches(
    run: GridRun | SceneRun, sizes: Integers, seeds: list[np.random.SeedSequence], workers: int
) -> Iterator[list[Integers]]:
    batch = partial(_batch, run)
    if workers == 1:
        yield from map(batch, sizes.tolist(), seeds)
    else:
        with ProcessPoolExecutor(min(workers, len(seeds))) as pool:
            yield from pool.map(batch, sizes.tolist(), seeds)


def _batch(run: GridRun | SceneRun, photons: int, seed: np.random.SeedSequence) -> list[Integers]:
    return run.count(photons, np.random.Generator(np.random.SFC64(seed)))
