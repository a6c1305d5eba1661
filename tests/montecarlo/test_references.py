"""Both estimators against exact identities and values from outside, with no help from the solver."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import montecarlo as mc
from adobench.model.case import Case
from montecarlo import reuse, stretches
from montecarlo.problem import Problem

DATA = Path(__file__).parent.parent / "data"


def centres(edges):
    return (edges[1:] + edges[:-1]) / 2


@pytest.mark.parametrize(
    ("g", "sign"), [(0, 1), (1e-9, -1), (-0.5, 1), (0.9, -1), (0.999, 1), (0.999, -1), (-0.999, 1)]
)
@pytest.mark.slow
def test_the_moments_of_the_fluence(g, sign, estimator, agree):
    """∫U dV = 1/mua, ∫z U dV = 1/(mua mu_tr) and ∫r² U dV = 2/(mua² mu_tr)."""
    mua, mus = 0.3, 9
    if estimator == "reuse":
        mus = max(mus, 0.7 / (1 - g))  # or the paths would be too straight to splice
    transport = mua + mus * (1 - g)
    length = np.sqrt(2 / (mua * transport))
    rho, z = np.linspace(0, 14 * length, 200), np.linspace(-14 * length, 14 * length, 401)
    grid, source = mc.Rings(rho, z), mc.PencilBeam(direction=(0, 0, sign))
    medium = mc.Medium(mua, mus, mc.HenyeyGreenstein(g))
    tally = mc.simulate(medium, grid, source=source, estimator=estimator, photons=1e5, seed=0)
    light = tally.batches * grid.measure
    square = centres(rho**2)[:, None] + centres(z) ** 2
    assert estimator == "classic" or reuse.pays(medium)
    agree(light.sum(axis=(1, 2)), 1 / mua, noise=0.004, slack=1e-6)  # the grid misses less than that
    # The slack is for taking a cell's light at its middle.
    agree((light * centres(z)).sum(axis=(1, 2)), sign / (mua * transport), noise=0.06, slack=2e-3)
    noise = 0.03 if mus > 100 else 0.015  # there, all paths share a few wide angles
    agree((light * square).sum(axis=(1, 2)), 2 / (mua**2 * transport), noise=noise, slack=4e-3)


def test_without_scattering_the_beam_decays_exponentially(estimator, agree):
    z = np.arange(-1, 9)
    grid = mc.Rings([0, 1, 2], z)
    tally = mc.simulate(mc.Medium(1, 0, mc.Isotropic()), grid, estimator=estimator, photons=1e6, seed=0)
    agree(tally.batches[:, 0, 1:], -np.diff(np.exp(-z[1:])) / np.pi, noise=0.07)
    assert not tally.mean[1].any()
    assert not tally.mean[0, 0]


PENCIL = pd.read_csv(DATA / "pencil_fluence.csv").query("not phase.str.startswith('truncated')")


@pytest.mark.parametrize(
    ("medium", "rows"), list(PENCIL.groupby(["mua", "mus", "phase"])), ids=lambda x: str(x)[:9]
)
@pytest.mark.slow
def test_the_pencil_beams_reference_values(medium, rows, estimator, agree):
    medium, _ = Case.parse("", *medium).for_montecarlo()
    length = 1 / np.sqrt(3 * medium.mua * (medium.mua + medium.mus * (1 - _mean_cosine(medium))))
    # A ring is a sixth of the scale on which the fluence bends, so its average is the value to about 0.3 %.
    rows = rows[(rows["rho"] > length / 8) & (np.hypot(rows["rho"], rows["z"]) < 4 * length)]
    half = min(length, rows["rho"].min()) / 12
    rho, z = (np.union1d(rows[axis] - half, rows[axis] + half) for axis in ("rho", "z"))
    spliced = estimator == "reuse" and reuse.pays(medium)
    photons = 1.3e5 if spliced else round(8e6 / medium.mean_collisions)
    tally = mc.simulate(medium, mc.Rings(rho, z), estimator=estimator, photons=photons, batches=16, seed=0)
    cells = rho.searchsorted(rows["rho"]) - 1, z.searchsorted(rows["z"]) - 1
    ratios = tally.batches[:, *cells] / rows["fluence"].to_numpy()
    weights = rows["fluence"] * rows["rho"]
    agree(np.average(ratios, axis=1, weights=weights), 1, noise=0.03, slack=0.005)
    agree(ratios[:, weights > weights.max() / 10], 1, noise=0.2, slack=0.005)


def _mean_cosine(medium):
    return medium.phase.sample(np.random.default_rng(0), 100_000).mean()


@pytest.mark.parametrize(("mua", "radii"), [(0.1, [0.5, 1, 2, 5]), (0.01, [2, 5, 10])])
def test_the_point_sources_published_values(mua, radii, estimator, agree):
    rows = pd.read_csv(DATA / "point_fluence.csv").query(
        "mua == @mua and phase == 'isotropic' and r in @radii"
    )
    # Rings in the source's plane, a tenth of their radius across: the average is the value to 0.3 %.
    rho = np.outer(radii, [0.95, 1.05]).ravel()
    z = np.sort(np.outer(radii, [-0.05, 0.05]).ravel())
    grid, medium = mc.Rings(rho, z), mc.Medium(mua, 1 - mua, mc.Isotropic())
    photons = 2e5 if estimator == "reuse" and mua == 0.01 else round(1e7 * mua)
    tally = mc.simulate(
        medium, grid, source=mc.IsotropicPoint(), estimator=estimator, photons=photons, seed=0
    )
    light, count = tally.batches * grid.measure, len(radii)
    rings = [(..., 2 * n, slice(count - 1 - n, count + n)) for n in range(count)]
    values = np.stack([light[ring].sum(axis=-1) / grid.measure[ring].sum() for ring in rings], axis=1)
    agree(values, rows["fluence"].to_numpy(), noise=0.04, slack=0.005)


@pytest.mark.parametrize("doublings", [0, 1, 2, 5, 17])
def test_no_stretch_repeats_a_step(doublings, rng):
    """Straight ahead, n independent flights have the variance n. Each repeated one adds to it."""
    medium, steps = mc.Medium(0.5, 0.5, mc.HenyeyGreenstein(1 - 1e-14)), 2**doublings
    trials = 20 if doublings > 10 else 400
    lengths = np.array([stretches.stretches(doublings, 64, medium, rng)[0, 2] for _ in range(trials)])
    assert np.mean((lengths - steps) ** 2) / steps == pytest.approx(1, abs=5 * np.sqrt(2 / trials))


def test_a_splice_of_few_steps_is_unbiased(rng, agree):
    """With short paths, a step too many or too few, or a repeated one, would show at once."""
    mua, mus, g = 1, 2, 0.8
    z = np.linspace(-20, 20, 2001)
    grid = mc.Rings([0, 50], z)
    problem = Problem(mc.Medium(mua, mus, mc.HenyeyGreenstein(g)), mc.PencilBeam(), grid)
    counts = np.array([grid.by_cell(reuse.count(problem, 4001, rng))[0] for _ in range(32)])
    assert (counts.sum(axis=1) == 4001 * reuse.counts_per_photon(problem.medium)).all()
    first, second = (mua + mus * (1 - g**l) for l in (1, 2))
    shares = counts / counts.sum(axis=1, keepdims=True)
    agree(shares @ centres(z), 1 / first, noise=0.005)
    agree(shares @ centres(z) ** 2, 2 / (3 * first) * (1 / mua + 2 / second), noise=0.01)


def test_reuse_at_an_albedo_near_one(agree):
    mua, edges = 1e-5, np.array([-1e5, -400, 0, 400, 1e5])
    grid = mc.Rings([0, 1e5], edges)
    tally = mc.simulate(mc.Medium(mua, 1, mc.Isotropic()), grid, photons=3e4, batches=16, seed=0)
    # Diffusion theory, from a source one mean free path ahead, is good to 1e-4 here.
    below = np.where(edges > 1, 1, 0) - np.sign(edges - 1) * np.exp(-np.abs(edges - 1) * np.sqrt(3 * mua)) / 2
    agree(mua * (tally.batches * grid.measure)[:, 0], np.diff(below), noise=0.03)
