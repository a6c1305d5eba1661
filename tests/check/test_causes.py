"""Mistakes planted in a real MCX-CL run, whose true medium is mua 0.5, mus 4, g 0.6, in voxels of 0.8 mm."""

import numpy as np
import pytest

import adobench
from adobench.commands import check as command
from adobench.commands.main import main


def first_cause(values, settings=None, cells=None, **options):
    result = adobench.check(values, cells, settings=settings, **options)
    assert result.status == "fail"
    assert result.causes, result
    return result.causes[0]


@pytest.mark.parametrize(
    ("factor", "name"),
    [
        (0.5, "equals mua ("),
        (1 / 2e-10, "1 / the gate width"),
        (0.8**3, "the voxel volume"),
        (2e5, "the photon count"),
        (100, "cm against mm"),
    ],
)
def test_a_constant_factor_is_named(mcx_run, factor, name):
    run = mcx_run()
    cause = first_cause(run.values * factor, run.settings)
    assert (cause.kind, cause.fitted) == ("factor", {"factor": pytest.approx(factor, rel=0.005)})
    assert name in cause.text


@pytest.mark.parametrize(
    ("changes", "shift", "hint"),
    [
        ({"issrcfrom0": 0}, [0.8] * 3, "issrcfrom0"),
        ({"srcpos": [8.5, 9.5, 8]}, [0, 0, 0.4], "corner"),
        ({"srcpos": [8.5, 9.5, 9]}, [0, 0, -0.4], "corner"),
    ],
)
@pytest.mark.slow
def test_a_shifted_origin_is_measured(mcx_run, changes, shift, hint):
    run = mcx_run()
    cause = first_cause(run.values, run.settings | changes)
    assert cause.kind == "shift"
    assert list(cause.fitted.values()) == pytest.approx(shift, abs=0.02)
    assert hint in cause.text


def test_the_wrong_memory_order(mcx_run):
    run = mcx_run()
    cause = first_cause(run.values.ravel("F").reshape(run.values.shape), run.settings)
    assert cause.kind == "axes"
    assert "z, y, x" in cause.text


def test_swapped_axes(mcx_run):
    run = mcx_run()
    cause = first_cause(
        run.values[:, 1:-1, :17].swapaxes(0, 2), run.settings | {"shape": [17] * 3, "srcpos": [8.5] * 3}
    )
    assert cause.kind == "axes"


def test_an_isotropic_source(mcx_run):
    run = mcx_run("point-energy")
    assert "isotropic point" in first_cause(run.values, run.settings, source="pencil").text


@pytest.mark.parametrize(
    ("stated", "kind", "truth"),
    [
        ({"mua": 0.6}, "mua", {"mua": 0.5}),
        ({"mus": 1.6}, "reduced scattering", {"mus": 4}),
        ({"g": 0.5}, "g", {"g": 0.6}),
    ],
)
@pytest.mark.slow
def test_another_medium_is_fitted(rings, stated, kind, truth):
    cause = first_cause(rings.run.batches, cells=rings.cells, **rings.medium | stated)
    assert (cause.kind, cause.fitted) == (kind, pytest.approx(truth, rel=0.02))


def test_rings_that_were_not_divided_by_their_volume(rings):
    values = rings.run.values * rings.cells.volumes() * 0.5
    assert "energy absorbed in each ring" in first_cause(values, cells=rings.cells, **rings.medium).text


def test_a_fault_of_no_usual_kind_is_given_no_cause(rings):
    stripes = 1 + 0.2 * np.cos(2 * rings.cells.centres("z"))
    result = adobench.check(rings.run.batches * stripes, rings.cells, **rings.medium)
    assert (result.status, result.causes) == ("fail", ())
    assert "None of the usual mistakes" in str(result)


@pytest.mark.parametrize(
    ("factor", "words"), [(100, "and the values are in cm"), (1, "coordinates are in cm")]
)
def test_a_table_in_centimetres(rings, factor, words):
    cells = adobench.Cells.ring_grid(rings.rho / 10, rings.z / 10)
    assert words in first_cause(factor * rings.run.batches, cells=cells, **rings.medium).text


def test_bin_averages_given_as_points(rings):
    cells = adobench.Cells.at(**{name: rings.cells.centres(name) for name in ("rho", "z")})
    cause = first_cause(rings.run.values, cells=cells, errors=rings.run.errors, **rings.medium)
    assert cause.kind == "bins"
    assert "0.4,0.4" in cause.text


def test_overflow_bins_that_were_not_declared(rings):
    light = np.add.reduceat(rings.run.batches * rings.cells.volumes(), np.arange(7), axis=1)
    cells = adobench.Cells.ring_grid(rings.rho[:8], rings.z)
    values = light / cells.volumes()
    assert first_cause(values, cells=cells, **rings.medium).kind == "edge"
    assert adobench.check(values, cells, edge="overflow", **rings.medium)


def test_coefficients_in_centimetres_on_rings(rings):
    cause = first_cause(rings.run.batches, cells=rings.cells, mua=5, mus=40, g=0.6)
    assert (cause.kind, cause.fitted) == ("lengths", pytest.approx({"mua": 0.5, "mus": 4}, rel=0.02))
    assert "1/cm" in cause.text


def test_the_brightest_voxel_saturates(mcx_run):
    run = mcx_run()
    cause = first_cause(np.where(run.values == run.values.max(), 0.8, 1) * run.values, run.settings)
    assert (cause.kind, cause.fitted) == ("saturation", {"factor": pytest.approx(0.8, abs=0.01)})


@pytest.mark.slow
def test_a_beams_width_is_fitted(mcx_run):
    run = mcx_run("gaussian")
    cause = first_cause(run.values, run.settings | {"srcparam1": [1.5 / 2**0.5, 0, 0, 0]})
    assert (cause.kind, cause.fitted["width"]) == ("width", pytest.approx(1.2, rel=0.03))
    assert "√2" in cause.text


def test_absorption_per_cubic_centimetre(mcx_run):
    run = mcx_run()
    assert "absorption per cm³" in first_cause(run.values * 0.5 * 1000, run.settings).text


def test_the_verdict_is_printed_before_the_search_for_its_cause(rings, tmp_path, capsys, monkeypatch):
    np.save(tmp_path / "run.npy", 2 * rings.run.values)
    seen = []
    monkeypatch.setattr(command, "diagnosed", lambda result: seen.append(capsys.readouterr().err) or result)
    edges = [f"--{name}-edges={','.join(map(str, getattr(rings, name)))}" for name in ("rho", "z")]
    medium = [f"--{name}={value}" for name, value in rings.medium.items()]
    assert main(["check", str(tmp_path / "run.npy"), *edges, *medium, "-o", str(tmp_path / "out")]) == 1
    assert seen[0].startswith("FAIL. The values are")
