"""The tables that CONV, MCML's companion, prints from an .mco file. They keep MCML's conventions."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import Table, read_start, read_table
from adobench.base.text.compression import unpacked_name
from adobench.model.case import Case
from adobench.model.observables import Absorption
from adobench.model.source import Source
from adobench.readers.mcml import conventions
from adobench.readers.mcml.conventions import ARRAY_ROUNDING, OBSERVABLES, McoGrid
from adobench.readers.recording import Recording, Setup
from adobench.readers.scores import Scores, recordings_of
from adobench.readers.tabular.lattice import fit_lattice

FORMATS = "CONV's tables"

# In version 1 the last column is headed by the name of the file, whose ending says what it holds.
_KIND = r"(?i).*\.(?P<kind>[RT](?:ra|r|a)|[AF](?:rz|r|z)|Al)(?P<scan>s?)(?P<convolved>c?)"
_AXIS = re.compile(r'(?i)(?<![^\s",;|])(?:[rz]\[cm\]|a\[rad\]|layer)(?![^\s",;|])')
_VALUES = re.compile(r'(?P<name>[^\s\[@",;|][^\t\[@",;|]*)(?:\[(?P<unit>[^]]*)\]|@[rza]=)')
_BY_UNIT = {("z", "1/cm"): "A", ("z", "-"): "F", ("rz", "1/cm3"): "A", ("rz", "1/cm2"): "F"}
# Version 2.0 names the array in a comment. Its sums against time alone are ordinary tables.
_TITLE = re.compile(r"(?ms)^# \S+ extracted from .*?^# (?!(?:Rd|A)_t\s*$)(?P<array>(?:[RT]d|[AF])_\w+[^\n]*)")
_SECOND_KINDS = {"Rd_r": "Rr", "Td_r": "Tr", "A_z": "Az", "F_z": "Fz"}
_USE_THE_SOURCE = "Check the .mco file that it was made from"


class _Header(NamedTuple):
    axes: str  # the first letter of each
    name: str
    unit: str


def recognizes(path: Path, input_file: Path | None) -> bool:
    start = read_start(path) if path.is_file() else ""
    header = _header(start)
    is_named = header and (header.name == unpacked_name(path).name or _ending(path, header))
    return bool(is_named or _TITLE.search(start))


def _header(start: str) -> _Header | None:
    """A spreadsheet may have moved its columns, and added one of remarks."""
    for line in start.split("\n"):
        axes = sorted((axis[0].lower() for axis in _AXIS.findall(line)), key="lrza".index)
        if axes and len(values := _VALUES.findall(_AXIS.sub("\t", line))) == 1:
            return _Header("".join(axes), values[0][0], values[0][1].lower())
    return None


def _ending(path: Path, header: _Header) -> re.Match[str] | None:
    return re.fullmatch(_KIND, header.name) or re.fullmatch(_KIND, unpacked_name(path).name)


def _kind(path: Path, start: str, quantity: str | None) -> str:
    """R, T, A or F, and the letters of the axes."""
    if title := _TITLE.search(start):
        if (array := title["array"].strip()) not in _SECOND_KINDS:
            raise InputError(
                f"{path} holds {array}, and of CONV 2.0's tables only {', '.join(_SECOND_KINDS)}, Rd_t and "
                f"A_t tell what was averaged. {_USE_THE_SOURCE}"
            )
        return _SECOND_KINDS[array]
    header = _header(start)
    assert header
    ending, letters, unit = _ending(path, header), header.axes, header.unit
    for is_so, what in [
        (
            "j" in unit or (ending and ending["convolved"]),
            "is convolved with a beam, which CONV does by interpolating between MCML's bins",
        ),
        (not unit or (ending and ending["scan"]), "is a scan, which does not give the width of its bins"),
        ("l" in letters, "holds sums over layers, which depend on MCML's bins of depth"),
    ]:
        if is_so:
            raise InputError(f"{path} {what}. {_USE_THE_SOURCE}")
    if ending:
        return ending["kind"].capitalize()
    if first := _BY_UNIT.get((letters, unit)):
        return first + letters
    if "z" in letters or quantity not in ("reflectance", "transmittance"):
        raise InputError(
            f"{path} is CONV's table, but its name does not say of what: give --quantity reflectance or "
            "transmittance, or the ending that CONV asks for"
        )
    return quantity[0].upper() + letters


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if input_file:
        raise InputError(f"{path} is CONV's table, whose medium comes from flags, not from --input")
    start = read_start(path)
    kind = _kind(path, start, given.quantity)
    letters, is_second = kind[1:], bool(_TITLE.search(start))
    setup = given.over(Setup()).with_surface(str(path))
    assert setup.stack is not None
    case = Case(str(path), setup.stack, setup.source or Source())
    if not case.source.is_axial:
        raise InputError(f"{path}: MCML's rings need a source on the z axis and along it, not {case.source}")

    table = read_table(path)
    *axes, column = _columns(table, letters)
    grid = _grid(table, dict(zip(letters, axes, strict=True)))
    cells = grid.cells(letters)
    values = table.numbers(column).reshape(cells.shape)
    for row in np.flatnonzero(values < 0):
        raise InputError(f"{table.place(row, column)}: a tally cannot be negative")
    shares = values * grid.sizes(letters, cosine=letters == "ra")
    # Builds differ in whether a solid angle is exact, and there is no total here to tell.
    doubt = 1 - np.sinc(grid.steps["a"] / 2 / math.pi) if "a" in letters else 0
    scores = Scores(kind, OBSERVABLES.get(kind[0], Absorption()), cells, shares, None, ARRAY_ROUNDING + doubt)
    scores = _as_absorption(scores, case) if kind[0] == "F" else scores
    if is_second:
        scores = (
            scores.between("z", 0, min(cells.edges("z")[-1], case.stack.thickness))
            if "z" in cells
            else scores
        )
        note = "It was read as CONV 2.0's table, which leaves out MCML's last bin."
    else:
        scores = conventions.with_overflow(scores, case)
        note = "It was read as CONV's table, in which the last bin also holds the light beyond the grid."
    first = np.arange(scores.shares.size).reshape(scores.cells.shape) == 0
    if is_second and "rho" in cells:
        scores = scores.leaving_out("MCML 2.0 keeps unscattered light out of the first ring", first)
    elif kind[0] == "R" and case.stack.media[0].mut == 0:
        scores = scores.leaving_out("under a clear layer, MCML counts the beam's echo as specular", first)
    return recordings_of([scores], case, setup, [note])


def _as_absorption(fluence: Scores, case: Case) -> Scores:
    """CONV divides the absorption by mua at the centre of each bin, and prints 0 where that is 0."""
    layers = np.broadcast_to(case.stack.layer_at(fluence.cells.centres("z")), fluence.cells.shape)
    mua = np.array([medium.mua for medium in case.stack.media])[layers] * conventions.MM_PER_CM
    reason = "their centres lie in a layer without absorption, where CONV prints 0"
    return replace(fluence, shares=fluence.shares * mua).leaving_out(reason, mua == 0)


def _columns(table: Table, letters: str) -> list[int]:
    """Those of the axes, and then that of the values."""
    if table.width == len(letters) + 1 and not table.headings:
        return list(range(table.width))
    units = {(heading.name, heading.unit): at for at, heading in enumerate(table.headings)}
    axes = [units.pop((letter, "rad" if letter == "a" else "cm"), None) for letter in letters]
    found = [at for at in axes if at is not None] + [at for (_, unit), at in units.items() if unit]
    if None in axes or len(found) != len(letters) + 1:
        raise InputError(
            f"{table.path} must have columns of {' and '.join(letters)}, and one of values. {_USE_THE_SOURCE}"
        )
    return found


def _grid(table: Table, letters: Mapping[str, int]) -> McoGrid:
    """The rows list the centres of all the bins, with the last coordinate running fastest."""
    steps, counts, numbers = {}, {}, []
    for letter, column in letters.items():
        centres, first, number = np.unique(table.numbers(column), return_index=True, return_inverse=True)
        places, slack = np.arange(centres.size) + 0.5, table.rounding(column)[first]
        lattice = fit_lattice(places, centres, slack, None if centres.size > 1 else 2 * centres[0])
        if lattice and lattice.start == 0:
            steps[letter], counts[letter] = lattice.step, centres.size
            numbers.append(number)
    if len(steps) < len(letters) or not np.array_equal(
        numbers, np.indices(list(counts.values())).reshape(len(letters), -1)
    ):
        raise InputError(
            f"{table.path} is truncated or inconsistent: its rows are not the centres of a whole grid in "
            f"{' and '.join(letters)}. {_USE_THE_SOURCE}"
        )
    return McoGrid(steps, counts)
