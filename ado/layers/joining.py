"""The modes' amplitudes, from the conditions at the faces: one sweep up the stack and one down."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ado.layers.eigenmodes import Eigenmodes, eigenmodes
from ado.layers.excitation import Excitation, decay
from ado.layers.fresnel import reflectivity
from ado.layers.system import System
from ado.numerics import Array
from ado.problem import Layer


@dataclass(frozen=True, eq=False)
class SliceLight:
    """The scattered light in a slice, as a sum of exponentials from its two faces.

    The first axis counts the (q, s). The last term keeps step with the unscattered beam.
    """

    thickness: float
    rates: Array
    along: Array
    against: Array
    from_top: Array
    from_bottom: Array

    def at(self, depths: Array) -> tuple[Array, Array]:
        """The downward and the upward ψ at depths below the slice's top, as (n, ψ, depth)."""
        falling = self.from_top[..., None] * np.exp(-self.rates[..., None] * depths)
        down, up = self.along @ falling, self.against @ falling
        if self.thickness < np.inf:
            rising = self.from_bottom[..., None] * np.exp(-self.rates[..., None] * (self.thickness - depths))
            down, up = down + self.against @ rising, up + self.along @ rising
        return down, up


def slice_modes(system: System, excitation: Excitation, index: int, q: Array, s: Array) -> Eigenmodes:
    """Those of a slice, for wave numbers (n,) and Laplace variables (n,) or (n, layer)."""
    layer, _, thickness = excitation.slices[index]
    given, extra = excitation.stack.layers[layer], excitation.added_attenuation(s)[:, layer]
    rate = excitation.beam_rates(s)[:, layer] if excitation.spread.collimated else None
    # It is |q|, but analytic near 0, where the far tail comes from.
    damping = q * np.tanh(q / system.onsets[layer])
    thickness = thickness if _is_lossless(given, q) else given.thickness
    return eigenmodes(given.medium, thickness, system.layers[layer], q, damping, extra, rate)


def _is_lossless(layer: Layer, q: Array) -> bool:
    """A mode that does not fade serves a half-space, but above a source in it there must be two."""
    return layer.thickness == np.inf and not layer.medium.mua and not q.all()


def solve(
    system: System,
    excitation: Excitation,
    q: Array,
    s: Array,
    seen: int,
    known: Callable[[int], Eigenmodes | None] = lambda _: None,
) -> list[SliceLight]:
    """The light in the first `seen` slices. `known` may give the modes of some, by their index.

    If those are not all, no light comes back from the last of them, which is taken to have no bottom.
    """
    beam, slices = excitation.beam(s), excitation.slices[:seen]
    if seen < len(excitation.slices):
        slices = (*slices[:-1], slices[-1]._replace(thickness=np.inf))
    modes: list[Eigenmodes] = []
    for i, part in enumerate(slices):
        same = i and slices[i - 1].layer == part.layer
        if same and not _is_lossless(excitation.stack.layers[part.layer], q):
            modes.append(modes[-1])
        else:
            modes.append(known(i) or slice_modes(system, excitation, i, q, s))

    # Affine maps are matrices whose last column is the constant. At a slice's bottom, `echo` takes the
    # downward ψ to the upward; `deep` takes the amplitudes from the top to those from the bottom;
    # and `admitted` takes the ψ that arrives from above to the amplitudes from the top.
    echo = _affine(system.layers[slices[-1].layer].bottom_reflection[None])
    steps, cosines = [], excitation.cosines
    for i, (layer, _, thickness) in reversed(list(enumerate(slices))):
        rates, along, against, beam_along, beam_against = modes[i]
        falling, rising = (power[:, i, None] / cosines[layer] for power in (beam.down, beam.up))
        left = decay(beam.rate[:, i, None], thickness)
        down = _affine(along, falling * beam_along + left * rising * beam_against)
        up = _affine(against, falling * beam_against + left * rising * beam_along)
        deep = None
        if thickness < np.inf:
            across = np.exp(-rates * thickness)[:, None]
            far_down = _affine(along * across, left * falling * beam_along + rising * beam_against)
            far_up = _affine(against * across, left * falling * beam_against + rising * beam_along)
            deep = np.linalg.solve(along - echo[..., :-1] @ against, _compose(echo, far_down) - far_up)
            down, up = down + far_up[..., :-1] @ deep, up + far_down[..., :-1] @ deep
        inner, crossing, outer, emitted_down, emitted_up = _face(system, excitation, i)
        balance = down - inner @ up
        entering = _affine(
            np.broadcast_to(crossing, (len(q), *crossing.shape)), emitted_down - balance[..., -1]
        )
        admitted = np.linalg.solve(balance[..., :-1], entering)
        steps.append((admitted, deep, falling, rising))
        if i:
            upwards = (
                system.layers[slices[i - 1].layer].signs[:, None] * crossing.T * system.layers[layer].signs
            )
            echo = upwards @ _compose(up, admitted) + _affine(outer, emitted_up)

    result, arriving = [], np.zeros((len(q), 0))
    for i, (admitted, deep, falling, rising) in enumerate(reversed(steps)):
        rates, along, against, beam_along, beam_against = modes[i]
        from_top = _apply(admitted, arriving)
        from_bottom = np.zeros_like(from_top) if deep is None else _apply(deep, from_top)
        light = SliceLight(
            slices[i].thickness,
            _affine(rates, beam.rate[:, i]),
            _affine(along, beam_along),
            _affine(against, beam_against),
            _affine(from_top, falling[:, 0]),
            _affine(from_bottom, rising[:, 0]),
        )
        result.append(light)
        if i < len(slices) - 1:
            arriving = light.at(np.array([light.thickness]))[0][..., 0]
    return result


def _face(system: System, excitation: Excitation, i: int) -> tuple[Array, ...]:
    """At the top of slice i: the reflection from below, the crossing, the reflection from above, and the ψ
    that a source adds downwards and upwards."""
    layer = excitation.slices[i].layer
    equations, rays = system.layers[layer], system.rays[layer]
    size = equations.size
    if i == 0:
        entering = np.zeros(size)
        if excitation.spread.diffuse:
            passed = 1 - reflectivity(rays.cosine, rays.n, excitation.stack.n_above)
            entering = 2 / excitation.stack.n_above**2 * (passed * np.sqrt(rays.etendue)) @ equations.to_rays
        return equations.top_reflection, np.zeros((size, 0)), np.zeros((0, 0)), entering, np.zeros(0)
    if excitation.slices[i - 1].layer == layer:
        strength = excitation.spread.isotropic / (2 * rays.n**2 * rays.weight.sum())
        emitted = strength * equations.signs * equations.fluence
        return np.zeros((size, size)), np.eye(size), np.zeros((size, size)), emitted, emitted
    outer = system.layers[layer - 1].bottom_reflection
    return equations.top_reflection, system.crossings[layer - 1], outer, np.zeros(size), np.zeros(len(outer))


def _affine(matrix: Array, constant: Array | None = None) -> Array:
    """With one more entry along the last axis."""
    return np.concatenate(
        [matrix, (np.zeros(matrix.shape[:-1]) if constant is None else constant)[..., None]], -1
    )


def _compose(second: Array, first: Array) -> Array:
    result = second[..., :-1] @ first
    result[..., -1] += second[..., -1]
    return result


def _apply(affine: Array, vector: Array) -> Array:
    return (affine[..., :-1] @ vector[..., None])[..., 0] + affine[..., -1]
