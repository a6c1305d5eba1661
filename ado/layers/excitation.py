"""How a source lights a stack: where it sits, and its unscattered beam, which bounces between the faces."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ado.layers.bounces import Bounces
from ado.layers.fresnel import reflectivity, refracted
from ado.numerics import Array
from ado.problem import SPEED_OF_LIGHT, Stack
from ado.problem.emitter import Emitter, Spread


class Slice(NamedTuple):
    """A layer, or its part above or below a source."""

    layer: int
    top: float
    thickness: float


class Beam(NamedTuple):
    """The unscattered power, as (s, slice): `down` at a slice's top, `up` at its bottom."""

    rate: Array
    down: Array
    up: Array
    leaving: Array
    """(s, 2): through the top, without the specular reflection, and through the bottom."""


@dataclass(frozen=True)
class Excitation:
    """What the equations in depth need of a source, which is nothing of its width or its place in x, y."""

    stack: Stack
    depth: float
    """Above 0 for a source inside."""
    spread: Spread

    @staticmethod
    @lru_cache(maxsize=64)
    def of(stack: Stack, source: Emitter) -> "Excitation":
        return Excitation(stack, source.position[2], source.spread)

    @property
    def cosine(self) -> float:
        """Of a beam with +z, where it starts."""
        return self.spread.axis[2]

    @cached_property
    def slices(self) -> tuple[Slice, ...]:
        result = []
        for index, (top, layer) in enumerate(zip(self.stack.faces, self.stack.layers, strict=False)):
            if index == self.source_layer:
                above = self.depth - top
                result += [
                    Slice(index, top, above),
                    Slice(index, self.depth, max(layer.thickness - above, 0)),
                ]
            else:
                result.append(Slice(index, top, layer.thickness))
        return tuple(result)

    @cached_property
    def source_layer(self) -> int | None:
        """The layer that holds the source. It is also the slice just above the source."""
        return int(layer_at(self.stack, np.array(self.depth))) if self.depth > 0 else None

    def slice_at(self, z: Array) -> Array:
        layer = layer_at(self.stack, z)
        if self.source_layer is None:
            return layer
        return np.where(z >= self.depth, np.maximum(layer, self.source_layer) + 1, layer)

    @cached_property
    def cosines(self) -> Array:
        """The beam's cosine in each layer; 1 where it cannot be."""
        cosines = np.array([self.cosine_in(layer.medium.n) for layer in self.stack.layers])
        return np.where(cosines > 0, cosines, 1.0)

    def cosine_in(self, n: float) -> float:
        if abs(self.cosine) == 1:
            return 1.0
        return float(refracted(self.cosine, self.stack.n_above, n))

    @cached_property
    def reflectivities(self) -> Array:
        """The beam's, at the top of each slice and at the bottom of the last."""
        stack = self.stack
        n = [stack.n_above, *(stack.layers[part.layer].medium.n for part in self.slices), stack.n_below]
        return np.array([reflectivity(self.cosine_in(a), a, b) for a, b in pairwise(n)])

    def added_attenuation(self, s: Array) -> Array:
        """s n/c in 1/mm, as (s, layer), for s in 1/s of shape (s,) or (s, layer)."""
        return s.reshape(len(s), -1) * [layer.medium.n / SPEED_OF_LIGHT for layer in self.stack.layers]

    @cached_property
    def tangents(self) -> Array:
        """Of the beam's angle in each layer."""
        return np.sqrt(1 - self.cosines**2) / self.cosines

    def beam_rates(self, s: Array, drift: Array | None = None) -> Array:
        """(s, layer): at which the beam fades with depth. `drift` is the wave vector's part along it."""
        mut = np.array([layer.medium.mut for layer in self.stack.layers])
        rates = (mut + self.added_attenuation(s)) / self.cosines
        return rates + 1j * np.outer(drift, self.tangents) if drift is not None and drift.any() else rates

    def beam(self, s: Array, drift: Array | None = None) -> Beam:
        layers = [part.layer for part in self.slices]
        rate = self.beam_rates(s, drift)[:, layers]
        if not self.spread.collimated:
            return Beam(rate, np.zeros_like(rate), np.zeros_like(rate), np.zeros((len(rate), 2)))
        across = [decay(rate[:, i], part.thickness) for i, part in enumerate(self.slices)]
        sent = np.zeros((len(layers), 2))
        if self.source_layer is not None:  # it starts as if it came out of the slice behind it
            way = int(self.cosine < 0)
            sent[self.source_layer + way, way] = 1
        entering, leaving = Bounces(self.reflectivities, across).follow(sent, self.source_layer is None)
        late = np.exp(-self.delay * s.reshape(len(s), -1)[:, :1])
        down, up = late * np.stack(entering, axis=-1)
        return Beam(rate, down, up, late * leaving.T)

    @property
    def delay(self) -> float:
        """The time in s that a beam from above takes to reach the stack."""
        return max(-self.depth, 0) * self.stack.n_above / (SPEED_OF_LIGHT * abs(self.cosine))


def layer_at(stack: Stack, z: Array) -> Array:
    """A face belongs to the layer below it, also if the sum of the thicknesses rounds past it."""
    return np.searchsorted(stack.faces[1:-1] * (1 - 1e-14), z, side="right")


def decay(rate: Array, length: float) -> Array:
    """exp(−rate × length), which is 0 over an infinite length."""
    return np.zeros_like(rate) if length == np.inf else np.exp(-rate * length)
