"""A stack's discrete directions, and the equations of all its layers and faces on them."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ado.layers.bent_equations import bent_equations
from ado.layers.bent_rays import BentRays
from ado.layers.equations import LayerEquations
from ado.layers.excitation import Excitation
from ado.layers.ordinates import Ordinates, Panel
from ado.layers.real_equations import real_equations
from ado.layers.scattering import Kernel, Series
from ado.numerics import Array
from ado.problem.phase import PhaseFunction
from ado.problem.stack import Divided

_LARGEST_KEPT = 240


@dataclass(frozen=True)
class Directions:
    panels: tuple[Panel, ...]
    orders: int
    """The azimuthal orders are m < orders. Bent rays have as many azimuths."""
    onsets: tuple[float, ...]
    """For each layer, the wave number from which the damping acts in full."""
    bent: bool = False
    series: tuple[Series | None, ...] = ()
    """For each layer that scatters."""

    def unknowns(self, n: float) -> int:
        """In a layer of this index."""
        return self.orders * sum(panel.count for panel in self.panels if panel.index <= n)

    def rays(self, n: float) -> Ordinates:
        """The real ones on which the radiance is known there."""
        if self.bent:
            return BentRays.within(self.panels, self.orders, n).real
        return Ordinates.within(self.panels, n)


@dataclass(frozen=True, eq=False)
class System:
    """The equations of all layers, and for each inner face the matrix that takes ψ down through it."""

    rays: tuple[Ordinates, ...]
    layers: tuple[LayerEquations, ...]
    crossings: tuple[Array, ...]
    onsets: tuple[float, ...]

    def projected(self, bases: list[Array]) -> "System":
        layers = tuple(layer.projected(basis) for layer, basis in zip(self.layers, bases, strict=True))
        crossings = tuple(bases[i + 1].T @ matrix @ bases[i] for i, matrix in enumerate(self.crossings))
        return replace(self, layers=layers, crossings=crossings)

    def divided(self, origins: tuple[int, ...]) -> "System":
        """For layers that are parts of these."""
        layers, crossings = [self.layers[i] for i in origins], []
        for i, (above, below) in enumerate(pairwise(origins)):
            size = layers[i].size
            crossings.append(np.eye(size) if above == below else self.crossings[above])
            if above == below:
                layers[i] = replace(layers[i], bottom_reflection=np.zeros((size, size)))
                layers[i + 1] = replace(layers[i + 1], top_reflection=np.zeros((size, size)))
        rays, onsets = tuple(self.rays[i] for i in origins), tuple(self.onsets[i] for i in origins)
        return System(rays, tuple(layers), tuple(crossings), onsets)

    @property
    def largest(self) -> int:
        return max(layer.size for layer in self.layers)


class Optics(NamedTuple):
    """All that a system depends on. So it serves any mua, mus and thicknesses."""

    indices: tuple[float, ...]
    """Those above and below too."""
    phases: tuple[PhaseFunction | None, ...]
    """None where nothing is scattered."""
    cosines: tuple[float, ...]
    """Of the beam."""

    @classmethod
    def of(cls, excitation: Excitation) -> "Optics":
        if isinstance(excitation.stack, Divided):
            return cls.of(replace(excitation, stack=excitation.stack.whole))
        stack, media = excitation.stack, [layer.medium for layer in excitation.stack.layers]
        indices = stack.n_above, *(medium.n for medium in media), stack.n_below
        return cls(indices, tuple(one.phase if one.mus else None for one in media), tuple(excitation.cosines))


def discretize(optics: Optics, directions: Directions) -> System:
    layers, bare, indices = [], replace(directions, onsets=(), series=()), optics.indices
    for i, n in enumerate(indices[1:-1]):
        # Small ones are kept, since a table or a fit asks for them again and again.
        make = _kept_unit_layer if directions.unknowns(n) <= _LARGEST_KEPT else _unit_layer
        phase, series = optics.phases[i], directions.series[i]
        kernel = Kernel(phase, series) if phase and series else None
        layers.append(make(kernel, bare, n, optics.cosines[i], (indices[i], indices[i + 2])))
    crossings = tuple(_crossing(upper, lower, directions) for upper, lower in pairwise(layers))
    return System(tuple(map(directions.rays, indices[1:-1])), tuple(layers), crossings, directions.onsets)


def _unit_layer(
    kernel: Kernel | None, directions: Directions, n: float, beam: float, beyond: tuple[float, float]
) -> LayerEquations:
    if directions.bent:
        return bent_equations(kernel, BentRays.within(directions.panels, directions.orders, n), beam, beyond)
    return real_equations(kernel, directions.rays(n), directions.orders, beam, beyond)


_kept_unit_layer = lru_cache(maxsize=32)(_unit_layer)


def _crossing(upper: LayerEquations, lower: LayerEquations, directions: Directions) -> Array:
    """The rays that both layers have come first: among all the unknowns if bent, or else in each order."""
    blocks = 1 if directions.bent else directions.orders
    shared = np.kron(np.eye(blocks), np.eye(lower.size // blocks, upper.size // blocks))
    return shared - shared @ upper.bottom_reflection
