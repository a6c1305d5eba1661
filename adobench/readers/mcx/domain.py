"""Which medium fills each voxel of an MCX box."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.arrays import read_numpy, read_raw, spell_shape
from adobench.readers.mcx import jdata, nifti, shapes
from adobench.readers.mcx.settings import Settings, look_up
from adobench.readers.voxel_media import Optics, VoxelMedia

_LABEL_TYPES = {"byte": "u1", "short": "<u2", "integer": "<u4"}
_SAVE_THE_LABELS = "save vol with the result, as docs/files-mcx.md shows"
_BRIGHT = 0.01  # of the brightest plane: light does not fall from this to nothing within a medium


def box_shape(settings: Settings) -> tuple[int, ...] | None:
    """The number of voxels along x, y and z, if the settings tell."""
    grids = [look_up(shape, "Grid.Size") for shape in _shape_list(settings)]
    stated = next((size for size in reversed(grids) if size is not None), settings.get("shape"))
    if stated is None:
        labels = _stored_labels(settings)
        return None if labels is None else labels.shape[-3:]
    sizes = jdata.decode_array(settings.where("shape"), stated).ravel()[:3]
    if sizes.size < 3 or not (np.isfinite(sizes).all() and (sizes >= 1).all() and (sizes % 1 == 0).all()):
        raise InputError(f"{settings.where('shape')} must be three whole numbers above 0, not {stated!r:.60}")
    return tuple(int(size) for size in sizes)


def read_media(
    settings: Settings, light: np.ndarray, labels: np.ndarray | None, voxel: float
) -> tuple[VoxelMedia, list[str]]:
    """The media, and what had to be assumed. `labels` are those that the result's file holds."""
    table = _table(settings)
    notes: list[str] = []
    labels = _stored_labels(settings) if labels is None else labels
    if labels is not None and labels.ndim == 4 and labels.shape[-1] == 1 and labels.shape[:3] == light.shape:
        labels = labels[..., 0]
    if labels is not None and labels.shape[-3:] != light.shape:
        raise InputError(
            f"{settings.name}: the media fill {spell_shape(labels.shape)} voxels, but the result has "
            f"{spell_shape(light.shape)}: it is from another run"
        )
    if labels is not None and labels.ndim > 3:
        return _from_properties(settings, labels, table, voxel), []
    if (kind := settings.word("mediaformat", "byte")) not in _LABEL_TYPES:
        raise InputError(
            f"{settings.where('mediaformat')} is {kind!r}; only labels are read from MCX's input"
        )
    if drawn := _shape_list(settings):  # MCX clears the box for them
        labels = shapes.draw(settings.where("shapes"), drawn, light.shape, 1 - _from_zero(settings))
        # MCX starts from an empty box, and MCX-CL from one full of medium 1.
        undrawn = labels == shapes.UNDRAWN
        labels[undrawn] = (light[undrawn] > 0).any()
    elif labels is None and (path := _volume_file(settings)):
        labels = _file_labels(path, light.shape, _LABEL_TYPES[kind])
    elif labels is None:
        labels, notes = _assumed(settings, table, light)
    if labels.min() < 0 or labels.max() >= len(table) or (labels.dtype.kind == "f" and (labels % 1).any()):
        odd = labels.max() if labels.max() >= len(table) else labels.min()
        raise InputError(f"{settings.where('prop')} has no medium {odd:g}, which the volume uses")
    return VoxelMedia.of(settings.name, labels, table), notes


def _from_zero(settings: Settings) -> bool:
    return bool(settings.number("issrcfrom0", 0))


def _assumed(settings: Settings, table: list[Optics], light: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """One medium, less the planes before which the light ends abruptly."""
    if len(set(table[1:])) > 1:
        raise InputError(
            f"{settings.where('prop')} lists {len(table) - 1} media, and nothing says where they lie: "
            f"{_SAVE_THE_LABELS}"
        )
    labels, dark = np.ones(light.shape, np.uint8), []
    for axis, name in enumerate("xyz"):
        planes = np.maximum(np.moveaxis(light, axis, 0), 0).sum(axis=(1, 2))
        for step, end in (1, "first"), (-1, "last"):
            count = int(np.argmax(planes[::step] > 0))
            if count and planes[::step][count] > _BRIGHT * planes.max():
                np.moveaxis(labels, axis, 0)[::step][:count] = 0
                dark.append(f"the {end} {count} plane{'s' * (count > 1)} in {name}")
    outside = f" But {' and '.join(dark)} hold no light, and were taken for the outside (label 0)." * bool(
        dark
    )
    note = f"The voxels' labels were not seen, so one medium was assumed.{outside}"
    return labels, [f"{note} To be sure, {_SAVE_THE_LABELS}."]


def _table(settings: Settings) -> list[Optics]:
    stated = settings.get("prop")
    if isinstance(stated, list):
        stated = [
            [look_up(m, key) for key in Optics._fields] if isinstance(m, Mapping) else m for m in stated
        ]
    rows = jdata.decode_array(settings.where("prop"), [] if stated is None else stated)
    if rows.ndim != 2 or rows.shape[1] != 4 or len(rows) < 2 or not np.isfinite(rows).all():
        raise InputError(f"{settings.where('prop')} must give mua, mus, g and n for the outside and a medium")
    return [Optics(*map(float, row)) for row in rows]


def _from_properties(settings: Settings, stated: np.ndarray, table: list[Optics], voxel: float) -> VoxelMedia:
    """Each voxel's own mua; or mua and mus; or all four. The rest come from medium 1, and NaN is outside."""
    if stated.ndim != 4 or stated.dtype.kind != "f" or len(stated) not in (1, 2, 4):
        raise InputError(
            f"{settings.where('vol')} holds {spell_shape(stated.shape)} values of type {stated.dtype}. Of "
            "the formats with properties in each voxel, only floats are read: mua; mua and mus; or mua, "
            "mus, g and n"
        )
    outside = np.isnan(stated).any(axis=0)
    labels, rows = np.zeros(outside.shape, np.int32), [table[0]]
    while (unnamed := ~outside & (labels == 0)).any():
        if len(rows) > max(outside.shape):  # more media than planes
            raise InputError(
                f"{settings.name}: each voxel has optical properties of its own, not flat layers"
            )
        own = stated[:, *np.unravel_index(unnamed.argmax(), unnamed.shape)]
        labels[(stated == own[:, None, None, None]).all(axis=0)] = len(rows)
        rows.append(Optics(*_as_stored(own, voxel), *table[1][len(own) :]))
    return VoxelMedia.of(settings.name, labels, rows)


def _as_stored(own: np.ndarray, voxel: float) -> list[float]:
    """MCX keeps two or more numbers for a voxel in half precision, cut short, with lengths in voxels."""
    scale = np.array([voxel, voxel, 1, 1], np.float32)[: len(own)]
    stored = own.astype(np.float32) * scale
    if len(own) > 1:
        stored = (stored.view(np.uint32) >> 13 << 13).view(np.float32)
    return [float(f"{value:.7g}") for value in stored / scale]


def _stored_labels(settings: Settings) -> np.ndarray | None:
    stored, drawn = settings.get("vol"), settings.get("shapes")
    if isinstance(drawn, Mapping) and "_ArraySize_" in drawn:
        return jdata.decode_array(settings.where("shapes"), drawn)
    if isinstance(stored, list | np.ndarray) or (isinstance(stored, Mapping) and "_ArraySize_" in stored):
        labels = jdata.decode_array(settings.where("vol"), stored)
        return labels if labels.ndim >= 3 else None
    return None


def _volume_file(settings: Settings) -> Path | None:
    if not (name := str(settings.get("volumefile") or "")):
        return None
    root = str(settings.get("rootpath") or "")
    places = [settings.folder / root / name, Path(root, name), settings.folder / name]
    for path in filter(Path.is_file, places):
        return path
    raise InputError(
        f"{settings.where('volumefile')} is {name}, which says what medium each voxel holds, but there is no "
        f"{' or '.join(dict.fromkeys(map(str, places)))}. MCX looks in its working folder, or in that given "
        "with --root: run the check there, or put the file beside the input"
    )


def _file_labels(path: Path, shape: tuple[int, ...], dtype: str) -> np.ndarray:
    readers = {".nii": nifti.read_volume, ".jnii": jdata.read_volume, ".npy": read_numpy}
    reader = readers.get(path.suffix.lower())
    labels = reader(path).values if reader else read_raw(path, shape, dtype, "F")
    if labels.shape[:3] != shape or labels.size != np.prod(shape):
        raise InputError(
            f"{path} has {spell_shape(labels.shape)} voxels, but the result {spell_shape(shape)}: it is from "
            "another run"
        )
    return labels.reshape(shape)


def _shape_list(settings: Settings) -> list[Mapping[str, Any]]:
    drawn = settings.get("shapes")
    if settings.word("volumefile", "").endswith(".json") and (path := _volume_file(settings)):
        drawn = jdata.read_json(path)
    if isinstance(drawn, str):
        try:
            drawn = json.loads(drawn)
        except (ValueError, RecursionError):
            raise InputError(f"{settings.where('shapes')} is not JSON") from None
    if isinstance(drawn, Mapping):
        drawn = None if "_ArraySize_" in drawn else look_up(drawn, "Shapes") or [drawn]
    if drawn is not None and not (isinstance(drawn, list) and all(isinstance(s, Mapping) for s in drawn)):
        raise InputError(f"{settings.where('shapes')} must be a list of shapes")
    return drawn or []
