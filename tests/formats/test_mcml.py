import bz2
import gzip
import lzma
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adobench import InputError
from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Absorption

VERSION_1 = {"Rd_r", "A_rz", "Tt_r", "A_z", "Rd_a", "Tt_a", "Rd_ra", "Tt_ra", "Rd", "Tt", "A", "A_l", "Rsp"}


def shares(recording):
    return recording.field.values * recording.field.cells.volumes()


def block(text, keyword):
    """Where the numbers that follow a keyword stand."""
    return re.search(rf"^{keyword}\b[^\n]*\n([-+.\dE\s]+)", text, re.MULTILINE).span(1)


def numbers(text, keyword):
    start, end = block(text, keyword)
    return np.array(text[start:end].split(), float)


def with_block(text, keyword, values, form="%12.4E"):
    start, end = block(text, keyword)
    return text[:start] + "\n".join(form % value for value in np.ravel(values)) + "\n\n" + text[end:]


def saved(folder, text):
    (folder / "run.mco").write_text(text)
    return folder / "run.mco"


def as_gpu(text):
    """The header and the solid angles of CUDAMCML, for a run with three bins of angle."""
    text = text.replace("InParm \t", "InParam\t").replace(
        "absorption, transmission.", "absorption transmission"
    )
    for keyword in ("Rd_a", "Tt_a"):
        text = with_block(text, keyword, numbers(text, keyword) * (np.pi / 12) / np.sin(np.pi / 12), "%E")
    return text


@pytest.fixture(scope="module")
def text(data):
    return (data / "layers.mco").read_text()


@pytest.mark.parametrize("name", ["layers", "glass", "pulse", "buried"])
def test_real_runs_agree_with_our_monte_carlo(data, read, assert_like_our_monte_carlo, name):
    assert_like_our_monte_carlo(read(data / f"{name}.mco"))


def test_each_array_and_total_is_a_recording_in_mm(data, read):
    found = read(data / "layers.mco")
    assert set(found) == VERSION_1
    stack = found["Rd"].case.stack
    assert [layer.thickness for layer in stack.layers] == [0.4, 0.3, 0.5]
    assert (stack.media[0].mua, stack.media[0].mus, stack.media[0].n, stack.n_below) == (0.6, 4, 1.45, 1.2)
    assert found["A_rz"].field.cells.edges("rho").tolist() == [0, 0.4, 0.8, 1.2, 1.6, 2, math.inf]
    assert found["A_rz"].field.cells.edges("z") == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 1.2])
    assert found["Rsp"].field.values == pytest.approx((0.45 / 2.45) ** 2, rel=1e-5)
    assert found["Rd"].setup.photons == 400_000


def test_layers_that_share_a_bin_of_depth_are_left_out(data, read):
    (mask,) = read(data / "layers.mco")["A_l"].left_out.values()
    assert mask.tolist() == [False, True, True]
    assert not read(data / "glass.mco")["A_l"].left_out


def test_reflections_within_a_clear_first_layer_count_as_reflectance(data, read):
    found = read(data / "glass.mco")
    first = (0.9 / 2.9) ** 2
    assert sum(found[label].field.values[0] for label in ("Rd", "A", "Tt")) == pytest.approx(
        1 - first, abs=1e-5
    )
    assert "Rsp" not in found
    assert "second face" in found["Rd"].notes[0]


def test_version_2_gets_its_unscattered_light_back(data, read):
    found = read(data / "pulse.mco")
    assert shares(found["Td_ra"]).sum() == pytest.approx(found["Td + Tb"].field.values[0], rel=1e-4)
    assert shares(found["A_rz"]).sum() == pytest.approx(found["A"].field.values[0], rel=1e-4)
    assert found["A"].field.errors[0] == pytest.approx(5e-4, rel=0.2)
    # The beam takes 2.8 ps to cross, and comes back from the inner face after 3.0 ps. Gates are 2.5 ps.
    assert next(iter(found["Td_t"].left_out.values()))[:2].tolist() == [False, True]
    (mask,) = found["Rd_rt"].left_out.values()
    assert mask[0, :2].tolist() == [False, True]
    assert not mask[1:].any()
    assert not found["Rd_rt, summed over time"].left_out


def test_a_very_thick_last_layer_is_a_half_space(text, read, tmp_path):
    text = text.replace("0.2\t0.05\t", "0.2\t1E+08\t")
    assert read(saved(tmp_path, text))["Tt"].case.stack.thickness < math.inf, "light got through, by the file"
    for keyword in ("Tt_r", "Tt_a", "Tt_ra"):
        text = with_block(text, keyword, 0 * numbers(text, keyword))
    found = read(saved(tmp_path, re.sub(r"\S+(\s+#Transmittance)", r"0\1", text)))
    assert found["Rd"].case.stack.thickness == math.inf
    assert set(found) == VERSION_1 - {"Tt", "Tt_r", "Tt_a", "Tt_ra"}


def test_other_solid_angles_give_the_same_light(text, data, read, tmp_path):
    old = with_block(text, "Rd_ra", numbers(text, "Rd_ra") * np.sin(np.pi / 12) / (np.pi / 12))
    for variant in (old, as_gpu(text)):
        found = read(saved(tmp_path, variant))
        for label, recording in read(data / "layers.mco").items():
            assert found[label].field.values == pytest.approx(recording.field.values, rel=1e-4), label


def test_absorption_that_a_gpu_code_drops_is_not_missed(
    text, data, read, tmp_path, assert_like_our_monte_carlo
):
    case = Case("", read(data / "layers.mco")["A"].case.stack)
    cells = Cells.grid(rho=np.arange(7) * 0.4, z=np.arange(6) * 0.2)
    density = simulate(case, Absorption(), cells, photons=60_000, seed=2).values
    by_depth = (density * cells.volumes()).sum(axis=0)
    text = with_block(as_gpu(text), "A_rz", density * 1000, "%E")
    text = with_block(text, "A_z", by_depth / 0.02, "%E")
    text = with_block(text, "A_l", np.add.reduceat(by_depth, [0, 2, 3]), "%G")
    text = re.sub(r"\S+(\s+#Absorbed)", rf"{by_depth.sum():G}\1", text).replace("400000", "60000")
    found = read(saved(tmp_path, text))
    assert found["A"].field.cells.extent(np.ones((1, 1), bool)) == "rho 0 to 2.4 mm, z 0 to 1 mm"
    assert "drops absorption" in found["A"].notes[0]
    assert_like_our_monte_carlo(found)


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("run.mco.gz", gzip.compress),
        ("run.mco.xz", lzma.compress),
        ("run.mco.bz2", bz2.compress),
        ("run.out", lambda data: data.replace(b"\n", b"\r\n").replace(b"E+0", b"E+00")),
        ("RUN.MCO", lambda data: re.sub(b"#.*", b"", data).replace(b"A1", b"B1").decode().encode("utf-16")),
    ],
)
def test_the_way_a_file_was_saved_does_not_matter(data, read, tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack((data / "layers.mco").read_bytes()))
    found = read(tmp_path / name)
    for label, recording in read(data / "layers.mco").items():
        assert found[label].field.values.tolist() == recording.field.values.tolist()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(name=st.sampled_from(["layers", "pulse"]), cut=st.integers(1, 40) | st.integers(1, 3000))
def test_a_truncated_file_is_refused(data, read, tmp_path_factory, name, cut):
    path = saved(tmp_path_factory.getbasetemp(), (data / f"{name}.mco").read_text().rstrip()[:-cut])
    with pytest.raises(InputError, match=r"truncated|not MCML's output"):
        read(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("5\t6\t3", "5\t5\t3"), "inconsistent: Rd_r has 6 numbers, and its grid 5"),
        (lambda text: text.replace("5\t6\t3", "5\t6.5\t3"), "whole numbers"),
        (lambda text: text.replace("3\t\t\t\t\t# Number", "4 #"), "layer 4"),
        (lambda text: text.replace("1.33\t2", "1.33\t-2"), "layer 2: mua must be"),
        (lambda text: with_block(text, "Rd_r", numbers(text, "Rd_r") * 1.01), "Rd_r adds up to"),
        (lambda text: with_block(text, "A_z", [1, 2, np.nan, 4, 5]), "number 3 of A_z is NAN"),
        (lambda text: with_block(text, "A_z", [1, 2, 3, 4, "1.#IO"], "%s"), "A_z adds up to"),
        (lambda text: with_block(text, "A_z", [1, 2, 3, 4, "five"], "%s"), "'five' in place of a number"),
        (lambda text: text + text, "RAT more than once"),
        (lambda text: "rho,z,fluence\n", "not MCML's output"),
    ],
)
def test_an_inconsistent_file_is_refused(text, read, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, change(text)))
