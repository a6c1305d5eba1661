"""The wave numbers and the critical angles of a stack, from which a plan is drawn."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ado.layers.excitation import Excitation
from ado.numerics import Array
from ado.problem import Medium, Stack

_OPAQUE = 16  # powers of e, each way
_NEARLY_CLEAR = 1e-4  # mean free paths; such a layer sets the scales of a clear one


def transport(medium: Medium) -> float:
    """mua + mus (1 − g), in 1/mm."""
    return medium.mua + medium.mus * (1 - medium.phase.mean_cosine)


def clear_layers(stack: Stack) -> list[bool]:
    """Those that scatter nothing, or next to nothing."""
    collisions = [one.medium.mus * one.thickness if one.medium.mus else 0 for one in stack.layers]
    return [count <= _NEARLY_CLEAR * min(max(collisions), 1) for count in collisions]


@dataclass(frozen=True)
class Scales:
    """A stack's wave numbers, in 1/mm."""

    decay: float
    """About the least rate at which light can fade along the layers."""
    turning: float
    """Where the radiance begins to depend on the azimuth."""
    streaming: float
    """Where a flight begins to span many wavelengths."""

    @staticmethod
    @lru_cache(maxsize=64)
    def of(stack: Stack) -> "Scales":
        media = [
            replace(one.medium, mus=0) if clear else one.medium
            for one, clear in zip(stack.layers, clear_layers(stack), strict=True)
        ]
        thicknesses = [one.thickness for one in stack.layers]
        decay, turning, streaming = np.min(list(map(_scales, media, thicknesses)), axis=0)
        if turning == np.inf:
            return Scales(0.0, 1.0, 1.0)
        if all(medium.mus for medium in media):
            decay = max(decay, 1 / (stack.thickness + 4 / turning))  # the faces leak
        return Scales(float(decay), float(turning), float(streaming))


def _scales(medium: Medium, thickness: float) -> tuple[float, float, float]:
    if medium.mus == 0:
        return (np.inf,) * 3 if thickness == np.inf else (medium.mua, 1 / thickness, 2 / thickness)
    rate = transport(medium)
    diffusive = 3 * medium.mua * rate
    return math.sqrt(diffusive / (1 + diffusive / medium.mut**2)), rate, math.sqrt(rate * medium.mut)


def sharp_radius(excitation: Excitation) -> float:
    """Nearer to the source's axis, light has detail that all levels of real rays blur alike.

    That is one flight. The rings of a source inside, of a slant, or of a lower face last for three.
    """
    first = excitation.stack.layers[0]
    draws_rings = (
        excitation.depth > 0 or excitation.spread.oblique or not first.medium.mut * first.thickness > _OPAQUE
    )
    return (3 if draws_rings else 1) / Scales.of(excitation.stack).streaming


def slices_seen(excitation: Excitation, q: Array, s: Array, deepest: float) -> Array:
    """At each wave number, the number of slices down to that from whose bottom no light comes back to a depth
    of `deepest` mm. The rate is a bound below that of a layer's slowest mode."""
    added = excitation.added_attenuation(s).real.min(axis=0)
    seen, fading = np.ones(q.shape, int), np.zeros(q.shape)
    for layer, top, thickness in excitation.slices[:-1]:
        medium = excitation.stack.layers[layer].medium
        absorption, turning = medium.mua + added[layer], transport(medium) - medium.mua
        fading += max(min(thickness, top + thickness - deepest), 0) * least_rate(
            absorption, turning, medium.mus, q
        )
        seen += fading < _OPAQUE
    return seen


def least_rate(absorption: float, turning: float, mus: float, q: Array) -> Array:
    """Light that diffuses fades at about q, light that is deflected slightly at √(q × turning), and none
    faster than the unscattered. With a negative absorption, as in a pulse's tail, there is no such bound."""
    if absorption < 0:
        return np.zeros(q.shape)
    return absorption + 0.5 * np.minimum(np.minimum(q, np.sqrt(q * turning)), mus)


def ray_indices(excitation: Excitation) -> list[float]:
    """The refractive indices at which the light has a critical angle, in ascending order."""
    stack = excitation.stack
    indices = {stack.n_above, *(layer.medium.n for layer in stack.layers)}
    indices |= {stack.n_below} if stack.thickness < math.inf else set()
    # No light has a greater n sin θ than the index of the place where it was scattered or emitted.
    highest = min(max(emitting_indices(excitation)), max(layer.medium.n for layer in stack.layers))
    return sorted(n for n in indices if n <= max(highest, min(indices)))


def emitting_indices(excitation: Excitation) -> set[float]:
    stack = excitation.stack
    indices = {layer.medium.n for layer in stack.layers if layer.medium.mus}
    if (excitation.spread.diffuse and excitation.spread.aperture > min(indices, default=0)) or not indices:
        indices.add(stack.n_above)
    if excitation.spread.isotropic:
        indices.add(stack.layers[excitation.source_layer or 0].medium.n)
    return indices
