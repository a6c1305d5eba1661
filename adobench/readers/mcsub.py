"""mcOUT.dat of Jacques's mcsub: a list of parameters, then the escaping flux and the fluence in rings."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.base.text import Table, read_start, read_text
from adobench.base.text.numbers import digits, to_number
from adobench.base.text.rows import Row, split_rows
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Medium, Stack
from adobench.model.observables import Absorption, Reflectance
from adobench.model.phase import Phase
from adobench.model.source import Emitter, Source
from adobench.readers.mcml.conventions import MM_PER_CM, specular_of
from adobench.readers.recording import Recording, Setup, in_mm
from adobench.readers.scores import Scores, even_edges, recordings_of

FORMATS = "mcsub's mcOUT.dat"

_STEP_ROUNDING = 5.0001e-6  # dr, dz and the coordinates have five decimals
_HAIR = 1e-9  # mm


class _Header(NamedTuple):
    """A line for each, in this order."""

    mua: float
    mus: float
    g: float
    n1: float
    n2: float
    mcflag: float
    radius: float
    waist: float
    xs: float
    ys: float
    zs: float
    nr: float
    nz: float
    dr: float
    dz: float
    photons: float
    specular: float
    absorbed: float
    escaped: float


def recognizes(path: Path, input_file: Path | None) -> bool:
    pattern = r'(?im)^[\s"]*\d[\s",;|]+mcflag\b'
    return path.is_file() and re.search(pattern, read_start(path)) is not None


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if input_file:
        raise InputError(f"{path} is mcsub's output, which repeats its input; leave out --input")
    header, table = _parts(path)
    unit = 1.0 if "[1/mm]" in read_start(path) else MM_PER_CM  # some users relabel it
    matrix = np.column_stack([table.numbers(column) for column in range(table.width)])
    for row, column in np.argwhere(matrix < 0):
        raise InputError(f"{table.place(row, column)}: a tally cannot be negative")
    rings, depths = np.arange(int(header.nr)), np.arange(int(header.nz))
    # The file lists each ring's centre of area, but divides by the area at its middle.
    dr = _step(header.dr, matrix[0, -1], (rings[-1] ** 2 + rings[-1] + 1 / 3) / (rings[-1] + 0.5))
    dz = _step(header.dz, matrix[-1, 0], depths[-1] + 0.5)
    areas = 2 * np.pi * (rings + 0.5) * dr**2
    escaped, absorbed = matrix[1, 1:] * areas, matrix[2:, 1:].T * areas[:, None] * dz * header.mua

    source = None if given.source else Source((_emitter(path, header, unit),))
    setup = given.over(Setup(stack=_half_space(path, header, unit), source=source, photons=header.photons))
    assert setup.stack is not None
    case = Case(str(path), setup.stack, setup.source or Source())
    if not case.source.is_axial:
        raise InputError(f"{path}: mcsub's rings need a source on the z axis and along it, not {case.source}")
    is_beam = all(emitter.kind != "point" for emitter in case.source.emitters)
    if not escaped.any() and (case.stack.media[0].mus or not is_beam):
        raise InputError(
            f"{path}: no light escapes. If the run had boundaryflag = 0, mcsub has added up the two sides of "
            "z = 0. Run it with boundaryflag = 1; n2 = n1 makes a surface that does not reflect"
        )
    # A beam that starts inside the medium loses the specular reflection too.
    is_buried = all(emitter.position[2] > 0 for emitter in case.source.emitters)
    gain = 1 / (1 - header.specular) if is_buried and header.specular < 1 else 1
    rho, z = (even_edges(0, step * unit, bins.size) for step, bins in [(dr, rings), (dz, depths)])
    rho[-1] = z[-1] = math.inf
    scores = [Scores("J", Reflectance(), Cells.grid(rho=rho), gain * escaped, None, _rounding(table.rows[1]))]
    if header.mua:
        cells = Cells.grid(rho=rho, z=z)
        scores += [Scores("F × mua", Absorption(), cells, gain * absorbed, None, _rounding(table.rows[2]))]
    scores += [] if is_buried else specular_of(header.specular, case)
    return recordings_of(scores, case, setup, [])


def _parts(path: Path) -> tuple[_Header, Table]:
    rows, delimiter = split_rows(read_text(path))
    rows = [row for row in rows if not row.comment and 0 in row.numeric]
    head, body = rows[: len(_Header._fields)], rows[len(_Header._fields) :]
    if not body or any(len(row.numeric) == len(row.cells) > 1 for row in head):
        raise InputError(f"{path} is truncated, or lacks one of mcsub's {len(_Header._fields)} parameters")
    header = _Header(*(to_number(row.cells[0]) or 0.0 for row in head))
    sizes = {len(row.cells) for row in body}
    if len(body) != header.nz + 2 or sizes != {header.nr + 1} or min(header.nr, header.nz) < 1:
        raise InputError(
            f"{path} is truncated or inconsistent: NR = {header.nr:g} and NZ = {header.nz:g} call for "
            f"{header.nz + 2:g} rows of {header.nr + 1:g} numbers, but it has {len(body)} rows of "
            f"{' or '.join(map(str, sorted(sizes)))}"
        )
    return header, Table(str(path), (), body, sizes.pop(), delimiter)


def _step(stated: float, last: float, place: float) -> float:
    """The stated step, unless the `last` coordinate, so many steps out, shows that it was rounded."""
    is_rounded = _STEP_ROUNDING / place < abs(last / place - stated) <= _STEP_ROUNDING
    return last / place if is_rounded or not stated else stated


def _rounding(row: Row) -> float:
    return 5 * 10.0 ** -max(digits(cell)[0] for cell in row.cells)


def _half_space(path: Path, header: _Header, unit: float) -> Stack:
    mua, mus = (in_mm(value, 1 / unit) for value in (header.mua, header.mus))
    with refusals_as_bad_input(str(path)):
        return Stack((Layer(Medium(mua, mus, Phase("hg", (header.g,)), header.n1)),), header.n2)


def _emitter(path: Path, header: _Header, unit: float) -> Emitter:
    radius, x, y, z = (in_mm(value, unit) for value in (header.radius, header.xs, header.ys, header.zs))
    if header.mcflag == 2:
        return Emitter("point", position=(x, y, z or _HAIR))
    if header.mcflag == 0:
        return replace(Emitter("flat-top", radius) if radius else Emitter(), position=(0.0, 0.0, z))
    if header.mcflag != 1:
        raise InputError(f"{path}: mcflag is {header.mcflag:g}, and not 0, 1 or 2; name the --source")
    collimated = f"gaussian:{math.sqrt(2) * radius:.6g}" if radius else "pencil"
    raise InputError(
        f"{path}: with mcflag = 1 the beam is focused at the depth zfocus, which the file does not give. The "
        f"exact solution is for a collimated beam: if zfocus was far beyond radius and waist, give --source "
        f"{collimated}"
    )
