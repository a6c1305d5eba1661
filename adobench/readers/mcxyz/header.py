"""mcxyz's NAME_H.mci: bare numbers in cm, whose order differs between its versions."""

import math
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import read_text
from adobench.base.text.numbers import to_number
from adobench.model.source import Emitter
from adobench.readers.recording import in_mm
from adobench.readers.voxel_media import Optics

Header = dict[str, float]

MM_PER_CM = 10
_GRID = "minutes nx ny nz dx dy dz mcflag"
_PLACE = "xs ys zs xfocus yfocus zfocus"
_FIRST = f"{_GRID} launchflag boundaryflag {_PLACE} ux uy uz radius waist"
#: The first version, then those of Jacques's mcxyz2 (19c2597) and guimcxyz (b853afe).
_LAYOUTS = [
    layout.split()
    for layout in (
        _FIRST,
        f"{_FIRST} zsurf",
        f"{_GRID} boundaryflag {_PLACE} radius waist zsurf launchflag ux uy uz",
    )
]
_COLLIMATED = 1e-6  # rad


def read_header(path: Path) -> tuple[Header, list[Optics]]:
    """The fields by name, and the tissues in 1/mm."""
    numbers = _numbers(path)
    fitting = [
        dict(zip(layout, numbers, strict=False))
        for layout in _LAYOUTS
        if len(numbers) > (count := len(layout)) + 1 and len(numbers) == count + 1 + 3 * numbers[count]
    ]
    if not fitting:
        raise InputError(
            f"{path} has {len(numbers)} numbers, but mcxyz's header has 21 or 22, then the number of "
            "tissues, then three for each: it is truncated, or from another version"
        )
    sound = [header for header in fitting if not _fault(header)]
    if not sound:
        raise InputError(f"{path}: {_fault(fitting[0])}")
    # The scripts that write a header fill in a unit direction, even where it is not used.
    likely = [
        each for each in sound if abs(math.hypot(each["ux"], each["uy"], each["uz"]) - 1) < 1e-3
    ] or sound
    if len(likely) > 1:
        raise InputError(f"{path} fits two versions of mcxyz; write a unit vector for ux0, uy0 and uz0 in it")
    rows = np.reshape(numbers[len(likely[0]) + 1 :], (-1, 3)).tolist()
    return likely[0], [
        Optics(in_mm(mua, 1 / MM_PER_CM), in_mm(mus, 1 / MM_PER_CM), g, 1) for mua, mus, g in rows
    ]


def _numbers(path: Path) -> list[float]:
    numbers: list[float] = []
    for line, text in enumerate(read_text(path, limit=2**20).split("\n"), 1):
        words = text.replace(";", " ").replace('"', " ").split()
        if not words or words[0].startswith(("#", "%", "//")):
            continue
        value = to_number(words[0].rstrip(","))
        if value is None and not numbers:
            continue  # a title
        if value is None or math.isnan(value):
            raise InputError(f"{path}, line {line}: {words[0]!r} is not a number")
        numbers.append(value)
    return numbers


def _fault(header: Header) -> str | None:
    for key in ("nx", "ny", "nz", "dx", "dy", "dz"):
        if not 0 < header[key] < math.inf or (key[0] == "n" and not header[key].is_integer()):
            return f"{key} cannot be {header[key]:g}"
    if header["boundaryflag"] not in (0, 1, 2):
        return f"boundaryflag must be 0, 1 or 2, not {header['boundaryflag']:g}"
    if header["launchflag"] not in (0, 1):
        return f"launchflag must be 0 or 1, not {header['launchflag']:g}"
    if not all(math.isfinite(header[key]) for key in ("xs", "ys", "zs", "radius", "waist")):
        return "the source's place and size must be finite"
    return None


def read_emitter(path: Path, header: Header, *, overridden: bool) -> Emitter:
    x, y, z, radius = (in_mm(header[key], MM_PER_CM) for key in ("xs", "ys", "zs", "radius"))
    # Versions aim at the z axis or at the focus, so neither may be far to the side.
    aside = math.hypot(header["xs"], header["ys"]) + math.hypot(header["xfocus"], header["yfocus"])
    is_collimated = header["radius"] + header["waist"] + aside <= _COLLIMATED * abs(header["zfocus"])
    if header["launchflag"] == 1:
        return Emitter("pencil", None, (x, y, z), (header["ux"], header["uy"], header["uz"]))
    if header["mcflag"] == 2:
        return Emitter("point", None, (x, y, z))
    if overridden or (header["mcflag"] == 0 and is_collimated):
        return Emitter("flat-top" if radius else "pencil", radius or None, (x, y, z))
    raise InputError(
        f"{path}: the beam (mcflag {header['mcflag']:g}, zfocus {header['zfocus']:g}) is focused, or of a "
        "kind that differs between versions. Use launchflag 1, mcflag 2, or mcflag 0 with a far focus; or "
        "spell the source with --source"
    )
