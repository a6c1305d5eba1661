"""The quick part of benchmarks/layers_honesty.py, and for each margin a call that needs it."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import ordinary_requests as ordinary
import pytest
from stacks import stack_of

import ado
from ado import layers
from ado.layers.readings import Readings
from ado.numerics import Tolerance, margins
from ado.problem.checks import checked_request

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
LINES = (Path(__file__).parents[1] / "data" / "ordinary_requests.jsonl").read_text().splitlines()
RECORDS = {record["seed"]: record for record in map(json.loads, LINES)}


@cache
def ratios(seed):
    """Of the true error to the stated one, for all places in a batch and for one alone."""
    record, found = RECORDS[seed], []
    truth, doubt = np.add(record["real"], np.multiply(1j, record["imaginary"])), np.array(record["error"])
    for chosen in slice(None), [seed % truth.size]:
        solved = ordinary.solve(record["spec"], chosen, rtol=3e-2)
        found.extend((abs(solved.value - truth[chosen]) - doubt[chosen]) / (solved.error + 1e-300))
    return np.array(found)


@pytest.mark.parametrize("seed", RECORDS)
def test_an_ordinary_request_is_within_twice_its_error(seed):
    assert ratios(seed).max() <= 2


def test_99_values_in_100_are_within_their_error():
    assert np.mean(np.concatenate([ratios(seed) for seed in RECORDS]) <= 1) >= 0.99


def test_the_stored_requests_are_those_that_the_benchmark_draws():
    assert all(ordinary.draw(seed) == record["spec"] for seed, record in RECORDS.items())


# Each gives an estimate and the true value, which is that of a much finer solution unless it is solved here.


def in_a_steep_tail():
    return ado.reflectance(stack_of("3.41:31.7:0.877:1.36:inf"), rho=1.54, rtol=1e-2), 4.08138e-7


def where_two_levels_agree():
    stack, buried = stack_of("0.0141:0.646:0.506:1.31:inf"), ado.IsotropicPoint((0, 0, 1.43))
    return ado.reflectance(stack, fx=0.585, source=buried, rtol=0.3), 5.542e-5


def where_their_errors_cross():
    found = ado.reflectance(stack_of("0.323:19.1:0.964:1.4:0.132"), rho=[1, 2.99], rtol=0.3)
    return ado.Estimate(found.value[1], found.error[1]), 5.184e-5


def in_many_cones():
    """The truth is that of 3e6 photons, to 0.5 %."""
    rings, cones = (
        ado.Bins.from_edges(0.02 * np.arange(7))[:, None],
        ado.Bins.from_edges(np.linspace(0, np.pi / 2, 31)),
    )
    found = ado.transmittance(stack_of("0.001:3.59:0.86:1.4:0.5"), rho=rings, angle=cones, atol=1e9)
    return ado.Estimate(found.value[2, 5], found.error[2, 5]), 15.01


def from_two_levels():
    request = checked_request(
        stack_of("0.0588:7.2:0.875:1.42:4.05 / 0.235:0.346:0.0127:1.38:inf"),
        ado.PencilBeam(),
        "reflectance",
        rho=[0.0116, 0.0185, 0.652],
    )
    found = layers.solve(request, Tolerance(0.5), layers.Budget(work=0, patience=0, enough=1))
    return ado.Estimate(found.value[1], found.error[1]), 0.740


def between_stacks():
    stacks = [stack_of(f"0.1:{mus}:{g}:1.4:0.5") for mus in (3, 4, 5, 6) for g in (0.5, 0.6, 0.7, 0.8)]
    truth = [ado.transmittance(stack, rtol=1e-7).value for stack in stacks]
    return ado.transmittance(stacks, rtol=1e-3), np.array(truth)


def at_a_front():
    stack, times = stack_of("0.05:1:0:1:inf"), np.array([2.01, 2.1, 2.4]) / 299.792458e9
    found = ado.fluence(stack, 2, 40, time=times, source=ado.PencilBeam((0, 0, 40)), rtol=0.5)
    infinite = ado.fluence(stack.layers[0].medium, 2, 0, time=times[1], rtol=1e-3)
    return ado.Estimate(found.value[1], found.error[1]), infinite.value


@pytest.mark.parametrize(
    ("owner", "margin", "removed", "call"),
    [
        (margins, "LATEST_CHANGE", 1, in_a_steep_tail),
        (margins, "EARLIER_CHANGE", 1e-30, where_two_levels_agree),
        (
            Readings,
            "change_from",
            lambda fine, coarse: abs(fine.values[0] - coarse.values[0]),
            where_their_errors_cross,
        ),
        (margins, "BETWEEN_STACKS", 0, between_stacks),
        (margins, "ONLY_CHANGE", 0, from_two_levels),
        (margins, "MANY_CONES", 1, in_many_cones),
        pytest.param(margins, "FRONT", 0, at_a_front, marks=pytest.mark.slow),
    ],
)
def test_the_truth_escapes_the_error_without_the_margin(monkeypatch, owner, margin, removed, call):
    guarded, truth = call()
    assert (abs(guarded.value - truth) <= guarded.error).all()
    monkeypatch.setattr(owner, margin, removed)
    bare, truth = call()
    assert (abs(bare.value - truth) > bare.error).any()
