"""The noise of codes with weights, and differences that must not be taken for noise."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from adobench.checking.examine import diagnosed, judge_run
from adobench.checking.quiet_solver import solve_quietly
from adobench.checking.regression import change, values_of
from adobench.checking.weights import _mean_weights
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Reflectance
from adobench.pipeline.calibration.weighted_walk import _events, walk
from adobench.readers.recording import Recording, Setup
from adobench.statistics.pooling import pooled_noise
from adobench.statistics.regions import draw_regions
from adobench.statistics.verdict import Criteria, field_noise, judge

CASE = Case("", Stack((Layer.parse("mua=1,mus=3,g=0.6"),)))
DEPTHS, ANGLES = Cells.grid(z=np.arange(29) / 8), Cells.grid(angle=np.linspace(0, np.pi / 2, 19))
PHOTONS = 200_000


@cache
def depths(threshold):
    return walk(CASE.stack, [(Absorption(), DEPTHS)], PHOTONS, np.random.default_rng(0), threshold, 0.5)[0]


@cache
def angles():
    return solve_quietly(CASE, Reflectance(), ANGLES, 1e-5).value


def counted(rng, photons, *runs):
    size = ANGLES.volumes() * photons
    return rng.poisson(angles() * size, (*runs, *ANGLES.shape)) / size


def judged(observable, field, **setup):
    recording = Recording(
        "", CASE, observable, field, Setup(edge="open", **setup), conserves_energy="weighting" in setup
    )
    return judge_run([recording], Criteria())._judgements[0]


def test_the_mean_weight_is_that_of_a_walk():
    events = _events(CASE.stack, 50_000, np.random.default_rng(1), 1e-4, 0.5)
    weights = np.concatenate([event[0] for name, event in events if name == "reflectance"])
    comparison = judged(
        Reflectance(), Field(Cells({}), np.array([weights.sum() / 50_000])), photons=5e4
    ).comparison
    implied = _mean_weights(comparison, "discrete", solve_quietly)
    assert implied == pytest.approx(np.sum(weights**2) / weights.sum(), rel=0.03)


def test_a_known_estimator_sharpens_the_tail():
    field = Field(DEPTHS, depths(1e-3))
    unknown, known = (
        judged(Absorption(), field, photons=PHOTONS, **more).verdict
        for more in ({}, {"weighting": "discrete"})
    )
    assert (unknown.status, known.status) == ("pass", "pass")
    assert known.tail_resolution < unknown.tail_resolution / 2
    assert "In the tail (" in unknown.reason
    assert "Several runs with different seeds" in unknown.reason


def test_whole_photons_in_a_known_format_raise_no_alarm():
    rng = np.random.default_rng(2)
    runs = (
        judged(Reflectance(), Field(ANGLES, each), photons=1e6, weighting="discrete")
        for each in counted(rng, 1e6, 25)
    )
    assert {each.verdict.status for each in runs} == {"pass"}


def test_a_smooth_fall_within_the_bound_of_the_count_is_no_pass():
    fall = 1 - 0.22 * np.linspace(0, 1, 28) ** 2.5
    judgement = judged(Absorption(), Field(DEPTHS, depths(1e-3) * fall), photons=PHOTONS)
    assert replace(judgement.noise, weights=None).judge(judgement.comparison, Criteria()).status == "pass"
    assert judgement.verdict.status != "pass"


def test_a_weight_cut_off_in_layers_is_named_and_no_coefficient():
    layers = ("mua=0.6,mus=4,g=0.6,thickness=0.5", "mua=0.6,mus=3,g=0.4,n=1.4")
    case, rng = Case("", Stack(tuple(map(Layer.parse, layers)))), np.random.default_rng(7)
    events = [event for name, event in _events(case.stack, 100_000, rng, 1e-4, 0.5) if name == "absorption"]
    deposits, _, z = np.concatenate(events, axis=1)
    is_heavy = deposits > 0.05 * np.where(z < 0.5, 0.6 / 4.6, 0.6 / 3.6)  # a weight above 0.05
    values = np.histogram(z, DEPTHS.edges("z"), weights=deposits * is_heavy)[0] / 1e5 / DEPTHS.volumes()
    recording = Recording("", case, Absorption(), Field(DEPTHS, values), Setup(edge="open", photons=1e5))
    result = diagnosed(judge_run([recording], Criteria()))
    assert [cause.kind for cause in result.causes] == ["cut-off"], result
    assert result.causes[0].fitted["path"] == pytest.approx(-np.log(0.05) / 0.6, rel=0.2)


@pytest.mark.parametrize("photons", [1e6, None])
def test_a_gross_fault_is_not_taken_for_noise(photons):
    values = counted(np.random.default_rng(3), 1e6) * np.append(np.linspace(2.2, 1.6, 9), np.zeros(9))
    assert judged(Reflectance(), Field(ANGLES, values), photons=photons).verdict.status == "fail"


def test_a_count_that_is_far_too_high_still_raises_no_alarm():
    runs = counted(np.random.default_rng(4), 3000, 20)
    assert "fail" not in [
        judged(Reflectance(), Field(ANGLES, each), photons=1e7).verdict.status for each in runs
    ]


def test_only_independent_cells_are_pooled():
    rng, regions = np.random.default_rng(5), draw_regions(ANGLES, angles(), np.ones(ANGLES.shape, bool))
    batches = counted(rng, 1e5, 16)
    alone, shared = (
        Field.from_batches(ANGLES, each) for each in (batches, batches * rng.normal(1, 0.05, (16, 1)))
    )
    pooled = pooled_noise(alone, regions, field_noise(alone, regions))
    assert pooled.freedom[0] > 100
    assert pooled.error[0] == pytest.approx(np.sqrt(regions.integral(angles())[0] / 1.6e6), rel=0.25)
    assert pooled_noise(shared, regions, field_noise(shared, regions)).freedom == 15


def test_runs_of_one_code_have_not_moved():
    rng = np.random.default_rng(6)
    fields = (replace(Field.from_batches(ANGLES, counted(rng, 1e4, 16)), errors=None) for _ in range(12))
    runs = [values_of([judged(Reflectance(), each, photons=1.6e5)]) for each in fields]
    assert {change(one, other, 0.01).brief for one in runs[:6] for other in runs[6:]} == {"within noise"}


def test_a_near_miss_does_not_name_one_number_twice():
    field = Field(ANGLES, angles(), 0.005 * angles())
    verdict = judge(field, angles(), Criteria(resolution=0.999 * judge(field, angles()).resolution))
    assert (verdict.status, verdict.reason.count("%")) == ("inconclusive", 1)
