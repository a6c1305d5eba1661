"""MCX's source as one of ours. The corner of the box is the origin."""

import numpy as np

from adobench.base.errors import InputError
from adobench.model.source import Emitter, Source
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import in_mm

_KINDS = {"pencil": "pencil", "isotropic": "point", "gaussian": "gaussian", "disk": "flat-top"}


def read_source(settings: Settings, voxel: float, *, overridden: bool) -> Source:
    """If the user has `overridden` it, only its place and direction matter."""
    positions = _rows(settings, "srcpos", None)
    directions = _rows(settings, "srcdir", [0, 0, 1])
    sizes = _rows(settings, "srcparam1", [0, 0, 0])
    kind = settings.word("srctype", "pencil")
    if not overridden and (reason := _unsupported(settings, kind, positions, directions, sizes)):
        raise InputError(
            f"{settings.name}: {reason}. The exact solution is for one pencil, isotropic, or collimated "
            "gaussian or disk source; for a sum of them, spell it with --source"
        )
    first = 0 if settings.number("issrcfrom0", 0) else 1
    x, y, z = (in_mm(at - first, voxel) for at in positions[0, :3])
    u, v, w = directions[0, :3].tolist()
    kind = _KINDS.get(kind, "pencil")
    size = in_mm(abs(sizes[0, 0]), voxel) if kind in ("gaussian", "flat-top") else None
    if size == 0:
        kind, size = "pencil", None
    return Source((Emitter(kind, size, (x, y, z), (u, v, w)),))


def _rows(settings: Settings, key: str, default: list[int] | None) -> np.ndarray:
    """A row of four for each source."""
    rows = np.atleast_2d(settings.array(key, default))
    least = 1 if key == "srcparam1" else 3
    if rows.ndim != 2 or not least <= rows.shape[1] <= 4 or not np.isfinite(rows[:, :3]).all():
        raise InputError(
            f"{settings.where(key)} must be three or four numbers, not {settings.get(key)!r:.60}"
        )
    return np.pad(rows, [(0, 0), (0, 4 - rows.shape[1])])


def _unsupported(
    settings: Settings, kind: str, positions: np.ndarray, directions: np.ndarray, sizes: np.ndarray
) -> str | None:
    if kind not in _KINDS:
        return f"the source is of type {kind!r}"
    if len(positions) > 1:
        return f"the run has {len(positions)} sources"
    if settings.get("angleinvcdf") is not None:
        return "the source has its own distribution of angles"
    if directions[0, 3] != 0 and kind != "isotropic":
        return f"the beam is not collimated (its direction's fourth number is {directions[0, 3]:g})"
    if kind == "disk" and sizes[0, 1] != 0:
        return "the disk has a hole"
    return None
