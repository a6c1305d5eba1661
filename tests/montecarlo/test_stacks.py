"""Both walks through layers, against published values and exact identities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import montecarlo as mc
from montecarlo.leaps import stretch_flights
from montecarlo.scene import Scene

C = 299_792_458e3
TOTALS = [mc.Detector(quantity) for quantity in ("reflectance", "transmittance", "absorption")]


def layer(mua, mus, g=0.0, n=1.0, thickness=np.inf):
    return mc.Layer(mc.Medium(mua, mus, mc.HenyeyGreenstein(g), n), thickness)


def slanted(degrees, **placing):
    return mc.PencilBeam(direction=(np.sin(np.radians(degrees)), 0, np.cos(np.radians(degrees))), **placing)


def fresnel(incidence, n):
    """From air, in the form with angles, which the code does not use."""
    refraction = np.arcsin(np.sin(incidence) / n)
    less, more = incidence - refraction, incidence + refraction
    return ((np.sin(less) / np.sin(more)) ** 2 + (np.tan(less) / np.tan(more)) ** 2) / 2


def run(geometry, detectors, photons=64_000, **settings):
    return mc.simulate_together(geometry, detectors, photons=photons, seed=0, **settings)


@pytest.mark.parametrize(
    ("layers", "source", "expected"),
    [
        # Van de Hulst's slabs and Giovanelli's half-space, the first and last with more digits than printed.
        ([layer(0.1, 0.9, 0.75, 1, 2)], slanted(0), [0.097394639, 0.66095770]),
        ([layer(0.01, 0.99, 0.5, 1, 4)], slanted(60), [0.61996, 0.30605]),
        ([layer(0.1, 0.9, 0, 1.5)], slanted(0), [0.2599186 - 0.04]),
    ],
)
def test_published_totals(layers, source, expected, agree):
    tallies = run(mc.Stack(layers), TOTALS[: len(expected)], source=source, estimator="classic")
    for tally, value in zip(tallies, expected, strict=True):
        agree(tally.batches, value, noise=0.02)


def test_ganapols_fluence_under_a_broad_beam(agree):
    """Analytical Benchmarks for Nuclear Engineering Applications, table 3.2.1. These photons leap."""
    detector = mc.Detector("fluence", z=[0.4, 0.6, 0.9, 1.1, 4.9, 5.1])
    (tally,) = run(mc.Stack([layer(0.01, 0.99)]), [detector])
    agree(tally.batches[:, ::2], np.array([3.23075, 3.31086, 1.89899]), noise=0.02, slack=1e-3)


def test_a_glass_plate_gives_its_series_of_reflections(agree):
    angle, n = np.radians(60), 1.5
    r, inside = fresnel(angle, n), np.arcsin(np.sin(angle) / n)
    step, crossing, fall = np.tan(inside), n / np.cos(inside) / C, 2 * 2 / C
    detectors = [
        mc.Detector("reflectance", angle=np.radians([0, 60, 90])),  # a lower edge belongs to its bin
        mc.Detector("transmittance", x=2 * np.sqrt(3) + step * np.array([0.99, 1.01, 2.99, 3.01])),
        mc.Detector("transmittance", time=fall + crossing * np.array([0.99, 1.01, 2.99, 3.01])),
        mc.Detector("transmittance", aperture=np.sin(angle)),
        mc.Detector("transmittance", aperture=np.sin(angle) - 1e-6),
    ]
    back, across, gates, wide, narrow = run(
        mc.Stack([layer(0, 0, n=n, thickness=1)]), detectors, source=slanted(60, position=(0, 0, -2))
    )
    agree(back.batches[:, 1] * np.pi, 2 * r / (1 + r) - r, noise=0.02)
    for tally in (across, gates):
        sums = tally.batches * tally.grid.measure
        agree(sums[:, ::2], (1 - r) ** 2 * np.array([1, r**2]), noise=0.06)
        assert not sums[:, 1].any()
    agree(wide.batches, (1 - r) / (1 + r), noise=0.002)
    assert back.mean[0] == narrow.mean == 0


@pytest.mark.parametrize("mus", [0.5, 6])
def test_the_mean_path_of_diffuse_light_is_independent_of_scattering(mus, estimator, agree):
    """It is 2 n² d. In glass, only the rays that can reach the scattering layer are lit."""
    glass = layer(0, 0, n=1.5, thickness=0.5)
    stack = mc.Stack([glass, layer(0, mus, 0.7, 1.2, 1), glass])
    detectors = [mc.Detector("fluence", by_layer=True), *TOTALS[:2]]
    paths, back, through = run(stack, detectors, 16_000, source=mc.DiffuseLight(), estimator=estimator)
    both_glasses = 2 * 1.5**2 * (1 - np.sqrt(1 - (1.2 / 1.5) ** 2))
    agree(paths.batches[:, 1], 2 * 1.2**2, noise=0.03)
    agree(paths.batches[:, 0] + paths.batches[:, 2], both_glasses, noise=0.03)
    specular = quad(lambda angle: fresnel(angle, 1.5) * np.sin(2 * angle), 0, np.pi / 2)[0]
    agree(back.batches + through.batches, 1 - specular, noise=0.002)


layers = st.builds(
    layer,
    mua=st.sampled_from([0, 0.1, 1]),
    mus=st.sampled_from([0, 1, 10]),
    g=st.floats(-0.5, 0.95),
    n=st.floats(1, 1.6),
    thickness=st.sampled_from([0.01, 0.3, 1]),
)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.lists(layers, min_size=1, max_size=4), st.floats(1, 1.6), st.sampled_from(["classic", "reuse"]))
def test_energy_is_conserved(layers, outside, estimator):
    tallies = run(mc.Stack(layers, outside, 1.2), TOTALS, 8000, estimator=estimator, batches=8)
    sums, n = sum(tally.batches for tally in tallies), layers[0].medium.n
    specular = ((n - outside) / (n + outside)) ** 2
    assert abs(sums.mean() + specular - 1) < min(0.05, 8 * sums.std() / np.sqrt(7) + 1e-6)


def test_open_bins_sum_to_the_total_and_zero_frequencies_give_it(estimator):
    stack = mc.Stack([layer(0.5, 3, 0.5, 1.5, 0.2), layer(0.2, 10, 0.8, 1.3, 2)])
    rho, time, angle = [0, 0.3, 1, np.inf], [0, 1e-11, np.inf], np.linspace(0, np.pi / 2, 4)
    for quantity, ways in {
        "transmittance": [{"rho": rho, "angle": angle, "time": time}, {"aperture": 1}, {"rho": [0, np.inf]}],
        "absorption": [{"by_layer": True, "z": [0, 0.5, np.inf], "x": [-99, 0, 99], "y": [-99, np.inf]}],
        "fluence": [{"rho": rho, "time": time}, {"fx": [0], "frequency": [0], "by_layer": True}],
    }.items():
        detectors = [mc.Detector(quantity, **way) for way in [{}, *ways]]
        total, *others = run(stack, detectors, 2000, estimator=estimator, batches=2)
        for tally in others:
            assert (tally.mean * tally.grid.measure).sum() == pytest.approx(total.mean, rel=1e-6)


def test_gates_and_frequencies_of_the_whole_infinite_medium(estimator, agree):
    """The light left at time t is exp(-mua c t / n), wherever it has gone."""
    medium, edges, frequency = layer(0.25, 10, 0.5, 1.4).medium, np.array([0, 1, 3, 6]) * 1e-11, 5e9
    rate = 0.25 * C / 1.4
    detectors = [mc.Detector("absorption", time=edges), mc.Detector("absorption", frequency=[frequency])]
    gates, modulated = run(medium, detectors, 16_000, estimator=estimator)
    agree(gates.batches, -np.diff(np.exp(-rate * edges)) / np.diff(edges), noise=0.02)
    expected = rate / (rate + 2j * np.pi * frequency)
    agree(modulated.real.batches, expected.real, noise=0.02)
    agree(modulated.imag.batches, expected.imag, noise=0.02)
    assert modulated.mean == modulated.real.mean + 1j * modulated.imag.mean
    assert modulated.error == pytest.approx(np.hypot(modulated.real.error, modulated.imag.error))


@pytest.mark.parametrize("mus", [0, 10])
def test_without_absorption_gates_end_the_walk(mus, estimator, agree):
    edges = np.array([0, 1, 2]) * 1e-11
    detectors = [mc.Detector("fluence", time=edges), mc.Detector("fluence", z=[4.3, np.inf], time=edges)]
    everywhere, too_far = run(layer(0, mus, 0.9, 1.4).medium, detectors, 8000, estimator=estimator)
    agree(everywhere.batches, np.full(2, C / 1.4), noise=0.02)
    assert not too_far.mean.any()
    assert (too_far.error > 0).all()


def test_a_deep_source_sees_the_infinite_medium():
    """The infinite medium's grids have an estimator that shares no step with the walk through layers."""
    deep, rings = layer(0.25, 10, 0.5, 1.4), mc.Rings([0, 0.5, 1, 2], [48, 49.5, 50, 51, 52])
    source = mc.SourceSum(
        [(1, mc.IsotropicPoint((0, 0, 50))), (2, mc.FlatTopBeam(1, (0, 0, 50), (0, 0, -1)))]
    )
    cut = mc.Stack([mc.Layer(deep.medium, 50), mc.Layer(deep.medium, 0.01), deep])
    inside, infinite = (run(each, [rings], 32_000, source=source)[0] for each in (cut, deep.medium))
    assert inside.grid == rings
    assert (inside.error < 0.07 * inside.mean).all()
    assert (np.abs(inside.mean - infinite.mean) < 5 * np.hypot(inside.error, infinite.error)).all()


def test_mirror_images_give_the_rings_of_a_displaced_oblique_beam():
    stack, detector = (
        mc.Stack([layer(0.2, 10, 0.8, 1.4)]),
        mc.Detector("reflectance", rho=[0, 0.5, 1, 2, 3, 5]),
    )
    source = mc.GaussianBeam(0.5, (0.5, 1, 0), (-1, 1, 1))
    assert stretch_flights(Scene(stack, source, (detector,)).regions[0], np.inf)
    fast, plain = (run(stack, [detector], source=source, estimator=name)[0] for name in ("reuse", "classic"))
    assert (fast.error < 0.05 * fast.mean).all()
    assert (np.abs(fast.mean - plain.mean) < 5 * np.hypot(fast.error, plain.error)).all()


@pytest.mark.parametrize("source", [mc.PencilBeam(), mc.IsotropicPoint((0, 0, 0.1))])
def test_thinning_out_deep_photons_keeps_the_reflectance(source):
    """The light that returns from below the glass has been thinned out, and split again."""
    stack = mc.Stack([layer(0.1, 12, 0.2, 1.4, 0.6), layer(0, 0, 0, 1.5, 0.2), layer(0.25, 10, 0.3, 1.3)])
    detectors = [
        mc.Detector("reflectance", rho=[0, 0.5, 1, 2, 3]),
        mc.Detector("reflectance", fx=[0, 0.3]),
    ]
    fast, plain = (
        run(stack, detectors, 16_000, source=source, estimator=name, batches=12)
        for name in ("reuse", "classic")
    )
    for one, other in zip(fast, plain, strict=True):
        assert (one.error < 0.1 * one.mean).all()
        assert (np.abs(one.mean - other.mean) < 4.5 * np.hypot(one.error, other.error)).all()
