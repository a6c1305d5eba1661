"""Phase functions and points from files, and the spellings that name them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado
from adobench.base.bundled_files import STUDIES
from adobench.base.errors import InputError
from adobench.commands._points import read_points
from adobench.model.case import Case
from adobench.model.coordinates import parse_axis
from adobench.model.phase import Phase
from adobench.model.source import Emitter, Source

MIEPYTHON_G = 0.8221049018952059  # from the Mie coefficients, for the spheres of config/mie-*.csv


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "a file.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def test_miepythons_table_and_moments_are_one_medium():
    table, moments = (
        Case.parse("", 0.1, 0.9, phase, folder=STUDIES).for_ado()[0]
        for phase in ("table:mie-table.csv", "legendre:mie-moments.csv")
    )
    assert moments.phase.mean_cosine == pytest.approx(MIEPYTHON_G, rel=1e-9)
    # Straight lines between whole degrees are good to about this.
    assert table.phase.mean_cosine == pytest.approx(MIEPYTHON_G, rel=1e-4)
    tabulated, series = (ado.fluence(medium, 2, [-2, 0, 5], rtol=1e-4).value for medium in (table, moments))
    np.testing.assert_allclose(tabulated, series, rtol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "-1 1\n0.5 2\n1 4\n",
        "0,4\n60,2\n180,1.0\n",
        "0 4\n1.0471975511965976 2\n3.1416 1\n",
        "Mie\r\nAngle [°];S11\r\n0;4,0\r\n60;2,0\r\n180;1,0\r\n",
        "p,cos(theta)\n4,1\n2,0.5\n1,-1\n",
        "theta S11 POL S33 S34\n0 4.0D0 0 1 0\n60 2.0D0 0.3 1 0\n180 1.0D0 0 -1 0\n",
        "mu,parallel,perpendicular\n1,4,4\n0.5,1,3\n-1,1,1\n",
    ],
)
def test_tables_as_mie_programs_write_them(saved, text):
    cosine, value = Phase.parse(f"table:{saved(text, 'cp1252')}").arguments
    np.testing.assert_allclose(cosine, [-1, 0.5, 1], rtol=1e-14)
    assert value == (1, 2, 4)


@pytest.mark.parametrize(
    "text", ["1\n0.5\n0.25\n", "1 0.5 0.25\n", "0 1\n1 0.5\n2 0.25\n", "L;Moment\n1;0,5\n2;0,25\n"]
)
def test_moments_in_each_layout(saved, text):
    assert Phase.parse(f"legendre:{saved(text, 'utf-16')}").arguments == ((1, 0.5, 0.25),)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("table", "0 4\n45 2\n90 1\n", "runs from 0 to 90"),
        ("table", "angle (deg),p\n0,4\n1,2\n3.1416,1\n", "must cover every direction"),
        ("table", "0 4\n90 -2\n180 1\n", "line 2: the phase function is negative"),
        ("table", "0 4\n90 2\n90 3\n180 1\n", "line 3"),
        ("table", "0 4 1\n180 1 2\n", "needs a column named"),
        ("legendre", "0 1\n2 0.1\n", "1 was due"),
        ("legendre", "1\n2.7\n4.05\n", "2l\\+1"),
        ("legendre", "0.9\n0.81\n", "f_0"),
    ],
)
def test_doubtful_phase_files_are_refused(saved, kind, text, cause):
    with pytest.raises(InputError, match=cause):
        Case.parse("", 1, 1, f"{kind}:{saved(text)}").for_ado()


@pytest.mark.parametrize(
    "text",
    ["5 -1.5\n2 0\n", "\ufeffZ;RHO\r\n-1,5;5\r\n\r\n0;2\r\n", "Points\nr (cm)\tz (µm)\n.5\t-1.5D3\n.2\t0\n"],
)
def test_points_as_people_save_them(saved, text):
    points = read_points(saved(text))
    np.testing.assert_allclose([points["rho"], points["z"]], [[5, 2], [-1.5, 0]], rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 2 3\n", "no header"), ("x,z\n1,2\n", "named y"), ("rho,z\n1,2\n-1,2\n", "line 3.*at least 0")],
)
def test_doubtful_points_are_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_points(saved(text))


numbers = st.floats(-1e20, 1e20)
sizes = st.floats(1e-20, 1e20)
vectors = st.tuples(numbers, numbers, numbers)
emitters = st.one_of(
    st.builds(Emitter, st.just("point"), position=vectors, power=sizes),
    st.builds(Emitter, st.sampled_from(["gaussian", "flat-top"]), sizes, vectors, vectors, sizes),
)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(emitters, min_size=1, max_size=3))
def test_a_source_reads_back_from_its_spelling(terms):
    source = Source(tuple(terms))
    assert Source.parse(str(source)) == source


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(1e-6, 1e6), st.integers(1, 200))
def test_a_symmetric_axis_holds_zero_and_both_ends(end, half):
    axis = parse_axis(f"{-end}:{end}:{2 * half + 1}", "z")
    assert (axis[0], axis[half], axis[-1]) == (-end, 0, end)
    np.testing.assert_allclose(np.diff(axis), end / half, rtol=1e-12)
