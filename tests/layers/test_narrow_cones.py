"""Bins of angle and apertures so narrow that the cosines of their bounds are one number."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from stacks import at_level, stack_of

import ado
from ado.problem.checks import checked_request

TISSUE = stack_of("0.1:2:0.5:1.4:inf")


@pytest.mark.parametrize("start", [0, 0.5])
@pytest.mark.parametrize("width", [1e-8, 1e-14])
def test_a_narrow_bin_has_the_radiance_of_a_wider_one(start, width):
    narrow, wider = ado.reflectance(TISSUE, angle=ado.Bins(start, start + np.array([width, 1e-5]))).value
    assert_allclose(narrow, wider, rtol=1e-5)


def test_a_tiny_aperture_holds_the_normal_radiance_times_its_solid_angle():
    normal = ado.reflectance(TISSUE, angle=ado.Bins(0, 1e-3)).value
    assert_allclose(ado.reflectance(TISSUE, aperture=1e-9).value, np.pi * 1e-18 * normal, rtol=1e-5)


def test_near_grazing_the_light_falls_as_the_square_of_the_cosine():
    """One factor is the projected area, and the other is Fresnel's."""
    widths = np.array([1e-5, 1e-8])
    wider, narrow = ado.reflectance(TISSUE, angle=ado.Bins(np.pi / 2 - widths, np.pi / 2)).value / widths**2
    assert_allclose(narrow, wider, rtol=1e-4)


def test_bent_rays_resolve_narrow_bins_too():
    widths, grazing = np.array([1e-3, 1e-12]), np.array([1e-4, 1e-8])
    angle = ado.Bins([0, 0, *(np.pi / 2 - grazing)], [*widths, np.pi / 2, np.pi / 2])
    request = checked_request(TISSUE, ado.PencilBeam(), "reflectance", rho=ado.Bins(0, 0.3), angle=angle)
    value = at_level(request, 2, bent=True) / [1, 1, *grazing**2]
    assert_allclose(value[1::2], value[::2], rtol=1e-3)
