"""A request's cells as one source sees them: channels in depth or angle, times places across the plane."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ado.layers.channels import Channels, channels
from ado.layers.excitation import Excitation
from ado.layers.hankel import Lattice
from ado.layers.places import Points, places
from ado.layers.scales import Scales
from ado.numerics import Array
from ado.problem import Emitter, Request, Stack, distinct

_VALUES_AT_ONCE = 2_000_000


class Detectors:
    """Without rho or x there are no `places`, and the cells are spatial frequencies, or the total.

    In the tables of light, each of a request's variants has channels of its own.
    """

    def __init__(self, request: Request, source: Emitter) -> None:
        self.request, self.source = request.steady, source
        self._nearest, self._outermost, self.blur = 0.0, np.inf, 0.0
        self.excitation = Excitation.of(request.stack, source)
        self.channels = channels(request, self.excitation)
        self.places = places(request, source) if request.in_space else None
        if self.places:
            index, self.profile = self.places.index, self.places.unscattered
        else:
            fx = request.fx.lower if request.fx else np.array(0.0)
            (self.wave_numbers,), index = distinct(2 * np.pi * np.abs(fx))
            self.profile = source.profile.transform(self.wave_numbers)[index]
        self.place = np.reshape(index, (1,) * (len(request.cell_shape) - index.ndim) + index.shape)
        self.variants = request.variants or (((1.0, request.stack),),)
        self._variant = request.stack_index.lower if request.stack_index else np.array(0)
        self._others: dict[Stack, Channels] = {request.stack: self.channels}
        # What plans have to know of all the stacks.
        stacks = request.stacks
        self.decays = tuple(extreme(Scales.of(stack).decay for stack in stacks) for extreme in (min, max))
        self.phases = [
            {stack.layers[i].medium.phase for stack in stacks} for i in range(len(stacks[0].layers))
        ]
        depths = (replace(request, geometry=stack).depths.upper.max() for stack in stacks)
        self.deepest = float(max(*depths, self.excitation.depth, 0))
        """The depth of the lowest cell, or of the source."""

    @property
    def channel(self) -> Array:
        """Each cell's, in the tables."""
        return self._variant * self.channels.distance.size + self.channels.index

    @cached_property
    def infinite(self) -> Array:
        """The cells on a pencil beam or at a point source."""
        return (self.place == 0) & self._singular[self.channels.index] & self._on_axis

    @cached_property
    def distances(self) -> Array:
        """From the source's axis to each cell."""
        return self.request.distance_across(self.source)

    def serving(self, pending: Array, blur: float = 0.0) -> "Detectors":
        """The same for only these values, which broadcast with the cells. Others read a neighbour's light.

        `blur` is a length in mm over which their light is known to be smooth.
        """
        reach, cells = self.request.reach_across(self.source), (self.place, self._variant)
        pending, near, far, place, variant = np.broadcast_arrays(pending, self.distances, reach, *cells)
        result = copy(self)
        result._nearest, result._outermost, result.blur = near[pending].min(), far[pending].max(), blur
        if not self.places:
            kept = np.unique(place[pending])
            result.wave_numbers, result.place = (
                self.wave_numbers[kept],
                np.searchsorted(kept[:-1], self.place),
            )
        if self.request.variants:
            kept = np.unique(variant[pending])
            result.variants = tuple(self.variants[i] for i in kept)
            result._variant = np.searchsorted(kept[:-1], self._variant)
        return result

    def table(self, read: Callable[[Channels], Array]) -> Array:
        """(..., channel) for all variants, from what the channels of each of their stacks read."""
        parts = [
            sum(weight * read(self._channels_of(stack)) for weight, stack in one) for one in self.variants
        ]
        return np.concatenate(parts, axis=-1)

    def _channels_of(self, stack: Stack) -> Channels:
        if stack not in self._others:
            alone = self.request.for_stacks([stack])
            self._others[stack] = channels(alone, Excitation.of(stack, self.source))
        return self._others[stack]

    @property
    def finest(self) -> float:
        """The least length across the plane that has to be resolved, in mm."""
        if not self.places:
            return float(3 / self.wave_numbers[-1]) if self.wave_numbers[-1] else np.inf
        radii, lengths = self._smoothness
        return max(float(lengths[radii >= min(0.9 * self._nearest, radii.max())].min()), self.blur)

    @property
    def farthest(self) -> float:
        """The greatest, or 0 without places."""
        if not self.places:
            return 0.0
        radii, lengths = self._smoothness
        served = radii <= max(1.5 * self._outermost, radii.min())
        return float(max(lengths[served].max(), radii[served].max() + self.places.profile.edge, self.finest))

    def weights(self, lattice: Lattice | None) -> Array:
        """(rule, place, q) for the lattice. A spatial frequency has one wave number, so then (rule, q)."""
        if self.places and lattice:
            return self.places.weights(lattice)
        return self.source.profile.transform(self.wave_numbers)[None]

    def cells(self, weights: Array, table: Array, rows: Array) -> Array:
        """Sum a table (row, q, channel) with one rule's weights. The rows broadcast with the cells."""
        if not self.places:
            return weights[self.place] * table[rows, self.place, self.channel]
        shape = np.broadcast_shapes(rows.shape, self.place.shape, self.channel.shape)
        if len(table) * len(weights) * table.shape[2] <= 8 * np.prod(shape) + _VALUES_AT_ONCE:
            return (weights @ table)[rows, self.place, self.channel]
        # These results share few rows, places and channels.
        row, place, channel = (index.ravel() for index in np.broadcast_arrays(rows, self.place, self.channel))
        result, step = np.empty(row.size, table.dtype), _VALUES_AT_ONCE // weights.shape[1]
        for part in (slice(start, start + step) for start in range(0, row.size, step)):
            result[part] = np.einsum("pq,pq->p", weights[place[part]], table[row[part], :, channel[part]])
        return result.reshape(shape)

    @property
    def _on_axis(self) -> bool:
        """Whether the first place is a point on the axis of a source without width."""
        return isinstance(self.places, Points) and not self.source.profile.width and self.places.radii[0] == 0

    @cached_property
    def _singular(self) -> Array:
        """The channels that are infinite on the axis."""
        return self.channels.distance == 0 if self.source.spread.isotropic else self.channels.on_beam()

    @cached_property
    def _smoothness(self) -> tuple[Array, Array]:
        """Radii, and the length over which the light is smooth at each."""
        assert self.places
        radii, usual = self.places.radii, 1 / Scales.of(self.request.stack).turning
        radii = radii[(radii < np.inf) & ((radii > 0) | isinstance(self.places, Points))]
        lengths = self.places.profile.smooth_over(radii)
        if self._on_axis:  # the light there is smooth over about the distance from the source
            distance = self.channels.distance[~self._singular]
            lengths = np.append(lengths, np.where(distance > 0, distance, usual) / 2)
            radii = np.append(radii, 0 * distance)
        return (
            (radii[lengths > 0], lengths[lengths > 0]) if lengths.any() else (np.zeros(1), np.array([usual]))
        )
