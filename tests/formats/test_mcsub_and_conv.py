"""Printed here in those programs' formats: mcsub's from our Monte Carlo, CONV's from MCML's."""

import itertools
import math
import re
from functools import cache

import numpy as np
import pytest

import adobench
from adobench import InputError
from adobench.engines.simulation import simulate_together
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Reflectance
from adobench.model.source import Source

CASE = Case("", Stack((Layer.parse("mua=0.5,mus=4,g=0.5,n=1.4"),)), Source.parse("flat-top:0.1"))
PHOTONS, NR, NZ, DR, DZ = 60_000, 6, 5, 0.04, 0.03


@cache
def mcsub(shift=0.0):
    """With a `shift` of one half, the bins' numbers are rounded to the nearest."""
    rho, z = ([0, *(np.arange(1, n) - shift) * step * 10, math.inf] for n, step in [(NR, DR), (NZ, DZ)])
    wanted = [(Reflectance(), Cells.grid(rho=rho)), (Absorption(), Cells.grid(rho=rho, z=z))]
    fields = simulate_together(CASE, wanted, photons=PHOTONS, seed=0, estimator="classic")
    escaped, absorbed = (each.values * each.cells.volumes() for each in fields)
    inner, outer = np.arange(NR) * DR, np.arange(1, NR + 1) * DR
    areas = np.pi * (outer**2 - inner**2)
    header = (
        "5.000e+00\tmua, absorption coefficient [1/cm]\n40.0000\tmus, scattering coefficient [1/cm]\n"
        "0.5000\tg, anisotropy [-]\n1.4000\tn1\n1.0000\tn2\n0\tmcflag\n0.0100\tradius\n0.1000\twaist\n"
        f"0.0000\txs\n0.0000\tys, y\n0.0000\tzs, z\n{NR}\tNR\n{NZ}\tNZ\n{DR:.5f}\tdr\n{DZ:.5f}\tdz\n"
        f"{PHOTONS:.1e}\tNphotons\n{1 / 36:.6e}\tSpecular reflectance\n"
        f"{absorbed.sum():.6e}\tAbsorbed fraction\n{escaped.sum():.6e}\tEscaping fraction\n"
    )
    rows = [
        ["0.0", *(f"{r:.5f}" for r in 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2))],
        ["0.0", *(f"{value:.12e}" for value in escaped / areas)],
    ]
    for depth, row in enumerate(absorbed.T / areas / DZ / 5):
        rows.append([f"{(depth + 0.5) * DZ:.5f}", *(f" {value:.6e}" for value in row)])
    return header + "".join("\t".join(row) + "\n" for row in rows)


def saved(folder, text, name="mcOUT1.dat"):
    (folder / name).write_text(text)
    return folder / name


def test_mcsub_passes_without_flags(tmp_path, read):
    path = saved(tmp_path, mcsub())
    assert read(path)["J"].case == CASE
    result = adobench.check_files(path, resolution=0.1)
    assert result, result


def test_mcsub_with_rounded_numbers_is_told_so(tmp_path):
    (cause,) = adobench.check_files(saved(tmp_path, mcsub(0.5))).causes
    assert "the rings and the bins of depth are shifted by half" in cause.text


def test_mcsubs_buried_beam_gets_its_specular_loss_back(tmp_path, read):
    surface = read(saved(tmp_path, mcsub()))
    buried = read(saved(tmp_path, mcsub().replace("0.0000\tzs", "0.0200\tzs")))
    assert buried["J"].case.source == Source.parse("flat-top:0.1:at=0,0,0.2")
    assert buried["J"].field.values == pytest.approx(surface["J"].field.values * 36 / 35)
    assert "Rsp" not in buried


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-60], "truncated or inconsistent"),
        (lambda text: text.replace("1.0000\tn2\n", ""), "lacks one of"),
        (lambda text: text.replace("0\tmcflag", "1\tmcflag"), "--source gaussian:0.141421"),
        (lambda text: re.sub(r"\d\.\d{12}e...", "0", text), "boundaryflag = 0"),
    ],
)
def test_mcsubs_refusals(tmp_path, read, change, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, change(mcsub())))


def test_mcsub_without_scattering_rightly_reflects_nothing(tmp_path, read):
    text = re.sub(r"\d\.\d{12}e...", "0", mcsub()).replace("0.5000\tg", "1.0000\tg")
    assert not read(saved(tmp_path, text))["J"].field.values.any()


def conv(data, folder, keyword, kind, stack):
    """One array of layers.mco, under the name that CONV gives it."""
    text = (data / "layers.mco").read_text()
    values = np.array(re.search(rf"(?m)^{keyword}\b.*\n([-+.\dE\s]+)", text)[1].split(), float)
    dz, dr = map(float, re.search(r"(.*)# dz, dr", text)[1].split())
    nz, nr, na = map(int, re.search(r"(.*)# No. of dz", text)[1].split())
    axes = {"r": ("r[cm]", nr, dr), "z": ("z[cm]", nz, dz), "a": ("a[rad]", na, np.pi / 2 / na)}
    names, counts, steps = zip(*(axes[letter] for letter in kind[1:]), strict=True)
    centres = (np.array(list(itertools.product(*map(range, counts)))) + 0.5) * steps
    if kind[0] == "F":
        values /= [10 * stack.media[layer].mua for layer in stack.layer_at(10 * centres[:, -1])]
    rows = ("\t".join(f"{each:<12.4E}" for each in row) for row in np.column_stack([centres, values]))
    header = "".join(f"{name:<12}\t" for name in names) + f"out.{kind}[1/cm2]"
    return saved(folder, "\n".join([header, *rows]), f"out.{kind}")


@pytest.mark.parametrize(
    ("keyword", "kind"),
    [("Rd_r", "Rr"), ("Tt_a", "Ta"), ("Rd_ra", "Rra"), ("A_z", "Az"), ("A_z", "Fz"), ("A_rz", "Frz")],
)
def test_convs_table_gives_what_the_mco_file_does(data, read, tmp_path, keyword, kind):
    source = read(data / "layers.mco")[keyword]
    stack = source.case.stack
    path = conv(data, tmp_path, keyword, kind, stack)
    found = read(path, stack=stack, n_above=stack.n_above, n_below=stack.n_below)[kind]
    assert (found.case, found.observable) == (source.case, source.observable)
    for name in source.field.cells.bounds:
        assert found.field.cells.edges(name) == pytest.approx(source.field.cells.edges(name), rel=1e-4)
    assert (abs(found.field.values - source.field.values) <= found.rounding + 4 * source.rounding).all()


def test_convs_fluence_says_nothing_of_a_bin_whose_centre_is_in_glass(tmp_path):
    """The second bin holds 0.25 mm of the absorber, whose light CONV does not print."""
    layers = ["mua=1,mus=0,thickness=1.25", "mua=0,mus=0,thickness=0.75", "mua=0.5,mus=0"]
    last = math.exp(-1.25) / 0.1 / 5
    rows = (
        f"5.0000E-02\t{(1 - math.exp(-1)) / 0.1 / 10:.4E}\n1.5000E-01\t0.0000E+00\n2.5000E-01\t{last:.4E}\n"
    )
    result = adobench.check_files(
        saved(tmp_path, f"z[cm]\ta.Fz[-]\n{rows}", "a.Fz"), layer=layers, photons=1e6
    )
    assert result, result


def test_convs_refusals(data, read, tmp_path):
    stack = read(data / "layers.mco")["A"].case.stack
    text = conv(data, tmp_path, "Rd_ra", "Rra", stack).read_text()
    with pytest.raises(InputError, match="not the centres of a whole grid"):
        read(saved(tmp_path, text.rpartition("\n")[0], "out.Rra"), stack=stack)
    with pytest.raises(InputError, match=r"convolved with a beam.*Check the \.mco"):
        read(saved(tmp_path, text.replace("out.Rra", "out.Rrac"), "out.Rrac"), stack=stack)


@pytest.mark.parametrize(
    ("keyword", "kind", "name", "unit", "quantity"),
    [
        ("Rd_r", "Rr", "out.rr", "1/cm2", None),
        ("Tt_a", "Ta", "OUT.TA", "1/sr", None),
        ("Tt_r", "Tr", "slab.txt", "1/cm2", "transmittance"),
        ("A_z", "Az", "depth.txt", "1/cm", None),
        ("A_rz", "Frz", "map", "1/cm2", None),
    ],
)
def test_convs_table_may_have_any_name(data, read, tmp_path, keyword, kind, name, unit, quantity):
    stack = read(data / "layers.mco")[keyword].case.stack
    usual = conv(data, tmp_path, keyword, kind, stack)
    expected = read(usual, stack=stack)[kind]
    path = saved(tmp_path, usual.read_text().replace(f"out.{kind}[1/cm2]", f"{name}[{unit}]"), name)
    found = read(path, stack=stack, quantity=quantity)[kind]
    assert found.observable == expected.observable
    assert np.array_equal(found.field.values, expected.field.values)
    if quantity:
        with pytest.raises(InputError, match="give --quantity"):
            read(path, stack=stack)


def test_convs_table_may_have_its_columns_moved_and_a_remark_added(data, read, tmp_path):
    stack = read(data / "layers.mco")["A"].case.stack
    usual = conv(data, tmp_path, "Rd_ra", "Rra", stack)
    expected = read(usual, stack=stack)["Rra"].field
    rows = [",".join([*line.split()[::-1], "remark"]) for line in usual.read_text().splitlines()]
    found = read(saved(tmp_path, "\n".join(rows), "moved.csv"), stack=stack)["Rra"].field
    assert np.array_equal(found.values, expected.values)
    assert found.cells.edges("rho")[-1] == np.inf


def test_the_second_conv_has_no_overflow_bin_and_no_unscattered_light(read, tmp_path):
    def table(array, axis, heading, values):
        rows = "".join(f"{0.05 + 0.1 * k:<12.4E}\t{value:<12.4E}\n" for k, value in enumerate(values))
        header = f"# a.out extracted from a.mco\n# {array}\n# {axis} [cm]    \t{heading}\n"
        return saved(tmp_path, header + rows, "a.out")

    slab = {"mua": 0.5, "mus": 0, "thickness": 5, "photons": 1e6}
    absorbed = -np.diff(np.exp(-0.5 * np.arange(4))) / 0.1
    assert adobench.check_files(table("A_z", "z", "A [1/cm]", absorbed), **slab)
    assert adobench.check_files(table("F_z", "z", "F [-]", absorbed / 5), **slab)
    assert adobench.check_files(table("A_z", "z", "A [1/cm]", absorbed * 1.1), **slab).status == "fail"
    (left_out,) = read(table("Td_r", "r", "Td [1/cm2]", [3, 2, 1]), **slab)["Tr"].left_out.values()
    assert left_out.tolist() == [True, False, False]
    for array in "Rd_rc", "Rd_r at t = 5 ps":
        with pytest.raises(InputError, match=rf"holds {array},.*Check the \.mco"):
            read(table(array, "r", "Rd [J/cm2]", [3, 2, 1]), **slab)


def test_mcsub_relabelled_in_mm_keeps_its_lengths(tmp_path, read):
    found = read(saved(tmp_path, mcsub().replace("/cm]", "/mm]")))["J"]
    assert found.case.stack.media[0].mus == 40
    assert found.field.cells.edges("rho")[1] == DR
