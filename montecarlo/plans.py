"""The two kinds of run: what a batch counts, what a count is worth, and what it all costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType

import numpy as np
from numpy.random import Generator

from montecarlo import _checks, classic, cost, reuse
from montecarlo._checks import Integers
from montecarlo.detector import Detector
from montecarlo.grids import Grid, Rings, Voxels
from montecarlo.leaps import LeapingWalk
from montecarlo.medium import Medium
from montecarlo.problem import Problem
from montecarlo.refusals import check_scene
from montecarlo.scene import Scene
from montecarlo.sources import Source
from montecarlo.stack import Stack
from montecarlo.walk import Walk

ESTIMATORS = ("reuse", "classic")

_COUNTS = 1 << 24  # for one whole photon in a detector


@dataclass(frozen=True)
class GridRun:
    """Steady light in an infinite medium, on one grid. Lives are drawn first, which no face would allow."""

    problem: Problem
    estimator: str

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        return [self.problem.grid.shape]

    @property
    def units(self) -> list[tuple[float, float]]:
        """What one count and one photon stand for, in each tally."""
        medium = self.problem.medium
        photon = self.problem.source.power / medium.mua
        return [(photon / self._method.counts_per_photon(medium), photon)]

    @property
    def photon_text(self) -> str:
        return f"photons of {self.problem.medium.mean_collisions:.3g} collisions each"

    def count(self, photons: int, rng: Generator) -> list[Integers]:
        return [self.problem.grid.by_cell(self._method.count(self.problem, photons, rng))]

    def seconds(self, photons: float, batches: int) -> float:
        collisions = self.problem.medium.mean_collisions
        if self._method is classic:
            longest = collisions * (1 + math.log1p(photons / batches))
            return photons * (60e-9 + 30e-9 * collisions) + batches * longest * 20e-6
        rounds = max(batches, photons / reuse.ROUND)
        return photons * 1.7e-6 + rounds * (15e-3 + collisions * 2e-6)

    @property
    def _method(self) -> ModuleType:
        return reuse if self.estimator == "reuse" and reuse.pays(self.problem.medium) else classic


@dataclass(frozen=True)
class SceneRun:
    """Everything else: stacks, time gates, frequencies, and several tallies at once."""

    scene: Scene
    estimator: str
    photon_text = "photons"

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        return [self.scene.shape(detector) for detector in self.scene.detectors]

    @property
    def units(self) -> list[tuple[float, float]]:
        """What one count and one photon stand for, in each tally."""
        return [
            (self.scene.source.power * each / _COUNTS, self.scene.source.power * each)
            for each in self._wholes
        ]

    def count(self, photons: int, rng: Generator) -> list[Integers]:
        sums = (LeapingWalk if self._leaps else Walk)(self.scene, rng).run(photons)
        nudge = rng.random()  # rounding down after this keeps the mean
        return [
            np.floor(values * (_COUNTS / whole) + nudge).astype(np.int64)
            for values, whole in zip(sums, self._wholes, strict=True)
        ]

    def seconds(self, photons: float, batches: int) -> float:
        return cost.seconds(self.scene, photons, batches, leaping=self._leaps)

    @property
    def _leaps(self) -> bool:
        """A leap passes over the depths of its flights."""
        return self.estimator == "reuse" and not self.scene.history.paths

    @property
    def _wholes(self) -> list[float]:
        # A power of two, so that machines whose last digits differ still give tallies that merge.
        wholes = (cost.whole_photon(self.scene, detector) for detector in self.scene.detectors)
        return [2.0 ** math.ceil(math.log2(whole) - 1e-9) for whole in wholes]


def plan(
    geometry: Medium | Stack, grids: Iterable[Grid | Detector], source: Source, estimator: str
) -> GridRun | SceneRun:
    """The run that gives these tallies. Raises ValueError if there is none."""
    _checks.instance("medium", geometry, Medium | Stack, "Medium(0.01, 10, Isotropic())")
    _checks.instance("source", source, Source, "PencilBeam()")
    if estimator not in ESTIMATORS:
        raise ValueError(f"estimator must be 'reuse' or 'classic', not {estimator!r}")
    if not (grids := tuple(grids)):
        raise ValueError("there is nothing to tally: give one or more detectors")
    if isinstance(geometry, Medium) and len(grids) == 1 and isinstance(grids[0], Grid):
        return GridRun(Problem(geometry, source, grids[0]), estimator)
    scene = Scene(geometry, source, tuple(map(_as_detector, grids)))
    check_scene(scene)
    return SceneRun(scene, estimator)


def _as_detector(grid: Grid | Detector) -> Detector:
    _checks.instance("grid", grid, Grid | Detector, "Rings(rho_edges, z_edges) or Detector('reflectance')")
    if isinstance(grid, Detector):
        return grid
    if isinstance(grid, Rings):
        return Detector("fluence", rho=grid.rho_edges, z=grid.z_edges)
    if isinstance(grid, Voxels):
        return Detector("fluence", x=grid.x_edges, y=grid.y_edges, z=grid.z_edges)
    raise ValueError("the radiance is tallied only by itself, in an infinite medium")
