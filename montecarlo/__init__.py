"""Monte Carlo photon transport in an infinite medium or a stack of layers. Lengths are in mm, times in s."""

from montecarlo.detector import Detector
from montecarlo.grids import Grid, Rings, RingsAndDirections, Voxels
from montecarlo.medium import Medium
from montecarlo.phase import Gegenbauer, HenyeyGreenstein, Isotropic, Rayleigh, TwoTermHenyeyGreenstein
from montecarlo.phase_tables import Legendre, Tabulated, TruncatedHenyeyGreenstein
from montecarlo.ratios import ratio, time_variance
from montecarlo.run import cpu_seconds, simulate, simulate_together
from montecarlo.sources import (
    DiffuseLight,
    Fibre,
    FlatTopBeam,
    GaussianBeam,
    IsotropicPoint,
    PencilBeam,
    SourceSum,
)
from montecarlo.stack import Layer, Stack
from montecarlo.tally import Tally, merge

__all__ = [
    "Detector",
    "DiffuseLight",
    "Fibre",
    "FlatTopBeam",
    "GaussianBeam",
    "Gegenbauer",
    "Grid",
    "HenyeyGreenstein",
    "Isotropic",
    "IsotropicPoint",
    "Layer",
    "Legendre",
    "Medium",
    "PencilBeam",
    "Rayleigh",
    "Rings",
    "RingsAndDirections",
    "SourceSum",
    "Stack",
    "Tabulated",
    "Tally",
    "TruncatedHenyeyGreenstein",
    "TwoTermHenyeyGreenstein",
    "Voxels",
    "cpu_seconds",
    "merge",
    "ratio",
    "simulate",
    "simulate_together",
    "time_variance",
]
