import numpy as np
import pytest
from numpy.testing import assert_allclose

import ado

SOURCES = [
    ado.PencilBeam(),
    ado.PencilBeam((0.2, -0.1, 0.3), (1, 2, -2)),
    ado.IsotropicPoint((0.3, 0, 0.1)),
    ado.GaussianBeam(0.5),
    ado.FlatTopBeam(0.6, (0, 0, 0.2)),
]
IDS = ["pencil", "tilted", "point", "gaussian", "flat-top"]


@pytest.mark.parametrize("source", SOURCES, ids=IDS)
@pytest.mark.slow
def test_rings_hold_all_the_energy(thin_medium, source):
    rho, z = np.array([0, 0.5, 40])[:, None], np.array([-40, 0.25, 40])
    found = ado.ring_average(thin_medium, rho[:-1], rho[1:], z[:-1], z[1:], source=source, rtol=1e-4)
    volumes = np.pi * np.diff(rho**2, axis=0) * np.diff(z)
    assert abs((found.value * volumes).sum() - 1 / thin_medium.mua) <= (found.error * volumes).sum()


@pytest.mark.parametrize("source", SOURCES, ids=IDS)
@pytest.mark.slow
def test_voxels_hold_all_the_energy(thin_medium, source):
    edges = np.array([-40, 0.25, 40])
    found = ado.voxel_average(thin_medium, edges, edges, edges, source=source, rtol=1e-3)
    volumes = np.einsum("i,j,k", *[np.diff(edges)] * 3)
    assert abs((found.value * volumes).sum() - 1 / thin_medium.mua) <= (found.error * volumes).sum()


def test_a_ring_is_the_mean_of_its_points(paper_medium, gauss):
    (rho, width), (z, height) = gauss([0.5, 1.5], 14), gauss([-0.5, 0.5], 14)
    mean = (rho * width) @ ado.fluence(paper_medium, rho[:, None], z).value @ height
    assert_allclose(ado.ring_average(paper_medium, 0.5, 1.5, -0.5, 0.5).value, mean, rtol=1e-6)


def test_a_ring_that_holds_the_source_is_the_mean_of_its_points_and_the_beam(thin_medium, gauss):
    graded = np.append(0, np.geomspace(1e-6, 0.5, 9))
    (rho, width), (z, height) = gauss(graded, 7), gauss(np.append(-graded[:0:-1], graded), 7)
    scattered = (2 * np.pi * rho * width) @ ado.fluence(thin_medium, rho[:, None], z).value @ height
    expected = (scattered - np.expm1(-1) / 2) / (np.pi / 4)
    assert_allclose(ado.ring_average(thin_medium, 0, 0.5, -0.5, 0.5).value, expected, rtol=1e-6)


def test_voxels_of_a_large_grid_are_the_means_of_their_points(thin_medium, gauss):
    edges, source = np.linspace(-4, 4, 33), ado.PencilBeam((0.1, 0.05, 0), (0.3, 0, 1))
    found = ado.voxel_average(thin_medium, edges, edges, edges, source=source)
    for index in [(0, 0, 0), (31, 3, 20), (16, 18, 16), (16, 16, 13), (9, 25, 31)]:
        nodes, weights = zip(*(gauss(edges[i : i + 2], 6) for i in index), strict=True)
        points = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1)
        mean = 64 * np.einsum("ijk,i,j,k", ado.fluence_at(thin_medium, points, source=source).value, *weights)
        assert abs(found.value[index] - mean) <= found.error[index] + 1e-7 * mean


def test_a_beam_along_an_edge_belongs_to_the_voxel_above():
    clear = ado.Medium(0.5, 0, ado.Isotropic())
    found = ado.voxel_average(clear, [-1, 0, 1], [-1, 0, 1], [0, 2]).value[..., 0]
    assert_allclose(found, [[0, 0], [0, 1 - np.exp(-1)]], rtol=1e-14)


def test_a_tilted_beam_leaves_its_chord_in_each_ring():
    clear, source = ado.Medium(0.5, 0, ado.Isotropic()), ado.PencilBeam(direction=(3, 0, 4))
    found = ado.ring_average(clear, [0, 3], [3, 9], 0, 8, source=source).value
    lengths = -np.diff(np.exp(-0.5 * np.array([0, 5, 10]))) / 0.5
    assert_allclose(found, lengths / (8 * np.pi * np.array([9, 72])), rtol=1e-13)
