"""Solutions of the radiative transport equation in an infinite medium and in stacks of layers."""

from ado import modes, paper
from ado.angular.averages import radiance_average
from ado.angular.deltas import single_scattering_weight, unscattered_weight
from ado.angular.flux import flux
from ado.angular.pointwise import radiance
from ado.bins import Bins
from ado.estimate import AccuracyWarning, Estimate, SingularityWarning
from ado.fluences import fluence, fluence_at, ring_average, voxel_average
from ado.layers.quantities import absorption, reflectance, specular_reflectance, transmittance
from ado.medium import Medium
from ado.phase import (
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
from ado.sources import DiffuseLight, FlatTopBeam, GaussianBeam, IsotropicPoint, PencilBeam, Source, SourceSum
from ado.stack import Layer, Stack
from ado.transient.means import mean_paths, mean_time

__all__ = [
    "AccuracyWarning",
    "Bins",
    "DiffuseLight",
    "Estimate",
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
    "Tabulated",
    "TruncatedHenyeyGreenstein",
    "TwoTermHenyeyGreenstein",
    "absorption",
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
    "transmittance",
    "unscattered_weight",
    "voxel_average",
]
