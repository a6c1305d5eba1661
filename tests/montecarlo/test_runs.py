"""Seeds, merging, error bars and bad input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import montecarlo as mc

MEDIUM = mc.Medium(0.3, 9, mc.HenyeyGreenstein(0.8))
GRID = mc.Rings([0, 1, 2, 100, 101], [-1, 0, 1])


def run(medium=MEDIUM, grid=GRID, **settings):
    return mc.simulate(medium, grid, **{"photons": 400, "seed": 0, "batches": 4} | settings)


def test_a_seed_gives_the_same_result_on_any_number_of_cores(estimator):
    one, three = (run(estimator=estimator, workers=workers) for workers in (1, 3))
    np.testing.assert_array_equal(one.counts, three.counts)


def test_seeds_streams_and_batches_all_differ(estimator):
    runs = [run(estimator=estimator, seed=s, stream=t) for s, t in [(0, 0), (1, 0), (0, 1), (2**70, 0)]]
    assert len({batch.tobytes() for tally in runs for batch in tally.counts}) == 16


@pytest.mark.parametrize(("mus", "g"), [(9, 0), (50, 0.99)])
def test_for_short_or_straight_paths_reuse_is_the_classic_walk(mus, g):
    medium = mc.Medium(1, mus, mc.HenyeyGreenstein(g))
    np.testing.assert_array_equal(run(medium).mean, run(medium, estimator="classic").mean)


def test_a_small_run_gains_from_reuse_on_a_fine_grid():
    grid = mc.Rings(np.linspace(1, 2, 21), np.linspace(-1, 1, 41))
    classic, spliced = (
        run(grid=grid, estimator=name, photons=5000, batches=16).median_relative_error()
        for name in ("classic", "reuse")
    )
    assert spliced < classic / 1.5


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(4, 3000), st.floats(0.05, 0.3), st.floats(-0.999, 0.9), st.floats(0.1, 10))
def test_reuse_absorbs_exactly_the_sources_power(photons, mua, g, power):
    medium, everywhere = mc.Medium(mua, 10, mc.HenyeyGreenstein(g)), mc.Rings([0, 1e4], [-1e4, 1e4])
    tally = run(medium, everywhere, photons=photons, source=mc.SourceSum([(power, mc.GaussianBeam(1))]))
    assert tally.photons == photons
    assert mua * tally.mean * everywhere.measure == pytest.approx(power, rel=1e-12)


def test_an_empty_cell_has_the_error_of_one_photon(estimator):
    tally = run(estimator=estimator)
    assert not tally.mean[-1].any()
    np.testing.assert_allclose(tally.error[-1], 1 / (MEDIUM.mua * 400 * GRID.measure[-1]))
    assert tally.median_relative_error([[False], [False], [False], [True]]) == np.inf


def test_the_error_is_the_standard_error_of_equal_batches(estimator):
    tally = run(estimator=estimator)
    np.testing.assert_allclose(tally.error[:2], tally.batches.std(axis=0, ddof=1)[:2] / np.sqrt(4))


def test_the_error_of_unequal_batches_is_unbiased(rng):
    photons = np.array([100, 100, 3000, 10_000])
    grid = mc.Rings([0, 1], np.arange(20_001))
    counts = rng.poisson(photons[:, None, None], (4, *grid.shape))
    tally = mc.Tally(grid, "", "classic", ((0, 0),), counts, photons, np.pi, np.pi)
    assert np.mean(tally.error**2) == pytest.approx(1 / photons.sum(), rel=0.04)


def test_unequal_tallies_merge_exactly_in_any_order(estimator):
    sizes = [(10, 2), (333, 5), (1500, 3)]
    a, b, c = (run(estimator=estimator, photons=n, batches=k, stream=k) for n, k in sizes)
    merged = mc.merge([a, b, c])
    assert merged.photons == 1843
    np.testing.assert_allclose(merged.mean, (10 * a.mean + 333 * b.mean + 1500 * c.mean) / 1843, rtol=1e-14)
    regrouped = mc.merge([c, mc.merge([b, a])])
    np.testing.assert_array_equal(regrouped.mean, merged.mean)
    np.testing.assert_allclose(regrouped.error, merged.error, rtol=1e-14)


def test_merging_many_tallies_keeps_every_count_in_bounded_memory():
    tally = run()
    merged = mc.merge(replace(tally, streams=((0, n),)) for n in range(700))
    assert len(merged.counts) == 1024
    np.testing.assert_array_equal(merged.counts.sum(axis=0), 700 * tally.counts.sum(axis=0))
    assert merged.photons == 700 * 400


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({}, "same photons twice"),
        ({"photons": 800}, "same photons twice"),
        ({"seed": 1, "medium": mc.Medium(0.3, 9, mc.HenyeyGreenstein(0.8 + 1e-12))}, "different cases"),
        ({"seed": 1, "source": mc.IsotropicPoint()}, "different cases"),
        ({"seed": 1, "grid": mc.Rings([0, 1, 2, 100, 102], [-1, 0, 1])}, "different grids"),
        ({"seed": 1, "estimator": "classic"}, "estimators"),
    ],
)
def test_a_wrong_merge_is_refused(other, message):
    with pytest.raises(ValueError, match=message):
        mc.merge([run(), run(stream=1), run(**other)])


def test_tables_that_differ_in_one_value_are_different_cases():
    tables = [mc.Tabulated(np.linspace(-1, 1, 2000), [1] * 1500 + [v] + [1] * 499) for v in (1, 2)]
    with pytest.raises(ValueError, match="different cases"):
        mc.merge(run(mc.Medium(1, 1, table), seed=seed) for seed, table in enumerate(tables))


def test_a_merge_never_overflows():
    huge = replace(run(), batch_photons=np.full(4, 10**12))
    with pytest.raises(ValueError, match="64 bits"):
        mc.merge([huge, replace(huge, streams=((0, 1),))])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: run(mc.Medium(0, 1, mc.Isotropic())), "never ends"),
        (lambda: mc.Medium(-1, 1, mc.Isotropic()), "mua must be above 0"),
        (lambda: mc.Medium(1, -1, mc.Isotropic()), "mus must be at least 0"),
        (lambda: mc.Medium(1, np.nan, mc.Isotropic()), "mus must be a finite number"),
        (lambda: mc.Medium(np.inf, 1, mc.Isotropic()), "mua must be a finite number"),
        (lambda: mc.Medium(1, 1, 0.9), "phase must be one of montecarlo's"),
        (lambda: mc.HenyeyGreenstein(1), "above -1 and below 1"),
        (lambda: mc.HenyeyGreenstein(-1), "above -1 and below 1"),
        (lambda: mc.TwoTermHenyeyGreenstein(1.2, 0.5, 0), "probability"),
        (lambda: mc.Gegenbauer(0.5, -0.5), "alpha"),
        (lambda: mc.TruncatedHenyeyGreenstein(0.9, 3), "negative at an angle"),
        (lambda: mc.Legendre([1, 0.34]), "negative at an angle of 180"),
        (lambda: mc.Legendre([0.9, 0.81]), "f_0 must be 1"),
        (lambda: mc.Tabulated([-1, 0, 1], [1, -1, 1]), "negative at an angle of 90"),
        (lambda: mc.Tabulated([0, 1], [1, 1]), "span -1 to 1"),
        (lambda: mc.PencilBeam(direction=(0, 0, 0)), "must not be zero"),
        (lambda: mc.PencilBeam(direction=(0, 0, np.nan)), "must be finite"),
        (lambda: mc.GaussianBeam(0), "waist must be above 0"),
        (lambda: mc.SourceSum([]), "one or more"),
        (lambda: mc.SourceSum([(-1, mc.PencilBeam())]), "weight must be above 0"),
        (lambda: mc.Rings([1], [0, 1]), "the grid is empty"),
        (lambda: mc.Rings([0, 2, 1], [0, 1]), "must increase"),
        (lambda: mc.Rings([-1, 1], [0, 1]), "rho_edges must lie from 0"),
        (lambda: mc.RingsAndDirections([0, 1], [0, 1], [-1, 1], [0, 6]), "phi_edges must lie"),
        (lambda: mc.RingsAndDirections([0, 1], [0, 1], [1 - 1e-7, 1], [0, 3]), "apart"),
        (lambda: mc.Voxels(*[range(300)] * 3), "past the limit"),
        (lambda: run(grid=mc.Voxels(*[range(200)] * 3)), "past the limit"),
        (lambda: run(photons=0), "photons must be a whole number"),
        (lambda: run(photons=100.5), "photons must be a whole number"),
        (lambda: run(photons=3), "at least the number of batches"),
        (lambda: run(batches=1), "batches"),
        (lambda: run(seed=-1), "seed"),
        (lambda: run(workers=0), "workers"),
        (lambda: run(estimator="fast"), "'reuse' or 'classic'"),
        (lambda: run(photons=1e15), "past the limit"),
        (lambda: run(mc.Medium(1e-12, 10, mc.Isotropic())), "past the limit"),
        (lambda: run(mc.Medium(1e-12, 10, mc.Isotropic()), estimator="classic"), "past the limit"),
        (lambda: mc.merge([]), "no tallies"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
