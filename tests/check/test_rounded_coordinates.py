"""A grid must come back as it was tallied, however its centres or bounds were printed."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adobench import InputError
from adobench.model.cells import Cells
from adobench.model.phase import Phase
from adobench.pipeline.calibration.printing import PRINTINGS, print_rings
from adobench.readers import read_result
from adobench.readers.recording import Setup

MEDIUM = {"mua": 0.5, "mus": 4.0, "phase": Phase("hg", (0.6,))}
STEPS = st.sampled_from([0.1, 0.125, 0.2, 0.25, 0.3, 1 / 3, 0.375, 0.4, 0.5, 0.625, 2 / 3, 0.75, 1.0])


def read(tmp_path, text, **flags):
    (tmp_path / "rings.csv").write_text(text)
    return read_result(tmp_path / "rings.csv", None, Setup(**MEDIUM, **flags))[0]


@settings(max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.tuples(STEPS, STEPS),
    st.tuples(st.integers(6, 9), st.integers(6, 9)),
    st.sampled_from([0, -2, -3, -2.5]),
    st.sampled_from(list(PRINTINGS)),
    st.sampled_from(["mm", "cm"]),
    st.booleans(),
)
def test_the_grid_is_recovered_or_refused(tmp_path, steps, counts, first, printing, unit, centres):
    rho, z = np.arange(counts[0] + 1) * steps[0], (first + np.arange(counts[1] + 1)) * steps[1]
    cells = Cells.ring_grid(rho, z)
    values = np.exp(-np.hypot(cells.centres("rho"), cells.centres("z")))
    text, sizes = print_rings(cells, values, printing, unit, centres=centres)
    printed_to = 0.005 * {"mm": 1, "cm": 10}[unit] if printing == "two decimals" else 1e-5
    try:
        recording = read(tmp_path, text, bin_size=sizes)
    except InputError as error:
        refusal = str(error)
    else:
        found = recording.field.cells
        assert found.edges("rho")[0] == 0
        assert (0 in found.edges("z")) == (first % 1 == 0)
        for name, edges in (("rho", rho), ("z", z)):
            np.testing.assert_allclose(found.edges(name), edges, atol=1e-9 if centres else printed_to)
        # What the edges leave in doubt must cover what they change.
        moved = np.exp(-np.hypot(found.centres("rho"), found.centres("z")))
        assert (np.abs(recording.field.values - moved) <= recording.rounding + 1e-4 * values).all()
        return
    assert "digits" in refusal
    assert printed_to > 0.12 * min(steps)


@pytest.mark.parametrize("centres", [False, True])
@pytest.mark.parametrize(("printing", "unit"), [("float32", "mm"), ("two decimals", "cm")])
def test_a_right_tally_passes(rings, command, tmp_path, printing, unit, centres):
    text, sizes = print_rings(rings.cells, rings.run.values, printing, unit, centres=centres)
    (tmp_path / "rings.csv").write_text(text)
    flags = ["--bin-size", ",".join(map(str, sizes))] if centres else []
    result = command(tmp_path / "rings.csv", "--mua", 0.5, "--mus", 4, "--g", 0.6, "--photons", 64e4, *flags)
    assert result.status == 0, result


@pytest.mark.parametrize(
    "edges", [[0, 1, 3], [0, 1, 2, 4, 5], [0, 0.4, 0.9], [0, 0.5, 1, 2, 5], [0, 1, 2, 3, 4, 5, 6, 7, 9]]
)
def test_uneven_edges_that_someone_chose_are_kept(tmp_path, edges):
    rows = "".join(f"{a:g},{b:g},0,1,1.00000\n" for a, b in pairwise(edges))
    recording = read(tmp_path, "rho_min,rho_max,z_min,z_max,fluence\n" + rows)
    assert recording.field.cells.edges("rho").tolist() == edges
    assert recording.rounding.max() < 1e-5


def test_centres_that_were_all_rounded_up_still_start_on_the_axis(tmp_path):
    recording = read(tmp_path, "r,z,fluence\n0.03,1,3\n0.08,1,2\n0.13,1,1\n", bin_size=(0.05, 2))
    np.testing.assert_allclose(recording.field.cells.edges("rho"), [0, 0.05, 0.1, 0.15])


def test_rings_with_gaps_stay_apart(tmp_path):
    rows = "0,0.4,0,1,3\n0.5,0.9,0,1,2\n1,1.4,0,1,1\n"
    cells = read(tmp_path, "rho_min,rho_max,z_min,z_max,fluence\n" + rows).field.cells
    assert cells.bounds["rho"][1].tolist() == [0.4, 0.9, 1.4]
