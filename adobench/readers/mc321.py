"""The table of mc321, the classic teaching code: spherical, cylindrical and planar shells about a point."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_start, read_table
from adobench.base.text.numbers import to_number
from adobench.base.text.units import MILLIMETRES
from adobench.model.cells import Cells
from adobench.model.source import Emitter, Source
from adobench.readers.recording import Recording, Setup, record
from adobench.readers.tabular.lattice import fit_lattice

FORMATS = "mc321's table of shells"

_PHOTONS = re.compile(r"number of photons[\s=:,;\"]*([^\s;\"]*\d)", re.IGNORECASE)
_POINT = Source((Emitter("point"),))


def recognizes(path: Path, input_file: Path | None) -> bool:
    return path.is_file() and re.search(r"\bF_?(sph|cyl|pla)\b", read_start(path), re.IGNORECASE) is not None


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if input_file:
        raise InputError(f"{path} is mc321's table, whose medium comes from flags, not from --input")
    table, counted = read_table(path), _PHOTONS.search(read_start(path))
    photons = (to_number(counted[1]) or None) if counted else None
    setup = given.over(Setup(source=_POINT, photons=photons, edge="open"))
    source = setup.source or _POINT
    if setup.stack or any(each.position != (0, 0, 0) for each in source.emitters):
        raise InputError(f"{path} holds shells about a source at the origin of an infinite medium")
    column = table.require("r")
    unit = table.unit(column) or given.length_unit or "cm"
    if unit not in MILLIMETRES:
        raise InputError(f"{path}, {table.label(column)}: the unit {unit!r} is not a length")
    radii, step = _radii(table, column)
    edges, r = np.arange(radii.size) * step * MILLIMETRES[unit], radii[:-1]
    # It divides by these in place of the shells' sizes, and heads all three columns 1/cm2.
    shells = {
        "Fsph": ("r", 4 * np.pi * r**2 * step),
        "Fcyl": ("rho", 2 * np.pi * r * step),
        "Fpla": ("z", np.full(r.size, step / 2)),  # it adds the two sides together
    }
    notes = ["The last row holds all that lies beyond, and was ignored."]
    if not given.source:
        notes.append("The source was taken for an isotropic point, as in mc321; --source names another.")
    if any(each.kind != "point" for each in source.emitters):
        del shells["Fpla"]
        notes.append(
            "Fpla was not compared: it adds up the two sides of the source, which differ for a beam."
        )
    recordings = []
    for label, (axis, size) in shells.items():
        if (found := table.find(label)) is not None:
            cells = Cells.grid(**{axis: edges})
            factor = size * MILLIMETRES[unit] / cells.volumes()
            values, rounding = (of(found)[:-1] * factor for of in (table.numbers, table.rounding))
            recording = record(str(path), cells, values, setup, rounding=rounding)
            recordings.append(replace(recording, label=label, notes=tuple(notes), conserves_energy=True))
    if not recordings:
        table.require(*shells)
    return recordings


def _radii(table: Table, column: int) -> tuple[np.ndarray, float]:
    """The radii before they were rounded, and the width of a shell. Some versions use the rms radius."""
    printed, middles = table.numbers(column), np.arange(len(table.rows)) + 0.5
    if middles.size > 2 and (np.diff(printed) > 0).all():
        for places in (middles, np.sqrt(middles**2 + 1 / 12)):
            lattice = fit_lattice(places, printed, table.rounding(column))
            if lattice and lattice.start == 0 and lattice.doubt < 0.02 * lattice.step:
                return places * lattice.step, lattice.step
    raise InputError(
        f"{table.path}, {table.label(column)}: these are not the middles of three or more even shells from "
        "r = 0. A row may be missing, or have too few digits"
    )
