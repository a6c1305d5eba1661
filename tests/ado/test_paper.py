import numpy as np
import pytest
from numpy.testing import assert_allclose

import ado


def test_three_three_matches_the_truncated_problem(paper_medium, reference):
    rows = reference("pencil_fluence.csv")[ado.Medium(0.01, 10, ado.TruncatedHenyeyGreenstein(0.9, 3))]
    found = ado.paper.fluence(paper_medium, rows["rho"], rows["z"], lmax=3, ordinates=3)
    assert_allclose(found, rows["fluence"], rtol=1e-4)


def test_nine_eleven_matches_the_truncated_problem_away_from_the_source_plane(paper_medium, reference):
    rows = reference("pencil_fluence.csv")[ado.Medium(0.01, 10, ado.TruncatedHenyeyGreenstein(0.9, 9))]
    away = rows["z"] != 0
    found = ado.paper.fluence(paper_medium, rows["rho"][away], rows["z"][away])
    assert_allclose(found, rows["fluence"][away], rtol=1e-4)


@pytest.mark.parametrize(
    ("z", "lmax", "ordinates"), [(2, 27, 28), (2, 19, 20), (2, 15, 16), (0, 9, 5), (0, 9, 7), (0.1, 15, 30)]
)
def test_amplified_rounding_is_warned_of(paper_medium, z, lmax, ordinates):
    with pytest.warns(ado.paper.RoundingWarning, match=f"rounding has swamped .* rho=5, z={z}"):
        values = ado.paper.fluence(paper_medium, 5 + 1e-9 * np.arange(3), z, lmax, ordinates)
    assert np.ptp(values) > 1e-3 * np.abs(values).max()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("z", "lmax", "ordinates"), [(-2, 27, 28), (0, 9, 11), (0, 3, 3)])
def test_a_value_that_rounding_leaves_alone_gets_no_warning(paper_medium, z, lmax, ordinates):
    values = ado.paper.fluence(paper_medium, 5 + 1e-9 * np.arange(3), z, lmax, ordinates)
    assert np.ptp(values) < 1e-4 * values.max()


@pytest.mark.filterwarnings("ignore::ado.paper.RoundingWarning")
@pytest.mark.parametrize(("rho", "rough", "smooth"), [(5, (5, 7), (9, 11)), (2, (5, 7, 9), (11,))])
def test_lmax_nine_needs_the_ordinates_that_the_paper_reports(paper_medium, rho, rough, smooth):
    # The error at z = 0 is amplified rounding, so one rho could be lucky.
    radii = rho * (1 + 1e-4 * np.arange(6))
    exact = ado.fluence(ado.Medium(0.01, 10, ado.TruncatedHenyeyGreenstein(0.9, 9)), radii, 0).value
    errors = {
        n: np.abs(ado.paper.fluence(paper_medium, radii, 0, ordinates=n) / exact - 1).max()
        for n in rough + smooth
    }
    visible = {5: 2e-3, 2: 2e-2}[rho]
    assert min(errors[n] for n in rough) > visible > max(errors[n] for n in smooth)


def test_the_removable_pole_leaves_no_mark():
    medium = ado.Medium(0.01, 10, ado.Isotropic())
    z = [-1, 0.3, 2]
    assert_allclose(ado.paper.fluence(medium, 1, z, 3, 11), ado.fluence(medium, 1, z).value, rtol=1e-4)


def test_points_broadcast(paper_medium):
    grid = ado.paper.fluence(paper_medium, [[5], [10]], [-3, 0, 4], 3, 3)
    assert grid.shape == (2, 3)
    assert grid[1, 2] == ado.paper.fluence(paper_medium, 10, 4, 3, 3)
