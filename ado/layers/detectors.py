"""A request's cells as one source sees them: channels in depth or angle, times places across the plane."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ado.layers.channels import Channels, channels
from ado.layers.excitation import Excitation
from ado.layers.hankel import Lattice
from ado.layers.harmonics import harmonic_analysis
from ado.layers.places import Points, places
from ado.layers.scales import Scales
from ado.layers.spots import Exits, Spots, modulated
from ado.numerics import Array
from ado.problem import Emitter, Request, Stack, distinct
from ado.problem.profiles import Footprint
from ado.problem.stack import Divided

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
        self.slanted = source.spread.oblique and request.across
        """Whether the light depends on the beam's heading, its azimuth from the wave vector."""
        if self.places:
            index = self.places.index
        else:
            headings = np.angle(request.wave_vector * complex(*source.axis[:2]).conjugate())
            waves, index = distinct(np.abs(request.wave_vector), np.abs(headings) * self.slanted)
            self.wave_numbers, self._headings = waves
        self.place = np.reshape(index, (1,) * (len(request.cell_shape) - index.ndim) + index.shape)
        self.variants = request.variants or (((1.0, request.stack),),)
        self._variant = request.stack_index.lower if request.stack_index else np.array(0)
        self._others: dict[Stack, Channels] = {request.stack: self.channels}
        self._spots: dict[Stack, Spots] = {}
        # What plans have to know of all the stacks.
        stacks = [stack.whole if isinstance(stack, Divided) else stack for stack in request.stacks]
        self.decays = tuple(extreme(Scales.of(stack).decay for stack in stacks) for extreme in (min, max))
        self.phases = [
            {stack.layers[i].medium.phase for stack in stacks} for i in range(len(stacks[0].layers))
        ]
        depths = (replace(request, geometry=stack).depths.upper.max() for stack in stacks)
        self.deepest = float(max(*depths, self.excitation.depth, 0))
        """The depth of the lowest cell, or of the source."""
        self.deepest_wanted = max(
            self.deepest, 0, *(one.deepest for one in request.stacks if isinstance(one, Divided))
        )
        """The same, or that down to which the light's path is asked for."""

    @property
    def channel(self) -> Array:
        """Each cell's, in the tables."""
        return self._variant * self.channels.distance.size + self.channels.index

    @cached_property
    def profile(self) -> Array:
        """Each cell's value for the unscattered light of a normal beam, per unit power."""
        if self.places:
            return self.places.unscattered
        return self.source.profile.transform(np.abs(self.request.wave_vector))

    def unscattered(self, s: Array) -> tuple[Array, Array]:
        """(s, cells...), and a bound on its error."""
        rows = np.arange(len(s)).reshape(-1, *[1] * self.place.ndim)
        if self.slanted:
            return self.in_spots(lambda excitation, exits: modulated(excitation, exits, s)[rows])
        table = self.table(lambda one: typed(one.unscattered(s), s))
        return table[rows, self.channel] * self.profile, np.zeros(())

    def in_spots(self, weigh: Callable[[Excitation, Exits], Array]) -> tuple[Array, Array]:
        """The same of an oblique beam. `weigh` gives (..., exit) for the share of each exit that counts."""
        light = doubt = np.zeros(())
        for variant, mixture in enumerate(self.variants):
            for weight, stack in mixture:
                seen = self._channels_of(stack)
                if stack not in self._spots:
                    self._spots[stack] = Spots(self.request.for_stacks([stack]), self.source, seen)
                spots, share = self._spots[stack], weight * (self._variant == variant)
                light = light + share * spots.light(weigh(seen.excitation, spots.exits))
                doubt = doubt + np.abs(share) / sum(abs(one) for one, _ in mixture) * spots.doubt
        return light, doubt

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
            result.wave_numbers, result._headings = self.wave_numbers[kept], self._headings[kept]
            result.place = np.searchsorted(kept[:-1], self.place)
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

    def headings(self, lattice: Lattice | None) -> tuple[Array, Array]:
        """Those (q, heading) to solve for, and the matrix that takes their light to parts that are real
        when s is. The q of the tables then counts those parts too."""
        if lattice:
            angles, analysis = harmonic_analysis(lattice.harmonics)
            return np.tile(angles, (lattice.count, 1)), analysis
        if self.slanted:  # the real and the imaginary part
            return np.column_stack([self._headings, np.pi - self._headings]), np.array(
                [[1, 1], [-1j, 1j]]
            ) / 2
        return self._headings[:, None], np.eye(1)

    def weights(self, lattice: Lattice | None) -> Array:
        """(rule, place, q) for the lattice. A spatial frequency has one wave number, so then (rule, q)."""
        if self.places and lattice:
            return self.places.weights(lattice)
        if isinstance(footprint := self.source.footprint, Footprint) and self.slanted:
            return np.outer(footprint.transform_along(self.wave_numbers, self._headings), [1, 1j]).reshape(
                1, -1
            )
        return self.source.profile.transform(self.wave_numbers)[None]

    def cells(self, weights: Array, table: Array, rows: Array) -> Array:
        """Sum a table (row, q, channel) with one rule's weights. The rows broadcast with the cells."""
        if not self.places:
            parts = [2 * self.place, 2 * self.place + 1] if self.slanted else [self.place]
            return np.sum([weights[part] * table[rows, part, self.channel] for part in parts], axis=0)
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
        if self.source.spread.isotropic:
            return self.channels.distance == 0
        if self.slanted:  # only where it enters
            return (self.channels.distance == 0) & (self.request.stack.layers[0].medium.mus > 0)
        return self.channels.on_beam()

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


def typed(values: Array, s: Array) -> Array:
    """With s real the modes come in conjugate pairs, and their sum is real."""
    return values.astype(complex) if np.iscomplexobj(s) else values.real
