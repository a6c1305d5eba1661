"""Stacks of flat layers with Fresnel faces. docs/layers-method.md derives the steps, one to a module.

The functions here take a request, a tolerance and a budget, and give no warning.
"""

from ado.layers.convergence import Budget
from ado.layers.means import mean_paths, mean_time
from ado.layers.quantities import solve, specular_reflectance
from ado.layers.slopes import PARAMETERS, slopes

__all__ = ["PARAMETERS", "Budget", "mean_paths", "mean_time", "slopes", "solve", "specular_reflectance"]
