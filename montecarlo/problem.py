"""An infinite medium, a source and a grid: all that `classic` and `reuse` need to know."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from montecarlo import _checks
from montecarlo._checks import Floats
from montecarlo.grids import Grid
from montecarlo.medium import Medium
from montecarlo.sources import DiffuseLight, Fibre, Source

# Single precision moves an edge by up to 1e-7 of its coordinate, or 1e-4 of a cell or a flight at this ratio.
_MAX_SINGLE_RATIO = 1e3


def refuse_endless(medium: Medium) -> None:
    if medium.mua == 0:
        raise ValueError(
            "mua must be above 0 in an infinite medium or a half-space, not 0: without absorption a walk "
            "never ends, unless every detector has time gates that do"
        )


def refuse_surface_source(source: Source) -> None:
    for kind, name in (DiffuseLight, "diffuse light"), (Fibre, "a fibre"):
        if any(isinstance(part, kind) for _, part in source.parts()):
            raise ValueError(f"{name} needs a stack to fall on: an infinite medium has no surface")


@dataclass(frozen=True)
class Problem:
    medium: Medium
    source: Source
    grid: Grid

    def __post_init__(self) -> None:
        _checks.instance("medium", self.medium, Medium, "Medium(0.01, 10, Isotropic())")
        _checks.instance("source", self.source, Source, "PencilBeam()")
        _checks.instance("grid", self.grid, Grid, "Rings(rho_edges, z_edges)")
        refuse_endless(self.medium)
        refuse_surface_source(self.source)

    def first_collisions(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        """Where new photons first collide, and their directions, each (3, count)."""
        position, direction = self.source.launch(rng, count)
        position += direction * self.medium.flights(rng, count)
        return position.astype(self._position_type), direction

    @cached_property
    def _position_type(self) -> type:
        """Single precision, which is faster, unless the coordinates dwarf a cell or a flight."""
        for edges in map(np.array, self.grid.edges.values()):
            reach = np.maximum(np.abs(edges[:-1]), np.abs(edges[1:]))
            if (reach > _MAX_SINGLE_RATIO * np.minimum(np.diff(edges), 1 / self.medium.mut)).any():
                return np.float64
        # Nor may rounding move a beam that runs along an edge into the cell below.
        start, direction = self.source.launch(np.random.default_rng(0), 1024)
        single, double = (self.grid.index(start.astype(kind), direction) for kind in (np.float32, np.float64))
        return np.float32 if np.array_equal(single, double) else np.float64
