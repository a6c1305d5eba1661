"""Stacks of flat layers with Fresnel faces. docs/layers-method.md derives the steps, one to a module.

The functions here take a request, a tolerance and a budget, and give no warning.
"""

from ado.layers.convergence import Budget
from ado.layers.correlation import correlation, correlation_slopes
from ado.layers.means import mean_paths, mean_time, time_variance
from ado.layers.paths import paths_within
from ado.layers.quantities import solve, specular_reflectance
from ado.layers.slopes import PARAMETERS, slopes

__all__ = [
    "PARAMETERS",
    "Budget",
    "correlation",
    "correlation_slopes",
    "mean_paths",
    "mean_time",
    "paths_within",
    "slopes",
    "solve",
    "specular_reflectance",
    "time_variance",
]
