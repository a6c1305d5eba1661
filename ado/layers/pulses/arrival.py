"""When light can first reach each cell of a stack, by Fermat's principle."""

from dataclasses import replace

import numpy as np

from ado.layers.excitation import Excitation
from ado.numerics import Array
from ado.problem import SPEED_OF_LIGHT, Emitter, Layer, Request, Stack

_RAYS = 48
_SPARE = 1.1  # values are also read a little later, to judge their error


def arrivals(request: Request, source: Emitter) -> tuple[Array, float]:
    """The earliest time for each cell, in s; and the earliest for any, were it right below the source."""
    excitation, faces = Excitation.of(request.stack, source), request.stack.faces
    start = max(excitation.depth, 0)
    end = np.clip(np.clip(start, *request.depths), 0, faces[-1])[..., None]
    upper, lower = np.minimum(start, end), np.maximum(start, end)
    indices = np.array([layer.medium.n for layer in request.stack.layers])

    def crossed(top: Array, bottom: Array) -> Array:
        return np.clip(bottom, faces[:-1], faces[1:]) - np.clip(top, faces[:-1], faces[1:])

    direct = crossed(upper, lower)
    across = np.maximum(request.distance_across(source) - source.footprint.support, 0)
    shortest = np.full(request.cell_shape, np.inf)
    for n in np.unique(indices):  # light may take a detour, to run along a layer of this index
        for layer in np.flatnonzero(indices == n):
            detour = crossed(np.minimum(faces[layer + 1], upper), upper)
            detour += crossed(lower, np.maximum(faces[layer], lower))
            shortest = np.minimum(shortest, _optical_path(direct + 2 * detour, indices, across, n))
    soonest = excitation.delay + float((direct @ indices).min()) / SPEED_OF_LIGHT
    return excitation.delay + shortest / SPEED_OF_LIGHT, soonest


def within_reach(request: Request, source: Emitter, time: float) -> Request:
    """The request without the faces from which no light can have come back to a cell by this time."""
    if request.variants:
        return request
    stack, deepest = request.stack, max(source.position[2], request.depths.upper.max())
    indices = [layer.medium.n for layer in stack.layers]
    start = max(source.position[2], 0)
    for count, face in enumerate(stack.faces[1:], start=1):
        heights = 2 * np.minimum(stack.faces, face)
        heights -= np.minimum(stack.faces, start) + np.minimum(stack.faces, deepest)
        if deepest < face < np.inf and np.diff(heights) @ indices > _SPARE * SPEED_OF_LIGHT * time:
            layers = [*stack.layers[: count - 1], Layer(stack.layers[count - 1].medium)]
            return replace(request, geometry=Stack(layers, stack.n_above))
    return request


def _optical_path(heights: Array, indices: Array, across: Array, limit: float) -> Array:
    """A bound below the optical path of rays that cover these heights (..., layer) and this distance across.

    Each n sin θ gives such a bound, up to the least index on the way, and Snell's ray gives the greatest.
    """
    least = np.where(heights > 0, indices, limit).min(axis=-1, initial=limit)
    path = least * np.hypot(across, heights.sum(axis=-1))
    if np.ptp(indices):
        for sine in np.sin(np.linspace(0, np.pi / 2, _RAYS if across.any() else 1)):
            ray = least * sine
            vertical = (heights * np.sqrt(np.maximum(indices**2 - ray[..., None] ** 2, 0))).sum(axis=-1)
            path = np.maximum(path, ray * across + vertical)
    return path
