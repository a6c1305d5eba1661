"""Solutions of the radiative transport equation in an infinite medium and in stacks of layers."""

import sys

from ado import modes, paper
from ado.api.correlation import correlation
from ado.api.derivatives import derivatives
from ado.api.fluence import fluence, fluence_at, ring_average, voxel_average
from ado.api.means import mean_paths, mean_time, time_variance
from ado.api.quantities import absorption, reflectance, specular_reflectance, transmittance
from ado.api.radiance import flux, radiance, radiance_average, single_scattering_weight, unscattered_weight
from ado.api.table import Table
from ado.api.tabulate import tabulate
from ado.numerics.estimate import AccuracyWarning, Estimate, SingularityWarning
from ado.problem.bins import Bins
from ado.problem.medium import Medium
from ado.problem.phase import (
    Gegenbauer,
    HenyeyGreenstein,
    Isotropic,
    Legendre,
    PhaseFunction,
    Rayleigh,
    Tabulated,
    TruncatedHenyeyGreenstein,
    TwoTermHenyeyGreenstein,
)
from ado.problem.sources import (
    DiffuseLight,
    Fibre,
    FlatTopBeam,
    GaussianBeam,
    IsotropicPoint,
    PencilBeam,
    Source,
    SourceSum,
)
from ado.problem.stack import Layer, Stack

# Pickles name a class by its module, and those of version 0.1.0 name these.
for _class in Bins, Estimate, Medium, PhaseFunction, SourceSum, Stack:
    sys.modules[f"ado.{_class.__module__.rpartition('.')[2]}"] = sys.modules[_class.__module__]

__all__ = [
    "AccuracyWarning",
    "Bins",
    "DiffuseLight",
    "Estimate",
    "Fibre",
    "FlatTopBeam",
    "GaussianBeam",
    "Gegenbauer",
    "HenyeyGreenstein",
    "Isotropic",
    "IsotropicPoint",
    "Layer",
    "Legendre",
    "Medium",
    "PencilBeam",
    "PhaseFunction",
    "Rayleigh",
    "SingularityWarning",
    "Source",
    "SourceSum",
    "Stack",
    "Table",
    "Tabulated",
    "TruncatedHenyeyGreenstein",
    "TwoTermHenyeyGreenstein",
    "absorption",
    "correlation",
    "derivatives",
    "fluence",
    "fluence_at",
    "flux",
    "mean_paths",
    "mean_time",
    "modes",
    "paper",
    "radiance",
    "radiance_average",
    "reflectance",
    "ring_average",
    "single_scattering_weight",
    "specular_reflectance",
    "tabulate",
    "time_variance",
    "transmittance",
    "unscattered_weight",
    "voxel_average",
]
