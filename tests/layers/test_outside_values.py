"""The layered solver against values that it had no part in."""

import numpy as np
import plain_route
import pytest
from scipy import integrate
from stacks import numbers, reference_groups, solve_group, stack_of

import ado

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
GROUPS = reference_groups()
THREE_LAYERS = "0.1:10:0.9:1.37:1 / 0.1:1:0:1.37:1 / 0.2:1:0.7:1.37:2"


def is_dear(name):
    layers, _, axes = name.split(", ")
    return (axes == "rho z" and "/" in layers) or (axes == "rho time" and not layers.endswith("inf"))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * is_dear(name)) for name in GROUPS]
)
def test_the_reference_rows(name):
    """Across the plane a rough solution is quick. benchmarks/layers_accuracy.py takes the default rtol."""
    rows = GROUPS[name]
    rtol = 1e-4 if "fx" in name else 5e-3 if "time" in name else 2e-3
    found = solve_group(rows, rtol)
    allowed = (rtol + 2 * rows["relative_error"]) * abs(rows["value"])
    assert (abs(found.value - rows["value"]) <= allowed).all()


@pytest.mark.slow
def test_the_default_accuracy_of_a_half_space():
    rows = GROUPS["0.01:10:0.9:1.4:inf, reflectance, rho"]
    found = solve_group(rows)
    assert (found.error <= 1e-5 * found.value).all()
    assert (abs(found.value / rows["real"] - 1) <= 1e-5 + 2 * rows["relative_error"]).all()


@pytest.mark.parametrize(
    ("layers", "reflected", "transmitted", "digits"),
    [
        ("1:9:0.75:1:0.2", 0.097394639, 0.66095770, 1e-8),  # van de Hulst's slab
        ("0.1:0.9:0:1.5:inf", 0.2599186 - 0.04, None, 6e-8),  # Giovanelli's half-space
        (THREE_LAYERS, 0.2378563, 0.0960477, 6e-8),  # the MCML manual's example
    ],
)
def test_published_totals(layers, reflected, transmitted, digits):
    """The converged values of these problems, from two other codes: see tests/data/README.md."""
    assert ado.reflectance(stack_of(layers), rtol=1e-8).value == pytest.approx(reflected, abs=digits)
    if transmitted:
        assert ado.transmittance(stack_of(layers), rtol=1e-8).value == pytest.approx(transmitted, abs=digits)


@pytest.mark.parametrize(
    ("layers", "totals"), [("0.01:0.99:0:1:1", [0.48652, 0.49163]), ("0.01:0.99:0.5:1:4", [0.61996, 0.30605])]
)
def test_van_de_hulsts_oblique_beams(layers, totals):
    beam = ado.PencilBeam(direction=(3**0.5, 0, 1))
    found = [each(stack_of(layers), source=beam).value for each in (ado.reflectance, ado.transmittance)]
    assert found == pytest.approx(totals, abs=1e-5)


@pytest.mark.slow
def test_ganapols_half_space():
    stack = stack_of("0.01:0.99:0:1:inf")
    broad = ado.fluence(stack, z=[0.5, 1, 5]).value
    assert broad == pytest.approx([3.23075, 3.31086, 1.89899], rel=5e-6)
    pencil = ado.fluence(stack, [2.16, 5.1, 10], 2, rtol=1e-4).value
    assert pencil == pytest.approx([3.7865e-2, 6.6777e-3, 8.0654e-4], rel=2e-4)


@pytest.mark.parametrize("albedo", [0.05, 0.6, 0.999])
def test_chandrasekhars_h_function(albedo):
    def integrand(angle):
        return np.log(1 - albedo * angle / np.tan(angle))

    h = np.exp(-integrate.quad(integrand, 0, np.pi / 2, epsabs=1e-13, epsrel=1e-13)[0] / np.pi)
    found = ado.reflectance(stack_of(f"{1 - albedo}:{albedo}:0:1:inf"), rtol=1e-8)
    assert found.value == pytest.approx(1 - np.sqrt(1 - albedo) * h, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_random_stacks_against_the_plain_route(seed):
    rng = np.random.default_rng(seed)
    rows = rng.uniform([0.01, 0.5, -0.5, 1, 0.05], [1, 8, 0.8, 1.6, 1.5], (rng.integers(1, 3), 5)).round(1)
    rows[:, 0] += 0.02
    layers = " / ".join(":".join(map(str, row)) for row in rows)
    outside, fx = rng.choice([1, 1.33, 1.6], 2), 0.05 * (seed % 2)
    stack, depth = stack_of(layers, *outside), rows[:, 4].sum() / 3
    found = [each(stack, fx=fx) for each in (ado.reflectance, ado.transmittance)]
    found.append(ado.fluence(stack, z=depth, fx=fx))
    settings = {"outside": outside, "depths": [depth], "per_panel": 14 if fx else 24, "orders": 5}
    plain = plain_route.transform(numbers(layers), 2 * np.pi * fx, **settings)
    assert [each.value for each in found] == pytest.approx(plain, rel=2e-5)


def test_rings_on_the_beam_against_the_plain_route():
    layers, edges = "0.2:4:0.5:1.4:inf", np.array([0, 0.5, 1, 2])
    within = plain_route.against_radius(numbers(layers), edges[1:], within=True, per_panel=8, orders=6)[:, 0]
    found = ado.reflectance(stack_of(layers), rho=ado.Bins.from_edges(edges), rtol=1e-3).value
    assert np.cumsum(found * np.pi * np.diff(edges**2)) == pytest.approx(within, rel=1e-3)
