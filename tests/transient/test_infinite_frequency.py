from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

import ado

SPEED = 299.792458e9 / 1.4
DILUTE = ado.Medium(0.05, 1.5, ado.HenyeyGreenstein(0.4), n=1.4)


def test_frequency_zero_is_the_steady_value():
    found = ado.fluence(DILUTE, [0.3, 8], 1, frequency=0)
    assert found.value.dtype == complex
    assert found.error.dtype == float
    assert_array_equal(found.value, ado.fluence(DILUTE, [0.3, 8], 1).value)


@pytest.mark.parametrize("mua", [0, 0.02])
def test_the_isotropic_point_source_matches_its_fourier_integral(mua):
    radius, total = 1.5, mua + 1 + 2j * np.pi * 2e9 / SPEED

    def scattered(k):
        free = np.arctan(k / total) / k
        return k * free**2 / (1 - free) / (2 * np.pi**2 * radius)

    near = quad(lambda k: scattered(k) * np.sin(k * radius), 0, 5, complex_func=True)[0]
    far = quad(scattered, 5, np.inf, weight="sin", wvar=radius, complex_func=True, epsabs=1e-12)[0]
    expected = near + far + np.exp(-total * radius) / (4 * np.pi * radius**2)
    medium = ado.Medium(mua, 1, ado.Isotropic(), n=1.4)
    found = ado.fluence(medium, radius, 0, frequency=2e9, source=ado.IsotropicPoint(), rtol=1e-8)
    assert_allclose(found.value, expected, rtol=1e-8)


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")  # at the front, where there is next to no light
@pytest.mark.slow
def test_a_frequency_is_the_fourier_transform_of_the_pulse():
    nodes, weights = leggauss(16)
    paths = (np.arange(30, 700, 20.0)[:, None] + 10 * (nodes + 1)).ravel()
    pulse = (
        ado.fluence(DILUTE, 24, -18, time=paths / SPEED).value * np.resize(10 * weights, paths.size) / SPEED
    )
    frequencies = np.array([1e8, 2e9])
    expected = np.exp(-2j * np.pi * np.outer(frequencies, paths) / SPEED) @ pulse
    assert_allclose(ado.fluence(DILUTE, 24, -18, frequency=frequencies, rtol=1e-7).value, expected, rtol=1e-7)


@pytest.mark.parametrize("source", [ado.PencilBeam(), ado.FlatTopBeam(0.5)])
def test_near_the_beam_it_continues_the_steady_value_in_mua(source):
    step, wave_number = 0.003, 0.002
    steady = [
        ado.fluence(replace(DILUTE, mua=0.05 + j * step), 0.1, 1, source=source, rtol=1e-7).value
        for j in (-1, 0, 1)
    ]
    expected = np.polyval(np.polyfit([-step, 0, step], steady, 2), 1j * wave_number)
    found = ado.fluence(DILUTE, 0.1, 1, frequency=wave_number * SPEED / (2 * np.pi), source=source, rtol=1e-6)
    assert_allclose(found.value.real, expected.real, rtol=1e-6)
    assert_allclose(found.value.imag, expected.imag, rtol=1e-3)  # the parabola's own error


@pytest.mark.slow
def test_cells_hold_all_the_light():
    total = 1 / (0.05 + 2j * np.pi * 1e9 / SPEED)
    ring = ado.ring_average(DILUTE, 0, 80, -80, 80, frequency=1e9)
    assert_allclose(ring.value * np.pi * 80**2 * 160, total, rtol=1e-4)
    edges = np.array([-50, 0.5, 50])
    voxels = ado.voxel_average(DILUTE, edges, edges, edges, frequency=[1e9], rtol=1e-3).value
    assert voxels.shape == (2, 2, 2, 1)
    assert_allclose(np.einsum("ijkf,i,j,k->f", voxels, *[np.diff(edges)] * 3), total, rtol=1e-3)
