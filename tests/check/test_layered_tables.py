"""Tables and arrays of every quantity, against every axis."""

import math
import re

import numpy as np
import pytest

import adobench
from adobench import Cells, InputError
from adobench.checking.options import parse_options
from adobench.readers import read_result

MEDIUM = {"mua": 0.5, "mus": 4, "g": 0.6}
SLAB = MEDIUM | {"n": 1.4, "thickness": 1}
LAYERS = {"layers": ["mua=1,mus=5,g=0.5,thickness=0.2", {"mua": 0.1, "mus": 4, "g": 0.7, "n": 1.4}]}


@pytest.fixture
def read(tmp_path):
    def saved_and_read(text, options=SLAB, **more):
        (tmp_path / "t.csv").write_text(text)
        return read_result(tmp_path / "t.csv", None, parse_options(options | more)[0])

    return saved_and_read


@pytest.mark.parametrize(
    ("header", "row", "name", "bounds", "value"),
    [
        ("r_min (cm),r_max (cm),Rd (1/cm2)", "0.1,0.2,3", "reflectance", {"rho": (1, 2)}, 0.03),
        ("rho_min_cm,rho_max_cm,Rd_per_cm2", "0.1,inf,3", "reflectance", {"rho": (1, math.inf)}, 3),
        ("rho,R", "2,3", "reflectance", {"rho": (2, 2)}, 3),
        ("z_min,z_max,absorption (cm^-1)", "0,0.5,3", "absorption", {"z": (0, 0.5)}, 0.3),
        ("depth (cm),fluence", "0.05,3", "fluence", {"z": (0.5, 0.5)}, 3),
        ("fx (cycles/cm),T", "2,0.5", "transmittance", {"fx": (0.2, 0.2)}, 0.5),
        ("angle_min,angle_max,Tt (1/sr)", "45,90,3", "transmittance", {"angle": (np.pi / 4, np.pi / 2)}, 3),
        ("theta_lo (rad),theta_hi (rad),Rd", "1.000,1.571,3", "reflectance", {"angle": (1, np.pi / 2)}, 3),
        ("t_min_ps,t_max_ps,Rd (1/ps)", "10,20,3", "reflectance", {"time": (1e-11, 2e-11)}, 3e12),
        ("t_min_ps,t_max_ps,Rd (1/ps)", "10,inf,3", "reflectance", {"time": (1e-11, math.inf)}, 3),
        (
            "rho (cm),time (ns),reflectance (1/(cm² ns))",
            "1,0.5,3",
            "reflectance",
            {"rho": (10, 10), "time": (5e-10, 5e-10)},
            3e7,
        ),
        ("freq (MHz),Rd real,Rd imag", "100,3,-4", "reflectance", {"frequency": (1e8, 1e8)}, 3 - 4j),
        ("frequency,Rd_amplitude,Rd_phase (deg)", "1e8,2,-90", "reflectance", {"frequency": (1e8, 1e8)}, -2j),
        (
            "z,frequency_GHz,amplitude,phase_lag_deg",
            "1,2,2,90",
            "fluence",
            {"z": (1, 1), "frequency": (2e9, 2e9)},
            -2j,
        ),
        ("reflectance (%)", "25", "reflectance", {}, 0.25),
    ],
)
def test_a_row_comes_out_in_the_models_units(read, header, row, name, bounds, value):
    (recording,) = read(f"{header}\n{row}\n")
    cells = recording.field.cells
    assert (recording.observable.name, list(cells.bounds)) == (name, list(bounds))
    np.testing.assert_allclose(np.ravel(list(cells.bounds.values())), np.ravel(list(bounds.values())), 1e-12)
    np.testing.assert_allclose(recording.field.values.item(), value, 1e-12)


def test_each_column_of_totals_is_a_tally_with_its_own_error(read):
    text = "reflectance,reflectance_error,transmittance,absorption,absorption_err\n0.1,0.01,0.3,0.5,0.02\n"
    found = {r.label: (r.field.values.item(), r.field.errors) for r in read(text, aperture=0.5)}
    assert found == {"reflectance": (0.1, 0.01), "transmittance": (0.3, None), "absorption": (0.5, 0.02)}
    assert read(text, aperture=0.5)[1].observable.aperture == 0.5


def test_gates_are_also_summed(read):
    whole, gated = read("time_min (ns),time_max (ns),reflectance (1/ns)\n1,3,0.05\n0,1,0.2\n")
    np.testing.assert_allclose([whole.field.values.item(), whole.setup.gate], [0.3, 3e-9])
    np.testing.assert_allclose(gated.field.values, [2e8, 5e7])


def test_centres_from_half_a_step_are_bins_unless_said_otherwise(read):
    text = "r,reflectance\n0.12,4\n0.38,3\n0.62,2\n0.88,1\n"
    (recording,) = read(text)
    assert recording.field.cells.edges("rho").tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert "--bin-size 0" in recording.notes[0]
    assert read(text, bin_size=0)[0].field.cells.are_points


@pytest.mark.parametrize("first", [0, 1])
def test_layers_count_from_0_or_1(read, first):
    (recording,) = read(f"layer,absorption\n{first + 1},0.5\n{first},0.2\n", LAYERS, n_above=1.33)
    assert recording.field.cells.centres("layer").tolist() == [0, 1]
    assert recording.field.values.tolist() == [0.2, 0.5]
    assert (recording.case.stack.n_above, recording.case.stack.media[1].n) == (1.33, 1.4)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("time,reflectance\n0.5,1\n", SLAB, "(ns) or (ps)"),
        ("time (ns),reflectance\n0.5,1\n", SLAB, "--time-unit ns"),
        ("frequency,real,imag\n100,1,1\n", SLAB, "(MHz)"),
        ("frequency (MHz),reflectance\n100,1\n", SLAB, "real and imag"),
        ("frequency (MHz),amplitude,phase\n100,1,-30\n", SLAB, "(deg) or (rad)"),
        ("angle_min,angle_max,Rd\n0,1.5,1\n", SLAB, "(deg) or (rad)"),
        ("angle_min,angle_max,Rd\n0,120,1\n", SLAB, "beyond 90"),
        ("angle,Rd\n10,1\n", SLAB, "tallied in bins"),
        ("rho,Rd (1/mm)\n1,1\n", SLAB, "1/mm^2"),
        ("z,Rd\n1,1\n", SLAB, "has no depth"),
        ("x,Rd\n1,1\n", SLAB, "column named y"),
        ("Rd\n0.1\n0.2\n", SLAB, "says where they are"),
        ("transmittance\n0.1\n", MEDIUM, "give its thickness"),
        ("layer,absorption\n3,0.1\n", LAYERS, "numbered 0 to 1"),
        ("layer,absorption\n0,0.1\n", MEDIUM, "--layer"),
        ("Rd\n0.1\n", LAYERS | MEDIUM, "does not go with layers"),
        ("1 2\n3 4\n", MEDIUM, "--rho-edges"),
        ("1 2\n3 4\n", MEDIUM | {"rho_edges": "0:1:2", "z_edges": "0:1:2"}, "shape 2 × 2"),
    ],
)
def test_what_is_doubtful_is_refused_with_a_way_out(read, text, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text, options)


@pytest.mark.parametrize("name", ["rz.npy", "rz.txt"])
def test_an_array_is_checked_once_its_edges_are_given(rings, command, tmp_path, name):
    (np.save if name.endswith("npy") else np.savetxt)(tmp_path / name, rings.run.values * 31560)
    flags = "--mua", 0.5, "--mus", 4, "--g", 0.6, "--scale", "1/31560", "--gate", "5ns"
    assert "--rho-edges" in command(tmp_path / name, *flags).err
    assert command(tmp_path / name, *flags, "--rho-edges", "0:6.4:17", "--z-edges", "-5.6:6.4:31").status == 0


def test_the_python_call_refuses_a_real_value_at_a_frequency():
    with pytest.raises(InputError, match="is complex"):
        adobench.check([1.0], Cells.grid(frequency=[1e8]), quantity="reflectance", **SLAB)
