"""`adobench fluence` and `adobench radiance`."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ado
from adobench.base.exits import guarded
from adobench.commands.main import main

PAPER = ("--mua", "0.01", "--mus", "10", "--g", "0.9")
MILD = ("--mua", "0.1", "--mus", "0.9", "--g", "0.5")
MILD_MEDIUM = ado.Medium(0.1, 0.9, ado.HenyeyGreenstein(0.5))


def test_fluence_gives_the_reference_values(table_from, tmp_path):
    reference = pd.read_csv(Path(__file__).parents[1] / "data" / "pencil_fluence.csv", comment="#")
    rows = reference.query("mua == 0.01 and mus == 10 and phase == 'hg:0.9'")
    assert len(rows) > 10
    rows[["z", "rho"]].to_csv(tmp_path / "points.csv", index=False)
    table = table_from("fluence", *PAPER, "--points", tmp_path / "points.csv")
    assert list(table) == ["rho", "z", "fluence", "error"]
    np.testing.assert_allclose(table["fluence"], rows["fluence"], rtol=1e-7)


def test_fluence_prints_every_combination_at_full_precision(table_from):
    table = table_from("fluence", *MILD, "--rho", "2,5", "--z", "-0.3:0.3:3")
    assert table["rho"].tolist() == [2, 2, 2, 5, 5, 5]
    assert table["z"].tolist() == [-0.3, 0, 0.3] * 2
    expected = ado.fluence(MILD_MEDIUM, [[2], [5]], [-0.3, 0, 0.3]).value.ravel()
    np.testing.assert_allclose(table["fluence"], expected, rtol=1e-14)


def test_a_moved_and_turned_source_carries_its_light_along(table_from, tmp_path):
    (tmp_path / "points.csv").write_text("x (cm),y (cm),z (cm)\n0.4,0.2,0.5\n")
    source = "pencil:at=1,2,3:along=2,0,0:power=3"
    table = table_from("fluence", *MILD, "--source", source, "--points", tmp_path / "points.csv")
    assert table[["x", "y", "z"]].to_numpy().tolist() == [[4, 2, 5]]
    assert table["fluence"][0] == pytest.approx(3 * ado.fluence(MILD_MEDIUM, 2, 3).value, rel=1e-8)


def test_the_beam_is_infinite_and_says_so(capsys):
    with pytest.warns(ado.SingularityWarning):
        ado.fluence(MILD_MEDIUM, 0, 1)
    assert main(["fluence", *MILD, "--rho", "0", "--z", "1"]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[1].startswith("0.0,1.0,inf,")
    assert err.startswith("adobench: warning: the fluence is infinite")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"--mua": "0"}, "mua must be positive"),
        ({"--mua": "nan"}, "--mua: must be a finite number"),
        ({"--mus": "-1e-3"}, "mus must be finite and at least 0"),
        ({"--g": "1"}, "hg:1"),
        ({"--g": None, "--phase": "mie"}, "unknown phase function 'mie'"),
        ({"--g": None, "--phase": "table:missing.csv"}, "missing.csv"),
        ({"--source": "pencil:along=0,0,0"}, "direction"),
        ({"--rho": "-1"}, "rho"),
        ({"--z": "0:1:0"}, "COUNT"),
        ({"--z": None}, "both --rho and --z"),
        ({"--rho": "1:2:1e4", "--z": "1:2:1e4"}, "past the limit"),
        ({"--lmax": "9", "--ordinates": "2"}, "ordinates"),
        ({"--rtol": "0"}, "rtol"),
        ({"--rtoll": "1"}, "--rtoll"),
    ],
)
def test_fluence_names_bad_input(refusal_of, change, cause):
    flags = {"--mua": "0.01", "--mus": "10", "--g": "0.9", "--rho": "5", "--z": "0"} | change
    words = [word for flag, value in flags.items() if value is not None for word in (flag, value)]
    assert cause in refusal_of("fluence", *words)


def test_fluence_loads_no_heavy_library():
    code = "import sys; from adobench.commands.main import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "fluence", *PAPER, "--rho", "5", "--z", "0"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "ado" in loaded
    assert not loaded & {"pandas", "matplotlib", "snakemake", "montecarlo", "yaml"}


def test_a_crash_is_not_taken_for_a_failed_comparison(capsys):
    assert guarded(lambda: 1 // 0) == 4
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_a_name_that_the_terminal_cannot_show_is_no_crash(monkeypatch):
    shown = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown, encoding="ascii"))
    assert guarded(lambda: print("é") or 1) == 1
    assert shown.getvalue() == b"\\xe9\n"


def test_radiance_of_a_point_source_is_the_beams_fluence_by_reciprocity(table_from):
    table = table_from("radiance", *MILD, "--source", "point", "--position", "0,0,3", "--polar", "60,120")
    assert list(table) == ["x", "y", "z", "sx", "sy", "sz", "radiance", "error"]
    fluence = ado.fluence(MILD_MEDIUM, 3 * np.sqrt(0.75), [1.5, -1.5]).value
    np.testing.assert_allclose(table["radiance"], fluence / (4 * np.pi), rtol=1e-6)


def test_directions_may_be_vectors_of_any_length_angles_or_columns(table_from, tmp_path):
    (tmp_path / "rays.csv").write_text("x,y,z,sx,sy,sz\n4,1,1,0,3,3\n")
    vector = table_from("radiance", *MILD, "--position", "4,1,1", "--direction", "0,1e200,1e200")
    angles = table_from("radiance", *MILD, "--position", "4,1,1", "--polar", "45", "--azimuth", "90")
    listed = table_from("radiance", *MILD, "--points", tmp_path / "rays.csv")
    for table in vector, angles, listed:
        np.testing.assert_allclose(table.iloc[0, :6], [4, 1, 1, 0, 0.5**0.5, 0.5**0.5], rtol=1e-15)
        assert table["radiance"][0] == pytest.approx(vector["radiance"][0], rel=1e-6)


def test_flux_without_scattering_is_the_inverse_square_law(table_from):
    clear = ("--mua", "0.1", "--mus", "0", "--g", "0", "--source", "point")
    table = table_from("radiance", *clear, "--position", "3,0,-4", "--flux")
    expected = np.array([0.6, 0, -0.8]) * np.exp(-0.5) / (4 * np.pi * 25)
    np.testing.assert_allclose(table[["flux_x", "flux_y", "flux_z"]].iloc[0], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--direction", "0,0,0"], "direction"),
        (["--direction", "0,inf,1"], "--direction must be a finite number"),
        (["--direction", "0,1"], "three numbers"),
        (["--azimuth", "3", "--flux"], "--azimuth goes with --polar"),
        ([], "give the directions"),
    ],
)
def test_radiance_names_bad_input(refusal_of, words, cause):
    assert cause in refusal_of("radiance", *MILD, "--position", "3,0,0", *words)
