"""Monte Carlo in shards: independent runs of one case, each in its own file, that merge exactly."""

import io
import json
import math
import time
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import montecarlo
from adobench import __version__
from adobench.base.errors import InputError, is_refusal, refusals_as_bad_input
from adobench.base.files import replacing
from adobench.engines import simulation
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Observable
from montecarlo.run import BATCHES, check_run

FORMAT_VERSION = 2  # version 2 adds detectors. A grid's shard is still written as version 1
MAX_SHARDS = 10_000

_SHORT_SECONDS, _LONG_SECONDS = 5, 30
_GRIDS = {
    grid.__name__: grid for grid in (montecarlo.Rings, montecarlo.Voxels, montecarlo.RingsAndDirections)
}


@dataclass(frozen=True)
class Plan:
    """All that a shard depends on, but for its index and size. The total is no part of it, so it can grow.

    `shard_photons` is the size of a full shard; by default a round number that takes ten seconds or so.
    """

    case: Case
    observable: Observable
    cells: Cells
    estimator: str = "reuse"
    seed: int = 0
    shard_photons: int | None = None
    batches: int = BATCHES

    def __post_init__(self) -> None:
        with refusals_as_bad_input(f"case {self.case.name!r}"):
            geometry, source = self.case.for_montecarlo()
            check_run(geometry, self.grid, photons=self.full_size, source=source, **self._settings)

    @property
    def _settings(self) -> dict[str, Any]:
        return {"estimator": self.estimator, "batches": self.batches}

    @cached_property
    def grid(self) -> montecarlo.Grid | montecarlo.Detector:
        return simulation.grid_of(self.case, self.observable, self.cells)

    @cached_property
    def full_size(self) -> int:
        if self.shard_photons is not None:
            return self.shard_photons
        sizes = [digit * 10**power for power in range(2, 10) for digit in (1, 2, 5)]
        costs = {size: self.cpu_seconds(size) for size in sizes if size >= self.batches}
        least = max(_SHORT_SECONDS, 4 * self.cpu_seconds(self.batches))
        cheapest = min(seconds / size for size, seconds in costs.items())
        # Small batches are slow, so a shard grows until its photons are cheap, or until it is long.
        return next(
            size
            for size, seconds in costs.items()
            if seconds >= least and (seconds <= 1.5 * cheapest * size or seconds >= _LONG_SECONDS)
        )

    def sizes(self, photons: int) -> list[int]:
        """The photons of each shard. All are full but the last, which takes what remains."""
        size = self.full_size
        if not 1 <= photons <= MAX_SHARDS * size:
            raise InputError(
                f"case {self.case.name!r}: {photons:g} photons in shards of {size:g} is outside the limit of "
                f"1 to {MAX_SHARDS} shards"
            )
        full, rest = divmod(int(photons), size)
        # A shard much smaller than the others would have batches too noisy to stand beside theirs.
        if full and rest < max(size / 4, self.batches):
            return [size] * (full - 1) + [size + rest]
        return [size] * full + [max(rest, self.batches)]

    def cpu_seconds(self, photons: int) -> float:
        """The rough cost of one shard of this size."""
        geometry, source = self.case.for_montecarlo()
        return montecarlo.cpu_seconds(geometry, photons, grid=self.grid, source=source, **self._settings)

    def shards_needed(self, tally: montecarlo.Tally, relative_error: float, where: ArrayLike = True) -> int:
        """How many full shards should bring the median relative error in the cells `where` to the target.

        It is the number in `tally` if that meets the target. Otherwise merge that many and ask again.
        """
        picked = simulation.mask_of_tally(tally, self.cells, where)
        done, reached = len(tally.streams), tally.median_relative_error(picked)
        if reached <= relative_error:
            return done
        # Most cells are empty if the error is inf. A tenth more than the forecast saves most second rounds.
        needed = 4 * done if math.isinf(reached) else math.ceil(1.1 * done * (reached / relative_error) ** 2)
        if needed > MAX_SHARDS:
            raise InputError(
                f"case {self.case.name!r}: a relative error of {relative_error:g} needs about "
                f"{needed * self.full_size:.2g} photons, past the limit of {MAX_SHARDS} shards; "
                f"{tally.photons:.2g} photons gave {reached:.2g}"
            )
        return needed

    def run(self, index: int, photons: int | None = None) -> "Shard":
        """Simulate one shard, a full one by default."""
        start = time.process_time()
        tally = simulation.tally(
            self.case,
            self.observable,
            self.cells,
            photons=self.full_size if photons is None else photons,
            seed=self.seed,
            stream=index,
            **self._settings,
        )
        return Shard(tally, time.process_time() - start)


@dataclass(frozen=True)
class Shard:
    """A tally with its cost. Merged shards are a shard too."""

    tally: montecarlo.Tally
    cpu_seconds: float

    def save(self, path: Path) -> None:
        """Write the file whole or not at all."""
        tally = self.tally
        header = {
            **_stored_grid(tally.grid),
            "adobench_version": __version__,
            "case": tally.case,
            "estimator": tally.estimator,
            "streams": tally.streams,
            "batch_photons": tally.batch_photons.tolist(),
            "count_length": tally.count_length,
            "photon_length": tally.photon_length,
            "cpu_seconds": self.cpu_seconds,
        }
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, header=np.bytes_(json.dumps(header)), counts=tally.counts)


def load(path: Path) -> Shard:
    """Read a shard. The archive's checksums expose one that is cut short or otherwise damaged."""
    try:
        # From memory, so that a damaged offset is told from a fault of the disk.
        with np.lib.npyio.NpzFile(io.BytesIO(path.read_bytes()), allow_pickle=False) as archive:
            header = json.loads(archive["header"].item())
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"the shard {path} has format version {header['format_version']}, and this release reads "
                    f"up to {FORMAT_VERSION}: upgrade adobench"
                )
            return _from_stored(header, archive["counts"])
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            f"the shard {path} is truncated, damaged or not a shard ({error}): delete it and run again"
        ) from None


def merge(paths: Sequence[Path]) -> Shard:
    """Merge shard files, reading one at a time. A repeated shard, or one of another case, is refused."""
    seconds: list[float] = []

    def tallies() -> Iterator[montecarlo.Tally]:
        for path in paths:
            shard = load(path)
            seconds.append(shard.cpu_seconds)
            yield shard.tally
            del shard

    try:
        return Shard(montecarlo.merge(tallies()), math.fsum(seconds))
    except InputError:
        raise
    except ValueError as error:
        if not is_refusal(error):
            raise
        raise InputError(f"{paths[len(seconds) - 1]}: {error}" if seconds else str(error)) from None


def _stored_grid(grid: montecarlo.Grid | montecarlo.Detector) -> dict[str, Any]:
    if isinstance(grid, montecarlo.Detector):
        return {"format_version": 2, "detector": grid.arguments}
    return {"format_version": 1, "grid": type(grid).__name__, "edges": grid.edges}


def _from_stored(header: dict, counts: np.ndarray) -> Shard:
    grid: montecarlo.Grid | montecarlo.Detector
    if "detector" in header:
        grid = montecarlo.Detector(**header["detector"])
        is_complex = grid.is_complex
        shape = counts.shape[1 : 1 + grid.by_layer] + grid.shape + (2,) * is_complex
    else:
        grid = _GRIDS[header["grid"]](**header["edges"])
        is_complex, shape = False, grid.shape
    photons = np.array(header["batch_photons"], np.int64)
    if counts.shape != (photons.size, *shape):
        raise ValueError("its counts do not fit its grid")
    tally = montecarlo.Tally(
        grid=grid,
        case=header["case"],
        estimator=header["estimator"],
        streams=tuple((seed, stream) for seed, stream in header["streams"]),
        counts=counts,
        batch_photons=photons,
        count_length=header["count_length"],
        photon_length=header["photon_length"],
        is_complex=is_complex,
    )
    return Shard(tally, header["cpu_seconds"])
