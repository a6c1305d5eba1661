import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import montecarlo
from adobench import Cells
from adobench.checking.quiet_solver import solve_quietly
from adobench.commands.main import main
from adobench.model.case import Case
from adobench.model.field import Field
from adobench.model.observables import Fluence

DATA = Path(__file__).parent / "data"
CASE = Case.parse("", 0.5, 4.0, "hg:0.6")  # the medium of the MCX-CL runs in DATA


@pytest.fixture(scope="session")
def mcx_run():
    """A real run of MCX-CL by name: its file, its values and its settings."""

    def load(name="straight"):
        path = DATA / f"{name}.npy"
        settings = json.loads(path.with_suffix(".json").read_text())
        return SimpleNamespace(path=path, values=np.load(path), settings=settings)

    return load


@pytest.fixture(scope="session")
def rings():
    """Rings with their exact values, and our own Monte Carlo on them."""
    rho, z = np.arange(17) * 0.4, np.arange(-14, 17) * 0.4
    cells = Cells.ring_grid(rho, z)

    def simulate(photons, seed, batches=16):
        medium, _ = CASE.for_montecarlo()
        tally = montecarlo.simulate(
            medium, montecarlo.Rings(rho, z), photons=photons, seed=seed, estimator="classic", batches=batches
        )
        return Field.from_batches(cells, tally.batches, tally.weights)

    return SimpleNamespace(
        rho=rho,
        z=z,
        cells=cells,
        exact=solve_quietly(CASE, Fluence(), cells, 4e-4).value,
        medium={"mua": 0.5, "mus": 4, "g": 0.6},
        simulate=simulate,
        run=simulate(640_000, seed=0),
    )


@pytest.fixture
def command(capsys, tmp_path):
    """Run `adobench check`, with its report in tmp_path/report."""

    def run(*words):
        status = main(["check", *map(str, words), "-o", str(tmp_path / "report")])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, folder=tmp_path / "report")

    return run
