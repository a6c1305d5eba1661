from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adobench import Cells, InputError
from adobench.model.field import Field, mean_and_error
from adobench.statistics.regions import draw_regions
from adobench.statistics.verdict import Criteria, Status, judge

LINE = Cells.ring_grid([0, 1], np.arange(201.0))
DECAY = np.exp(-np.arange(200) / 20)[None]


def noisy(rng, spread, *, factor=1.0, shared=0.0, batches=16):
    """Batches about DECAY, with noise of each cell's own and noise that a whole batch shares."""
    noise = spread * rng.standard_normal((batches, 1, 200)) + shared * rng.standard_normal((batches, 1, 1))
    return Field.from_batches(LINE, factor * DECAY * (1 + noise))


def test_the_three_outcomes():
    rng = np.random.default_rng(0)
    assert judge(noisy(rng, 0.05), DECAY).status == "pass"
    assert judge(noisy(rng, 0.05, factor=1.03), DECAY).status == "fail"
    assert judge(noisy(rng, 0.05, shared=0.2), DECAY).status == "inconclusive"


def test_a_failure_must_be_both_significant_and_beyond_the_tolerance():
    field = noisy(np.random.default_rng(1), 1e-4, factor=1.001)
    assert judge(field, DECAY).status == "pass"
    assert judge(field, DECAY, Criteria(tolerance=0.0005)).status == "fail"


def test_a_failure_names_its_place_and_size():
    field = noisy(np.random.default_rng(2), 0.01, factor=np.where(np.arange(200) == 70, 1.2, 1))
    worst = judge(field, DECAY).worst
    assert "one cell at rho 0 to 1 mm, z 70 to 71 mm" in worst.where
    assert worst.relative == pytest.approx(0.2, abs=0.01)


def test_the_photons_asked_for_reach_the_resolution():
    field = noisy(np.random.default_rng(3), 0.1, shared=0.15)
    first = judge(field, DECAY)
    assert first.status == "inconclusive"
    assert "times as many photons" in first.reason
    quieter = DECAY + (field.batches - field.values) / np.sqrt(first.photon_factor)
    assert judge(Field.from_batches(LINE, quieter), DECAY).resolution == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_error_as_large_as_the_resolution_shows(sign):
    rng = np.random.default_rng(4)
    reached = np.median([judge(noisy(rng, 0.05, shared=0.02), DECAY).resolution for _ in range(9)])
    runs = (noisy(rng, 0.05, shared=0.02, factor=1 + sign * reached) for _ in range(40))
    assert sum(judge(field, DECAY).status == "fail" for field in runs) >= 33


@pytest.mark.parametrize(("spread", "shared"), [(0.1, 0), (0.001, 0.1)])
def test_false_alarms_keep_to_the_rate_under_any_correlation(spread, shared):
    rng, criteria = np.random.default_rng(5), Criteria(tolerance=0, false_alarms=0.1)
    alarms = [judge(noisy(rng, spread, shared=shared), DECAY, criteria).status == "fail" for _ in range(100)]
    assert sum(alarms) <= 10


@pytest.mark.parametrize("photons", [320, 32_000])
def test_nearly_empty_rings_raise_no_alarm(rings, photons):
    fields = [rings.simulate(photons, seed) for seed in range(1, 16)]
    assert np.mean(fields[0].batches == 0) > 0.4
    assert all(judge(field, rings.exact).status != "fail" for field in fields)


def test_one_hit_in_each_of_a_few_runs_is_not_taken_for_precision():
    hits = np.random.default_rng(6).poisson(1000 * DECAY, (4, 1, 200)).astype(float)
    hits[:, 0, 150] = 1 + 1e-7 * np.arange(4)  # equal, but for rounding, where 0.55 are expected
    assert judge(Field.from_batches(LINE, hits), 1000 * DECAY).status != "fail"


def test_an_empty_result_never_passes():
    assert judge(Field.from_batches(LINE, np.zeros((8, 1, 200))), DECAY).status == "inconclusive"


def test_errors_without_batches_are_taken_to_be_correlated():
    field = Field(LINE, 1.02 * DECAY, 0.01 * DECAY)  # 28 standard errors off, if the cells were independent
    assert judge(field, DECAY).status != "fail"
    assert judge(replace(field, values=1.2 * DECAY), DECAY).status == "fail"


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(-30, 30))
def test_the_verdict_does_not_depend_on_the_unit(seed, power):
    field = noisy(np.random.default_rng(seed), 0.1, factor=1.02)
    plain = judge(field, DECAY)
    scaled = judge(Field.from_batches(LINE, field.batches * 10**power), DECAY * 10**power)
    assert scaled.status == plain.status
    assert scaled.resolution == pytest.approx(plain.resolution, rel=1e-9)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.lists(st.integers(1, 7), min_size=3, max_size=3))
def test_regions_share_the_risk_and_shells_share_the_light(seed, shape):
    rng = np.random.default_rng(seed)
    cells = Cells.voxels(*(np.cumsum(rng.uniform(0.1, 1, size + 1)) for size in shape))
    exact = rng.lognormal(0, 4, shape)
    regions = draw_regions(cells, exact, np.ones(shape, bool))
    assert regions.risk.sum() == pytest.approx(1)
    for family in ("whole", "halves", "shells", "patches", "cells"):
        total = regions.integral(exact)[regions.family == family].sum()
        assert total == pytest.approx(np.sum(exact * cells.volumes()))


def test_unequal_batches_give_an_unbiased_variance():
    weights = np.array([1.0, 2, 7, 30])
    batches = np.random.default_rng(7).standard_normal((4, 100_000)) / np.sqrt(weights)[:, None]
    assert np.mean(mean_and_error(batches, weights)[1] ** 2) == pytest.approx(1 / 40, rel=0.02)


@pytest.mark.parametrize("wrong", [{"resolution": 5}, {"tolerance": 0.1}, {"false_alarms": 0}])
def test_criteria_that_make_no_sense_are_refused(wrong):
    with pytest.raises(InputError):
        Criteria(**wrong)


def test_the_worst_status_sets_the_exit_code():
    assert Status.worst([Status.PASS, Status.INCONCLUSIVE]).exit_code == 3
    assert Status.worst([Status.FAIL, Status.INCONCLUSIVE]).exit_code == 1
    assert Status.worst([]) == "inconclusive"


@pytest.mark.parametrize("turn", [np.cos(np.arange(200) / 9), np.exp(-1j * np.arange(200) / 9)])
def test_signed_and_complex_values(turn):
    field = noisy(np.random.default_rng(7), 0.02, factor=turn)
    assert judge(field, DECAY * turn).status == "pass"
    assert judge(field, -DECAY * turn).status == "fail"
    assert judge(field, DECAY * turn * np.exp(0.05j)).status == "fail"


def test_a_result_with_its_sign_flipped_fails():
    assert judge(noisy(np.random.default_rng(8), 0.05, factor=-1), DECAY).status == "fail"
