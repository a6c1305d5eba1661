import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adobench import InputError
from adobench.base.text import read_table
from adobench.model.phase import Phase
from adobench.readers import read_result
from adobench.readers.recording import Setup

HEADER = "rho,z,fluence,error\n"
ROWS = "1.5,-2,1.25e-3,2.5e-5\n1.5,0.25,4.5e-2,1e-4\n3,10,7.5e-6,3e-7\n"
PLAIN = HEADER + ROWS
SAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": ("Résultats\nrho (mm),z (mm),fluence (1/mm²),error\n" + ROWS).encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": PLAIN.replace(",", "\t").replace(".", ","),
    "spaces": PLAIN.replace(",", "   "),
    "spaces and units": "Rho [mm]  Z [mm]  Fluence [mm^-2]  Error\n" + ROWS.replace(",", " "),
    "capitals": PLAIN.upper(),
    "title": "Run 7 of 12, 1000000 photons\n\n" + PLAIN,
    "comments and blank rows": "# a, b\n" + HEADER + ",,,\n" + ROWS.replace("\n", " # ok\n\n"),
    "header in a comment": "# " + PLAIN.replace(",", " "),
    "a row of units": HEADER + "mm,mm,1/mm^2,1/mm^2\n" + ROWS,
    "Fortran": HEADER + re.sub(r"e-(\d)", r"D-0\1", ROWS),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', PLAIN),
    "pandas' index": "," + HEADER + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split())),
    "centimetres": "r (cm),z (cm),fluence (1/cm2),error (%)\n.15,-.2,.125,2\n.3,1,7.5e-4,4\n"
    ".15,.025,4.5,0.2222222222222222\n",
}


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, **flags):
        path = tmp_path / "result.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_result(path, None, Setup(mua=0.5, mus=4.0, phase=Phase("hg", (0.6,)), **flags))[0]

    return saved_and_read


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it(read, form):
    field = read(SAVED[form]).field
    np.testing.assert_allclose(field.cells.centres("x"), [1.5, 1.5, 3], rtol=1e-14)
    np.testing.assert_allclose(field.cells.centres("z"), [-2, 0.25, 10], rtol=1e-14)
    np.testing.assert_allclose(field.values, [1.25e-3, 4.5e-2, 7.5e-6], rtol=1e-14)
    np.testing.assert_allclose(field.errors, [2.5e-5, 1e-4, 3e-7], rtol=1e-14)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no row of numbers"),
        (ROWS, "has no header"),
        ("rho,z,light\n1,2,3\n", "needs a column named fluence"),
        ("rho,z,fluence\n1,5,2,0,3\n2,5,2,0,1\n", "with decimal commas"),
        ("rho\tz\tfluence\n1,000\t2\t3\n", "thousands separator"),
        ("rho;z;fluence\n1,5;2.5;3\n", "has a comma, but '2.5' has a point"),
        (PLAIN + "4,4,nan,1\n", "line 5, column 'fluence'"),
        (PLAIN + "#N/A,4,1,1\n", "'#N/A' is not a finite number"),
        (HEADER + "#DIV/0!,4,1,1\n" + ROWS, "line 2"),
        (PLAIN + "#####,4,1,1\n", "line 5"),
        ("rho z fluence\n1 2 3\n2 2 #WERT!\n3 2 1\n", "'#WERT!' is not"),
        ("rho\tz\tfluence\nabout 1\t2\t3\n2\t2\t3\n3\t2\t1\n", "line 2"),
        ("rho z fluence\nsee also 1 2 3\n2 2 3\n3 2 1\n", "line 2"),
        (PLAIN + "4,4\n", "line 5: 2 cells"),
        (PLAIN + "4,4,1,-1\n", "at least 0"),
        (PLAIN + "3,10,1,1\n", "lines 4 and 5 are the same place"),
        ("rho,r,z,fluence\n1,2,3,4\n", "could each be rho"),
        ("rho (cm),z (cm),fluence\n1,2,3\n", "names no unit"),
        ("rho (in),z,fluence\n1,2,3\n", "the unit 'in'"),
        ("rho,z,fluence (1/mm3)\n1,2,3\n", "--quantity"),
        ("rho_min,rho_max,z_min,z_max,fluence\n2,1,0,1,3\n", "upper bound"),
        (b"PK\x03\x04", "spreadsheet"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


def test_rings_in_any_order_make_a_grid(read):
    rows = "1,2,0,1,3\n0,1,1,2,2\n0,1,0,1,1\n1,2,1,2,4\n"
    field = read("rho_min,rho_max,z_min,z_max,energy\n" + rows).field
    assert field.cells.is_grid
    np.testing.assert_allclose(field.values * 0.5 * np.pi * np.array([[1], [3]]), [[1, 2], [3, 4]])


def test_centres_and_a_bin_size_make_rings(read):
    field = read("r,z,fluence\n0.05,0.1,200\n0.15,0.1,100\n", length_unit="cm", bin_size=(0.1, 0.2)).field
    np.testing.assert_allclose(field.cells.edges("rho"), [0, 1, 2], atol=1e-15)
    np.testing.assert_allclose(field.values, [[2], [1]])


@settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", "."), (", ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from("eEdD"),
)
def test_every_number_reads_back_exactly(tmp_path, rows, marks, encoding, letter):
    delimiter, decimal = marks
    lines = [delimiter.join(repr(x).replace(".", decimal).replace("e", letter) for x in row) for row in rows]
    (tmp_path / "t.csv").write_text("\r\n".join([f"a{delimiter}b", *lines]), encoding)
    table = read_table(tmp_path / "t.csv")
    assert list(zip(table.numbers(0), table.numbers(1), strict=True)) == rows


@settings(max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.integers(0, len(PLAIN)), st.integers(0, 6), st.text(',;\t\n "#-.e1x(', max_size=4))
def test_a_damaged_table_never_crashes(read, place, cut, put):
    try:
        field = read(PLAIN[:place] + put + PLAIN[place + cut :]).field
    except InputError:
        return
    assert np.isfinite(field.values).all()
