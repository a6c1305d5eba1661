"""Barely scattered light, against closed forms, real rays and Monte Carlo."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from stacks import at_level, stack_of

import ado
from ado.layers.bent_rays import Azimuths
from ado.problem.checks import checked_request

ANGLES = np.linspace(0, np.pi, 400)
TABLE = ado.Tabulated(np.cos(ANGLES), ado.HenyeyGreenstein(0.6).density(np.cos(ANGLES)))
PHASES = [ado.Isotropic(), ado.Rayleigh(), ado.HenyeyGreenstein(0.7), ado.HenyeyGreenstein(-0.5), TABLE]
PHASES += [ado.Gegenbauer(0.5, 1.0), ado.TwoTermHenyeyGreenstein(0.9, 0.7, -0.3)]


def fresnel(angle, n):
    """From a medium of index n into air, by the laws of sines and tangents."""
    if n * np.sin(angle) >= 1:
        return 1.0
    other = np.arcsin(n * np.sin(angle))
    across, along = (
        np.sin(angle - other) / np.sin(angle + other),
        np.tan(angle - other) / np.tan(angle + other),
    )
    return (across**2 + along**2) / 2


@pytest.mark.parametrize("count", [3, 4, 7, 12])
def test_the_bent_azimuths_integrate_the_lowest_powers_of_the_cosine(count):
    rule = Azimuths(count)
    assert [rule.weights @ rule.nodes**power for power in range(3)] == pytest.approx([1, 0, 0.5], abs=1e-12)
    assert (rule.nodes.imag < 0).all()  # so that exp(−i q ρ cos φ) fades


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
def test_a_point_under_a_surface_lights_only_the_cone_of_escape():
    """Without scattering, a ring holds the light of a range of angles. The critical one is at 1.02 mm."""
    edges = np.array([0, 0.3, 0.9, 1, 1.1])
    found = ado.reflectance(
        stack_of("0.5:0:0:1.4:inf"), rho=ado.Bins.from_edges(edges), source=ado.IsotropicPoint((0, 0, 1))
    )
    angles = np.minimum(np.arctan(edges), np.arcsin(1 / 1.4))
    power = [
        quad(lambda t: np.sin(t) / 2 * np.exp(-0.5 / np.cos(t)) * (1 - fresnel(t, 1.4)), *bounds)[0]
        for bounds in pairwise(angles)
    ]
    assert found.value * np.pi * np.diff(edges**2) == pytest.approx(power, rel=2e-4)


def test_a_film_scatters_once():
    """At an optical thickness of 1e-5, the second collisions are 1e-4 of the first."""
    film, edges = stack_of("0:1e-5:0.8:1:1"), np.array([0.02, 0.1, 0.5, 1, 3])
    found = (
        ado.transmittance(film, rho=ado.Bins.from_edges(edges), rtol=3e-4).value * np.pi * np.diff(edges**2)
    )

    def beyond(radius):
        def at(angle):
            return (
                2
                * np.pi
                * np.sin(angle)
                * film.layers[0].medium.phase.density(np.cos(angle))
                * (1 - radius / np.tan(angle))
            )

        return 1e-5 * quad(at, np.arctan(radius), np.pi / 2)[0]

    assert found == pytest.approx(-np.diff([beyond(radius) for radius in edges]), rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [ado.IsotropicPoint, ado.PencilBeam])
def test_a_deep_source_at_a_low_albedo_sees_an_infinite_medium(kind):
    stack, edges, z = (
        stack_of("0.8:0.2:0:1:inf"),
        np.array([0, 0.3, 1, 3])[:, None],
        np.array([-1, -0.25, 1.5]),
    )
    found = ado.ring_average(stack, edges[:-1], edges[1:], z + 15, z + 15.5, source=kind((0, 0, 15)))
    infinite = ado.ring_average(stack.layers[0].medium, edges[:-1], edges[1:], z, z + 0.5, source=kind())
    assert found.value == pytest.approx(infinite.value, rel=2e-4)


def random_request(seed):
    """A wide beam or wide cells, for which real rays are accurate too."""
    rng, layers = np.random.default_rng(seed), []
    for number in range(1 + seed % 3):
        mua, mus = (0, 0) if number == seed % 2 + 1 else (rng.choice([0, 0.5]), rng.uniform(3, 6))
        thickness = np.inf if number == seed % 3 and seed % 4 == 1 else rng.uniform(0.6, 1) if mus else 0.1
        layers.append(
            ado.Layer(ado.Medium(mua, mus, PHASES[seed % len(PHASES)], rng.choice([1, 1.4])), thickness)
        )
    stack, depth = ado.Stack(layers, *rng.choice([1, 1.5], 2)), min(layers[0].thickness, 1)
    source = [
        ado.GaussianBeam(1.0),
        ado.GaussianBeam(1.0, (0, 0, depth / 2), (0, 0, -1)),
        ado.FlatTopBeam(0.9),
    ][seed // 2 % 3]
    rings, z = ado.Bins.from_edges([0, 0.6, 1.5])[:, None], depth * np.array([0, 0.3, 1])
    quantity, where = [
        ("reflectance", {"rho": rings, "angle": ado.Bins.from_edges([0, 0.4, 1.2]), "aperture": 0.8}),
        ("fluence", {"rho": rings, "z": ado.Bins.from_edges(z)}),
        ("fluence", {"rho": [[0], [0.5]], "z": z + 0.05 * (stack.thickness > depth)}),
        (
            "transmittance" if stack.thickness < np.inf else "reflectance",
            {"x": rings, "y": ado.Bins(-1, 0.5)},
        ),
        ("fluence", {"rho": rings, "layer": 0}),
    ][seed % 5]
    return checked_request(stack, source, quantity, **where)


@pytest.mark.parametrize(
    "seed", [0, 1, 3, 4, *(pytest.param(seed, marks=pytest.mark.slow) for seed in [2, *range(5, 30)])]
)
def test_bent_rays_agree_with_real_ones(seed):
    request = random_request(seed)
    for level in 2, 3, 4:  # no finer than they must be
        bent, real = at_level(request, level, bent=True), at_level(request, level + 1)
        if bent == pytest.approx(real, rel=1e-3):
            break
    assert bent == pytest.approx(real, rel=1e-3)


RINGS = pd.read_csv(Path(__file__).parents[1] / "data" / "thin_stacks.csv").groupby("layers", sort=False)


def against_monte_carlo(layers, rtol):
    """For each face: the exact values' errors and differences, in units of the noise."""
    for quantity, rows in RINGS.get_group(layers).groupby("quantity"):
        rings = ado.Bins(np.array(rows["rho_lower"]), np.array(rows["rho_upper"]))
        found = getattr(ado, quantity)(stack_of(layers), rho=rings, rtol=rtol)
        noise = np.array(rows["standard_error"])
        yield found.error / noise, (found.value - np.array(rows["value"])) / noise


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
@pytest.mark.slow
@pytest.mark.parametrize("layers", RINGS.groups)
def test_thin_stacks_agree_with_monte_carlo_in_every_ring(layers):
    """Real rays alone give a mean square of 20 for the first stack, and miss a ring by 3 %."""
    # Glass slides and the film take more work than the usual limit, which an rtol below the default raises.
    is_hard = "/" in layers or layers.startswith("0.01:0.09:")
    for _, differences in against_monte_carlo(layers, 2e-5 if is_hard else None):
        assert np.mean(differences**2) < 2.2  # chance exceeds this once in a thousand


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
@pytest.mark.parametrize("rtol", [3e-3, 3e-2])
@pytest.mark.parametrize("layers", RINGS.groups)
def test_a_rough_value_at_a_caustic_has_an_honest_error(layers, rtol):
    for errors, differences in against_monte_carlo(layers, rtol):
        assert (abs(differences) < 1.5 * errors + 4).all()
