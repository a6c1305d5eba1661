"""The commands and `adobench.check` as first released."""

import io
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import ado
import adobench

MCX_RUN = Path(__file__).parents[1] / "check" / "data" / "straight.npy"
FLAGS = "--mua 0.5 --mus 4 --g 0.6"
OPTIONS = {"mua": 0.5, "mus": 4, "g": 0.6}
MEDIUM = ado.Medium(0.5, 4, ado.HenyeyGreenstein(0.6))
RHO, Z = np.arange(9) * 0.5, np.arange(-8, 9) * 0.5


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str).map(float)


def test_fluence(command):
    printed = table(command(f"fluence {FLAGS} --rho 3,4 --z=-1:1:2 --rtol 1e-6"))
    assert list(printed) == ["rho", "z", "fluence", "error"]
    expected = ado.fluence(MEDIUM, [3, 3, 4, 4], [-1, 1, -1, 1], rtol=1e-6)
    np.testing.assert_array_equal(printed[["fluence", "error"]].T, [expected.value, expected.error])
    forced = table(
        command(f"fluence {FLAGS} --rho 3 --z 1 --method modes --lmax 9 --ordinates 11 --rtol 0.1")
    )
    assert forced["fluence"][0] == ado.fluence(MEDIUM, 3, 1, lmax=9, ordinates=11, rtol=0.1).value
    Path("points.csv").write_text("x,y,z (cm)\n0,3,0.1\n")
    listed = table(command(f"fluence {FLAGS} --points points.csv --method fourier"))
    assert list(listed) == ["x", "y", "z", "fluence", "error"]
    assert listed["fluence"][0] == pytest.approx(printed["fluence"][1], rel=1e-6)
    assert command("fluence --mua 0 --mus 1 --g 0 --rho 1 --z 1", status=2) == ""


@pytest.mark.parametrize(
    ("spelling", "phase"),
    [
        ("isotropic", ado.Isotropic()),
        ("rayleigh", ado.Rayleigh()),
        ("hg:0.6", ado.HenyeyGreenstein(0.6)),
        ("truncated-hg:0.3:4", ado.TruncatedHenyeyGreenstein(0.3, 4)),
        ("two-term-hg:0.8:0.6:-0.2", ado.TwoTermHenyeyGreenstein(0.8, 0.6, -0.2)),
        ("gegenbauer:0.4:1", ado.Gegenbauer(0.4, 1)),
        ("legendre:moments.txt", ado.Legendre([1, 0.3, 0.1])),
        ("table:table.txt", ado.Tabulated([-1, 1], [1, 3])),
    ],
)
def test_phase_functions(command, spelling, phase):
    Path("moments.txt").write_text("1\n0.3\n0.1\n")
    Path("table.txt").write_text("0 3\n180 1\n")
    printed = table(command(f"fluence --mua 0.1 --mus 4 --phase {spelling} --rho 6 --z 1 --rtol 1e-4"))
    assert printed["fluence"][0] == ado.fluence(ado.Medium(0.1, 4, phase), 6, 1, rtol=1e-4).value


@pytest.mark.parametrize(
    ("spelling", "source"),
    [
        ("gaussian:0.3", ado.GaussianBeam(0.3)),
        ("flat-top:0.3:at=0,0,1", ado.FlatTopBeam(0.3, (0, 0, 1))),
        (
            "pencil:along=1,0,1:power=2 + point:at=0,0,5",
            ado.SourceSum([(2, ado.PencilBeam(direction=(1, 0, 1))), (1, ado.IsotropicPoint((0, 0, 5)))]),
        ),
    ],
)
def test_sources(command, spelling, source):
    printed = table(command(f"fluence {FLAGS} --rho 4 --z 0 --rtol 1e-4 --source", spelling))
    assert printed["fluence"][0] == pytest.approx(ado.fluence(MEDIUM, 4, 0, source=source).value, rel=1e-4)


def test_radiance(command):
    start, point = f"radiance {FLAGS} --source point --rtol 1e-5", ado.IsotropicPoint()
    Path("rays.csv").write_text("x,y,z,sx,sy,sz\n3,0,1,0,1,0\n")
    expected = ado.radiance(MEDIUM, [3, 0, 1], [0, 1, 0], source=point).value
    at = "--position 3,0,1"
    for where in (f"{at} --direction 0,2,0", f"{at} --polar 90 --azimuth 90", "--points rays.csv"):
        printed = table(command(f"{start} {where}"))
        assert list(printed) == ["x", "y", "z", "sx", "sy", "sz", "radiance", "error"]
        assert printed["radiance"][0] == pytest.approx(expected, rel=1e-5)
    printed = table(command(f"{start} {at} --position 4,0,0 --flux"))
    assert ",".join(printed) == "x,y,z,flux_x,flux_y,flux_z,error_x,error_y,error_z"
    assert printed["flux_x"][1] == pytest.approx(ado.flux(MEDIUM, [4, 0, 0], source=point).value[0], rel=1e-5)


@pytest.fixture(scope="module")
def rings():
    return ado.ring_average(MEDIUM, RHO[:-1, None], RHO[1:, None], Z[:-1], Z[1:], rtol=1e-4).value


def test_check_fails_a_volume_and_reports_it(command):
    settings = MCX_RUN.with_suffix(".json")
    assert command("check --scale 2 -o out", MCX_RUN, "--input", settings, status=1).startswith("FAIL")
    report = json.loads(Path("out/report.json").read_text())
    assert (report["format_version"], report["status"]) == (1, "fail")
    assert {"tables", "provenance"} <= report.keys()
    (finding,) = report["findings"]
    assert {"name", "status", "reason", "details", "data"} <= finding.keys()
    assert {"resolution", "photon_factor", "causes", "left_out"} <= finding["data"].keys()
    assert finding["data"]["causes"][0]["kind"] == "factor"
    assert ElementTree.parse("out/junit.xml").find(".//testcase/failure") is not None
    assert "FAIL" in Path("out/summary.md").read_text().upper()
    assert "<img" in Path("out/report.html").read_text()


def test_check_takes_a_bare_volume_with_flags(command):
    np.load(MCX_RUN).astype("<f4").ravel(order="F").tofile("run.raw")
    line = (
        "check run.raw --mua 0.5 --mus 4 --phase hg:0.6 --source pencil:at=6.8,7.6,6.8 --voxel 0.8 "
        "--shape 17,19,21 --quantity fluence --photons 2e5 --gate 2e-10 --n 1.4 --edge wall --tolerance 0.003"
    )
    assert command(line).startswith("PASS")
    assert Path("adobench-check/report.html").exists()
    assert command(line.replace("17,19,21", "17,19,20"), status=2) == ""


def test_check_takes_a_table_of_centres_in_cm(command, rings):
    rho, z = np.meshgrid((RHO[1:] - 0.25) / 10, (Z[1:] - 0.25) / 10, indexing="ij")
    columns = {"r": rho, "depth": z, "fluence (1/cm2)": 100 * rings, "stderr (1/cm2)": 10 * rings}
    pd.DataFrame({name: values.ravel() for name, values in columns.items()}).to_csv("t.csv", index=False)
    line = f"check t.csv {FLAGS} --length-unit cm --bin-size 0.05,0.05 --batches 20 --resolution 0.005"
    assert command(line, status=3).startswith("INCONCLUSIVE")
    assert ElementTree.parse("adobench-check/junit.xml").find(".//testcase/error") is not None


def test_check_from_python(rings):
    cells = adobench.Cells.ring_grid(rho_edges=RHO, z_edges=Z)
    result = adobench.check(values=rings, cells=cells, errors=0.002 * rings, **OPTIONS)
    assert isinstance(result, adobench.CheckResult)
    assert (bool(result), result.status, list(result.causes)) == (True, "pass", [])
    assert 0 < result.resolution < 0.05
    assert result.photon_factor <= 1
    assert str(result).startswith("PASS")

    loose = adobench.Cells.rings(rho_min=RHO[:-1, None], rho_max=RHO[1:, None], z_min=Z[:-1], z_max=Z[1:])
    runs = 2 * rings * np.array([0.999, 1, 1.001, 1.0005, 0.9995])[:, None, None]
    result = adobench.check(runs, loose, **OPTIONS)
    assert (bool(result), result.status, result.causes[0].kind) == (False, "fail", "factor")
    assert result.causes[0].text in " ".join(str(result).split())
    assert result.causes[0].fitted["factor"] == pytest.approx(2, rel=1e-3)

    x = np.linspace(2, 4, 9)
    values = ado.fluence(MEDIUM, x, 1).value
    assert adobench.check(values, adobench.Cells.points(x=x, y=0, z=1), errors=0.002 * values, **OPTIONS)
    with pytest.raises(adobench.InputError, match="shape"):
        adobench.check(values, cells, **OPTIONS)
    assert issubclass(adobench.InputError, ValueError)


def test_check_of_pmcx_from_python():
    flux, settings = np.load(MCX_RUN), MCX_RUN.with_suffix(".json")
    assert adobench.check(flux, settings=json.loads(settings.read_text()))
    assert adobench.check_files(results=[MCX_RUN], input=[settings], resolution=0.1)
    x, y, z = (0.8 * np.arange(size + 1) for size in flux.shape[:3])
    voxels = adobench.Cells.voxels(x_edges=x, y_edges=y, z_edges=z)
    options = {"source": "pencil:at=6.8,7.6,6.8", "edge": "wall", "photons": 2e5}
    assert adobench.check(flux.reshape(flux.shape[:3]), voxels, **OPTIONS, **options)
