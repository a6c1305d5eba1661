"""Fibres, discs and oblique beams: reference values, limits, Monte Carlo and refusals."""

import numpy as np
import pytest
from scipy.special import jv
from stacks import INSTRUMENTS, simulated, stack_of

import ado
import montecarlo as mc
from ado.numerics.cubature import gauss
from ado.numerics.special import bessels
from ado.problem.profiles import Disc, Gaussian

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
THIN = "0.1:1.5:0.5:1.4:0.6"
TISSUE = stack_of("0.2:6:0.5:1.4:inf", n_above=1.45)
TILT = (0.48, 0.36, 0.8)
ROWS = INSTRUMENTS.query("quantity == 'reflectance'")
GROUPS = dict(list(ROWS.groupby(ROWS["source"] + np.where(ROWS["fx"].isna(), " in space", ""))))


def agree(first, second, tight):
    """Within their errors, which are below this share of the largest value."""
    assert (first.error + second.error <= tight * abs(first.value).max()).all()
    assert (abs(first.value - second.value) <= first.error + second.error).all()


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * ("space" in name)) for name in GROUPS]
)
def test_the_reference_rows(name):
    rows, first = GROUPS[name], GROUPS[name].iloc[0].dropna()
    kind, *numbers = first["source"].split(":")
    numbers = np.array(numbers, float)
    tilt = np.radians(numbers[0])
    source = (
        ado.Fibre(*numbers) if kind == "fibre" else ado.PencilBeam(direction=(np.sin(tilt), 0, np.cos(tilt)))
    )
    where = {name: np.array(rows[name]) for name in ("rho", "x", "y", "fx", "fy") if name in first}
    detector = {name: first.get(name) for name in ("aperture", "detector_radius")}
    found = ado.reflectance(
        stack_of(first["layers"], first["n_above"]), source=source, **where, **detector, rtol=2e-4
    )
    truth = np.array(rows["real"] + 1j * rows["imaginary"].fillna(0))
    assert found.value == pytest.approx(truth, rel=1e-4)
    assert (abs(found.value - truth) <= found.error + 2 * rows["relative_error"] * abs(truth)).all()


@pytest.mark.parametrize("aperture", [0, 1e-4, 5e-4])
def test_a_fibre_of_no_aperture_is_a_flat_top_beam(aperture):
    sources = ado.Fibre(0.3, aperture), ado.FlatTopBeam(0.3)
    agree(*(ado.transmittance(stack_of(THIN), fx=[0, 0.3], source=one, rtol=1e-4) for one in sources), 2e-4)


@pytest.mark.parametrize("n_above", [1.0, 1.6])
def test_a_fibre_of_full_aperture_is_diffuse_light(n_above):
    stack = stack_of(THIN, n_above)
    for quantity in ado.reflectance, ado.transmittance, ado.specular_reflectance:
        fibre, diffuse = (quantity(stack, source=one) for one in (ado.Fibre(1, n_above), ado.DiffuseLight()))
        assert fibre.value == pytest.approx(diffuse.value, rel=1e-9)


@pytest.mark.parametrize(("aperture", "n_above"), [(0.22, 1), (0.999, 1), (1.2, 1.6), (1.4, 1.6), (1.5, 1.6)])
def test_all_of_a_fibres_light_is_somewhere(aperture, n_above):
    stack, fibre = stack_of(THIN, n_above), ado.Fibre(0.1, aperture)
    parts = ado.specular_reflectance, ado.reflectance, ado.transmittance, ado.absorption
    assert sum(part(stack, source=fibre).value for part in parts) == pytest.approx(1, abs=1e-5)


def test_source_and_detector_can_be_swapped():
    """The mean over the detector, over the square of its aperture, is the same both ways."""
    fibres = (0.1, 0.22), (0.25, 0.6)
    found = [
        ado.reflectance(
            TISSUE, rho=[0, 1.2], source=ado.Fibre(*one), detector_radius=b, aperture=na, rtol=3e-3
        )
        for one, (b, na) in (fibres, fibres[::-1])
    ]
    ratio = (0.6 / 0.22) ** 2
    agree(found[0], ado.Estimate(ratio * found[1].value, ratio * found[1].error), 6e-3)


@pytest.mark.parametrize("source", [ado.PencilBeam(), ado.GaussianBeam(0.3), ado.FlatTopBeam(0.4)])
def test_a_disc_on_the_axis_is_a_ring(source):
    ask = {"stack": stack_of("0.5:4:0:1:1"), "source": source, "rtol": 3e-3}
    agree(
        ado.transmittance(rho=0, detector_radius=0.5, **ask),
        ado.transmittance(rho=ado.Bins(0, 0.5), **ask),
        6e-3,
    )


@pytest.mark.parametrize("profile", [Gaussian(0.3), Disc(0.3), Disc(0.8)])
def test_the_power_in_a_disc_is_the_sum_over_its_circles(profile):
    rho, (nodes, weights) = np.array([0, 0.1, 0.4, 0.7, 1.2]), gauss(1500)
    summed = profile.around(rho[:, None], 0.5 * nodes) @ (0.25 * nodes * weights)
    assert profile.in_disc(rho, 0.5) == pytest.approx(summed, rel=2e-3, abs=1e-12)


def test_bessel_functions_of_all_orders():
    x = np.concatenate([[0, 2.404825557695773], np.geomspace(1e-6, 500, 300)])
    assert bessels(x, 40) == pytest.approx(jv(np.arange(40)[:, None], x), rel=1e-9, abs=1e-13)


@pytest.mark.parametrize(
    "where",
    [
        {"fx": 0.2, "fy": [0, -0.3]},
        {"x": [1, -1.5], "y": 0.5},
        {"rho": ado.Bins.from_edges([0, 1, np.inf])},
        {"x": ado.Bins.from_edges([-1, 0, 2]), "y": ado.Bins(0, 1)},
    ],
)
def test_a_slight_tilt_is_the_normal_beam(where):
    beams = ado.PencilBeam(direction=(1e-6, 2e-6, 1)), ado.PencilBeam()
    agree(
        *(ado.reflectance(stack_of("0.2:6:0:1:inf"), **where, source=one, rtol=1e-2) for one in beams), 2e-2
    )


def test_turning_the_beam_turns_the_pattern_and_raising_it_moves_the_entry():
    along_x = ado.reflectance(TISSUE, fx=0.3, fy=0.1, source=ado.GaussianBeam(0.5, direction=(0.6, 0, 0.8)))
    along_y = ado.reflectance(
        TISSUE, fx=-0.1, fy=0.3, source=ado.GaussianBeam(0.5, (0, -3, -4), (0, 0.6, 0.8))
    )
    assert along_x.value.imag < -0.1 * along_x.value.real < 0
    assert along_y.value == pytest.approx(along_x.value, rel=1e-9)


def test_a_beam_leaves_a_glass_plate_to_one_side():
    plate, beam = stack_of("0:0:0:1.5:2"), ado.PencilBeam(direction=(0.6, 0, 0.8))
    offset, mirrored = 2 * np.tan(np.arcsin(0.4)), ado.specular_reflectance(plate, source=beam).value
    pixels = ado.Bins.from_edges(offset * np.array([0, 0.9, 1.1, 2.9, 3.1]))
    found = ado.transmittance(plate, x=pixels, y=ado.Bins(-0.5, 0.5), source=beam).value
    first = (1 - mirrored) ** 2 / (0.2 * offset)
    assert found == pytest.approx([0, first, 0, first * mirrored**2], rel=1e-9, abs=1e-12)


EDGES = np.array([-1.5, -0.5, 0, 0.6, 1.5])
PIXELS = {"x": ado.Bins.from_edges(EDGES)[:, None], "y": ado.Bins.from_edges(EDGES)}
GATES = np.array([0, 6e-12, 15e-12, 40e-12])
SCENES = {
    "pixels": ("reflectance", "PencilBeam", [(0, 0, 0), TILT], PIXELS, {"x": EDGES, "y": EDGES}),
    "wide": ("transmittance", "FlatTopBeam", [0.4, (0, 0, 0), TILT], PIXELS, {"x": EDGES, "y": EDGES}),
    "rings": (
        *("transmittance", "GaussianBeam", [0.3, (0, 0, 0), TILT]),
        {"rho": ado.Bins.from_edges(EDGES[2:])[:, None], "frequency": [1e9, 2e10]},
        {"rho": EDGES[2:], "frequency": [1e9, 2e10]},
    ),
    "stripes in gates": (
        *("transmittance", "GaussianBeam", [0.3, (0, 0, 0), TILT]),
        {"fx": 0.2, "fy": -0.1, "time": ado.Bins.from_edges(GATES)},
        {"fx": [0.2], "fy": [-0.1], "time": GATES},
    ),
    "discs": (
        *("transmittance", "FlatTopBeam", [0.2, (0, 0, 0), TILT]),
        {"x": [0.3, -0.4], "y": 0.1, "detector_radius": 0.25},
        {"x": [0.3, -0.4], "y": [0.1], "detector_radius": 0.25},
    ),
    "fibres": (
        *("transmittance", "Fibre", [0.2, 0.5]),
        {"rho": [0, 0.3, 1], "detector_radius": 0.2, "aperture": 0.4},
        {"rho": [0, 0.3, 1], "detector_radius": 0.2, "aperture": 0.4},
    ),
    "fibres in gates": (
        *("reflectance", "Fibre", [0.2, 0.5]),
        {"rho": 1, "detector_radius": 0.3, "time": ado.Bins.from_edges(GATES[1:])},
        {"rho": [1], "detector_radius": 0.3, "time": GATES[1:]},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENES)
def test_a_thin_slab_against_monte_carlo(name):
    quantity, kind, given, where, axes = SCENES[name]
    found = getattr(ado, quantity)(
        stack_of(THIN), source=getattr(ado, kind)(*given), **where, rtol=0.03, atol=2e-3
    )
    (tally,) = simulated(THIN, mc.Detector(quantity, **axes), source=getattr(mc, kind)(*given))
    mean, noise = (part.reshape(found.value.shape) for part in (tally.mean, abs(tally.error)))
    assert (found.error + 4 * noise).sum() < 0.1 * abs(mean).sum()
    assert (abs(found.value - mean) <= found.error + 4.5 * noise).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ado.Fibre(0, 0.2), "radius must be positive"),
        (lambda: ado.Fibre(0.1, -0.2), "aperture must be 0 or more"),
        (lambda: ado.Fibre(0.1, 0.2, (0, 0, -1)), "on the top face"),
        (lambda: ado.reflectance(TISSUE, source=ado.Fibre(0.1, 1.5)), "exceeds the index above"),
        (
            lambda: ado.fluence(TISSUE.layers[0].medium, 1, 1, source=ado.Fibre(0.1, 0)),
            "infinite medium has none",
        ),
        (
            lambda: ado.reflectance(TISSUE, rho=1, detector_radius=0.1, aperture=1.5),
            "exceeds the index outside",
        ),
        (lambda: ado.reflectance(TISSUE, rho=1, detector_radius=0), "detector_radius must be positive"),
        (lambda: ado.reflectance(TISSUE, detector_radius=0.1), "centres of its discs"),
        (lambda: ado.reflectance(TISSUE, rho=ado.Bins(0, 1), detector_radius=0.1), "centres of its discs"),
        (lambda: ado.mean_time(TISSUE, rho=1, z=1, detector_radius=0.1), "light that leaves"),
        (lambda: ado.reflectance(TISSUE, rho=1, fy=0.1), "cannot be given together"),
        (
            lambda: ado.reflectance(TISSUE, fx=0.1, source=ado.PencilBeam((0, 0, -1), TILT)),
            "start on the z axis",
        ),
    ],
)
def test_bad_instruments_are_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
