"""Flat layers. The top face is z = 0, and z grows downwards."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from montecarlo import _checks
from montecarlo.medium import Medium


@dataclass(frozen=True)
class Layer:
    """A medium between two planes, `thickness` mm apart."""

    medium: Medium
    thickness: float = math.inf

    def __post_init__(self) -> None:
        _checks.instance("a layer's medium", self.medium, Medium, "Medium(0.01, 10, Isotropic(), n=1.4)")
        thickness = math.inf if self.thickness == math.inf else _checks.positive("thickness", self.thickness)
        _checks.settle(self, thickness=thickness)


@dataclass(frozen=True, init=False)
class Stack:
    """Layers from the top down, between clear surroundings. Only the last may be infinitely thick."""

    layers: tuple[Layer, ...]
    n_above: float
    n_below: float

    def __init__(self, layers: Iterable[Layer], n_above: float = 1.0, n_below: float = 1.0) -> None:
        if not isinstance(layers, Iterable) or not (layers := tuple(layers)):
            raise ValueError(f"a stack needs a list of one or more layers, not {layers!r}")
        for number, layer in enumerate(layers, 1):
            _checks.instance("a stack's layer", layer, Layer, "Layer(medium, thickness=1)")
            if layer.thickness == math.inf and number < len(layers):
                raise ValueError(
                    f"only the last layer may be infinite, but layer {number} of {len(layers)} is"
                )
        n_above, n_below = _checks.positive("n_above", n_above), _checks.positive("n_below", n_below)
        _checks.settle(self, layers=layers, n_above=n_above, n_below=n_below)
