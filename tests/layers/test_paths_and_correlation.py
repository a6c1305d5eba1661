"""Mean paths by depth and by gate, the variance of the time of flight, and g1."""

import numpy as np
import pytest
from scipy.special import eval_legendre
from stacks import INSTRUMENTS, simulated, stack_of

import ado
import montecarlo as mc
from ado.numerics.cubature import gauss
from ado.problem import SPEED_OF_LIGHT
from ado.problem.phase import Damped

TWO = "0.3:6:0.5:1.4:0.5 / 0.05:4:0.7:1.3:1.5"
MOTION = {"flow": [1e-6, 5e-6], "wavelength_nm": 785}


@pytest.mark.slow
def test_the_reference_paths():
    rows = INSTRUMENTS.query("quantity == 'mean_path'")
    depth = ado.Bins(np.array(rows["depth_min"]), np.array(rows["depth_max"]))
    found = ado.mean_paths(stack_of(rows["layers"].iloc[0]), rho=np.array(rows["rho"]), depth=depth)
    assert found.value == pytest.approx(np.array(rows["real"]), rel=1e-4)


@pytest.mark.slow
def test_the_reference_correlations():
    rows = INSTRUMENTS.query("quantity == 'correlation'")
    where = {name: np.array(rows[name]) for name in ("rho", "delay")}
    found = ado.correlation(
        stack_of(rows["layers"].iloc[0]), **where, flow=[1e-6, 0, 6e-6], wavelength_nm=785, rtol=1e-3
    )
    assert found.value == pytest.approx(np.array(rows["real"]), rel=1e-4)


@pytest.mark.parametrize(
    "layers", [TWO, "0:6:0.5:1.4:0.5 / 0:0:0:1.5:1.5", "0.3:6:0.5:1.4:0.5 / 0.05:4:0:1.3:inf"]
)
@pytest.mark.parametrize("source", [ado.PencilBeam(), ado.IsotropicPoint((0, 0, 0.3)), ado.Fibre(1, 0.5)])
def test_paths_by_depth_sum_to_those_by_layer(layers, source):
    stack, depth = stack_of(layers), ado.Bins([0, 0.2, 0.4, 0.5, 1], [0.2, 0.4, 0.5, 1, np.inf])
    by_depth = ado.mean_paths(stack, depth=depth, source=source).value
    assert np.add.reduceat(by_depth, [0, 3]) == pytest.approx(
        ado.mean_paths(stack, source=source).value, rel=1e-4
    )


def test_without_absorption_diffuse_light_spends_twice_the_thickness_of_each_band():
    stack, light, paths = stack_of("0:5:0.6:1:2"), {"source": ado.DiffuseLight()}, 0
    for name in "reflectance", "transmittance":
        share = getattr(ado, name)(stack, **light).value
        paths += share * ado.mean_paths(stack, name, depth=ado.Bins([0, 1.7], [0.3, 2]), **light).value
    assert paths.mean() == pytest.approx(0.6, rel=2e-4)  # light from below would add the mirror image


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
def test_the_paths_at_an_instant_add_up_to_its_time():
    times = np.array([1e-12, 2e-11, 6e-11])
    found = ado.mean_paths(stack_of(TWO), "transmittance", time=times)
    assert np.isnan(found.value[0]).all()
    assert found.value[1:] @ [1.4, 1.3] == pytest.approx(SPEED_OF_LIGHT * times[1:], rel=1e-3)


def test_depths_broadcast_with_cells_and_stacks():
    stacks, depth = [stack_of(TWO), stack_of(TWO, 1.2)], ado.Bins.from_edges([0, 1, 2])
    angle = ado.Bins.from_edges([0, 0.3, 0.6, 1])
    found = ado.mean_paths(stacks, angle=angle, depth=depth[:, None], rtol=1e-3)
    alone = ado.mean_paths(stacks[1], angle=angle[2], depth=depth[1], rtol=1e-3)
    assert found.value.shape == (2, 2, 3)
    assert found.value[1, 1, 2] == pytest.approx(alone.value, rel=2e-3)


def test_the_variance_is_the_slope_of_the_mean_time_against_absorption():
    """In one medium, absorption weights each path by exp(−mua c t/n)."""
    less, more = (
        ado.mean_time(stack_of(f"{mua}:5:0.6:1.4:inf"), rtol=1e-6).value for mua in (0.0499, 0.0501)
    )
    slope = (less - more) / 2e-4 * 1.4 / SPEED_OF_LIGHT
    assert ado.time_variance(stack_of("0.05:5:0.6:1.4:inf")).value == pytest.approx(slope, rel=2e-4, abs=0)


@pytest.mark.parametrize("exponent", [1e-6, 0.3, 40, 3000])
def test_a_damped_phase_function_has_the_moments_of_its_density(exponent):
    phase, (nodes, weights) = Damped(ado.HenyeyGreenstein(0.8), exponent), gauss(600)
    cosines = np.cos(np.pi * nodes)
    shares = 2 * np.pi**2 * np.sin(np.pi * nodes) * weights * phase.density(cosines)
    assert phase.moments(30) == pytest.approx(
        eval_legendre(np.arange(31)[:, None], cosines) @ shares, abs=1e-9
    )


def test_g1_starts_at_1_and_ends_at_the_share_of_unscattered_light():
    slab = stack_of("0.1:1:0:1:1")
    g1 = ado.correlation(slab, "transmittance", delay=[0, 10], flow=1e-5, wavelength_nm=785, rtol=1e-3)
    assert (g1.value[0], g1.error[0]) == (1, 0)
    assert g1.value[1] == pytest.approx(np.exp(-1.1) / ado.transmittance(slab).value, rel=1e-3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
def test_gates_against_monte_carlo():
    edges, depths, delays = np.array([5e-12, 15e-12, 40e-12]), [0, 0.3, 1, 2], [1e-5, 2e-4]
    axes = {}, {"depth": depths}, {"delay": delays, **MOTION}
    light, *others = simulated(TWO, *(mc.Detector("reflectance", time=edges, **one) for one in axes))
    ask = {"time": ado.Bins.from_edges(edges)[:, None], "rtol": 1e-2}
    paths = ado.mean_paths(stack_of(TWO), depth=ado.Bins.from_edges(depths), **ask)
    for found, tally in zip(
        (paths, ado.correlation(stack_of(TWO), delay=delays, **MOTION, **ask)), others, strict=True
    ):
        mean, noise = mc.ratio(tally, light)
        assert (found.error + noise < 0.01 * mean.max()).all()
        assert (abs(found.value - mean) < found.error + 4.5 * noise).all()


WHITE = stack_of("0:5:0:1:inf")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ado.mean_paths(WHITE, depth=1.0), "depth takes Bins"),
        (lambda: ado.mean_paths(WHITE, depth=ado.Bins(-1, 1)), "cannot be negative"),
        (lambda: ado.mean_paths(WHITE, depth=ado.Bins(1, np.inf)), "finite bound"),
        (lambda: ado.mean_paths(WHITE, rho=[1, 2, 3], depth=ado.Bins.from_edges([0, 1, 2])), "broadcast"),
        (lambda: ado.mean_paths(ado.Medium(1, 1, ado.Isotropic()), rho=1, z=1, time=1e-9), "for a Stack"),
        (lambda: ado.time_variance(WHITE, rho=1), "variance is infinite"),
        (lambda: ado.correlation(WHITE, delay=1e-5, flow=1e-6, wavelength_nm=0.785), "not in nm"),
        (lambda: ado.correlation(WHITE, delay=1e-5, flow=1e-6, wavelength_nm=785e-9), "not in nm"),
        (lambda: ado.correlation(WHITE, delay=1e-5, **MOTION), "each of the 1 layers"),
        (lambda: ado.correlation(WHITE, delay=-1, flow=1e-6, wavelength_nm=785), "delay cannot be negative"),
        (lambda: ado.correlation(WHITE, delay=10, flow=1, wavelength_nm=785), "wrong unit"),
    ],
)
def test_bad_requests_are_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
