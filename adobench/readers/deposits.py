"""A list of deposits, such as PyTissueOptics exports: a row for each time that a photon left some energy."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_start
from adobench.base.text.chunks import open_long_table
from adobench.base.text.compression import unpacked_name
from adobench.base.text.units import MILLIMETRES
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.readers.arrays import check_size
from adobench.readers.mcx.jdata import read_json
from adobench.readers.recording import Recording, Setup, record

FORMATS = "a list of deposits, as from PyTissueOptics"

_ENERGY = ("energy", "weight", "deposit", "dw")
_PHOTON = ("photon index", "photon id", "photon number", "photon")
_BATCHES = 16
_BINS = {"rho": 16, "x": 12, "y": 12, "z": 24}  # where the user gives no edges
_BEYOND = 0.005  # the share of the energy that such a grid may miss on each side
_EXCESS = 1.002  # of energy for each index, which roulette does not explain
_SEVERAL_CALLS = (
    "The photons' indices start again. If the list is from several calls of propagate(), --photons must be "
    "the number in all of them."
)


@dataclass
class _Census:
    """What the rows so far say of the photons."""

    lowest: float = math.inf
    highest: float = -math.inf
    energy: float = 0.0
    starts_again: bool = False  # whether an index ever follows a higher one

    @property
    def indices(self) -> int:
        return int(self.highest - self.lowest + 1)

    def add(self, energy: np.ndarray, photon: np.ndarray) -> None:
        self.starts_again |= bool((np.diff(photon, prepend=self.highest) < 0).any())
        self.lowest, self.highest = photon.min(initial=self.lowest), photon.max(initial=self.highest)
        self.energy += float(energy.sum())


def recognizes(path: Path, input_file: Path | None) -> bool:
    lines = read_start(path).lower().split("\n") if path.is_file() else []
    needed = ("|".join(_ENERGY), "x", "y", "z", "photon(index|id|number)?")
    return any(all(re.search(rf"(?<![a-z])({word})(?![a-z])", line) for word in needed) for line in lines)


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    table = open_long_table(path)
    start = table.start
    columns = [start.require(*names) for names in (_ENERGY, ["x"], ["y"], ["z"], _PHOTON)]
    units = {start.unit(column) for column in columns[1:4]} | {given.length_unit or ""}
    if len(units - {""}) > 1 or not units <= {"", *MILLIMETRES}:
        raise InputError(f"{path}: x, y, z and --length-unit must have one unit of length")
    unit = max(units)
    scene = input_file or unpacked_name(path).with_suffix(".json")
    has_scene = input_file or (
        scene.is_file() and None in (given.mua, given.mus, given.phase) and not given.stack
    )
    stated = _read_scene(scene, MILLIMETRES[unit or "mm"], given) if has_scene else Setup()
    setup = given.over(replace(stated, edge="open", quantity="energy"))

    chunks = _deposits(table.chunks(columns + _surface_column(start)), MILLIMETRES[unit or "mm"])
    first = next(chunks)
    cells = given.grid or _grid_around(path, first, setup)
    sums, census = _tally(path, itertools.chain([first], chunks), cells)
    photons = _photon_count(path, census, setup)
    counts = np.roll((photons + _BATCHES - 1.0 - np.arange(_BATCHES)) // _BATCHES, int(census.lowest))
    setup = replace(setup, photons=photons, grid=None)
    recording = record(str(path), cells, sums.sum(axis=0) / photons, setup)
    if photons > 1:
        per_energy = record(str(path), cells, np.ones(cells.shape), setup).field.values
        batches = np.moveaxis(np.moveaxis(sums[counts > 0], 0, -1) / counts[counts > 0], -1, 0) * per_energy
        field = Field(cells, recording.field.values, None, batches, counts[counts > 0])
        recording = replace(recording, field=field)
    notes = [
        f"The deposits of {photons:,} photons were binned in {cells.extent(np.ones(cells.shape, bool))}."
    ]
    if (given.photons or photons) > photons:
        notes.append(f"The list ends there, short of the {given.photons:,.0f} stated: it may be truncated.")
    if not unit:
        notes.append("Lengths were taken to be in mm; --length-unit names another unit.")
    if not given.source:
        notes.append(
            "The source was taken for a pencil beam from the origin along +z; --source names another."
        )
    # Two equal calls of propagate() that were counted right use half of the indices.
    is_doubtful = census.starts_again and given.photons and 2 * census.indices > photons
    pitfalls = (_SEVERAL_CALLS,) if is_doubtful else ()
    return [replace(recording, notes=tuple(notes), conserves_energy=True, pitfalls=pitfalls)]


def _surface_column(table: Table) -> list[int]:
    column = table.find("surface index")
    return [] if column is None else [column]


def _deposits(chunks: Iterator[np.ndarray], millimetres: float) -> Iterator[np.ndarray]:
    """Rows of energy, x, y, z and the photon; without the crossings of surfaces, which are listed too."""
    for chunk in chunks:
        kept = chunk[:5] if len(chunk) == 5 else chunk[:5, chunk[5] < 0]
        yield kept * np.array([1, *[millimetres] * 3, 1])[:, None]


def _read_scene(path: Path, millimetres: float, given: Setup) -> Setup:
    """PyTissueOptics' description of the world and of each solid."""
    if given.stack or given.thickness:
        return Setup()
    scene = read_json(path)
    try:
        materials = [each["material"] for each in scene.values()] if isinstance(scene, Mapping) else []
        (mua, mus, g, n), *others = {
            tuple(float(m[key]) for key in ("mu_a", "mu_s", "g", "n")) for m in materials
        }
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is not PyTissueOptics' scene, with mu_a, mu_s, g and n for each solid"
        ) from None
    if others:
        raise InputError(
            f"{path}: the scene has solids of several materials. If they are flat layers, far wider than the "
            "light spreads, with their top face at z = 0, describe each with --layer"
        )
    return Setup(mua=mua / millimetres, mus=mus / millimetres, phase=Phase("hg", (g,)), n=n)


def _along(chunk: np.ndarray, axis: str) -> np.ndarray:
    return np.hypot(chunk[1], chunk[2]) if axis == "rho" else chunk[1 + "xyz".index(axis)]


def _grid_around(path: Path, chunk: np.ndarray, setup: Setup) -> Cells:
    """Round edges that hold nearly all of these deposits."""
    if not (chunk[0] > 0).any():
        raise InputError(f"{path} holds no light: no deposit is above 0")
    edges = {}
    for axis in ("rho", "z") if (setup.source or Source()).is_axial else ("x", "y", "z"):
        low, high = np.quantile(
            _along(chunk, axis), [_BEYOND, 1 - _BEYOND], weights=np.abs(chunk[0]), method="inverted_cdf"
        )
        low = 0 if axis == "rho" or (axis == "z" and setup.stack) else low
        # A power of 2 keeps the grids of several runs alike.
        step = 2.0 ** round(math.log2((high - low) / _BINS[axis])) if high > low else 1.0
        first = math.floor(low / step)
        edges[axis] = step * np.arange(first, min(first + 2 * _BINS[axis], math.floor(high / step) + 1) + 1)
    return Cells.grid(**edges)


def _tally(path: Path, chunks: Iterator[np.ndarray], cells: Cells) -> tuple[np.ndarray, _Census]:
    """The energy by batch and cell."""
    if not {"rho", "x", "y", "z"}.issuperset(cells.bounds):
        raise InputError(f"{path}: deposits are binned in rho and z, or in x, y and z")
    check_size(path, (_BATCHES * math.prod(cells.shape),))
    sums, census = np.zeros((_BATCHES, *cells.shape)), _Census()
    for chunk in chunks:
        energy, photon = chunk[0], chunk[4]
        if (energy < 0).any() or (photon % 1).any() or (np.abs(photon) > 2**53).any():
            raise InputError(f"{path}: a deposit is negative, or a photon's index is not a whole number")
        census.add(energy, photon)
        index, inside = photon.astype(np.int64) % _BATCHES, np.ones(photon.size, bool)
        for axis, size in zip(cells.bounds, cells.shape, strict=True):
            place = np.searchsorted(cells.edges(axis), _along(chunk, axis), side="right") - 1
            index, inside = index * size + place, inside & (place >= 0) & (place < size)
        sums += np.bincount(index[inside], energy[inside], sums.size).reshape(sums.shape)
    if census.lowest > census.highest:
        raise InputError(f"{path} lists no deposit")
    return sums, census


def _photon_count(path: Path, census: _Census, setup: Setup) -> int:
    """In an infinite medium every photon leaves something, so a list that ends early is a smaller run."""
    listed = census.indices
    if setup.photons and listed > setup.photons:
        raise InputError(f"{path} lists {listed:,} photons, but --photons is {setup.photons:,.0f}")
    # Indices that are used again hold more energy than one photon each.
    enough = (listed + setup.photons) / 2 if setup.photons else _EXCESS * listed
    are_reused = census.starts_again and census.energy * (setup.scale or 1) > enough
    if are_reused and not setup.photons:
        raise InputError(
            f"{path} holds the energy of {census.energy:,.0f} photons, but only {listed:,} indices, which "
            "start again, as they do at each call of PyTissueOptics' propagate(). Give the number of "
            "photons in all with --photons"
        )
    if not (setup.stack or are_reused):
        return listed
    if not setup.photons:
        raise InputError(f"{path} lists only the photons that left something: give --photons")
    return int(setup.photons)
