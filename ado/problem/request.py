"""What is asked of the solver. `checks.checked_request` makes one from a caller's arguments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ado.numerics import Array
from ado.problem import validate
from ado.problem.emitter import Emitter, Sources
from ado.problem.medium import Medium
from ado.problem.span import Span
from ado.problem.stack import Stack

Mixture = tuple[tuple[complex, Stack], ...]
"""Pairs of weight and stack, whose values are summed."""


@dataclass(frozen=True, eq=False)
class Request:
    """A quantity of a lit medium or stack, on cells, and at times or frequencies if it is not steady.

    One rule holds for every coordinate. Left out, it is integrated over; points give the values there; bins
    give the means over them, or the integral if they are open. All coordinates broadcast to `shape`.
    """

    geometry: Medium | Stack
    sources: Sources
    quantity: str
    """"fluence", "absorption", "reflectance", "transmittance", "radiance" or "flux"."""
    rho: Span | None = None
    x: Span | None = None
    y: Span | None = None
    fx: Span | None = None
    fy: Span | None = None
    z: Span | None = None
    layer: Span | None = None
    angle: Span | None = None
    """At which light leaves a stack. Inside, its direction is sx, sy, sz, or in bins of mu and phi."""
    sx: Span | None = None
    sy: Span | None = None
    sz: Span | None = None
    mu: Span | None = None
    phi: Span | None = None
    time: Span | None = None
    frequency: Span | None = None
    aperture: float = math.inf
    variants: tuple[Mixture, ...] = ()
    """If there are any, their values stand along a first axis, and `geometry` is a stack like theirs."""
    stack_index: Span | None = None
    """The coordinate along that axis."""

    @property
    def medium(self) -> Medium:
        assert isinstance(self.geometry, Medium)
        return self.geometry

    @property
    def stack(self) -> Stack:
        assert isinstance(self.geometry, Stack)
        return self.geometry

    @property
    def stacks(self) -> tuple[Stack, ...]:
        """All that have to be solved."""
        return tuple(stack for mixture in self.variants for _, stack in mixture) or (self.stack,)

    @property
    def of_differences(self) -> bool:
        return any(len(mixture) > 1 for mixture in self.variants[:1])

    def for_stacks(self, stacks: Sequence[Stack]) -> "Request":
        """One stack alone gets no axis."""
        alone = replace(self, geometry=stacks[0], variants=(), stack_index=None)
        return alone.for_variants([((1.0, stack),) for stack in stacks]) if len(stacks) > 1 else alone

    def for_variants(self, mixtures: Sequence[Mixture]) -> "Request":
        index = np.arange(len(mixtures)).reshape(-1, *[1] * len(self.shape))
        return replace(self, variants=tuple(mixtures), stack_index=Span.points(index))

    @property
    def power(self) -> float:
        return sum(power for power, _ in self.sources)

    @property
    def spans(self) -> dict[str, Span]:
        """The coordinates that were given, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Span)}

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the result."""
        return np.broadcast_shapes(*(span.lower.shape for span in self.spans.values()))

    @property
    def steady(self) -> "Request":
        """The same cells, without time or frequency."""
        return replace(self, time=None, frequency=None)

    @property
    def cell_shape(self) -> tuple[int, ...]:
        return self.steady.shape

    @property
    def cell_count(self) -> int:
        return math.prod(self.cell_shape)

    @property
    def in_space(self) -> bool:
        """Whether the cells are places across the plane, and not the whole plane or a spatial frequency."""
        return self.rho is not None or self.x is not None

    @property
    def wave_vector(self) -> Array:
        """In 1/mm, as the complex number 2π (fx + i fy). It is 0 without them."""
        fx, fy = (span.lower if span else np.zeros(()) for span in (self.fx, self.fy))
        return np.asarray(2 * np.pi * (fx + 1j * fy))

    @property
    def across(self) -> bool:
        """Whether it asks how the light is spread across the plane."""
        return self.in_space or bool(self.wave_vector.any())

    @property
    def averages(self) -> bool:
        """Whether they are rings or pixels."""
        return any(span and span.binned for span in (self.rho, self.x))

    @property
    def at_points(self) -> bool:
        return self.in_space and not self.averages and self.z is not None and not self.z.binned

    @property
    def escaping(self) -> bool:
        return self.quantity in ("reflectance", "transmittance")

    @property
    def index_outside(self) -> float:
        """Where the light that escapes goes."""
        return self.stack.n_above if self.quantity == "reflectance" else self.stack.n_below

    @property
    def depths(self) -> Span:
        """Those that each cell covers in a stack. Light that escapes is seen on its face."""
        faces = self.stack.faces
        if self.escaping:
            return Span.points(faces[0 if self.quantity == "reflectance" else -1])
        if self.layer:
            index = self.layer.lower.astype(int)
            return Span(faces[index], faces[index + 1])
        return self.z or Span(np.array(0.0), np.array(np.inf))

    def check_broadcasts(self, **others: Array) -> None:
        """With the coordinates of one stack."""
        own = {name: span.lower for name, span in self.spans.items() if name != "stack_index"}
        validate.broadcast(**own, **others)

    def select(self, chosen: Array | slice) -> "Request":
        """Some of the values in a row, by their indices in the flattened result."""
        shape = self.shape
        spans: dict[str, Any] = {
            name: Span(*(np.broadcast_to(bound, shape).ravel()[chosen] for bound in span))
            for name, span in self.spans.items()
        }
        return replace(self, **spans)

    def vectors(self, *names: str) -> Array:
        """The lower bounds of these coordinates, as (cell, name). With rho in place of x, y is 0."""
        spans = {"x": self.rho or Span.points(0.0), "y": Span.points(0.0), **self.spans}
        return np.column_stack(
            [np.broadcast_to(spans[name].lower, self.cell_shape).ravel() for name in names]
        )

    def distance_across(self, source: Emitter) -> Array:
        """From the source's centre to the nearest part of each cell, in the plane. It broadcasts to them."""
        x, y, _ = source.position
        if self.x and self.y:
            return np.hypot(self.x.gap(x), self.y.gap(y))
        if self.rho:
            return self.rho.gap(math.hypot(x, y)) if self.rho.binned else np.hypot(self.rho.gap(x), y)
        return np.zeros(())

    def reach_across(self, source: Emitter) -> Array:
        """A bound on the same distance to the farthest part of each cell."""
        spans = [span for span in (self.rho, self.x, self.y) if span]
        return np.asarray(sum(np.abs(span).max(axis=0) for span in spans) + math.hypot(*source.position[:2]))
