"""mcxyz's NAME_F.bin, with its NAME_H.mci and, if it is there, NAME_T.bin. The files are in cm."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text import read_text
from adobench.base.text.compression import format_suffix, unpacked_name
from adobench.base.text.numbers import to_number
from adobench.model.cells import Cells
from adobench.model.phase import Phase
from adobench.model.source import Emitter, Source
from adobench.readers.arrays import read_raw, refuse_garbage
from adobench.readers.recording import Recording, Setup, in_mm, record

FORMATS = "mcxyz's NAME_F.bin"

_MM = 10  # in a cm
_FIELDS = (
    *("minutes", "nx", "ny", "nz", "dx", "dy", "dz", "mcflag", "launchflag", "boundaryflag"),
    *("xs", "ys", "zs", "xfocus", "yfocus", "zfocus", "ux", "uy", "uz", "radius", "waist"),
)
_COLLIMATED = 1e-6  # rad


def recognizes(path: Path, input_file: Path | None) -> bool:
    headed = input_file is not None and input_file.suffix.lower() == ".mci" and format_suffix(path) != ".mco"
    return path.is_file() and (headed or unpacked_name(path).name.lower().endswith("_f.bin"))


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    header_file = input_file or path.with_name(unpacked_name(path).name[: -len("_F.bin")] + "_H.mci")
    if not header_file.is_file():
        raise InputError(f"{path} needs mcxyz's header, but there is no {header_file}; name it with --input")
    header, tissues = _read_header(header_file)
    nx, ny, nz = (int(header[key]) for key in ("nx", "ny", "nz"))
    values = np.ascontiguousarray(read_raw(path, (nz, nx, ny), "<f4", "C").transpose(1, 2, 0))
    refuse_garbage(str(path), values)
    mua, mus, g = _uniform_tissue(header_file, tissues, (nz, nx, ny))
    if header["boundaryflag"] == 2:
        raise InputError(
            f"{header_file}: boundaryflag is 2, a half-space; the exact solution is for an infinite medium, "
            "which is boundaryflag 0"
        )
    stated = Setup(
        mua=in_mm(mua, 1 / _MM),
        mus=0.0 if g == 1 else in_mm(mus, 1 / _MM),
        phase=Phase("hg", (0.0 if g == 1 else g,)),
        source=_source(header_file, header, overridden=given.source is not None),
        # Truncation towards zero makes the first planes collect light from beyond the grid.
        edge="overflow" if header["boundaryflag"] == 0 else "wall",
    )
    # mcxyz halves Nx and Ny as integers.
    x, y, z = (np.arange(count + 1) - shift for count, shift in [(nx, nx // 2), (ny, ny // 2), (nz, 0)])
    dx, dy, dz = (given.voxel or header[key] * _MM for key in ("dx", "dy", "dz"))
    cells = Cells.voxels(x * dx, y * dy, z * dz)
    per_mm = {"energy": 1, "absorption": _MM**3}.get(given.quantity or "", _MM**2)
    recording = record(str(path), cells, values.astype(float) / per_mm, given.over(stated))
    return [replace(recording, conserves_energy=True)]


def _read_header(path: Path) -> tuple[dict[str, float], np.ndarray]:
    """The fields by name, and a row of mua, mus and g for each tissue."""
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
    # Some versions have zsurf before the number of tissues.
    for count in (len(_FIELDS), len(_FIELDS) + 1):
        if len(numbers) > count + 1 and len(numbers) == count + 1 + 3 * numbers[count]:
            header = dict(zip(_FIELDS, numbers, strict=False))
            _check_header(path, header)
            return header, np.reshape(numbers[count + 1 :], (-1, 3))
    raise InputError(
        f"{path} has {len(numbers)} numbers, but mcxyz's header has {len(_FIELDS)} or {len(_FIELDS) + 1}, "
        "then the number of tissues, then three for each: it is truncated, or from another version"
    )


def _check_header(path: Path, header: dict[str, float]) -> None:
    for key in ("nx", "ny", "nz", "dx", "dy", "dz"):
        if not 0 < header[key] < math.inf or (key[0] == "n" and not header[key].is_integer()):
            raise InputError(f"{path}: {key} cannot be {header[key]:g}")
    if header["boundaryflag"] not in (0, 1, 2):
        raise InputError(f"{path}: boundaryflag must be 0, 1 or 2, not {header['boundaryflag']:g}")


def _uniform_tissue(header_file: Path, tissues: np.ndarray, shape: tuple[int, ...]) -> list[float]:
    labels_file = header_file.with_name(header_file.name[: -len("_H.mci")] + "_T.bin")
    doubt = f"lists {len(tissues)} tissues, and there is no {labels_file.name} to say where they lie"
    if labels_file.is_file():
        used = np.unique(read_raw(labels_file, shape, "u1", "C")).astype(int)
        if used[0] < 1 or used[-1] > len(tissues):
            raise InputError(
                f"{labels_file} uses a tissue that is not among the {len(tissues)} in the header"
            )
        tissues, doubt = (
            tissues[used - 1],
            f"and {labels_file.name} put {len(used)} different tissues in the box",
        )
    if len(np.unique(tissues, axis=0)) > 1:
        raise InputError(f"{header_file} {doubt}; the exact solution is for an infinite homogeneous medium")
    return tissues[0].tolist()


def _source(path: Path, header: dict[str, float], *, overridden: bool) -> Source:
    at = (in_mm(header["xs"], _MM), in_mm(header["ys"], _MM), in_mm(header["zs"], _MM))
    spread = header["radius"] + header["waist"] + math.hypot(header["xs"], header["ys"])
    if header["launchflag"] == 1:
        emitter = Emitter("pencil", None, at, (header["ux"], header["uy"], header["uz"]))
    elif header["mcflag"] == 2:
        emitter = Emitter("point", None, at)
    elif overridden or (header["mcflag"] == 0 and spread <= _COLLIMATED * abs(header["zfocus"])):
        radius = in_mm(header["radius"], _MM)
        emitter = Emitter("flat-top", radius, at) if radius else Emitter("pencil", None, at)
    else:
        raise InputError(
            f"{path}: the beam (mcflag {header['mcflag']:g}, zfocus {header['zfocus']:g}) is focused, or of "
            "a kind that differs between versions. Use launchflag 1, mcflag 2, or mcflag 0 with a far focus; "
            "or spell the source with --source"
        )
    return Source((emitter,))
