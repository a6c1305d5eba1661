import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import ado

POINT = ado.IsotropicPoint()


def once_scattered(medium, rho, z, gauss):
    """Directions in the plane y = 0, and the fluence that arrives about each."""
    angle, weights = gauss(np.linspace(np.arctan2(rho, z), np.pi, 20), 10)
    directions = np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
    return directions, weights * ado.single_scattering_weight(medium, [rho, 0, z], angle)


def all_light(medium, rho, z, gauss, rtol):
    """The same for all the light, with the azimuths crowded towards the sheet that crosses the beam."""
    start = np.arctan2(rho, z)
    angle, turn = gauss([0, start / 2, 0.9 * start, start, 1.1 * start, (np.pi + start) / 2, np.pi], 6)
    phi, spin = gauss([0, 1e-4, 1e-3, 0.01, 0.06, 0.3, 1.2, np.pi], 6)
    sine = np.sin(angle)[:, None]
    half = np.stack(np.broadcast_arrays(sine * np.cos(phi), sine * np.sin(phi), np.cos(angle)[:, None]), -1)
    half = half.reshape(-1, 3)
    light = ado.radiance(medium, [rho, 0, z], half, rtol=rtol).value * (sine * turn[:, None] * spin).ravel()
    sheet, sheet_light = once_scattered(medium, rho, z, gauss)
    return np.vstack([half, half * [1, -1, 1], sheet]), np.hstack([light, light, sheet_light])


@pytest.mark.parametrize("z", [-3, 4])
def test_the_radiance_adds_up_to_the_fluence_and_the_flux(paper_medium, sphere, z):
    directions, weights = sphere(14, 14)
    light = weights * ado.radiance(paper_medium, [3, 2, z], directions).value
    assert_allclose(light.sum(), ado.fluence_at(paper_medium, [3, 2, z]).value, rtol=1e-6)
    assert_allclose(light @ directions, ado.flux(paper_medium, [3, 2, z]).value, rtol=3e-6)


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
@pytest.mark.slow
def test_near_the_beam_it_does_so_with_the_single_scattering(thin_medium, gauss):
    directions, light = all_light(thin_medium, 0.6, 0.4, gauss, 1e-5)
    # The tolerance is that of this test's own quadrature.
    assert_allclose(light.sum(), ado.fluence(thin_medium, 0.6, 0.4).value, rtol=2e-5)
    assert_allclose((light @ directions)[::2], ado.flux(thin_medium, [0.6, 0, 0.4]).value[::2], rtol=2e-5)
    direction = np.array([0.36, 0.8, -0.48])
    line = ado.radiance(thin_medium, [0.6, 0, 0.4] + 4e-3 * np.outer([-1, 0, 1], direction), direction).value
    streaming = (line[2] - line[0]) / 8e-3 + thin_medium.mut * line[1]
    assert_allclose(
        streaming, thin_medium.mus * thin_medium.phase.density(directions @ direction) @ light, rtol=1e-4
    )


@pytest.mark.parametrize("source", [ado.PencilBeam(), POINT], ids=["pencil", "point"])
def test_the_transport_equation(paper_medium, sphere, source):
    position, direction = np.array([4.0, 1, 2]), np.array([0.36, 0.8, -0.48])
    directions, weights = sphere(14, 28)
    around = ado.radiance(paper_medium, position, directions, source=source, rtol=1e-7).value
    # The radiance has no harmonics past degree 13 here, so the phase function may be cut there.
    phase = ado.TruncatedHenyeyGreenstein(0.9, 13).density(directions @ direction)
    line = position + 0.1 * np.outer(np.arange(-2, 3), direction)
    along = ado.radiance(paper_medium, line, direction, source=source, rtol=1e-7).value
    slope = along @ [1, -8, 0, 8, -1] / 1.2
    # The slope is 3 % of each other term.
    assert_allclose(
        slope, paper_medium.mus * (weights * phase) @ around - paper_medium.mut * along[2], rtol=3e-5
    )


@pytest.mark.parametrize(("medium", "scale", "rtol"), [("paper_medium", 3, 1e-6), ("thin_medium", 0.5, 1e-5)])
def test_reciprocity(request, medium, scale, rtol):
    medium, rng = request.getfixturevalue(medium), np.random.default_rng(0)
    for _ in range(6):
        position, (start, end) = scale * np.array([1, 1, 0.5]), rng.normal(size=(2, 3))
        there = ado.radiance(medium, position, end, source=ado.PencilBeam(direction=start), rtol=rtol)
        back = ado.radiance(medium, [0, 0, 0], -start, source=ado.PencilBeam(position, -end), rtol=rtol)
        assert abs(there.value - back.value) <= there.error + back.error


def test_a_point_source_is_pencil_beams_in_all_directions(paper_medium, sphere):
    beams, weights = sphere(10, 12)
    position, direction = np.array([1.0, 0, 4]), np.array([0.6, 0.8, 0])
    turns = [Rotation.align_vectors([0, 0, 1], beam)[0] for beam in beams]
    rays = (np.array([turn.apply(vector) for turn in turns]) for vector in (position, direction))
    mean = weights @ ado.radiance(paper_medium, *rays).value / (4 * np.pi)
    assert_allclose(ado.radiance(paper_medium, position, direction, source=POINT).value, mean, rtol=2e-6)


@pytest.mark.parametrize("source", [ado.PencilBeam((0, 0.1, 0), (1, 0, 2)), POINT], ids=["pencil", "point"])
def test_the_flux_loses_what_is_absorbed(thin_medium, source):
    position = np.array([0.2, -0.1, 0.3])
    flux = ado.flux(thin_medium, position + 2e-3 * np.arange(-2, 3)[:, None, None] * np.eye(3), source=source)
    divergence = np.einsum("i,ijj", np.array([1, -8, 0, 8, -1]) / 0.024, flux.value)
    assert_allclose(divergence, -0.4 * ado.fluence_at(thin_medium, position, source=source).value, rtol=1e-5)


def test_the_weights_of_the_unscattered_light(thin_medium):
    points = [[0, 0, 2], [0, 0, -2], [0, 1.2, 1.6]]
    assert_allclose(ado.unscattered_weight(thin_medium, points), [np.exp(-4), 0, 0], rtol=1e-14)
    assert_allclose(
        ado.unscattered_weight(thin_medium, points, source=POINT), np.exp(-4) / (16 * np.pi), rtol=1e-14
    )


def test_without_scattering_only_the_delta_functions_are_left():
    clear = ado.Medium(0.5, 0, ado.Isotropic())
    assert ado.radiance(clear, [1, 0, 0], [1, 0, 0], source=POINT).value == 0
    assert_allclose(
        ado.flux(clear, [0, 2, 0], source=POINT).value, [0, np.exp(-1) / (16 * np.pi), 0], rtol=1e-6
    )


@pytest.mark.parametrize(("medium", "rho"), [("paper_medium", 200), ("thin_medium", 400)])
def test_the_far_tail_adds_up_to_the_fluence(request, sphere, medium, rho):
    medium, (directions, weights) = request.getfixturevalue(medium), sphere(24, 24, np.pi)
    found = ado.radiance(medium, [rho, 0, 0], np.vstack([directions, [1, 0, 0]]))
    assert_allclose(weights @ found.value[:-1], ado.fluence(medium, rho, 0).value, rtol=1e-6)


def test_a_direction_is_normalized(paper_medium):
    found = ado.radiance(
        paper_medium, [6, 0, 0], [[0.6, 0, 0.8], [3e-200, 0, 4e-200], [3e200, 0, 4e200]]
    ).value
    assert_allclose(found, found[0], rtol=1e-12)


def test_looking_straight_at_a_source_is_infinite(thin_medium):
    with pytest.warns(ado.SingularityWarning):
        assert ado.radiance(thin_medium, [1, 1, 0], [2, 2, 0], source=POINT).value == np.inf
    with pytest.warns(ado.SingularityWarning):
        assert (ado.radiance(thin_medium, [[0, 0, 1], [0, 0, -1]], [0, 0, -1]).value == np.inf).all()


def test_a_ray_that_crosses_the_beam_warns_and_is_named():
    medium = ado.Medium(0.4, 1.6, ado.Isotropic())
    with pytest.warns(ado.AccuracyWarning, match="1 of 2 values: x=1, y=0, z=1, sx=1"):
        ado.radiance(medium, [1, 0, 1], [[1, 0, 0], [-1, 0, 0]], rtol=1e-5)


@pytest.mark.parametrize("source", [ado.PencilBeam((0, 0, 0.2)), ado.IsotropicPoint((0, 0, 0.2))], ids=str)
def test_bins_of_direction_add_up_to_the_fluence_of_their_ring(thin_medium, source):
    rings = [0, 0.5], [0.5, 1], [-0.3, 1], [0.7, 2]
    found = ado.radiance_average(thin_medium, *rings, [-1, 1], [0, np.pi], source=source).value
    assert_allclose(
        4 * np.pi * found.ravel(), ado.ring_average(thin_medium, *rings, source=source).value, rtol=1e-4
    )


@pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
@pytest.mark.parametrize("source", [ado.PencilBeam(), POINT], ids=["pencil", "point"])
def test_bins_near_the_source_have_honest_errors(source):
    medium, rho = ado.Medium(0.001, 1, ado.Isotropic()), np.array([1, 2, 4])
    cells = rho, rho + 1, 0.3 * rho, 0.3 * rho + 1, np.linspace(-1, 1, 13), np.linspace(0, np.pi, 7)
    rough, fine = (ado.radiance_average(medium, *cells, source=source, rtol=rtol) for rtol in (5e-2, 1e-5))
    assert (np.abs(rough.value - fine.value) <= rough.error).mean() >= 0.99


def test_a_bin_is_the_mean_of_its_rays(paper_medium, gauss):
    rules = [gauss(ends, 3) for ends in ([4, 4.5], [1, 1.5], [0.2, 0.5], [1, 1.4])]
    rho, z, mu, phi = np.meshgrid(*(nodes for nodes, _ in rules), indexing="ij")
    sine = np.sqrt(1 - mu * mu)
    rays = np.stack([rho, 0 * z, z], -1), np.stack([sine * np.cos(phi), sine * np.sin(phi), mu], -1)
    weights = rho * np.einsum("i,j,k,l", *(weights for _, weights in rules))
    found = ado.radiance_average(paper_medium, 4, 4.5, 1, 1.5, [0.2, 0.5], [1, 1.4], rtol=1e-6).value
    assert_allclose(found, np.average(ado.radiance(paper_medium, *rays).value, weights=weights), rtol=2e-6)
