import numpy as np
import pytest

import ado

HG = ado.HenyeyGreenstein(0.5)
MEDIUM = ado.Medium(0.1, 1, HG)
ORDERS = {"lmax": 3, "ordinates": 3}
BINS = [-1, 1], [0, np.pi]
TILTED = ado.PencilBeam(direction=(1, 0, 1))

REFUSALS = {
    "mua must be positive, not 0: without absorption": lambda: ado.fluence(ado.Medium(0, 1, HG), 1, 1),
    "mua must be at least 1e-14 of mus": lambda: ado.fluence(ado.Medium(1e-30, 1, HG), 1, 1),
    "mua must be finite": lambda: ado.Medium(np.nan, 1, HG),
    "mus must be 0 or more": lambda: ado.Medium(1, -1, HG),
    "mus must be finite": lambda: ado.Medium(1, np.inf, HG),
    "phase must be a phase function": lambda: ado.Medium(1, 1, 0.9),
    "g must lie strictly between": lambda: ado.HenyeyGreenstein(-1),
    "weight must be from 0 to 1": lambda: ado.TwoTermHenyeyGreenstein(1.1, 0, 0),
    "alpha must be above": lambda: ado.Gegenbauer(0.5, -0.5),
    "f_0, must be 1": lambda: ado.Legendre([0.9, 0.81]),
    "divide it out": lambda: ado.Legendre([1, 2.7, 4.05]),
    "must span -1 to 1": lambda: ado.Tabulated([0, 90, 180], [1, 1, 1]),
    "0 or more and not all 0": lambda: ado.Tabulated([-1, 1], [1, -1]),
    "stands twice": lambda: ado.Tabulated([-1, 0, 0, 1], [1, 1, 2, 1]),
    "waist must be positive": lambda: ado.GaussianBeam(0),
    "must not be the zero vector": lambda: ado.PencilBeam(direction=(0, 0, 0)),
    "at least one source": lambda: ado.SourceSum([]),
    "weight must be positive": lambda: ado.SourceSum([(-1, TILTED)]),
    "medium must be an ado.Medium": lambda: ado.fluence(HG, 1, 1),
    "medium must be an ado.Medium, not None": lambda: ado.paper.fluence(None, 1, 1),
    "source must be a source": lambda: ado.fluence(MEDIUM, 1, 1, source="pencil"),
    "cannot be negative": lambda: ado.fluence(MEDIUM, -1, 1),
    "z is empty": lambda: ado.fluence(MEDIUM, 1, []),
    "z must be finite": lambda: ado.fluence(MEDIUM, 1, [0, np.nan]),
    "rho must be real numbers": lambda: ado.fluence(MEDIUM, 1j, 1),
    "do not broadcast": lambda: ado.fluence(MEDIUM, [1, 2], [1, 2, 3]),
    "rtol must lie": lambda: ado.fluence(MEDIUM, 1, 1, rtol=0),
    "method must be": lambda: ado.fluence(MEDIUM, 1, 1, method="exact"),
    "has no ordinates": lambda: ado.fluence(MEDIUM, 1, 1, method="fourier", ordinates=8),
    "a forced method takes": lambda: ado.fluence(MEDIUM, 1, 1, method="modes", source=ado.GaussianBeam(1)),
    "N must be at least 5": lambda: ado.paper.fluence(MEDIUM, 1, 1, lmax=9, ordinates=4),
    "ordinates must be a whole number": lambda: ado.paper.fluence(MEDIUM, 1, 1, ordinates=5.5),
    "needs rho > 0": lambda: ado.paper.fluence(MEDIUM, 0, -1),
    "z_max must be above z_min": lambda: ado.ring_average(MEDIUM, 0, 1, 2, 2),
    "y_edges must be two or more increasing": lambda: ado.voxel_average(MEDIUM, [0, 1], [1, 0], [0, 1]),
    "past the limit": lambda: ado.voxel_average(MEDIUM, *[np.arange(1000)] * 3),
    "last axis of position": lambda: ado.radiance(MEDIUM, [1, 0], [0, 0, 1]),
    "direction must not be the zero vector": lambda: ado.radiance(MEDIUM, [1, 0, 0], [[0, 0, 1], [0, 0, 0]]),
    "direction must be finite": lambda: ado.radiance(MEDIUM, [1, 0, 0], [0, np.inf, 1]),
    "the flux takes pencil beams": lambda: ado.flux(MEDIUM, [1, 0, 0], source=ado.FlatTopBeam(1)),
    "source on the z axis": lambda: ado.radiance_average(MEDIUM, 1, 2, 0, 1, *BINS, source=TILTED),
    "phi_edges must lie from 0 to 3.14": lambda: ado.radiance_average(MEDIUM, 1, 2, 0, 1, [-1, 1], [0, 180]),
    "angle must be from 0 to π": lambda: ado.single_scattering_weight(MEDIUM, [1, 0, 0], 90),
    "m must be from -3 to 3": lambda: ado.modes.eigenvalues(MEDIUM, 4, **ORDERS),
    "q must be one number or one pair": lambda: ado.modes.norms(MEDIUM, 0, [1, 2, 3], **ORDERS),
    "overflows at these angles": lambda: ado.modes.wigner_d(100, 10j),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_the_error_names_the_cause(message):
    with pytest.raises(ValueError, match=message):
        REFUSALS[message]()
