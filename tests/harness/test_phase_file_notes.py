"""Phase files that are read, but with a note: tables that stop short, and negative series."""

import warnings

import numpy as np
import pytest

import ado
from adobench.base.errors import InputError
from adobench.commands.main import main
from adobench.model.phase import Phase
from adobench.model.phase_files import PhaseFileWarning

DEGREES = np.arange(40)
UNITS = {"deg": lambda angle: angle, "rad": np.radians, "cosine": lambda angle: np.cos(np.radians(angle))}


@pytest.fixture
def table(tmp_path):
    def save(first, last, g=0.8, unit="deg"):
        angle = np.linspace(first, last, 721)
        density = ado.HenyeyGreenstein(g).density(np.cos(np.radians(angle)))
        np.savetxt(tmp_path / "table.txt", np.column_stack([UNITS[unit](angle), density]), "%.10g")
        return f"table:{tmp_path / 'table.txt'}"

    return save


@pytest.fixture
def moments(tmp_path):
    def save(values):
        np.savetxt(tmp_path / "moments.txt", values)
        return f"legendre:{tmp_path / 'moments.txt'}"

    return save


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    ("first", "last", "note"),
    [
        (0.1, 180, r"0.1 degrees short of 0\."),
        (0, 173, r"stops 7 degrees short of 180\."),
        (1, 179, "1 degrees short of 0 and 1 degrees short of 180.* adds 0.34 %"),
    ],
)
def test_a_table_that_stops_just_short_is_extended(table, unit, first, last, note):
    with pytest.warns(PhaseFileWarning, match=note):
        phase = Phase.parse(table(first, last, unit=unit)).build(ado)
    np.testing.assert_allclose(phase.moments(5), 0.8 ** np.arange(6), rtol=2e-4)


@pytest.mark.parametrize(
    ("first", "last", "g", "cause"),
    [
        (0, 165, 0.5, "within 10 degrees.* runs from 0 to 165"),
        (15, 180, 0.0, "runs from 15 to 180"),
        (0, 181, 0.5, "runs from 0 to 181"),
        (3, 180, 0.9, "3 degrees short of 0, where it is so steep"),
        (0, 177, -0.9, "3 degrees short of 180, where it is so steep"),
    ],
)
def test_a_gap_that_matters_is_refused(table, first, last, g, cause):
    with pytest.raises(InputError, match=cause):
        Phase.parse(table(first, last, g))


@pytest.mark.parametrize(
    ("values", "note"),
    [
        ((2 * DEGREES + 1) * 0.3**DEGREES, "at 180 degrees.* seem to hold the factor.* from 0.9 to 0.3"),
        ([1, 0, 0.5], "at 90 degrees.* if the moments hold the factor"),  # Rayleigh's, with the factor
        (0.9 ** DEGREES[:10], "cut too soon"),
        ([1, 0.2, -0.9, -0.9, 0, 0], "Check the moments"),
    ],
)
def test_a_negative_series_warns_and_is_kept(moments, values, note):
    with pytest.warns(PhaseFileWarning, match=note):
        assert Phase.parse(moments(values)).arguments == (tuple(values),)


def test_sound_files_get_no_note(table, moments):
    with warnings.catch_warnings(action="error"):
        for unit in UNITS:
            Phase.parse(table(0, 180, unit=unit))
        for values in (0.5**DEGREES, [1, 1 / 3], [1]):  # the second is 0 at 180 degrees
            Phase.parse(moments(values))


def test_fluence_shows_the_note(moments, capsys):
    phase = moments((2 * DEGREES + 1) * 0.3**DEGREES)
    assert main(["fluence", "--mua=0.1", "--mus=5", "--rho=4", "--z=1", "--rtol=1e-4", "--phase", phase]) == 0
    assert capsys.readouterr().err.count("adobench: warning: ") == 1


def test_check_shows_the_note(table, capsys, tmp_path):
    rho = np.linspace(4, 6, 5)
    values = ado.fluence(ado.Medium(0.1, 5, ado.HenyeyGreenstein(0.3)), rho, 0).value
    rows = np.column_stack([rho, 0 * rho, values, 0.002 * values])
    np.savetxt(tmp_path / "run.txt", rows, header="rho z fluence error")
    flags = ["--mua", "0.1", "--mus", "5", "--phase", table(1, 180, g=0.3), "-o", str(tmp_path / "report")]
    assert main(["check", str(tmp_path / "run.txt"), *flags]) == 0
    assert capsys.readouterr().err.count("1 degrees short of 0") == 1


def test_run_shows_the_note(table, capfd, tmp_path):
    case = f"{{name: a, mua: 1, mus: 1, phase: '{table(1, 180)}', spectrum: {{lmax: 1, ordinates: 2}}}}"
    (tmp_path / "study.yaml").write_text(f"cases: [{case}]")
    words = ["run", str(tmp_path / "study.yaml"), "-o", str(tmp_path / "out"), "--", "--dry-run"]
    assert main(words) == 0
    assert "1 degrees short of 0" in capfd.readouterr().err.splitlines()[0]
