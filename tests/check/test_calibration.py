import numpy as np
import pandas as pd
import pytest

from adobench.engines.diffusion import anisotropy
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Reflectance, Transmittance
from adobench.pipeline.calibration import __main__ as jobs
from adobench.pipeline.calibration import alarms, faults, weighted_walk
from adobench.pipeline.calibration.infinite_medium import InfiniteRun


def test_alarms_are_counted_in_every_form(rings):
    trial = InfiniteRun("", Case.parse("", 0.5, 4, "hg:0.6"), rings.cells, "classic", 640_000)
    runs = np.array([rings.run.batches, 3 * rings.run.batches])
    rows = list(alarms.infinite_rows(trial, runs))
    assert [(row["seeds"], row["false alarms"]) for row in rows] == [(2, 1)] * 5


@pytest.mark.parametrize("name", ["twin", "isotropic-lobe", "gegenbauer"])
def test_the_wrong_phase_functions_have_the_right_g(name):
    case = faults.FAULTS[name].change(faults.paper_comparison().case, 1)
    assert case.medium.phase.kind != "hg"
    assert anisotropy(case) == pytest.approx(0.9, rel=1e-9)


@pytest.mark.parametrize(("raised", "caught", "status"), [(2, 20, 0), (3, 20, 1), (0, 19, 1)])
def test_the_gate_allows_one_percent_and_no_miss(tmp_path, raised, caught, status):
    counts = {"runs": "a", "given": "b", "seeds": 200, "false alarms": [raised]}
    pd.DataFrame(counts).to_csv(tmp_path / "false-alarms.csv")
    pd.DataFrame({"fault": ["none", "mua"], "trials": 20, "failed": [0, caught]}).to_csv(
        tmp_path / "faults.csv"
    )
    assert jobs.gate(str(tmp_path)) == status


def test_the_weighted_walk_gives_van_de_hulsts_slab():
    slab = Stack((Layer.parse("mua=1,mus=9,g=0.75,thickness=0.2"),))
    totals = [(each(), Cells({})) for each in (Reflectance, Transmittance)]
    found = weighted_walk.walk(slab, totals, 100_000, np.random.default_rng(0), 0.1, 0.5)
    assert np.ravel(found) == pytest.approx([0.097395, 0.660958], abs=4 * (0.25 / 100_000) ** 0.5)
