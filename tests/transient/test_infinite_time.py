from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ado
import montecarlo

SPEED = 299.792458e9 / 1.4
TISSUE = ado.Medium(0.01, 10, ado.HenyeyGreenstein(0.9), n=1.4)
DILUTE = ado.Medium(0.05, 1.5, ado.HenyeyGreenstein(0.4), n=1.4)
POINT = ado.IsotropicPoint()
TILTED = {"position": (0.3, -0.2, 0.1), "direction": (1, -0.5, 2)}

quiet = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")


def gates(*paths):
    return ado.Bins.from_edges(np.array(paths) / SPEED)


def widths(bins):
    return np.where(np.isinf(bins.upper), 1, bins.upper - bins.lower)


def gauss(lower, upper, count):
    nodes, weights = leggauss(count)
    return lower + (upper - lower) * (nodes + 1) / 2, weights / 2


@quiet
@pytest.mark.parametrize("routine", ["RTE_iso", "RTE_aniso"])
def test_the_point_source_matches_another_groups_code(routine):
    path = Path(__file__).parents[1] / "data" / "point_source_in_time.csv"
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    rows = rows[rows["routine"] == routine]
    medium = ado.Medium(rows["mua"][0], rows["mus"][0], ado.HenyeyGreenstein(rows["g"][0]), rows["n"][0])
    found = ado.fluence(medium, rows["r"], 0, time=rows["time"], source=POINT, rtol=1e-6)
    assert_allclose(found.value, rows["fluence"], rtol=2e-7)
    assert (found.error < 1e-6 * found.value).sum() >= rows.size - 2


def test_a_beam_has_the_exact_mean_depth_and_energy():
    path, transport = 30.0, 1.0
    (r, radial), (c, polar) = gauss(0, path, 50), gauss(-1, 1, 16)
    with pytest.warns(ado.AccuracyWarning):  # at the front, where there is next to no light
        u = ado.fluence(TISSUE, np.outer(r, np.sqrt(1 - c * c)), np.outer(r, c), time=path / SPEED).value
    weights = 4 * np.pi * path * np.outer(radial * r * r, polar) * u / SPEED
    assert_allclose(weights.sum(), np.exp(-0.01 * path), rtol=1e-8)
    assert_allclose((weights * np.outer(r, c)).sum() / weights.sum(), -np.expm1(-path) / transport, rtol=1e-8)


def test_weak_scattering_gives_single_scattering():
    medium, rho, z, path = ado.Medium(0.1, 1e-4, ado.HenyeyGreenstein(0.5), n=1.4), 1.0, 0.5, 4.0
    flight = ((path - z) ** 2 + rho**2) / (2 * (path - z))
    once = 1e-4 * np.exp(-0.1 * path) * medium.phase.density(1 - (path - z) / flight) / (flight * (path - z))
    assert_allclose(ado.fluence(medium, rho, z, time=path / SPEED).value, SPEED * once, rtol=1e-3)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(0.001, 0.5), st.floats(-0.5, 0.95), st.floats(0, 8), st.floats(-5, 5))
def test_absorption_is_a_factor(mua, g, rho, z):
    clear = ado.Medium(0, 1 / (1 - g), ado.HenyeyGreenstein(g), n=1.4)
    paths = np.array([70.0, 400])
    with_it, without = (
        ado.fluence(m, rho, z, time=paths / SPEED).value for m in (replace(clear, mua=mua), clear)
    )
    assert_allclose(with_it, without * np.exp(-mua * paths), rtol=1e-9)


def test_nothing_comes_before_the_light():
    early = ado.fluence(TISSUE, 3, 4, time=[0, 4.999 / SPEED])
    gated = ado.ring_average(TISSUE, 3, 9, 4, 5, time=gates(0, 2, 4.999))
    assert not np.any([early.value, early.error, gated.value, gated.error])


def test_a_gate_is_the_mean_of_its_instants():
    paths, weights = gauss(12, 70, 30)
    instants = ado.fluence(TISSUE, 3, -2, time=paths / SPEED, rtol=1e-6).value
    assert_allclose(ado.fluence(TISSUE, 3, -2, time=gates(12, 70)).value, instants @ weights, rtol=1e-6)


@quiet
def test_the_first_gate_is_right_where_little_light_has_come():
    paths, weights = gauss(25, 45, 20)
    instants = ado.fluence(TISSUE, 25, 0, time=paths / SPEED).value
    first = ado.fluence(TISSUE, 25, 0, time=gates(0, 45))
    assert_allclose(first.value * 45, instants @ weights * 20, rtol=1e-5)
    assert first.error < 1e-3 * first.value


@pytest.mark.parametrize("source", [ado.PencilBeam(), POINT, ado.GaussianBeam(1.0), ado.FlatTopBeam(1.5)])
def test_gates_sum_to_the_steady_value(source):
    bins = gates(0, 9, 20, 100, np.inf)
    gated = ado.fluence(DILUTE, [[0.7], [3]], 1, time=bins, source=source).value
    assert_allclose(
        gated @ widths(bins), ado.fluence(DILUTE, [0.7, 3], 1, source=source, rtol=1e-5).value, 1e-4
    )


def test_without_absorption_the_open_gate_is_finite():
    clear, bins = ado.Medium(0, 1, ado.Isotropic(), n=1.4), gates(0, 30, np.inf)
    total = ado.fluence(clear, 20, 0, time=bins, source=POINT).value @ widths(bins)
    assert_allclose(total, 3 / (4 * np.pi * 20), rtol=1e-6)  # diffusion is exact this far out


def test_unscattered_light_is_in_the_gate_that_it_reaches():
    clear, bins = ado.Medium(0.2, 0, ado.Isotropic(), n=1.4), gates(0, 1.5, 4, np.inf)
    point = ado.fluence(clear, 2, 0, time=bins, source=POINT).value * widths(bins)
    assert_allclose(point, [0, np.exp(-0.4) / (16 * np.pi), 0], rtol=1e-9)
    ring = ado.ring_average(clear, 0, 1, 1, 2, time=bins).value * widths(bins) * np.pi
    parts = [quad(lambda z: np.exp(-0.2 * z), *ends)[0] for ends in [(1, 1.5), (1.5, 2)]]
    assert_allclose(ring, [*parts, 0], rtol=1e-9)
    assert_allclose(
        ado.ring_average(clear, 0, 1, 1, 2, time=1.2 / SPEED).value, SPEED * np.exp(-0.24) / np.pi
    )


@pytest.mark.parametrize(
    "source",
    [
        ado.PencilBeam((0.2, 0.1, 0), (0, 0, -1)),
        ado.PencilBeam(direction=(-1, 0, 0)),
        ado.PencilBeam(**TILTED),
        ado.IsotropicPoint((1, 0.5, 0.2)),
        ado.GaussianBeam(2.0, **TILTED),
        ado.FlatTopBeam(2.0, (1, 0, 0)),
    ],
    ids=repr,
)
def test_cells_are_the_means_of_their_points(source):
    time = 70 / SPEED
    (a, weights), (b, _), (c, _) = gauss(1, 4, 5), gauss(-2, 1, 5), gauss(-3, -1, 5)
    box = np.stack(np.meshgrid(a, b, c, indexing="ij"), axis=-1)
    mean = ado.fluence_at(TISSUE, box, time=time, source=source).value @ weights @ weights @ weights
    voxel = ado.voxel_average(TISSUE, [0, 1, 4], [-2, 1], [-3, -1, 200], time=[time], source=source)
    assert_allclose(voxel.value[1, 0, 0, 0], mean, rtol=1e-8)

    angles = np.arange(8) * np.pi / 4
    ring = np.stack(
        np.broadcast_arrays(*(np.outer(f(angles), a)[..., None] for f in (np.cos, np.sin)), c), -1
    )
    mean = ado.fluence_at(TISSUE, ring, time=time, source=source).value.mean(axis=0) @ weights @ (weights * a)
    assert_allclose(ado.ring_average(TISSUE, 1, 4, -3, -1, time=time, source=source).value, mean / 2.5, 1e-8)


def test_gated_voxels_hold_the_energy_that_is_left():
    edges, paths = np.array([-40, -1, 3, 40]), np.array([12, 25, 40])
    found = ado.voxel_average(DILUTE, edges, edges, edges, time=gates(*paths)).value
    sizes = np.diff(edges)
    energy = np.einsum("ijkt,i,j,k->t", found, sizes, sizes, sizes) * np.diff(paths) / SPEED
    assert_allclose(energy, -np.diff(np.exp(-0.05 * paths)) / 0.05, rtol=1e-4)


@quiet
@pytest.mark.parametrize("name", ["PencilBeam", "IsotropicPoint"])
def test_early_gates_on_the_source_match_monte_carlo(name):
    rho, z, bins = np.array([0, 1, 2.5]), np.array([-1, 0, 1, 2.5]), gates(0, 2, 4, 8)
    tally = montecarlo.simulate(
        montecarlo.Medium(0.05, 1.5, montecarlo.HenyeyGreenstein(0.4), n=1.4),
        montecarlo.Detector("fluence", rho=rho, z=z, time=np.r_[0, bins.upper]),
        source=getattr(montecarlo, name)(),
        photons=200_000,
        seed=0,
    )
    bounds = rho[:-1, None, None], rho[1:, None, None], z[:-1, None], z[1:, None]
    exact = ado.ring_average(DILUTE, *bounds, time=bins, source=getattr(ado, name)())
    assert (exact.error < 1e-3 * exact.value).all()
    assert (np.abs(tally.mean - exact.value) < 4.5 * tally.error).all()
    assert np.median(tally.error / exact.value) < 0.01


def test_places_and_times_broadcast():
    rho, times = np.array([1.0, 4, 4]), np.array([80, 200, 90]) / SPEED
    table = ado.fluence(TISSUE, rho[:, None], 0, time=times).value
    assert_allclose(ado.fluence(TISSUE, rho, 0, time=times).value, np.diag(table), rtol=1e-10)
    assert ado.fluence(TISSUE, 1, 0, time=times[0]).value.shape == ()


def test_the_gate_that_a_pencil_beam_passes_in_is_infinite():
    with pytest.warns(ado.SingularityWarning):
        found = ado.fluence(TISSUE, 0, 1, time=gates(0, 0.5, 30, 60)).value
    assert found[0] == 0
    assert found[1] == np.inf
    assert 0 < found[2] < np.inf
