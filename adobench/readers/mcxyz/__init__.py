"""mcxyz's NAME_F.bin, with its NAME_H.mci and, if it is there, NAME_T.bin. It has no refractive indices."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.compression import format_suffix, unpacked_name
from adobench.engines.diffusion import attenuation
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.source import Emitter, Source
from adobench.readers.arrays import read_raw, refuse_garbage
from adobench.readers.mcxyz.header import MM_PER_CM, Header, read_emitter, read_header
from adobench.readers.recording import Recording, Setup, in_mm, record
from adobench.readers.voxel_media import Optics, VoxelMedia, layers_of

FORMATS = "mcxyz's NAME_F.bin"

_DEEP = 0.25  # of the box's depth: from there on, one tissue is taken for an infinite medium
_ENDLESS = 20  # diffusion lengths


def recognizes(path: Path, input_file: Path | None) -> bool:
    headed = input_file is not None and input_file.suffix.lower() == ".mci" and format_suffix(path) != ".mco"
    return path.is_file() and (headed or unpacked_name(path).name.lower().endswith("_f.bin"))


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    header_file = input_file or path.with_name(unpacked_name(path).name[: -len("_F.bin")] + "_H.mci")
    if not header_file.is_file():
        raise InputError(f"{path} needs mcxyz's header, but there is no {header_file}; name it with --input")
    header, tissues = read_header(header_file)
    nx, ny, nz = (int(header[key]) for key in ("nx", "ny", "nz"))
    per_mm = {"energy": 1, "absorption": MM_PER_CM**3}.get(given.quantity or "", MM_PER_CM**2)
    values = read_raw(path, (nz, nx, ny), "<f4", "C").transpose(1, 2, 0).astype(float, order="C") / per_mm
    planes = _planes(header_file, tissues, (nz, nx, ny))
    values[..., [not plane.mua for plane in planes]] = 0  # it divides the absorption by mua
    refuse_garbage(str(path), values)
    emitter = read_emitter(header_file, header, overridden=given.source is not None)
    dx, dy, dz = (given.voxel or in_mm(header[key], MM_PER_CM) for key in ("dx", "dy", "dz"))
    # mcxyz halves Nx and Ny as integers.
    x, y, z = (np.arange(nx + 1) - nx // 2) * dx, (np.arange(ny + 1) - ny // 2) * dy, np.arange(nz + 1) * dz
    is_closed = header["boundaryflag"] == 1
    has_surface = header["boundaryflag"] != 0 or "zsurf" in header
    if len(set(planes)) == 1 and not given.stack and (not has_surface or emitter.position[2] > _DEEP * z[-1]):
        # Truncation towards zero makes the first planes collect light from beyond the grid.
        edge = "wall" if has_surface else "overflow"
        stated = Setup(**vars(planes[0].medium), source=Source((emitter,)), edge=edge)
        recording = record(str(path), Cells.voxels(x, y, z), values, given.over(stated))
        return [replace(recording, conserves_energy=True)]

    above = _above_the_box(header, planes[0], dz)
    if above:  # the first plane also gathers the light of one voxel above it
        z[0], values[..., 0] = -dz, values[..., 0] / (1 if given.quantity == "energy" else 2)
    stated = Setup(
        stack=_stack(planes, dz, above, is_closed=is_closed),
        source=Source((_lowered(header_file, emitter, above),)),
        edge="wall" if is_closed else "overflow",
    )
    recording = record(str(path), Cells.voxels(x, y, (z + above).round(12)), values, given.over(stated))
    unlit = np.broadcast_to([not (plane.mua and plane.medium.mus) for plane in planes], values.shape)
    notes = [f"This mcxyz keeps photons above z = 0, so depths here are {above:g} mm more than its own."]
    left_out = {"they lie in a clear layer, where mcxyz's fluence is rough": unlit}
    return [replace(recording, conserves_energy=True, notes=tuple(notes * bool(above)), left_out=left_out)]


def _planes(header_file: Path, tissues: list[Optics], shape: tuple[int, ...]) -> list[Optics]:
    """The tissue at each depth."""
    labels_file = header_file.with_name(header_file.name[: -len("_H.mci")] + "_T.bin")
    if not labels_file.is_file():
        if len(set(tissues)) > 1:
            raise InputError(
                f"{header_file} lists {len(tissues)} tissues, and there is no {labels_file.name} to say "
                "where they lie"
            )
        return tissues[:1] * shape[0]
    labels = read_raw(labels_file, shape, "u1", "C").transpose(1, 2, 0)
    if labels.min() < 1 or labels.max() > len(tissues):
        raise InputError(f"{labels_file} uses a tissue that is not among the {len(tissues)} in the header")
    media = VoxelMedia.of(str(labels_file), labels, [Optics(0, 0, 1, 1), *tissues])
    if media.axis not in (None, 2):
        raise InputError(f"{labels_file}: the layers must follow one another along z, as the light enters")
    return [plane for plane in media.column(2) if plane]


def _above_the_box(header: Header, top: Optics, dz: float) -> float:
    """How far the top tissue reaches above z = 0. Versions with zsurf end a photon there; the first does so
    a voxel later, since it truncates towards zero, or with boundaryflag 0 never."""
    if "zsurf" in header:
        return 0.0
    if header["boundaryflag"] or not (top.mua and top.medium.mus):
        return dz
    return in_mm(math.ceil(_ENDLESS / attenuation(Case("", top.medium)) / dz), dz)


def _stack(planes: list[Optics], dz: float, above: float, *, is_closed: bool) -> Stack:
    layers = list(layers_of(planes, dz))
    layers[0] = replace(layers[0], thickness=round(layers[0].thickness + above, 12))
    return Stack((*layers[:-1], layers[-1] if is_closed else Layer(layers[-1].medium)))


def _lowered(header_file: Path, emitter: Emitter, by: float) -> Emitter:
    if emitter.kind != "point" and any(emitter.direction[:2]):
        raise InputError(f"{header_file}: the beam is oblique, and in layers it must run along z")
    x, y, z = emitter.position
    return replace(emitter, position=(x, y, round(z + by, 12)))
