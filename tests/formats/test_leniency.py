"""What one reader accepts, all do: clear layers, tallies of zeros, odd rows and workbooks."""

import math
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adobench
from adobench import InputError
from adobench.base.text import chunks, read_table
from adobench.checking.options import parse_options
from adobench.readers import read_result
from adobench.readers.mcx.launch import read_emitter
from adobench.readers.mcx.settings import Settings

TISSUE = "mua=0.2,mus=5,g=0.8,n=1.4,thickness=1"


def saved(folder, text, name="run.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def recorded(path, **options):
    return read_result(path, None, parse_options(options)[0])


@pytest.mark.parametrize(
    ("row", "mua", "thickness"),
    [("1.5 0.5 80 1 0.1", 0.05, 1), ("1.5 1E-06 1E-06 0 0.1", 1e-7, 1), ("1.5 5 100 0.8 0", 0, 0)],
)
def test_layers_of_mcml_that_scatter_nothing(data, read, tmp_path, row, mua, thickness):
    text = re.sub(r".*# layer 1", row, (data / "layers.mco").read_text(), count=1)
    layer = read(saved(tmp_path, text, "run.mco"))["Rd"].case.stack.layers[0]
    assert (layer.medium.mua, layer.medium.mus, layer.medium.n) == (mua, 0, 1.5)
    assert layer.thickness == pytest.approx(thickness, abs=1e-6)


@pytest.mark.parametrize("scattering", [{"mus": 0}, {"mus": 7, "g": 1}, {"mus": 1e-7, "g": 0.9}])
def test_an_absorber_passes_though_it_reflects_nothing(tmp_path, scattering):
    path = saved(tmp_path, f"R,T,A\n0,{math.exp(-2):.5f},{1 - math.exp(-2):.5f}\n")
    result = adobench.check_files(path, mua=2, thickness=1, photons=1e6, **scattering)
    assert result, result
    assert "check the units" not in str(result)


def test_thin_air_that_is_thick_enough_still_scatters(tmp_path):
    (cloud,) = recorded(saved(tmp_path, "R\n0.1\n"), mua=0, mus=1e-7, g=0.8, thickness=1e7)
    assert cloud.case.stack.media[0].mus == 1e-7


@pytest.mark.parametrize("zero", ["0", "0.0", "0.0000", "0.000e+00"])
@pytest.mark.parametrize("header", ["reflectance,reflectance_error", "transmittance,transmittance_error"])
def test_zeros_where_there_should_be_light_fail(tmp_path, header, zero):
    path = saved(tmp_path, f"{header},absorption\n{zero},{zero},0.4\n")
    assert adobench.check_files(path, layer=TISSUE, photons=1e6).status == "fail"


def test_light_where_there_can_be_none_fails(tmp_path):
    path = saved(tmp_path, "R,T,A\n0.0200,0.3679,0.6321\n")
    result = adobench.check_files(path, mua=1, mus=0, thickness=1, photons=1e6)
    assert (result.status, "there can be no such light" in str(result)) == ("fail", True)
    result.write_report(tmp_path / "report")
    assert "<td>0.02</td>" in (tmp_path / "report" / "report.html").read_text().replace(' class="number"', "")


def test_a_table_of_nothing_but_zeros_is_no_run(tmp_path):
    with pytest.raises(InputError, match="holds no light"):
        recorded(saved(tmp_path, "R,T\n0,0\n"), layer=TISSUE)


def test_the_only_other_column_holds_the_values(tmp_path):
    path = saved(tmp_path, "r_min,r_max,mine,mine_error\n0,1,0.05,0.001\n1,2,0.01,0.002\n")
    (found,) = recorded(path, layer=TISSUE, quantity="transmittance")
    assert (found.field.values.tolist(), found.field.errors.tolist()) == ([0.05, 0.01], [0.001, 0.002])
    with pytest.raises(InputError, match="'mine' is one of them, say which with --quantity"):
        recorded(path, layer=TISSUE)
    with pytest.raises(InputError, match="needs a column named"):
        recorded(saved(tmp_path, "r,one,two\n1,2,3\n2,3,4\n"), layer=TISSUE, quantity="reflectance")


NUMBERS = np.random.default_rng(0).normal(size=(2500, 3)).round(9)
ODDITIES = {
    "empty": lambda line: f",,\n{line}",
    "minus": lambda line: line.replace("-", "\N{MINUS SIGN}"),
    "remark": lambda line: f"% so far\n{line} // more",
    "quoted": lambda line: ",".join(f'"{cell}"' for cell in line.split(",")),
    "fortran": lambda line: line.replace(",", "D0,"),
}


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(0, len(NUMBERS) - 1), st.sampled_from(list(ODDITIES)), min_size=1))
def test_a_long_list_is_read_as_a_table_is(tmp_path_factory, odd):
    lines = [",".join(f"{value:.9f}" for value in row) for row in NUMBERS]
    for row, oddity in odd.items():
        lines[row] = ODDITIES[oddity](lines[row])
    table = chunks.open_long_table(saved(tmp_path_factory.mktemp("list"), "\n".join(["a,b,c", *lines])))
    assert not table.is_whole
    np.testing.assert_allclose(np.hstack(list(table.chunks([0, 1, 2]))), NUMBERS.T, rtol=1e-12)


def deposits(folder, indices, energy=1.0):
    rows = "".join(f"{energy},0,0,0.5,{index}\n" for index in indices)
    return saved(folder, f"energy,x,y,z,photon_index\n{rows}")


def total(recording):
    return np.sum(recording.field.values * recording.field.cells.volumes())


def test_indices_that_start_again_need_the_count(tmp_path):
    medium, path = {"mua": 1, "mus": 1, "g": 0}, deposits(tmp_path, [*range(200), *range(30)])
    with pytest.raises(InputError, match=r"energy of 230 photons, but only 200 indices.*--photons"):
        recorded(path, **medium)
    assert total(recorded(path, **medium, photons=230)[0]) == pytest.approx(1)
    assert "several calls" in recorded(path, **medium, photons=200)[0].pitfalls[0]
    # Neither rows in another order nor too much energy are taken for that.
    assert total(recorded(deposits(tmp_path, [*range(200)] * 2, 0.5), **medium)[0]) == pytest.approx(1)
    assert total(recorded(deposits(tmp_path, range(200), 2), **medium, photons=400)[0]) == pytest.approx(2)


@pytest.mark.parametrize("name", ["run.npy", "run.npz"])
def test_a_complex_array_is_judged_at_its_frequencies(tmp_path, name):
    """An absorber passes only its beam, which is late by n d / c."""
    delay = 30 / 299_792_458e3
    beam = math.exp(-0.3) * np.exp(-2j * np.pi * np.array([1e8, 1e9]) * delay)
    slab = {"mua": 0.01, "mus": 0, "thickness": 30, "quantity": "transmittance", "photons": 1e7}
    for values, status in [(beam, "pass"), (beam.conj(), "fail")]:
        (np.save if name == "run.npy" else np.savez)(tmp_path / name, values.astype(np.complex64))
        assert adobench.check_files(tmp_path / name, frequency="100MHz,1GHz", **slab).status == status
    with pytest.raises(InputError, match="its cells have no frequency"):
        recorded(tmp_path / name, rho_edges="0,1,2", **slab)


def test_a_sector_of_a_disk_is_refused():
    def disk(*angles):
        stated = {"srcpos": [5, 5, 0], "srctype": "disk", "srcparam1": [3, 0, *angles]}
        return read_emitter(Settings.from_tree("cfg", stated), 1, overridden=False)

    assert disk(0, 0) == disk(0, 6.283) == disk(-1, 0)
    with pytest.raises(InputError, match="sector, from 1 to 2 radians"):
        disk(1, 2)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "run.xlsx")
    return folder / "run.xlsx"


def test_a_workbook_is_read_from_its_sheet_of_numbers(tmp_path):
    rows = [["My run"], [], ["r_min (cm)", "r_max (cm)", "Rd (1/cm²)"], [0, 0.1, 5.25], [0.1, 0.2, 1 / 3]]
    (found,) = recorded(workbook(tmp_path, notes=[["from the lab"]], table=rows), layer=TISSUE)
    assert found.field.cells.edges("rho").tolist() == [0, 1, 2]
    assert found.field.values == pytest.approx([0.0525, 1 / 300], rel=1e-12)
    with pytest.raises(InputError, match=r"several sheets \('one', 'two'\)"):
        read_table(workbook(tmp_path, one=rows, two=rows))
    with pytest.raises(InputError, match=r"not an \.xlsx file"):
        read_table(saved(tmp_path, "r,R\n1,2\n", "text.xlsx"))


def test_a_medium_after_the_depth_is_mcml_2s_known_fault(data, read, tmp_path):
    assert not read(data / "buried.mco")["A"].known_fault
    text = re.sub(r"(?m)^0\.04(?=\s*# starting)", "0.04 lower", (data / "buried.mco").read_text())
    path = saved(tmp_path, text, "run.mco")
    assert "names a medium (lower)" in read(path)["A"].known_fault


def test_a_capital_letter_with_a_unit_of_length_or_time_is_an_axis(tmp_path):
    path = tmp_path / "pulse.csv"
    path.write_text("R (mm),T (ps),R (1/(mm^2 ps))\n2,10,0.3\n2,25,0.1\n")
    (found,) = recorded(path, mua=0.1, mus=0, thickness=1)
    assert (found.observable.name, list(found.field.cells.bounds)) == ("reflectance", ["rho", "time"])
