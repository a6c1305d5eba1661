import math

import pytest
from stacks import stack_of

import ado

MEDIUM = ado.Medium(0.1, 5, ado.Isotropic())
HALF_SPACE, SLAB = stack_of("0.1:5:0:1.4:inf"), stack_of("0.1:5:0:1.4:2")
OBLIQUE = ado.PencilBeam(direction=(1, 0, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ado.Medium(0.1, 5, ado.Isotropic(), n=0), "n "),
        (lambda: ado.Stack([ado.Layer(MEDIUM)], n_above=-1), "n_above"),
        (lambda: ado.Layer(MEDIUM, thickness=0), "thickness"),
        (lambda: ado.Layer(MEDIUM, thickness=math.nan), "thickness"),
        (lambda: ado.Stack([ado.Layer(MEDIUM), ado.Layer(MEDIUM, 1)]), "last"),
        (lambda: ado.Stack([]), "layer"),
        (lambda: ado.fluence(SLAB, 1, 2.5), "outside the stack"),
        (lambda: ado.fluence(SLAB, 1, -0.1), "outside the stack"),
        (lambda: ado.reflectance(SLAB, source=ado.IsotropicPoint((0, 0, 3))), "outside the stack"),
        (lambda: ado.reflectance(SLAB, rho=1, fx=0.1), "rho and fx cannot be given together"),
        (lambda: ado.reflectance(SLAB, rho=-1), "rho"),
        (lambda: ado.transmittance(HALF_SPACE), "half-space has no transmittance"),
        (lambda: ado.absorption(SLAB, rho=1, source=OBLIQUE), "oblique beam"),
        (lambda: ado.reflectance(SLAB, rho=1, source=ado.DiffuseLight()), "DiffuseLight"),
        (lambda: ado.reflectance(SLAB, angle=ado.Bins(0, 30)), "radians"),
        (lambda: ado.absorption(SLAB, layer=1), "from 0 to 0"),
        (lambda: ado.reflectance(SLAB, time=1e-9, frequency=1e8), "not both"),
        (lambda: ado.reflectance(SLAB, time=5), "5ns"),
        (lambda: ado.mean_time(stack_of("0:5:0:1:inf")), "infinite"),
        (lambda: ado.reflectance(SLAB, fx=1e200), "fx is too large"),
        (lambda: ado.reflectance(SLAB, rho=1e-300), "rho is too small"),
        (lambda: ado.reflectance(SLAB, rho=1e300), "rho is too large"),
        (lambda: ado.reflectance(SLAB, rho=ado.Bins.from_edges([0, 1e-300, 1])), "bin of rho is too small"),
        (lambda: ado.reflectance(SLAB, x=-1e300, y=0), "x is too large"),
        (lambda: ado.reflectance(SLAB, x=0, y=1e-300), "y is too small"),
        (lambda: ado.reflectance(SLAB, angle=ado.Bins(0, 1e-300)), "angle is too small"),
        (lambda: ado.fluence(HALF_SPACE, 0, 1e300), "z is too large"),
        (lambda: ado.reflectance(stack_of("0.1:5:0:1.4:1e-300")), "thickness is too small"),
        (lambda: ado.reflectance(stack_of("0.1:5:0:1.4:1e300")), "thickness is too large"),
        (lambda: ado.reflectance(stack_of("0:1e-300:0:1.4:inf")), "mus is too small"),
        (lambda: ado.reflectance(SLAB, rho=1, source=ado.GaussianBeam(1e300)), "waist is too large"),
        (lambda: ado.reflectance(SLAB, rho=1, source=ado.FlatTopBeam(1e-300)), "radius is too small"),
        (lambda: ado.reflectance(SLAB, rho=1, source=ado.PencilBeam((1e300, 0, 0))), "position is too large"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_widest_ring_that_is_allowed_holds_the_total():
    ring = ado.reflectance(HALF_SPACE, rho=ado.Bins(0, 1e9)).value
    assert ring * math.pi * 1e18 == pytest.approx(ado.reflectance(HALF_SPACE).value, rel=2e-4)


def test_an_aperture_above_the_index_outside_warns_and_takes_all_light():
    with pytest.warns(UserWarning, match="aperture=22 exceeds the index outside, 1,"):
        assert ado.reflectance(SLAB, aperture=22).value == ado.reflectance(SLAB).value
