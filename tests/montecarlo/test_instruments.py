"""Fibres, discs, oblique patterns, paths by depth and correlation: references, limits and refusals."""

import numpy as np
import pytest
from montecarlo_instruments import GROUPS, compared

import ado
import montecarlo as mc
from adobench.engines import shards

MEDIUM = mc.Medium(0.25, 10, mc.HenyeyGreenstein(0.5), 1.4)
SLAB = mc.Stack([mc.Layer(MEDIUM, 0.7), mc.Layer(mc.Medium(0.1, 2, mc.Isotropic(), 1.3), 0.3)], n_above=1.2)
MOTION = {"flow": [1e-6, 0], "wavelength_nm": 785}


def run(*detectors, stack=SLAB, photons=8000, batches=8, seed=0, **settings):
    return mc.simulate_together(stack, detectors, photons=photons, seed=seed, batches=batches, **settings)


def reflectance(**axes):
    return mc.Detector("reflectance", **axes)


@pytest.mark.slow
@pytest.mark.parametrize("name", GROUPS)
def test_the_reference_rows(name):
    rows = GROUPS[name]
    rows = rows[~(rows["rho"] > 5) & ~(rows["x"].abs() > 3)]  # farther ones take a million photons
    value, error, reference = np.array(
        list(compared(rows, photons=2**15 if "path" in name else 2**16, batches=12, seed=0))
    ).T
    assert np.median(error[reference != 0] / abs(reference[reference != 0])) < 0.15
    assert (abs(value - reference) < 4.5 * error + 3e-3 * abs(reference)).all()


@pytest.mark.parametrize(("aperture", "limit"), [(0, mc.FlatTopBeam(0.4)), (1.2, mc.DiffuseLight())])
def test_a_fibres_limits(aperture, limit):
    detector = mc.Detector("transmittance", rho=None if aperture else [0, 0.3, 0.6, 1.2])
    (fibre,), (other,) = (
        run(detector, source=source, photons=40_000, batches=16, seed=seed)
        for seed, source in enumerate([mc.Fibre(0.4, aperture), limit])
    )
    assert (fibre.error < 0.06 * fibre.mean).all()
    assert (abs(fibre.mean - other.mean) < 5 * np.hypot(fibre.error, other.error)).all()


def test_a_disc_on_the_axis_is_a_ring_and_one_beside_it_is_the_same_at_any_azimuth(estimator):
    ring, discs, placed = run(
        reflectance(rho=[0, 0.5]),
        reflectance(rho=[0, 0.3], detector_radius=0.5),
        reflectance(x=[0.3, -0.3], y=[0], detector_radius=0.5),
        estimator=estimator,
        photons=30_000,
    )
    assert discs.mean[0] == pytest.approx(ring.mean[0], rel=1e-6)
    assert placed.mean.ravel() == pytest.approx([discs.mean[1]] * 2, rel=0.04)


def test_moving_the_source_turns_the_phase_of_a_pattern():
    detector = reflectance(fx=[0.2, -0.1], fy=[0, 0.3, 1], frequency=[0, 1e9])
    (centred,), (moved,) = (run(detector, source=mc.PencilBeam(at)) for at in [(0, 0, 0), (1, -2, 0)])
    shift = np.exp(-2j * np.pi * np.add.outer(detector.fx, -2 * np.array(detector.fy)))
    assert moved.mean == pytest.approx(centred.mean * shift[..., None], abs=1e-6)


def test_paths_by_depth_add_up_to_the_time_of_flight():
    edges = np.array([1, 1.001, 4, 4.001]) * 1e-12 * 3
    paths, light = run(
        reflectance(time=edges, depth=[0, 0.2, 0.7, np.inf]), reflectance(time=edges), photons=200_000
    )
    mean = mc.ratio(paths, light)[0][0]
    assert mean @ [1.4, 1.4, 1.3] == pytest.approx(299_792_458e3 * edges[0], rel=1e-3)


def test_without_absorption_diffuse_light_spends_twice_each_thickness():
    """Lit from both sides alike, the fluence is uniform. The two halves are each other's mirror image."""
    stack = mc.Stack([mc.Layer(mc.Medium(0, 2, mc.HenyeyGreenstein(0.6)), 1)])
    detectors = (mc.Detector(way, depth=[0, 0.2, 0.8, 1]) for way in ("reflectance", "transmittance"))
    paths = sum(each.mean for each in run(*detectors, stack=stack, source=mc.DiffuseLight(), photons=50_000))
    assert (paths + paths[::-1]) / 2 == pytest.approx([0.4, 1.2, 0.4], rel=0.02)


def test_correlation_is_the_light_of_a_medium_that_scatters_less(estimator):
    """A collision keeps exp(-a (1 - cosine)) of the correlation, and the rest counts as absorbed."""
    a, cosine = 2 * (2 * np.pi * 1.4 / 785e-6) ** 2 * 1e-6 * 2e-4, np.linspace(-1, 1, 201)
    kept = -np.expm1(-2 * a) / (2 * a)
    phase = mc.Tabulated(cosine, np.exp(-a * (1 - cosine)))
    media = mc.Medium(0.2, 10, mc.Isotropic(), 1.4), mc.Medium(10.2 - 10 * kept, 10 * kept, phase, 1.4)
    moving, still = (mc.Stack([mc.Layer(medium, 1), SLAB.layers[1]]) for medium in media)
    settings = {"photons": 32_000, "batches": 16, "estimator": estimator}
    field, light = run(reflectance(delay=[0, 2e-4], **MOTION), reflectance(), stack=moving, **settings)
    (expected,) = run(reflectance(), stack=still, seed=1, **settings)
    assert mc.ratio(field, light)[0][0] == pytest.approx(1, rel=1e-6)
    assert field.mean[1] < 0.8 * light.mean
    assert (
        abs(field.mean[1] - expected.mean)
        < 5 * np.hypot(field.error[1], expected.error)
        < 0.1 * expected.mean
    )


def test_the_moments_of_the_time_of_flight_are_those_of_the_solvers_modulation(estimator):
    """ln R(f) = ln R - iω mean - ω² variance / 2 + ..."""
    stack = ado.Stack([ado.Layer(ado.Medium(0.25, 10, ado.HenyeyGreenstein(0.5), 1.4), 0.7)])
    omega, (steady, modulated) = 2e9, ado.reflectance(stack, frequency=[0, 1e9 / np.pi], rtol=1e-8).value
    cumulants = np.log(modulated / steady)
    moments = (reflectance(time_moment=power) for power in range(3))
    light, first, second = run(*moments, stack=mc.Stack(SLAB.layers[:1]), batches=16, estimator=estimator)
    for (value, error), exact in [
        (mc.ratio(first, light), -cumulants.imag / omega),
        (mc.time_variance(light, first, second), -2 * cumulants.real / omega**2),
    ]:
        assert abs(value - exact) < 4.5 * error < 0.3 * exact
    with pytest.raises(ValueError, match="differ only in time_moment"):
        mc.time_variance(light, second, first)


def test_a_ratios_error_is_the_scatter_between_seeds():
    stack = mc.Stack([mc.Layer(mc.Medium(1, 2, mc.Isotropic()), 0.5)])
    rings = {"rho": np.linspace(0, 0.5, 6)}
    detectors = [
        reflectance(depth=[0, 0.2, 1], **rings),
        *(reflectance(time_moment=k, **rings) for k in range(3)),
    ]
    runs = [run(*detectors, stack=stack, seed=seed) for seed in range(20)]
    for found in [mc.ratio(*each[:2]) for each in runs], [mc.time_variance(*each[1:]) for each in runs]:
        values, errors = np.swapaxes(found, 0, 1)
        assert np.mean(values.var(axis=0, ddof=1) / np.mean(errors**2, axis=0)) == pytest.approx(1, abs=0.45)
    with pytest.raises(ValueError, match="same photons"):
        mc.ratio(run(detectors[0], stack=stack)[0], run(detectors[1], stack=stack, seed=1)[0])


def test_such_a_tally_is_stored_whole(tmp_path):
    (tally,) = run(reflectance(fx=[-1], fy=[0, 1], depth=[0, 1], delay=[1e-5], **MOTION), photons=100)
    shards.Shard(tally, 0).save(tmp_path / "a.npz")
    again = shards.load(tmp_path / "a.npz").tally
    assert (again.grid, again.mean.tolist()) == (tally.grid, tally.mean.tolist())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: run(reflectance(), source=mc.Fibre(0.1, 1.3)), "at most the index above"),
        (lambda: mc.Fibre(-0.1, 0.2), "radius must be at least 0"),
        (lambda: run(mc.Detector("fluence"), stack=MEDIUM, source=mc.Fibre(1, 1)), "a fibre needs a stack"),
        (lambda: reflectance(delay=[1], flow=[1], wavelength_nm=0.785), "not in nm"),
        (lambda: reflectance(delay=[1], wavelength_nm=785), "delay needs flow"),
        (lambda: run(reflectance(delay=[1], flow=[1], wavelength_nm=785)), "each of the 2 layers"),
        (lambda: reflectance(detector_radius=1, x=[0]), "centres of the discs"),
        (lambda: reflectance(time_moment=3), "0, 1 or 2"),
        (lambda: reflectance(fy=[1]), "fy needs fx"),
        (lambda: mc.Detector("fluence", depth=[0, 1]), "does not apply"),
        (
            lambda: run(reflectance(rho=[1], detector_radius=1), source=mc.PencilBeam((1, 0, 0))),
            "give x and y",
        ),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
