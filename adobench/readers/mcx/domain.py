"""The one medium that fills an MCX box, or the reason why there is no such medium."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from adobench.base.errors import InputError
from adobench.readers.arrays import read_numpy, read_raw, spell_shape
from adobench.readers.mcx import jdata, nifti
from adobench.readers.mcx.settings import Settings, look_up

_LABEL_TYPES = {"byte": "u1", "short": "<u2", "integer": "<u4"}
_NOT_HOMOGENEOUS = "the exact solution is for an infinite homogeneous medium"


class Optics(NamedTuple):
    mua: float
    mus: float
    g: float
    n: float


def box_shape(settings: Settings) -> tuple[int, ...] | None:
    """The number of voxels along x, y and z, if the settings tell."""
    grids = [look_up(shape, "Grid.Size") for shape in _shape_list(settings, _shapes(settings))]
    stated = next((size for size in reversed(grids) if size is not None), settings.get("shape"))
    if stated is None:
        labels = _stored_labels(settings)
        return None if labels is None else labels.shape[-3:]
    sizes = jdata.decode_array(settings.where("shape"), stated).ravel()[:3]
    if sizes.size < 3 or not (np.isfinite(sizes).all() and (sizes >= 1).all() and (sizes % 1 == 0).all()):
        raise InputError(f"{settings.where('shape')} must be three whole numbers above 0, not {stated!r:.60}")
    return tuple(int(size) for size in sizes)


def uniform_medium(settings: Settings, shape: tuple[int, ...], labels: np.ndarray | None) -> Optics:
    """`labels` are the voxels' media, where the result's file holds them."""
    media = _media(settings)
    used = _used_labels(settings, shape, labels)
    if used is None:
        used = set(range(1, len(media)))
        if len(set(media[1:])) > 1:
            raise InputError(
                f"{settings.where('prop')} lists {len(used)} media, and nothing says where they "
                f"lie; {_NOT_HOMOGENEOUS}. If the run used one medium, list only that after medium 0"
            )
    if 0 in used:
        raise InputError(
            f"{settings.name}: some voxels are outside the medium (label 0), so it has a surface; "
            f"{_NOT_HOMOGENEOUS}"
        )
    if not used <= set(range(len(media))):
        raise InputError(
            f"{settings.where('prop')} has no medium {max(used, key=abs):g}, which the volume uses"
        )
    distinct = {media[int(label)] for label in used}
    if len(distinct) > 1:
        listed = ", ".join(f"{label:g}" for label in sorted(used)[:8])
        raise InputError(
            f"{settings.name}: the box holds media that differ (labels {listed}); {_NOT_HOMOGENEOUS}"
        )
    return distinct.pop()


def _media(settings: Settings) -> list[Optics]:
    stated = settings.get("prop")
    if isinstance(stated, list):
        stated = [
            [look_up(m, key) for key in Optics._fields] if isinstance(m, Mapping) else m for m in stated
        ]
    rows = jdata.decode_array(settings.where("prop"), [] if stated is None else stated)
    if rows.ndim != 2 or rows.shape[1] != 4 or len(rows) < 2 or not np.isfinite(rows).all():
        raise InputError(f"{settings.where('prop')} must give mua, mus, g and n for the outside and a medium")
    return [Optics(*map(float, row)) for row in rows]


def _used_labels(settings: Settings, shape: tuple[int, ...], labels: np.ndarray | None) -> set[float] | None:
    kind = settings.word("mediaformat", "byte")
    labels = _stored_labels(settings) if labels is None else labels
    if kind not in _LABEL_TYPES or (labels is not None and labels.ndim > 3):
        raise InputError(f"{settings.name}: each voxel has optical properties of its own; {_NOT_HOMOGENEOUS}")
    if labels is None:
        labels = _file_labels(settings, shape, _LABEL_TYPES[kind])
    if labels is not None and labels.size != np.prod(shape):
        raise InputError(
            f"{settings.name}: the media fill {spell_shape(labels.shape)} voxels, but the result has "
            f"{spell_shape(shape)}: it is from another run"
        )
    used = None if labels is None else set(np.unique(labels).tolist())
    shapes = _shape_list(settings, _shapes(settings))
    if used is None and shapes and settings.labels:
        used = {0}  # MCX draws its shapes in an empty box
    for entry in shapes:
        for name, drawn in entry.items():
            tags = _tags(settings, name, drawn)
            if tags and _fills(name.lower(), drawn, shape):
                used = tags
            elif used is not None:
                used |= tags
    return used


def _stored_labels(settings: Settings) -> np.ndarray | None:
    stored, shapes = settings.get("vol"), settings.get("shapes")
    if isinstance(shapes, Mapping) and "_ArraySize_" in shapes:
        return jdata.decode_array(settings.where("shapes"), shapes)
    if isinstance(stored, list | np.ndarray) or (isinstance(stored, Mapping) and "_ArraySize_" in stored):
        labels = jdata.decode_array(settings.where("vol"), stored)
        return labels if labels.ndim >= 3 else None
    return None


def _file_labels(settings: Settings, shape: tuple[int, ...], dtype: str) -> np.ndarray | None:
    path = settings.folder / str(settings.get("volumefile") or "")
    if not path.is_file() or path.suffix.lower() == ".json":
        return None
    readers = {".nii": nifti.read_volume, ".jnii": jdata.read_volume, ".npy": read_numpy}
    reader = readers.get(path.suffix.lower())
    return reader(path).values if reader else read_raw(path, shape, dtype, "F")


def _shapes(settings: Settings) -> Any:
    path = settings.folder / str(settings.get("volumefile") or "")
    return (
        jdata.read_json(path) if path.suffix.lower() == ".json" and path.is_file() else settings.get("shapes")
    )


def _shape_list(settings: Settings, shapes: Any) -> list[Mapping[str, Any]]:
    if isinstance(shapes, str):
        try:
            shapes = json.loads(shapes)
        except (ValueError, RecursionError):
            raise InputError(f"{settings.where('shapes')} is not JSON") from None
    if isinstance(shapes, Mapping):
        shapes = None if "_ArraySize_" in shapes else look_up(shapes, "Shapes") or [shapes]
    if shapes is not None and not (isinstance(shapes, list) and all(isinstance(s, Mapping) for s in shapes)):
        raise InputError(f"{settings.where('shapes')} must be a list of shapes")
    return shapes or []


def _tags(settings: Settings, name: str, drawn: Any) -> set[float]:
    if name.lower() in ("name", "origin"):
        return set()
    where = f"{settings.where('shapes')}: {name}"
    if name.lower().endswith("layers"):
        return set(np.atleast_2d(jdata.decode_array(where, drawn))[:, -1:].ravel().tolist())
    return set(jdata.decode_array(where, look_up(drawn, "Tag") or 0).ravel().tolist())


def _fills(name: str, drawn: Any, shape: tuple[int, ...]) -> bool:
    """Whether a shape surely covers the whole box. Layers count from 1, and include both ends."""
    if name in ("xlayers", "ylayers", "zlayers"):
        layers = np.atleast_2d(jdata.decode_array(name, drawn))
        planes = np.arange(1, shape["xyz".index(name[0])] + 1)
        return layers.shape[1:] == (3,) and bool(
            ((layers[:, :1] <= planes) & (planes <= layers[:, 1:2])).any(0).all()
        )
    if name in ("box", "subgrid"):
        corner, size = (jdata.decode_array(name, look_up(drawn, key)).ravel() for key in ("O", "Size"))
        first = corner - (name == "subgrid")
        return corner.size == size.size == 3 and bool((first <= 0).all() and (first + size >= shape).all())
    return name == "grid"
