import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ado

anisotropies = st.floats(-0.9, 0.9)
phases = st.one_of(
    st.just(ado.Rayleigh()),
    st.builds(ado.HenyeyGreenstein, anisotropies),
    st.builds(ado.TruncatedHenyeyGreenstein, anisotropies, st.integers(0, 20)),
    st.builds(ado.TwoTermHenyeyGreenstein, st.floats(0, 1), anisotropies, anisotropies),
    st.builds(ado.Gegenbauer, anisotropies, st.floats(-0.49, 3)),
)


def projected(phase, cosine, weights):
    return 2 * np.pi * (weights * phase.density(cosine)) @ np.polynomial.legendre.legvander(cosine, 12)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(phase=phases)
def test_the_moments_are_those_of_the_density(gauss, phase):
    rule = gauss(np.cos(np.linspace(np.pi, 0, 60)), 12)
    assert_allclose(phase.moments(12), projected(phase, *rule), atol=1e-11)  # moments can be 0; f_0 is 1


def test_a_table_in_any_order_and_scale_has_the_moments_of_its_lines(gauss):
    rng = np.random.default_rng(0)
    cosine = np.append([1, -1], rng.uniform(-1, 1, 30))
    phase = ado.Tabulated(cosine, 7 * rng.random(32))
    assert_allclose(phase.moments(12), projected(phase, *gauss(np.sort(cosine), 8)), atol=1e-12)


def test_gegenbauer_at_one_half_is_henyey_greenstein():
    assert_allclose(ado.Gegenbauer(0.8, 0.5).moments(100), 0.8 ** np.arange(101), rtol=1e-12)


def test_a_fine_table_gives_the_fluence_of_the_function_that_it_samples(thin_medium):
    cosine = np.cos(np.linspace(0, np.pi, 721))
    medium = ado.Medium(0.4, 1.6, ado.Tabulated(cosine, thin_medium.phase.density(cosine)))
    found, true = (ado.fluence(m, [0.1, 8], 1, rtol=1e-4).value for m in (medium, thin_medium))
    assert_allclose(found, true, rtol=1e-4)  # the lines between quarter degrees


@pytest.mark.slow
def test_averages_count_a_tables_ripple_as_error(thin_medium):
    cosine = np.cos(np.linspace(0, np.pi, 37))
    medium = ado.Medium(0.4, 1.6, ado.Tabulated(cosine, thin_medium.phase.density(cosine)))
    rho, z = np.array([0, 0.05, 0.3]), np.array([-0.1, 0.5, 0])
    points = ado.fluence(medium, rho + 1e-7, z + 1e-7, rtol=1e-7)
    with pytest.warns(ado.AccuracyWarning):
        specks = ado.ring_average(medium, rho, rho + 2e-7, z, z + 2e-7)
    assert (np.abs(specks.value - points.value) <= specks.error).all()
    assert (specks.error < 2e-3 * specks.value).all()


def test_a_truncated_function_may_be_negative_and_so_may_its_fluence():
    medium = ado.Medium(10, 0.01, ado.TruncatedHenyeyGreenstein(0.9, 1))
    assert medium.phase.density(-1) < 0
    assert ado.fluence(medium, 0, -0.1).value < 0
