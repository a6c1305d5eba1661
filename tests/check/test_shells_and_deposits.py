"""What small codes write: shells about a point, and lists of deposits. The photons are this file's own."""

import json

import numpy as np
import pytest

import adobench
from adobench import Cells, InputError
from adobench.base.text import chunks
from adobench.checking.options import parse_options
from adobench.engines.exact import exact
from adobench.model.case import Case
from adobench.model.observables import Fluence
from adobench.readers import read_result

MUA, MUS = 0.5, 1.5
MEDIUM = {"mua": MUA, "mus": MUS, "g": 0}
PHOTONS = 40_000


@pytest.fixture(scope="module")
def deposits():
    """Rows of x, y, z and the photon: where each of an isotropic point's photons was absorbed."""
    rng = np.random.default_rng(0)
    flights = rng.geometric(MUA / (MUA + MUS), PHOTONS)
    steps = rng.normal(size=(flights.sum(), 3))
    steps *= (rng.exponential(1 / (MUA + MUS), len(steps)) / np.linalg.norm(steps, axis=1))[:, None]
    return np.column_stack([np.add.reduceat(steps, np.cumsum(flights) - flights), np.arange(PHOTONS)])


def distances(deposits):
    x, y, z, _ = deposits.T
    return {"r": np.sqrt(x**2 + y**2 + z**2), "rho": np.hypot(x, y), "z": z}


@pytest.mark.parametrize("axis", ["r", "rho", "z"])
def test_shells_of_a_pure_absorber_have_their_closed_forms(axis):
    from scipy import integrate, special

    edges = np.array([0, 0.3, 2, 9, np.inf])
    beyond = {
        "r": lambda a: np.exp(-a),
        "rho": lambda a: integrate.quad(lambda t: np.sin(t) * np.exp(-a / np.sin(t)), 0, np.pi / 2)[0],
        "z": lambda a: special.expn(2, a) / 2,
    }[axis]
    cells = Cells.grid(**{axis: edges})
    solved = exact(Case.parse("", 1, 0, "isotropic", "point"), Fluence(), cells, 1e-5)
    np.testing.assert_allclose(solved.value * cells.volumes(), -np.diff([*map(beyond, edges)]), 1e-4)


def test_a_point_in_a_plane_has_its_closed_form():
    from scipy import special

    solved = exact(Case.parse("", 1, 0, "isotropic", "point"), Fluence(), Cells.at(z=[-0.5, 2]), 1e-5)
    np.testing.assert_allclose(solved.value, special.exp1([0.5, 2]) / 2, 1e-4)


def as_mc321_prints(deposits):
    step, r = 0.025, (np.arange(21) + 0.5) * 0.025
    sizes = {"r": 4 * np.pi * r**2 * step, "rho": 2 * np.pi * r * step, "z": step}
    columns = [
        np.bincount(np.minimum(abs(away) / 10 / step, 20).astype(int)) / PHOTONS / sizes[axis] / (10 * MUA)
        for axis, away in distances(deposits).items()
    ]
    return (
        f"number of photons = {PHOTONS:f}\nbin size = {step:5.5f} [cm] \nlast row is overflow. Ignore.\n"
        "r [cm] \t Fsph [1/cm2] \t Fcyl [1/cm2] \t Fpla [1/cm2]\n"
    ) + "".join(
        "{:5.5f} \t {:4.3e} \t {:4.3e} \t {:4.3e} \n".format(*row) for row in zip(r, *columns, strict=True)
    )


def test_mc321_passes_and_a_wrong_medium_does_not(deposits, tmp_path):
    (tmp_path / "mc321.out").write_text(as_mc321_prints(deposits))
    result = adobench.check_files(tmp_path / "mc321.out", **MEDIUM, resolution=0.1)
    assert result, result
    assert all(name in str(result) for name in ("Fsph", "Fcyl", "Fpla")), result
    assert adobench.check_files(tmp_path / "mc321.out", **MEDIUM, scale=1.1).status == "fail"


def test_mc321_with_a_row_missing_is_refused(deposits, tmp_path):
    lines = as_mc321_prints(deposits).split("\n")
    (tmp_path / "mc321.out").write_text("\n".join(lines[:8] + lines[9:]))
    with pytest.raises(InputError, match="row may be missing"):
        adobench.check_files(tmp_path / "mc321.out", **MEDIUM)


@pytest.mark.parametrize("axis", ["r", "rho", "z"])
def test_a_plain_table_of_shells_passes(deposits, tmp_path, axis):
    edges = np.arange(-12 * (axis == "z"), 13) * 0.375
    energy = np.histogram(distances(deposits)[axis], edges)[0] / PHOTONS
    rows = "".join(f"{at + 0.1875:.2f} {value:g}\n" for at, value in zip(edges, energy, strict=False))
    (tmp_path / "shells.txt").write_text(f"{axis} energy\n{rows}")
    options = MEDIUM | {"source": "point", "photons": PHOTONS}
    assert adobench.check_files(tmp_path / "shells.txt", **options).status != "fail"
    assert adobench.check_files(tmp_path / "shells.txt", **options, scale=1.1).status == "fail"


@pytest.fixture(scope="module")
def export(deposits, tmp_path_factory):
    """As PyTissueOptics writes it, in cm, with a last row for a photon that crosses a surface."""
    path = tmp_path_factory.mktemp("export") / "run.csv"
    rows = np.column_stack([np.ones(PHOTONS), deposits / [10, 10, 10, 1], np.full((PHOTONS, 2), -1)])
    header = "energy,x,y,z,photon_index,solid_index,surface_index"
    np.savetxt(
        path, [*rows, [-1, 0, 0, 0, 5, 0, 2]], ["%.8e"] * 4 + ["%d"] * 3, ",", header=header, comments=""
    )
    material = {"mu_a": 10 * MUA, "mu_s": 10 * MUS, "g": 0, "n": 1}
    path.with_suffix(".json").write_text(json.dumps({"-1": {"label": "world", "material": material}}))
    return path


def test_deposits_are_binned_in_chunks_and_batches(deposits, export, monkeypatch):
    monkeypatch.setattr(chunks, "_ROWS_AT_ONCE", 7000)
    given, _ = parse_options({"length_unit": "cm", "rho_edges": "0:3:4", "z_edges": "-2:2:3"})
    field = read_result(export, None, given)[0].field
    away = distances(deposits)
    for values, rows in [(field.values, slice(None)), (field.batches[3], slice(3, None, 16))]:
        counts = np.histogram2d(away["rho"][rows], away["z"][rows], [[0, 1, 2, 3], [-2, 0, 2]])[0]
        np.testing.assert_allclose(values * MUA * field.cells.volumes(), counts / len(deposits[rows]))


def test_an_export_passes_with_the_medium_of_its_scene(export):
    result = adobench.check_files(export, source="point", resolution=0.1)
    assert result, result


def test_a_list_that_was_cut_is_refused_or_taken_for_a_smaller_run(export, tmp_path):
    text = "".join(export.read_text().splitlines(True)[:3000])
    given, _ = parse_options(MEDIUM | {"photons": PHOTONS})
    (tmp_path / "cut.csv").write_text(text)
    (recording,) = read_result(tmp_path / "cut.csv", None, given)
    assert recording.setup.photons == 2999
    assert "may be truncated" in recording.notes[1]
    (tmp_path / "cut.csv").write_text(text[:-40])
    with pytest.raises(InputError, match="truncated or damaged"):
        read_result(tmp_path / "cut.csv", None, given)
