from pathlib import Path

import numpy as np
import pytest

import adobench
from adobench import Cells, InputError
from adobench.checking.exclusions import gate_bias
from adobench.model.case import Case


@pytest.mark.parametrize(
    "name",
    [
        "straight",
        pytest.param("oblique-rate", marks=pytest.mark.slow),
        "point-energy",
        "corner-unnormalized",
        pytest.param("disk", marks=pytest.mark.slow),
        "gaussian",
    ],
)
def test_mcx_passes(mcx_run, name):
    result = adobench.check_files(mcx_run(name).path)
    assert result, result
    assert result.resolution < 0.02
    assert "left out" in str(result).lower()


def test_pmcx_in_memory(mcx_run):
    run = mcx_run()
    settings = {key: value for key, value in run.settings.items() if key != "shape"}
    settings |= {"vol": np.ones((17, 19, 21), np.uint8), "prop": np.array(settings["prop"])}
    assert adobench.check(run.values, settings=settings)


def test_a_volume_needs_neither_errors_nor_a_photon_count(mcx_run):
    values = mcx_run().values[..., 0]
    cells = Cells.voxels(*(0.8 * np.arange(size + 1) for size in values.shape))
    case = {"mua": 0.5, "mus": 4, "g": 0.6, "source": "pencil:at=6.8,7.6,6.8", "edge": "wall"}
    result = adobench.check(values, cells, **case)
    assert result, result
    assert "roughness" in str(result)


def test_a_photon_count_that_is_far_too_high_raises_no_alarm(rings):
    result = adobench.check(rings.simulate(3200, seed=1).values, rings.cells, photons=1e8, **rings.medium)
    assert result.status == "inconclusive"
    assert "stated are too many" in str(result)


@pytest.mark.slow
def test_a_fault_near_the_source_is_not_taken_for_noise(mcx_run):
    result = adobench.check_files(mcx_run().path, source="pencil:at=6.8,7.6,6.84")
    assert result.status == "fail"
    assert "bounded from the count" in str(result)


@pytest.mark.parametrize("given", ["errors", "photons", "nothing", "runs"])
def test_rings_with_each_kind_of_noise(rings, given):
    run = rings.run
    values = run.batches if given == "runs" else run.values
    noise = {"errors": {"errors": run.errors}, "photons": {"photons": 640_000}}.get(given, {})
    result = adobench.check(values, rings.cells, **noise, **rings.medium)
    assert result, result
    assert adobench.check(1.06 * values, rings.cells, **noise, **rings.medium).status == "fail"


def test_too_few_photons_are_inconclusive_until_there_are_as_many_as_asked(rings):
    def checked(photons):
        values = rings.simulate(photons, seed=2).values
        return adobench.check(values, rings.cells, photons=photons, **rings.medium)

    first = checked(4000)
    assert first.status == "inconclusive"
    assert not first
    assert "photons in all" in str(first)
    assert checked(int(4000 * 1.2 * first.photon_factor))


def test_outside_reference_values_pass_as_points(command, tmp_path):
    rows = np.genfromtxt(
        Path(__file__).parents[1] / "data" / "pencil_fluence.csv",
        delimiter=",",
        names=True,
        dtype=None,
        comments="#",
    )
    rows = rows[(rows["phase"] == "hg:0.9") & (rows["mua"] == 0.01) & (rows["mus"] == 10)]
    lines = [f"{row['rho']},{row['z']},{row['fluence']},0" for row in rows]
    (tmp_path / "points.csv").write_text("\n".join(["rho,z,fluence,error", *lines]))
    result = command(tmp_path / "points.csv", "--mua", 0.01, "--mus", 10, "--g", 0.9)
    assert result.status == 0, result


def test_several_tables_are_runs_of_one_problem(rings, command, tmp_path):
    rho, z = np.meshgrid(rings.rho[:-1], rings.z[:-1], indexing="ij")
    paths = [tmp_path / f"run {number}.tsv" for number in range(4)]
    for path, values in zip(paths, rings.run.batches, strict=False):
        columns = np.column_stack([a.ravel() for a in (rho, rho + 0.4, z, z + 0.4, values)])
        np.savetxt(path, columns, "%.6g", "\t", header="rho_min\trho_max\tz_min\tz_max\tfluence")
    flags = "--mua", 0.5, "--mus", 4, "--g", 0.6
    result = command(*paths, *flags, "--resolution", 0.01)
    assert result.status == 3
    assert "scatter of 4 runs" in result.out
    result = command(paths[0], paths[1], paths[0], *flags)
    assert result.status == 2
    assert "hold the same numbers" in result.err


def test_cells_that_a_short_gate_would_spoil_are_left_out(mcx_run):
    run = mcx_run("oblique-rate")
    result = adobench.check(run.values[..., :1], settings=run.settings | {"tend": 1e-10})
    assert result, result
    assert "the time gate may cut" in str(result)


def test_the_gate_estimate_covers_the_light_that_mcx_saw_arrive_late(mcx_run):
    early, late = np.moveaxis(mcx_run("oblique-rate").values.astype(float), 3, 0)
    cells = Cells.voxels(*(0.8 * np.arange(size + 1) for size in early.shape))
    case = Case.parse("", 0.5, 4, "hg:0.6", "pencil:at=5.84,8.64,7.28")
    estimate = gate_bias(cells, case, 299_792_458_000 * 1e-10 / 1.4)
    for least, most in [(0, 1e-4), (1e-4, 1e-3), (1e-3, 1e-2)]:
        chosen = (least < estimate) & (estimate <= most)
        assert 0 < late[chosen].sum() < np.sum((estimate * (early + late))[chosen])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"srcpos": [8.5, 9.5, 0], "srcdir": [1, 0, 1]}, "oblique to the layers"),
        ({"prop": [[0, 0, 1, 1], [0.5, 4, 0.6, 40]]}, "time gate may cut"),
    ],
)
def test_what_has_no_exact_solution_is_refused(mcx_run, changes, cause):
    run = mcx_run()
    with pytest.raises(InputError, match=cause):
        adobench.check(run.values, settings=run.settings | changes)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--mua", "-1"], "mua must be finite and at least 0"),
        (["--mus", "lots"], "mus must be a finite number"),
        (["--g", "1.5"], "hg:1.5"),
        (["--g", "0.6", "--phase", "rayleigh"], "not both"),
        (["--resolution", "5"], "write 5 % as 0.05"),
        (["--input", "missing.json"], "missing.json"),
        (["--source", "pencil:along=0,0,0"], "direction"),
    ],
)
def test_bad_flags_get_one_line_and_no_report(mcx_run, command, words, cause):
    result = command(mcx_run().path, *words)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err
    assert not result.folder.exists()


def test_bad_arrays_are_refused(rings):
    values = rings.run.values
    with pytest.raises(InputError, match="axes swapped"):
        adobench.check(values.T, rings.cells, **rings.medium)
    with pytest.raises(InputError, match="NaN"):
        adobench.check(np.where(values == values.max(), np.nan, values), rings.cells, **rings.medium)
    with pytest.raises(InputError, match="--mus"):
        adobench.check(values, rings.cells, mua=0.5, g=0.6)
    with pytest.raises(TypeError, match="unknown option 'mu_a'"):
        adobench.check(values, rings.cells, mu_a=0.5)


def test_a_medium_that_does_not_scatter():
    """Beer and Lambert's law, in the rings that hold the beam."""
    cells = Cells.ring_grid([0, 1, 2], np.arange(-2, 21.0))
    absorbed = -np.diff(np.exp(-0.3 * np.maximum(cells.edges("z"), 0))) * [[1], [0]]
    options = {"mus": 0, "g": 0, "quantity": "energy", "photons": 1e6}
    assert adobench.check(absorbed, cells, mua=0.3, **options)
    (cause,) = adobench.check(absorbed, cells, mua=0.33, **options).causes
    assert cause.fitted == {"mua": pytest.approx(0.3, rel=0.01)}


def test_an_error_bar_that_is_only_rounding_is_not_taken_for_precision(rings):
    values, errors = rings.run.values.copy(), rings.run.errors.copy()
    values[9, 3] *= 1.3
    errors[9, 3] = 1e-16 * values[9, 3]
    cells = adobench.Cells.rings(3.6, 4.0, rings.z[:-1], rings.z[1:])
    assert adobench.check(values[9], cells, errors=errors[9], **rings.medium).status != "fail"
