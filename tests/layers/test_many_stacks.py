"""Lists of stacks, and derivatives."""

import numpy as np
import pytest
from stacks import INSTRUMENTS, stack_of

import ado

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
LAYERS = "{mua}:{mus}:{g}:1.4:{thickness} / 0.05:3:0.3:1.4:1"
USUAL = {"mua": 0.1, "mus": 4, "g": 0.5, "thickness": 0.5}
TILTED = ado.GaussianBeam(0.5, direction=(0.6, 0, 0.8))


def tissue(**changes):
    return stack_of(LAYERS.format(**USUAL | changes))


def random_stacks(seed, count):
    factors = np.exp(np.random.default_rng(seed).uniform(-0.6, 0.6, (count, 4)))
    return [tissue(**dict(zip(USUAL, row * list(USUAL.values()), strict=True))) for row in factors]


@pytest.mark.parametrize("seed", range(3))
def test_interpolated_stacks_keep_an_honest_error(seed):
    stacks = random_stacks(seed, 20)
    together = ado.reflectance(stacks, fx=0.1, rtol=1e-3)
    assert (together.error <= 1e-3 * together.value).all()
    for chosen in np.split(np.arange(20), 4):  # too few to be interpolated
        finer = ado.reflectance([stacks[i] for i in chosen], fx=0.1, rtol=1e-4)
        assert (abs(together.value[chosen] - finer.value) <= together.error[chosen] + finer.error).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda stack: ado.transmittance(stack, time=ado.Bins(1e-11, 3e-11)),
        lambda stack: ado.reflectance(stack, fx=0.1, fy=[0, 0.1], frequency=1e9, source=TILTED, rtol=1e-3),
        lambda stack: ado.absorption(stack, z=ado.Bins.from_edges([0, 0.6, 3])),
        lambda stack: ado.mean_paths(stack, source=ado.Fibre(0.1, 0.4)),
        lambda stack: ado.correlation(stack, delay=[1e-5, 1e-4], flow=1e-6, wavelength_nm=785),
        lambda stack: ado.derivatives(stack, by="mua")["mua"],
        ado.time_variance,
        ado.specular_reflectance,
    ],
)
def test_a_list_gives_each_stacks_values_on_a_first_axis(call):
    stacks = [tissue(), tissue(mus=40), stack_of("0:0:0:1.5:1 / 0.05:3:0.3:1.3:1"), tissue(thickness=0.7)]
    together = call(stacks)
    for value, error, alone in zip(together.value, together.error, map(call, stacks), strict=True):
        assert (abs(value - alone.value) <= error + alone.error).all()
        assert (error <= 3e-3 * abs(alone.value).max()).all()
    assert call(stacks[:1]).value.shape == (1, *together.value.shape[1:])


@pytest.mark.parametrize(
    ("stacks", "cause"),
    [
        ([], "is empty"),
        ([tissue(), None], r"stacks\[1\]"),
        ([tissue(), stack_of("1:1:0:1:1")], "has 1 layers"),
    ],
)
def test_a_bad_list_is_refused(stacks, cause):
    with pytest.raises(ValueError, match=cause):
        ado.reflectance(stacks)


@pytest.mark.slow
def test_the_reference_derivatives():
    rows = INSTRUMENTS.query("quantity == 'log_derivative'")
    stack, radii = stack_of(rows["layers"].iloc[0]), [2, 10]
    light, slopes = ado.reflectance(stack, rho=radii, rtol=1e-4), ado.derivatives(stack, rho=radii)
    for row in rows.itertuples():
        name, layer = row.parameter.rstrip("]").split("[")
        place = radii.index(row.rho)
        found = slopes[name].value[place, int(layer)] / light.value[place]
        assert found == pytest.approx(row.real, abs=1e-4)


@pytest.mark.parametrize(
    ("quantity", "where"),
    [
        ("reflectance", {"fx": [0, 0.2], "fy": 0.1, "source": TILTED}),
        ("transmittance", {"frequency": 2e9, "source": ado.Fibre(0.1, 0.4)}),
        ("absorption", {"layer": [0, 1]}),
        ("fluence", {"z": 0.8, "time": [2e-11, 4e-11]}),
        ("correlation", {"delay": [1e-5, 2e-4], "flow": [1e-6, 3e-6], "wavelength_nm": 785}),
    ],
)
def test_derivatives_are_the_slopes_between_separate_calls(quantity, where):
    slopes = ado.derivatives(tissue(), quantity, **where, rtol=1e-3)
    for name, usual in USUAL.items():
        less, more = (
            getattr(ado, quantity)(tissue(**{name: usual * share}), **where) for share in (0.97, 1.03)
        )
        slope = (more.value - less.value) / (0.06 * usual)
        assert slopes[name].value[..., 0] == pytest.approx(
            slope, rel=5e-3, abs=2e-4 * abs(more.value).max() / usual
        )


def test_scaling_all_lengths_changes_no_total():
    """So the derivatives by the coefficients balance those by the thicknesses."""
    slopes = ado.derivatives(tissue(), "transmittance")
    coefficients = slopes["mua"].value @ [0.1, 0.05] + slopes["mus"].value @ [4, 3]
    assert coefficients == pytest.approx(slopes["thickness"].value @ [0.5, 1], rel=1e-6)


def test_derivatives_that_do_not_exist():
    slopes = ado.derivatives(stack_of("0:0:0:1.5:1 / 0:3:0.3:1.4:inf"))
    assert np.isnan([slopes["mus"].value[0], slopes["mua"].value[1]]).all()
    assert slopes["thickness"].value[1] == slopes["g"].value[0] == 0
    assert slopes["mua"].value[0] < -2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"by": "n"}, "by must name"),
        ({"quantity": "flux"}, "quantity must be"),
        ({"delay": 1e-5}, "no other"),
    ],
)
def test_bad_derivatives_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ado.derivatives(tissue(), **arguments)
