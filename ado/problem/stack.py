"""Flat layers between two clear half-spaces. The top face is z = 0, and z grows downwards."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ado.numerics import Array
from ado.problem import validate
from ado.problem.medium import Medium


@dataclass(frozen=True)
class Layer:
    """A medium between two planes. The thickness is in mm, and only a stack's last layer may be infinite."""

    medium: Medium
    thickness: float = math.inf

    def __post_init__(self) -> None:
        if not isinstance(self.medium, Medium):
            raise ValueError(f"a layer's medium must be an ado.Medium, not {self.medium!r}")
        infinite = isinstance(self.thickness, float | np.floating) and self.thickness == math.inf
        thickness = math.inf if infinite else validate.positive("thickness", self.thickness)
        validate.store(self, thickness=thickness)


@dataclass(frozen=True, init=False)
class Stack:
    """Layers from the top down, and the refractive indices above and below them."""

    layers: tuple[Layer, ...]
    n_above: float
    n_below: float

    def __init__(self, layers: Iterable[Layer], n_above: float = 1.0, n_below: float = 1.0) -> None:
        if not isinstance(layers, Iterable):
            raise ValueError(f"layers must be a list of ado.Layer, not {layers!r}")
        layers = tuple(layers)
        if not layers:
            raise ValueError("a Stack needs at least one layer")
        for index, layer in enumerate(layers):
            if not isinstance(layer, Layer):
                raise ValueError(f"layers[{index}] must be an ado.Layer, not {layer!r}")
            if layer.thickness == math.inf and index < len(layers) - 1:
                raise ValueError(f"only the last layer may be infinite: give layers[{index}] a thickness")
        validate.store(
            self,
            layers=layers,
            n_above=validate.positive("the refractive index n_above", n_above),
            n_below=validate.positive("the refractive index n_below", n_below),
        )

    @property
    def faces(self) -> Array:
        """The depths of the faces in mm, from 0 to the stack's thickness."""
        return np.cumsum([0.0, *(layer.thickness for layer in self.layers)])

    @property
    def thickness(self) -> float:
        """In mm; inf if the last layer is a half-space."""
        return float(self.faces[-1])


@dataclass(frozen=True, init=False)
class Divided(Stack):
    """A stack that absorbs more between two depths, at which its layers are divided."""

    whole: Stack
    origins: tuple[int, ...]
    """For each layer, the one of the whole that it is part of."""
    deepest: float
    """The greater of the two depths, unless that is infinite."""

    def __init__(self, whole: Stack, top: float, bottom: float, added: float) -> None:
        parts = []
        for index, (face, layer) in enumerate(zip(whole.faces, whole.layers, strict=False)):
            thickness, darker = layer.thickness, replace(layer.medium, mua=layer.medium.mua + added)
            # A depth within rounding of a face makes no sliver.
            cuts = [
                one for one in (top - face, bottom - face) if 1e-12 * face < one < thickness * (1 - 1e-12)
            ]
            for start, stop in pairwise([0, *cuts, thickness]):
                inside = top < face + min((start + stop) / 2, 2 * start + 1) < bottom
                parts.append((index, Layer(darker if inside else layer.medium, stop - start)))
        super().__init__([layer for _, layer in parts], whole.n_above, whole.n_below)
        origins = tuple(index for index, _ in parts)
        validate.store(self, whole=whole, origins=origins, deepest=bottom if bottom < math.inf else top)


def without_faint_scattering(stack: Stack) -> Stack:
    """The stack with mus = 0 where scattering is far below rounding, since its square would underflow."""
    layers = [
        replace(one, medium=replace(one.medium, mus=0)) if one.medium.mus * one.thickness < 1e-20 else one
        for one in stack.layers
    ]
    return Stack(layers, stack.n_above, stack.n_below)


def checked_stack(stack: object) -> Stack:
    if not isinstance(stack, Stack):
        hint = "; a half-space is Stack([Layer(medium)])" if isinstance(stack, Medium | Layer) else ""
        raise ValueError(f"stack must be an ado.Stack, not {stack!r}{hint}")
    return stack
