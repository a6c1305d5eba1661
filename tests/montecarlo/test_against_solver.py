"""Both estimators against the exact solver, which shares no code with them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.legendre import legvander

import ado
import montecarlo as mc
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Fluence
from adobench.pipeline.coverage import statistics
from adobench.pipeline.coverage.seeds import repeat
from adobench.pipeline.coverage.trials import Trial
from montecarlo import isotropic
from montecarlo.problem import Problem

CONFIG = Path(__file__).parents[2] / "config"


def exact_rings(case, grid):
    medium, source = case.for_ado()
    rho, z = np.array(grid.rho_edges)[:, None], np.array(grid.z_edges)
    return ado.ring_average(medium, rho[:-1], rho[1:], z[:-1], z[1:], source=source, rtol=1e-4).value


def run(case, grid, **settings):
    medium, source = case.for_montecarlo()
    return mc.simulate(medium, grid, source=source, seed=0, **settings)


@pytest.mark.parametrize(
    "source",
    [
        "point:at=0.2,0.1,-0.3",
        "pencil:at=-0.4,0.1,0.2:along=2,-1,-2",
        pytest.param("gaussian:0.8:at=0.1,0,0.3:along=1,0,0", marks=pytest.mark.slow),
        "flat-top:0.9:at=0,0,0.2",
        "pencil:at=0.1,0.2,0:along=0,0,-1:power=2 + point:at=0.5,0.5,0.5:power=0.5",
    ],
)
def test_every_source_on_voxels(source, agree):
    case, edges = Case.parse("", 0.3, 8, "hg:0.7", source), [-1.5, 0, 1.5]
    medium, source = case.for_ado()
    exact = ado.voxel_average(medium, edges, edges, edges, source=source, rtol=1e-3).value
    for estimator in ("classic", "reuse"):
        tally = run(case, mc.Voxels(edges, edges, edges), estimator=estimator, photons=1e5)
        agree(tally.batches, exact, noise=0.03, slack=1e-3)


@pytest.mark.parametrize(
    "phase",
    [
        "rayleigh",
        "gegenbauer:0.6:1.2",
        "two-term-hg:0.8:0.7:-0.4",
        "truncated-hg:0.5:8",
        "table:kinked.csv",
        "table:mie-table.csv",
        "legendre:mie-moments.csv",
    ],
)
def test_both_codes_mean_the_same_phase_function(phase, tmp_path, rng, agree):
    (tmp_path / "kinked.csv").write_text("cosine,value\n-1,1\n-0.5,0.2\n0,0.3\n0.7,2\n1,9\n")
    case = Case.parse("", 1, 1, phase, folder=CONFIG if "mie" in phase else tmp_path)
    cosines = case.for_montecarlo()[0].phase.sample(rng, 32 * 10_000).reshape(32, -1)
    # 1 - f_l, which sets the rates of decay, and is never near 0 as f_l may be.
    agree(
        1 - legvander(cosines, 6).mean(axis=1)[:, 1:], 1 - case.for_ado()[0].phase.moments(6)[1:], noise=0.01
    )


@pytest.mark.parametrize(("mua", "mus", "g", "rho"), [(0.1, 3, 0, [1.5, 2.5]), (0.1, 10, 0.9, [2.5, 3.5])])
@pytest.mark.slow
def test_the_tally_of_directions_gives_the_radiance(mua, mus, g, rho, agree):
    case = Case.parse("", mua, mus, f"hg:{g}")
    z, mu, phi = np.array([-1, 1, 3]), [-1, -0.3, 0.4, 1], [0, 1, 2, np.pi]
    exact = ado.radiance_average(case.for_ado()[0], *rho, z[:-1], z[1:], mu, phi, rtol=1e-3).value
    assert (exact[..., 0] > 1.3 * exact[..., -1]).all()  # so a wrong azimuth would show
    for estimator in ("classic", "reuse"):
        tally = run(case, mc.RingsAndDirections(rho, z, mu, phi), estimator=estimator, photons=2e5)
        agree(tally.batches[:, 0], exact, noise=0.03, slack=1e-3)


@pytest.mark.slow
def test_runs_of_n_and_100_n_photons_agree_in_the_sources_bin(estimator, agree):
    case, grid = Case.parse("", 0.2, 10, "hg:0.9"), mc.Rings([0, 0.05], [-0.05, 0.05])
    few, many = (run(case, grid, estimator=estimator, photons=n) for n in (1e4, 1e6))
    assert abs(few.mean - many.mean) < 5 * np.hypot(few.error, many.error)
    agree(few.batches, exact_rings(case, grid), noise=0.06)
    agree(many.batches, exact_rings(case, grid), noise=0.01)


@pytest.mark.slow
def test_reuse_is_unbiased_where_one_photon_in_a_million_arrives(agree):
    case, grid = Case.parse("", 0.2, 10, "hg:0.8"), mc.Rings([0, 6, 9, 12, 14, 30], [-30, 30])
    exact = exact_rings(case, grid)
    assert (case.medium.mua * exact * grid.measure).min() < 1e-6
    agree(run(case, grid, photons=1.05e6).batches, exact, noise=0.2)


@pytest.fixture(scope="module", params=[("classic", 4000), ("reuse", 4000)], ids=lambda x: x[0])
def runs(request):
    """A quick version of the workflow's target `coverage`."""
    tallies = ((Fluence(), Cells.ring_grid(np.linspace(0, 2, 11), np.linspace(-2, 2, 21))),)
    return repeat(Trial(Case.parse("", 0.4, 10, "hg:0.5"), tallies, *request.param, seeds=40))


@pytest.mark.slow
def test_the_intervals_cover_the_truth(runs):
    pooled = statistics.well_filled(runs)
    assert pooled.cells > 20
    assert pooled.covers
    assert pooled.is_unbiased


@pytest.mark.slow
def test_the_coverage_study_notices_wrong_error_bars_and_bias(runs):
    for factor in (0.75, 1.35):
        assert not statistics.well_filled(replace(runs, errors=factor * runs.errors)).covers
    assert not statistics.well_filled(replace(runs, means=1.02 * runs.means)).is_unbiased


@pytest.mark.slow
def test_neighbouring_seeds_are_independent(runs):
    scores = ((runs.means - 1) / runs.errors)[:, runs.shares > 2e-3]
    products = (scores[:-1] * scores[1:]).mean(axis=1)
    assert abs(products.mean()) < min(0.1, 4 * products.std() / np.sqrt(products.size))


@pytest.mark.parametrize(
    ("source", "rho"),
    [("pencil", [0, 0.1, 0.3, 0.6, 1]), ("point:at=0,0,0.3 + pencil:along=0,0,-1", [0.2, 0.31, 0.577, 1.3])],
)
def test_isotropic_legs_on_even_and_uneven_rings(source, rho, agree):
    case, grid = Case.parse("", 0.2, 8, "hg:0", source), mc.Rings(rho, [-1, -0.2, 0, 0.2, 1.4])
    assert isotropic.applies(Problem(*case.for_montecarlo(), grid))
    agree(run(case, grid, photons=2**19).batches, exact_rings(case, grid), noise=0.01, slack=1e-4)
