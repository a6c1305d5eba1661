import gc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ado
from ado.numerics.tiles import Tiles


def test_every_reference_row(reference):
    for medium, rows in reference("pencil_fluence.csv").items():
        found = ado.fluence(medium, rows["rho"], rows["z"])
        assert_allclose(found.value, rows["fluence"], rtol=2e-8, err_msg=repr(medium))  # 1e-8 for each side


def test_point_source_against_liemert_pattelli_and_martelli(reference):
    for medium, rows in reference("point_fluence.csv").items():
        found = ado.fluence(medium, 0.6 * rows["r"], -0.8 * rows["r"], source=ado.IsotropicPoint())
        expected = rows["fluence"]
        if medium.mus == 0.3:  # these rows lack the discrete mode; see tests/data/README.md
            expected = expected + discrete_mode(0.3, 1.0025928887932232, rows["r"])
        assert_allclose(found.value, expected, rtol=1e-8, err_msg=repr(medium))


def discrete_mode(albedo, nu, r):
    norm = albedo / 2 * nu**3 * (albedo / (nu * nu - 1) - 1 / nu**2)
    return np.exp(-r / nu) / (4 * np.pi * r * nu * norm)


@pytest.mark.parametrize("r", [0.05, 2, 40])
def test_isotropic_scattering_against_cases_singular_eigenfunctions(reference, r):
    rows = reference("eigenvalues.csv")[None]
    for albedo, nu in zip(rows["albedo"][:-1], rows["nu0"][:-1], strict=True):

        def continuum(t, albedo=albedo):
            mu = np.tanh(t)
            norm = mu * mu * ((1 - albedo * mu * t) ** 2 + (np.pi * albedo * mu / 2) ** 2)
            return np.exp(-r / mu) / (4 * np.pi * r * norm * np.cosh(t) ** 2)

        rest = quad(continuum, 0, 30, epsabs=0, epsrel=1e-11, points=[0.01, 0.1, 1, 3])[0]
        found = ado.fluence(
            ado.Medium(1 - albedo, albedo, ado.Isotropic()), r, 0, source=ado.IsotropicPoint()
        )
        assert_allclose(found.value, discrete_mode(albedo, nu, r) + rest, rtol=1e-8)


def test_pencil_beam_averaged_over_a_sphere_is_the_outside_point_source(paper_medium, reference, gauss):
    rows = reference("point_fluence.csv")[paper_medium]
    angle, weights = gauss(np.append(0, np.geomspace(1e-7, np.pi, 18)), 10)
    r = rows["r"][:, None]
    scattered = ado.fluence(paper_medium, r * np.sin(angle), r * np.cos(angle)).value @ (
        weights * np.sin(angle)
    )
    direct = np.exp(-paper_medium.mut * rows["r"]) / (4 * np.pi * rows["r"] ** 2)
    assert_allclose(scattered / 2 + direct, rows["fluence"], rtol=2e-8)


@pytest.mark.parametrize(
    "phase",
    [
        ado.HenyeyGreenstein(-0.6),
        ado.Rayleigh(),
        ado.Gegenbauer(0.5, 1.3),
        ado.TwoTermHenyeyGreenstein(0.7, 0.7, -0.4),
        ado.Legendre([1, 0.3, 0.2, 0.05]),
    ],
    ids=lambda phase: type(phase).__name__,
)
def test_exact_moments_of_the_fluence(phase, gauss):
    medium = ado.Medium(0.7, 2.3, phase)
    r, dr = gauss(np.append(0, np.geomspace(1e-6, 25, 14)), 8)
    angle, turn = gauss([0, 1e-5, 1e-4, 1e-3, 1e-2, 0.05, 0.2, 0.7, 1.8, 2.6, np.pi], 7)
    r, dr = r[:, None], dr[:, None]
    power = ado.fluence(medium, r * np.sin(angle), r * np.cos(angle), rtol=1e-7).value
    power = power * 2 * np.pi * r * r * dr * np.sin(angle) * turn
    found = [power.sum(), (power * r * np.cos(angle)).sum(), (power * r * r).sum()]
    unscattered = np.array([1, 1, 2]) / medium.mut ** np.array([1, 2, 3])
    mua, mutr = medium.mua, medium.mua + medium.mus * (1 - phase.mean_cosine)
    # The tolerance is that of this test's own quadrature.
    assert_allclose(found + unscattered, [1 / mua, 1 / (mua * mutr), 2 / (mua**2 * mutr)], rtol=1e-6)


@pytest.mark.parametrize(("albedo", "g"), [(0.05, -0.7), (0.3, 0.8)])
@pytest.mark.slow
def test_the_far_tail_of_an_absorbing_medium_by_its_exponential_moment(gauss, albedo, g):
    """∫ U e^(κz) dV solves the equation at the wave number iκ, and draws on 10 to 100 decay lengths."""
    medium, l = ado.Medium(1 - albedo, albedo, ado.HenyeyGreenstein(g)), np.arange(400)
    kappa = 0.93 / max(ado.modes.eigenvalues(medium, 0, lmax=199, ordinates=100)[0], 1)
    equations = np.diag((2 * l + 1) * (1 - albedo * g**l)) - kappa * (np.diag(l[1:], 1) + np.diag(l[1:], -1))
    expected = albedo / (1 - kappa) * ((2 * l + 1) * g**l) @ np.linalg.solve(equations, l == 0)

    r, dr = gauss(np.concatenate([[0], np.geomspace(1e-4, 10, 8), np.geomspace(20, 300, 6)]) / kappa, 8)
    angle, turn = gauss(np.concatenate([[0], np.geomspace(1e-6, 1, 13), [1.5, 2, 2.5, 2.9, np.pi]]), 8)
    rho, z = np.outer(r, np.sin(angle)), np.outer(r, np.cos(angle))
    light = ado.fluence(medium, rho, z).value * np.exp(kappa * z) * 2 * np.pi * rho
    assert_allclose((r * dr) @ light @ turn, expected, rtol=2e-8)


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="this processor has no extended precision")
def test_errors_are_honest_over_a_seeded_sweep(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    import pandas as pd
    from solver_accuracy import random_medium, sweep

    rng = np.random.default_rng(0)
    points = pd.concat([sweep(*random_medium(rng, largest_g=0.5), 50, rng) for _ in range(3)])
    judged = points[(points.judge <= points.stated) | (3 * points.judge < points.found)]
    assert len(judged) > len(points) / 2
    assert (points.stated <= 1e-8).all()
    assert (judged.found <= judged.stated).mean() >= 0.99
    assert (judged.found <= 10 * judged.stated).all()


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_a_loose_tolerance_still_has_honest_errors(paper_medium, reference, rtol):
    rows = reference("pencil_fluence.csv")[paper_medium]
    found = ado.fluence(paper_medium, rows["rho"], rows["z"], rtol=rtol)
    assert (np.abs(found.value - rows["fluence"]) <= found.error + 1e-8 * rows["fluence"]).all()


@pytest.mark.parametrize("method", ["modes", "fourier"])
def test_either_method_can_be_forced(paper_medium, reference, method):
    rows = reference("pencil_fluence.csv")[paper_medium]
    far = rows["rho"] >= 5
    found = ado.fluence(paper_medium, rows["rho"][far], rows["z"][far], method=method)
    assert_allclose(found.value, rows["fluence"][far], rtol=2e-8)


def test_the_modes_own_up_to_failing_near_the_beam(paper_medium):
    with pytest.warns(ado.AccuracyWarning, match=r"rho=0\.1, z=0\.5"):
        found = ado.fluence(paper_medium, 0.1, 0.5, method="modes")
    assert 0 <= found.value < np.inf
    assert abs(found.value - ado.fluence(paper_medium, 0.1, 0.5).value) <= found.error


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
def test_raising_n_converges_and_stays_converged(paper_medium):
    z = [-10, 0, 10]
    exact = ado.fluence(paper_medium, 5, z, rtol=1e-11).value
    errors = [
        np.abs(ado.fluence(paper_medium, 5, z, ordinates=n).value / exact - 1).max()
        for n in (2, 8, 16, 64, 256)
    ]
    assert errors[0] > 1e-4
    assert max(errors[1:]) < 1e-8


def test_a_forced_lmax_gives_the_truncated_problem_and_says_what_it_costs(paper_medium, reference):
    rows = reference("pencil_fluence.csv")[ado.Medium(0.01, 10, ado.TruncatedHenyeyGreenstein(0.9, 3))]
    with pytest.warns(ado.AccuracyWarning):
        found = ado.fluence(paper_medium, rows["rho"], rows["z"], lmax=3)
    assert_allclose(found.value, rows["fluence"], rtol=2e-8)
    true = ado.fluence(paper_medium, rows["rho"], rows["z"]).value
    assert_allclose(found.error, np.abs(found.value - true), rtol=1e-2)


def test_an_unreachable_tolerance_names_the_points(paper_medium):
    with pytest.warns(ado.AccuracyWarning, match=r"2 of 2 values: .*rho=3, z=-7"):
        ado.fluence(paper_medium, 3, [-7, 1], rtol=1e-17)


def test_the_beam_is_infinite_and_the_axis_behind_it_is_not(paper_medium):
    with pytest.warns(ado.SingularityWarning, match="2 of 3"):
        found = ado.fluence(paper_medium, 0, [-0.5, 0, 30])
    assert found.value[1] == found.value[2] == np.inf
    assert_allclose(found.value[0], ado.fluence(paper_medium, 1e-6, -0.5).value, rtol=1e-8)


def test_without_scattering_only_the_unscattered_light_is_left():
    medium = ado.Medium(0.3, 0, ado.HenyeyGreenstein(0.9))
    assert ado.fluence(medium, 1, 2).value == 0
    point = ado.fluence(medium, 3, 4, source=ado.IsotropicPoint()).value
    assert_allclose(point, np.exp(-1.5) / (100 * np.pi), rtol=1e-14)
    wide = ado.fluence(medium, [1, 3], 2, source=ado.FlatTopBeam(2)).value
    assert_allclose(wide, [np.exp(-0.6) / (4 * np.pi), 0], rtol=1e-14)


def test_the_least_absorption_only_lowers_the_fluence_as_diffusion_says():
    rho, z = [0.1, 0, 20, 30, 300], [1, -1, 0, 20, 0]
    limits = [
        ado.fluence(ado.Medium(mua, 1, ado.HenyeyGreenstein(0.5)), rho, z).value
        + 1.5 * np.sqrt(1.5 * mua) / (4 * np.pi)
        for mua in (1e-14, 4e-14)
    ]
    assert_allclose(*limits, rtol=1e-8)


def test_a_peak_too_sharp_for_the_series_owns_up():
    with pytest.warns(ado.AccuracyWarning):
        found = ado.fluence(ado.Medium(0.001, 1, ado.HenyeyGreenstein(1 - 1e-7)), 0, -1)
    assert found.value - found.error < 1e-6  # next to nothing turns back


def test_many_points_go_through_a_table_that_agrees_with_the_integral(thin_medium):
    rng = np.random.default_rng(0)
    rho, z = rng.uniform(0.05, 1, 21_000), rng.uniform(-1, 1, 21_000)
    together, alone = (
        ado.fluence(thin_medium, rho, z),
        ado.fluence(thin_medium, rho[:300], z[:300], rtol=1e-10),
    )
    assert (np.abs(together.value[:300] - alone.value) <= together.error[:300] + alone.error).all()


@settings(max_examples=15, derandomize=True, deadline=None)
@given(scale=st.floats(1e-3, 1e3), rho=st.floats(0.01, 30), z=st.floats(-30, 30))
def test_the_unit_of_length_does_not_matter(scale, rho, z):
    plain, scaled = (ado.Medium(0.25 * s, 2 * s, ado.Rayleigh()) for s in (1, scale))
    found = ado.fluence(scaled, rho / scale, z / scale).value
    assert_allclose(found / scale**2, ado.fluence(plain, rho, z).value, rtol=2e-8)


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
@settings(max_examples=40, derandomize=True, deadline=None)
@given(rho=st.floats(-60, 200), z=st.floats(-60, 200), sign=st.sampled_from([-1, 0, 1]))
def test_no_point_is_nan_or_negative(thin_medium, rho, z, sign):
    found = ado.fluence(thin_medium, np.exp(rho), sign * np.exp(z))
    assert 0 <= found.value < np.inf
    assert 0 <= found.error < np.inf


def test_tables_are_freed_without_the_cycle_collector():
    gc.collect()
    gc.disable()
    try:
        for mua in np.linspace(0.1, 1, 12):
            medium = ado.Medium(mua, 1, ado.Isotropic())
            ado.fluence(medium, 1, 1)
            ado.flux(medium, [1, 0, 1], rtol=1e-3)
        alive = sum(isinstance(thing, Tiles) for thing in gc.get_objects())
        gc.collect()
        assert alive == sum(isinstance(thing, Tiles) for thing in gc.get_objects()) > 0
    finally:
        gc.enable()


def test_importing_the_solver_loads_no_heavy_package():
    code = "import sys, ado; print(*sorted({'pandas', 'matplotlib', 'snakemake'} & set(sys.modules)), end='')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout == b""
