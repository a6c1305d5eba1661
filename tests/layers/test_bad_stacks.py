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
        (lambda: ado.reflectance(SLAB, rho=1, source=OBLIQUE), "oblique beam"),
        (lambda: ado.reflectance(SLAB, rho=1, source=ado.DiffuseLight()), "DiffuseLight"),
        (lambda: ado.reflectance(SLAB, angle=ado.Bins(0, 30)), "radians"),
        (lambda: ado.absorption(SLAB, layer=1), "from 0 to 0"),
        (lambda: ado.reflectance(SLAB, time=1e-9, frequency=1e8), "not both"),
        (lambda: ado.reflectance(SLAB, time=5), "5ns"),
        (lambda: ado.mean_time(stack_of("0:5:0:1:inf")), "infinite"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
