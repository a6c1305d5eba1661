"""Whether an MCX box stands for layers, and if so, how to turn it so that the light enters from the top."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adobench.base.errors import InputError
from adobench.model.geometry import LIGHT_SPEED, Layer, Stack
from adobench.model.source import Emitter
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import in_mm
from adobench.readers.voxel_media import VoxelMedia, layers_of

_NEAR = 3  # a face is a surface if the source is this many times nearer to it than to the sides
_JUST_INSIDE = 1e-6  # of a voxel


@dataclass(frozen=True)
class Surface:
    """Depth runs along `axis` of the box, in the direction of `step`, over the `planes` counted that way."""

    media: VoxelMedia
    voxel: float
    axis: int
    step: int
    planes: range

    @classmethod
    def find(cls, media: VoxelMedia, emitter: Emitter, voxel: float, *, wanted: bool) -> Self | None:
        """None for a source deep in one medium, unless a surface is `wanted`."""
        at = np.divide(emitter.position, voxel)
        gaps = np.array([[x - span.start, span.stop - x] for x, span in zip(at, media.spans, strict=True)])
        axis = media.axis if media.axis is not None else 2 if wanted else _facing(media, emitter, gaps)
        if axis is None:
            return None
        step = 1 if gaps[axis, 0] <= gaps[axis, 1] else -1
        column = media.column(axis)[::step]
        depth = at[axis] if step > 0 else len(column) - at[axis]
        # A photon ends at the first voxel that is outside, so only one run of planes is lit.
        filled = [plane for plane, optics in enumerate(column) if optics]
        first = last = next((plane for plane in filled if plane + 1 > depth), filled[-1])
        while first - 1 in filled:
            first -= 1
        while last + 1 in filled:
            last += 1
        return cls(media, voxel, axis, step, range(first, last + 1))

    @property
    def order(self) -> tuple[int, ...]:
        return (*(axis for axis in range(3) if axis != self.axis), self.axis)

    @property
    def sides(self) -> list[range]:
        return [self.media.spans[axis] for axis in self.order[:2]]

    @property
    def notes(self) -> list[str]:
        x, y, z = ("xyz"[axis] for axis in self.order)
        sign = "+" if self.step > 0 else "-"
        turned = f"Here z is the depth along the box's {sign}{z}, x is its {x}, and y its {y}."
        return [turned] * ((self.axis, self.step) != (2, 1))

    def turned(self, array: np.ndarray) -> np.ndarray:
        """A view with depth as its third axis, without what lies beyond the sides."""
        x, y = (slice(side.start, side.stop) for side in self.sides)
        return array.transpose(*self.order, *range(3, array.ndim))[x, y, :: self.step]

    def depth_of(self, emitter: Emitter) -> float:
        along = emitter.position[self.axis]
        from_end = along if self.step > 0 else self.media.size[self.axis] * self.voxel - along
        return round(from_end - self.planes.start * self.voxel, 12) + 0.0

    def placed(self, emitter: Emitter) -> Emitter:
        """In the stack's coordinates. A beam from above starts on the top face."""
        (x, y, _), (u, v, w) = (
            [vector[i] for i in self.order] for vector in (emitter.position, emitter.direction)
        )
        depth = self.depth_of(emitter)
        if emitter.kind == "point":
            return replace(emitter, position=(x, y, depth or _JUST_INSIDE * self.voxel))
        return replace(emitter, position=(x, y, max(depth, 0.0)), direction=(u, v, w * self.step))

    def delay(self, settings: Settings, emitter: Emitter) -> float:
        """The time that the beam takes to reach the top face, which MCX counts by default."""
        return max(-self.depth_of(emitter), 0) / LIGHT_SPEED * bool(settings.number("voidtime", 1))

    def stack(self, settings: Settings) -> tuple[Stack, bool]:
        """The layers, and whether light has its true speed in them."""
        column = self.media.column(self.axis)[:: self.step]
        layers = layers_of([optics for plane in self.planes if (optics := column[plane])], self.voxel)
        top, bottom = self._conditions(settings)
        if top in "mc" or bottom == "c":
            raise InputError(
                f"{settings.where('bc')} makes the surface a mirror or cyclic; the exact solution has "
                "Fresnel's law there, or no reflection"
            )
        if bottom == "m":  # a wall like the sides, whose effect is left out
            layers = (*layers[:-1], Layer(layers[-1].medium, math.inf))
        indices = [layer.medium.n for layer in layers]
        true_speed = bool(settings.number("isreflect", 1)) or len(set(indices)) == 1
        if not true_speed:
            if "r" in (top, bottom):
                raise InputError(
                    f"{settings.where('isreflect')} turns off Fresnel's law between layers whose indices "
                    "differ, but bc keeps it at the surface; no real stack is like that"
                )
            layers = tuple(replace(each, medium=replace(each.medium, n=max(indices))) for each in layers)
        above, below = (
            self.media.outside.n if condition == "r" else layer.medium.n
            for condition, layer in ((top, layers[0]), (bottom, layers[-1]))
        )
        return Stack(layers, above, below), true_speed

    def _conditions(self, settings: Settings) -> tuple[str, str]:
        """MCX's letters for the top and the bottom: reflect, absorb, mirror or cyclic."""
        usual = "r" if settings.number("isreflect", 1) else "a"
        top, bottom = list(
            settings.word("bc", "").ljust(6, "_")[self.axis : 6 : 3].replace("_", usual)[:: self.step]
        )
        return (
            top if self.planes.start == 0 else usual,
            bottom if self.planes.stop == self.media.size[self.axis] else usual,
        )

    @property
    def box(self) -> tuple[tuple[float, float], ...]:
        spans = [*self.sides, range(len(self.planes))]
        return tuple((in_mm(span.start, self.voxel), in_mm(span.stop, self.voxel)) for span in spans)


def _facing(media: VoxelMedia, emitter: Emitter, gaps: np.ndarray) -> int | None:
    """The axis of the face, if any, at which one medium is better taken to end than to go on."""
    nearest = gaps.min(axis=1)
    axis = int(nearest.argmin())
    padded = [each for each in range(3) if len(media.spans[each]) < media.size[each]]
    if nearest[axis] <= 0:
        return axis
    if _NEAR * nearest[axis] > np.delete(nearest, axis).min():
        if len(padded) != 1:
            return None
        axis = padded[0]
    return axis if emitter.kind == "point" or not np.delete(emitter.direction, axis).any() else None
