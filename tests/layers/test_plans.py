"""A plan is frozen, a value does not depend on its company, and the work has a limit."""

import warnings

import numpy as np
import pytest
from stacks import plan_at, stack_of

import ado
from ado.layers.detectors import Detectors
from ado.layers.plan import Plan
from ado.problem.checks import checked_request

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
THIN = stack_of("0.1:1:0.8:1.4:0.3")
TISSUE = "{mua}:{mus}:{g}:1.4:{thickness} / 0.05:3:0.3:1.4:inf"
USUAL = {"mua": 0.1, "mus": 4, "g": 0.5, "thickness": 0.5}


def detectors(**changes):
    request = checked_request(
        stack_of(TISSUE.format(**USUAL | changes)), ado.PencilBeam(), "reflectance", rho=[1, 3]
    )
    return Detectors(request, request.sources[0][1])


def near_the_usual(plan, name, shares):
    values = [plan.evaluate(detectors(**{name: USUAL[name] * share}), np.zeros(1)) for share in shares]
    return np.array([one.values[0, 0] for one in values])


@pytest.mark.parametrize("name", USUAL)
def test_a_plan_is_a_smooth_function_of_the_stack(name):
    """Its own error is about 1e-3, so any choice that it made anew would show far above this."""
    values = near_the_usual(plan_at(detectors(), 1), name, 1 + 2e-3 * np.arange(-2, 3))
    assert (abs(np.diff(values, 4, axis=0)) < 1e-8 * values[0]).all()


@pytest.mark.parametrize("bent", [False, True])
def test_a_plan_gives_the_slope_against_mua(bent):
    less, more = near_the_usual(plan_at(detectors(), 2, bent), "mua", [0.95, 1.05])
    paths = ado.mean_paths(stack_of(TISSUE.format(**USUAL)), rho=[1, 3], rtol=1e-3).value[:, 0]
    assert np.log(less / more) / 0.01 == pytest.approx(paths, rel=2e-3)


def test_the_order_of_the_places_changes_nothing():
    edges, order = np.linspace(0, 1.5, 11), np.random.default_rng(0).permutation(10)
    rings = ado.Bins.from_edges(edges)
    straight, shuffled = (ado.reflectance(THIN, rho=bins, rtol=0.1) for bins in (rings, rings[order]))
    assert shuffled.value == pytest.approx(straight.value[order], rel=1e-9)
    assert shuffled.error == pytest.approx(straight.error[order], rel=1e-6)


@pytest.mark.parametrize("rtol", [0.1, pytest.param(1e-3, marks=pytest.mark.slow)])
def test_frequency_0_is_the_steady_value_in_a_thin_slab(rtol):
    rings = ado.Bins.from_edges(np.linspace(0, 1.5, 11))
    steady, at_rest = (ado.reflectance(THIN, rho=rings, frequency=one, rtol=rtol) for one in (None, 0))
    assert (at_rest.value == steady.value).all()
    assert (at_rest.error == steady.error).all()


def test_a_low_frequency_is_near_the_steady_value():
    where = {"rho": ado.Bins.from_edges([0, 0.5, 1])[:, None], "rtol": 0.1}
    found = ado.reflectance(THIN, frequency=[0, 1e6], **where).value
    assert abs(found[:, 1]) == pytest.approx(found[:, 0].real, rel=1e-6)
    assert (np.angle(found[:, 1]) < 0).all()


def test_a_value_that_is_lost_in_the_tail_takes_no_long_climb(monkeypatch):
    """It is about 1e-50, and the terms that sum to it are 1e-5."""
    levels, evaluate = [], Plan.evaluate
    monkeypatch.setattr(Plan, "evaluate", lambda *given: (levels.append(given), evaluate(*given))[1])
    found = ado.reflectance(stack_of("2:2:0.5:1.4:inf"), rho=40)
    assert found.value <= found.error < 1e-12
    assert len(levels) <= 5


def test_a_warning_says_that_the_work_has_a_limit(monkeypatch):
    monkeypatch.setattr(ado.api.defaults, "BUDGET", ado.layers.Budget(work=1e-3, patience=1e-3, enough=1e-3))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ado.reflectance(THIN, fx=2)
    assert "More work would not meet it" in str(caught[0].message)
