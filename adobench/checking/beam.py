"""A pencil beam that runs along a face between voxels.

Its unscattered light belongs to neither side, and each code gives it to one. Such voxels are compared
as the average of those that share the face.
"""

from typing import Any

import numpy as np

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.source import Emitter

_ON_FACE = 1e-4  # of a voxel: single precision cannot tell a closer beam from one on the face
_REACH = 30  # mean free paths, after which no unscattered light is left
_STEPS_PER_VOXEL = 16


def pool_along_faces(cells: Cells, case: Case, arrays: list[Any]) -> tuple[list[Any], int]:
    """The arrays, whose last axes are the cells', with such voxels averaged; and how many those are."""
    pencils = [emitter for emitter in case.source.emitters if emitter.kind == "pencil"]
    names = [name for name in cells.bounds if name in "xyz"]
    if names[:2] != ["x", "y"] or cells.are_points or not cells.is_product:
        return arrays, 0
    groups = [group for pencil in pencils if (group := _sharing(cells, case, pencil, names))[0].size]
    if groups:
        arrays = [None if array is None else array.copy() for array in arrays]
    places = [list(cells.bounds).index(name) - len(cells.shape) for name in names]
    for group in groups:
        volumes = np.prod([cells.widths(name).ravel()[at] for name, at in zip(names, group, strict=True)], 0)
        for array in (array for array in arrays if array is not None):
            view = np.moveaxis(array, places, range(-len(names), 0))
            view[..., *group] = (view[..., *group] * volumes).sum(-1, keepdims=True) / volumes.sum(-1)[
                :, None
            ]
    return arrays, sum(group[0].size for group in groups)


def _sharing(cells: Cells, case: Case, pencil: Emitter, names: list[str]) -> tuple[np.ndarray, ...]:
    """Indices along these axes, each with a row for every set of voxels that share a stretch of the beam."""
    edges = [cells.edges(name) for name in names]
    direction = np.array(pencil.direction) / np.linalg.norm(pencil.direction)
    reach = float(np.linalg.norm([np.ptp(along) for along in edges]))
    if case.is_layered:
        reach += abs(pencil.position[2])
    elif case.medium.mut:
        reach = min(reach, _REACH / case.medium.mut)
    finest = min(np.diff(along).min() for along in edges)
    steps = int(min(_STEPS_PER_VOXEL * reach / finest, 1e5)) + 1
    points = np.add(pencil.position, np.outer((np.arange(steps) + 0.5) * reach / steps, direction))
    sides, index = [], np.empty((steps, len(names)), dtype=int)
    for axis, along in enumerate(edges):
        face = np.flatnonzero(
            np.abs(along[1:-1] - points[:, axis, None][[0, -1]]).max(0) <= _ON_FACE * finest
        )
        index[:, axis] = face[0] if face.size else np.searchsorted(along, points[:, axis]) - 1
        sides.append(2 if face.size else 1)
    first = np.unique(
        index[((index >= 0) & (index < [along.size - 1 for along in edges])).all(axis=1) & (max(sides) > 1)],
        axis=0,
    )
    return tuple(first.T[:, :, None] + np.indices(sides).reshape(len(names), 1, -1))
