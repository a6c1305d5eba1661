"""The modes' amplitudes, from the conditions at the faces: one sweep up the stack and one down."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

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

    The first axis counts the headings of each (q, s). The last term keeps step with the unscattered beam.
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


class Waves(NamedTuple):
    """Where the equations are solved: at n pairs of q and s, each for some headings of the beam."""

    q: Array
    s: Array
    """(n,) or (n, layer)."""
    headings: Array
    """(n, heading): the beam's azimuths from the wave vector. A normal beam needs only one."""

    @property
    def rows(self) -> tuple[Array, Array]:
        """For each pair and heading in a row: s, and the wave vector's part along the beam."""
        drift = self.q[:, None] * np.cos(self.headings)
        return np.repeat(self.s, drift.shape[1], axis=0), drift.ravel() * (drift.shape[1] > 1)


def slice_modes(system: System, excitation: Excitation, index: int, waves: Waves) -> Eigenmodes:
    (layer, _, thickness), (q, s, headings) = excitation.slices[index], waves
    given, extra = excitation.stack.layers[layer], excitation.added_attenuation(s)[:, layer]
    rate = None
    if excitation.spread.collimated:
        rate = excitation.beam_rates(*waves.rows)[:, layer].reshape(headings.shape)
    # It is |q|, but analytic near 0, where the far tail comes from.
    damping = q * np.tanh(q / system.onsets[layer])
    thickness = thickness if _is_lossless(given, q) else given.thickness
    return eigenmodes(given.medium, thickness, system.layers[layer], q, damping, extra, rate, headings)


def _is_lossless(layer: Layer, q: Array) -> bool:
    """A mode that does not fade serves a half-space, but above a source in it there must be two."""
    return layer.thickness == np.inf and not layer.medium.mua and not q.all()


def solve(
    system: System,
    excitation: Excitation,
    waves: Waves,
    seen: int,
    known: Callable[[int], Eigenmodes | None] = lambda _: None,
) -> list[SliceLight]:
    """The light in the first `seen` slices. `known` may give the modes of some, by their index.

    If those are not all, no light comes back from the last of them, which is taken to have no bottom.
    """
    slices, (pairs, count) = excitation.slices[:seen], waves.headings.shape
    beam_rate, *powers = (part.T.reshape(-1, pairs, 1, count) for part in excitation.beam(*waves.rows)[:3])
    if seen < len(excitation.slices):
        slices = (*slices[:-1], slices[-1]._replace(thickness=np.inf))
    modes: list[Eigenmodes] = []
    for i, part in enumerate(slices):
        same = i and slices[i - 1].layer == part.layer
        if same and not _is_lossless(excitation.stack.layers[part.layer], waves.q):
            modes.append(modes[-1])
        else:
            modes.append(known(i) or slice_modes(system, excitation, i, waves))

    # Affine maps are matrices whose last columns are the constants of each heading. At a slice's bottom,
    # `echo` takes the downward ψ to the upward; `deep` takes the amplitudes from the top to those from the
    # bottom; and `admitted` takes the ψ that arrives from above to the amplitudes from the top.
    linear, constants = np.s_[..., :-count], np.s_[..., -count:]

    def compose(second: Array, first: Array) -> Array:
        result = second[linear] @ first
        result[constants] += second[constants]
        return result

    floor = system.layers[slices[-1].layer].bottom_reflection
    echo = _affine(floor, np.zeros((len(floor), count)))
    steps, cosines = [], excitation.cosines
    for i, (layer, _, thickness) in reversed(list(enumerate(slices))):
        rates, along, against, beam_along, beam_against = modes[i]
        falling, rising = (power[i] / cosines[layer] for power in powers)
        left = decay(beam_rate[i], thickness)
        down = _affine(along, falling * beam_along + left * rising * beam_against)
        up = _affine(against, falling * beam_against + left * rising * beam_along)
        deep = None
        if thickness < np.inf:
            across = np.exp(-rates * thickness)[:, None]
            far_down = _affine(along * across, left * falling * beam_along + rising * beam_against)
            far_up = _affine(against * across, left * falling * beam_against + rising * beam_along)
            deep = np.linalg.solve(along - echo[linear] @ against, compose(echo, far_down) - far_up)
            down, up = down + far_up[linear] @ deep, up + far_down[linear] @ deep
        inner, crossing, outer, emitted_down, emitted_up = _face(system, excitation, i)
        balance = down - inner @ up
        crossings = np.broadcast_to(crossing, (pairs, *crossing.shape))
        entering = _affine(crossings, emitted_down[:, None] - balance[constants])
        admitted = np.linalg.solve(balance[linear], entering)
        steps.append((admitted, deep, falling, rising))
        if i:
            signs = system.layers[slices[i - 1].layer].signs[:, None] * system.layers[layer].signs
            echo = (signs * crossing.T) @ compose(up, admitted)
            echo = echo + _affine(outer, np.tile(emitted_up[:, None], count))

    result, arriving = [], np.zeros((pairs, 0, count))
    for i, (admitted, deep, falling, rising) in enumerate(reversed(steps)):
        rates, along, against, beam_along, beam_against = modes[i]
        from_top = admitted[linear] @ arriving + admitted[constants]
        from_bottom = np.zeros_like(from_top) if deep is None else deep[linear] @ from_top + deep[constants]
        light = SliceLight(
            slices[i].thickness,
            _terms(rates[..., None], beam_rate[i]),
            _terms(along[..., None], beam_along[:, :, None]),
            _terms(against[..., None], beam_against[:, :, None]),
            _terms(from_top, falling),
            _terms(from_bottom, rising),
        )
        result.append(light)
        if i < len(slices) - 1:
            arriving = light.at(np.array([light.thickness]))[0].reshape(pairs, count, -1).swapaxes(1, 2)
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
            above = excitation.stack.n_above
            lit = min(excitation.spread.aperture, above)
            passed = (1 - reflectivity(rays.cosine, rays.n, above)) * (rays.n * rays.sine < lit)
            entering = 2 / lit**2 * (passed * np.sqrt(rays.etendue)) @ equations.to_rays * equations.signs
        return equations.top_reflection, np.zeros((size, 0)), np.zeros((0, 0)), entering, np.zeros(0)
    if excitation.slices[i - 1].layer == layer:
        strength = excitation.spread.isotropic / (2 * rays.n**2 * rays.weight.sum())
        emitted = strength * equations.signs * equations.fluence
        return np.zeros((size, size)), np.eye(size), np.zeros((size, size)), emitted, emitted
    outer = system.layers[layer - 1].bottom_reflection
    return equations.top_reflection, system.crossings[layer - 1], outer, np.zeros(size), np.zeros(len(outer))


def _affine(matrix: Array, constants: Array) -> Array:
    return np.concatenate([matrix, constants], axis=-1)


def _terms(of_modes: Array, of_beam: Array) -> Array:
    """From (n, ..., term, heading) of both, to (n × heading, ..., term)."""
    of_modes = np.broadcast_to(of_modes, (*of_modes.shape[:-1], of_beam.shape[-1]))
    joined = np.concatenate([np.moveaxis(part, -1, 1) for part in (of_modes, of_beam)], axis=-1)
    return joined.reshape(-1, *joined.shape[2:])
