"""A check solves only as finely as its verdict needs."""

from dataclasses import replace

import numpy as np
import pytest

import ado
from adobench.checking.examine import judge_run
from adobench.checking.quiet_solver import LEAST_WORK, solve_quietly
from adobench.checking.rough_solver import RoughSolver
from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Reflectance, Transmittance
from adobench.readers.recording import Recording, Setup
from adobench.statistics.verdict import Criteria

CASE = Case("", Stack((Layer.parse("mua=0.5,mus=4,g=0.5"),)))
EDGES = np.append(np.arange(12) / 4, np.inf)
RINGS = Cells.grid(rho=EDGES)


def recorded(observable, cells, values=None):
    field = Field(cells, np.ones(cells.shape) if values is None else values)
    return Recording("", CASE, observable, field, Setup(edge="open"))


@pytest.mark.parametrize(
    ("factor", "rough_error", "status", "rounds"),
    [
        (1, 0.02, "pass", 1),
        (1.1, 0.02, "fail", 1),
        (1.01, 0.02, "fail", 4),
        (1, 0.08, "pass", 3),
        (1, 0.04, "pass", 3),
    ],
)
def test_it_solves_again_only_if_the_solvers_error_decides(factor, rough_error, status, rounds):
    exact, asked = np.exp(-EDGES[:-1]), []

    def solve(case, observable, cells, rtol):
        asked.append(rtol)
        return ado.Estimate(exact, min(rtol, rough_error) * exact)

    run = replace(recorded(Reflectance(), RINGS), field=Field(RINGS, factor * exact, 1e-5 * exact))
    assert judge_run([run], Criteria(), solve).status == status
    assert len(asked) == rounds


@pytest.mark.parametrize(
    ("observable", "fine", "coarse"),
    [
        (Reflectance(), RINGS, RINGS.by("angle", [0, np.pi / 2])),
        (Reflectance(), RINGS, RINGS.by("angle", [0, 0.7, np.pi / 2])),
        (Absorption(), RINGS.by("z", [0, 1, 2, 3]), Cells.grid(rho=[0, 1, np.inf], z=[0, 2, 3])),
    ],
)
def test_a_sum_over_finer_cells_is_the_tally_itself(observable, fine, coarse):
    run = [recorded(observable, cells) for cells in (fine, coarse)]
    summed = RoughSolver(run, solve_quietly)(CASE, observable, coarse, 1e-3)
    own = solve_quietly(CASE, observable, coarse, LEAST_WORK)
    assert summed.value == pytest.approx(own.value, rel=0.02)
    assert (np.abs(summed.value - own.value) <= summed.error + own.error).all()


def test_rings_by_angle_behind_a_thin_slab_raise_no_alarm():
    """Light that scattered once ties the angle to the radius, more sharply than the solver resolves."""
    case = Case("", Stack((Layer.parse("mua=0.01,mus=4,g=0.9,n=1.37,thickness=0.4"),)))
    cells = Cells.grid(rho=np.append(np.arange(20) * 0.015, np.inf), angle=np.linspace(0, np.pi / 2, 31))
    found = simulate(case, Transmittance(), cells, photons=600_000, seed=0, estimator="classic").values
    setup = Setup(edge="open", photons=600_000)
    run = Recording("", case, Transmittance(), Field(cells, found), setup, conserves_energy=True)
    assert judge_run([run], Criteria()).status != "fail"


def test_a_failure_is_announced_before_the_dear_tallies_are_solved():
    events = []

    def solve(case, observable, cells, rtol):
        events.append(list(cells.bounds))
        return ado.Estimate(np.full(cells.shape, 0.5), np.zeros(cells.shape))

    grids = (RINGS, Cells.grid(angle=np.linspace(0, 1.5, 5)))
    fields = [Field(cells, np.ones(cells.shape), np.full(cells.shape, 1e-4)) for cells in grids]
    run = [replace(recorded(Reflectance(), each.cells), field=each) for each in fields]
    result = judge_run(run, Criteria(), solve, lambda failure: events.append("fail"))
    assert events == [["angle"], "fail", ["rho"]]
    assert [each.recording.field.cells for each in result._judgements] == list(grids)
