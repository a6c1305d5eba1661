from pathlib import Path

import numpy as np
import pytest

from adobench.engines.simulation import simulate_together
from adobench.readers import read_result
from adobench.readers.recording import Setup


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def read():
    """The recordings of a result, by label."""
    return lambda path, **given: {each.label: each for each in read_result(Path(path), None, Setup(**given))}


@pytest.fixture(scope="session")
def assert_like_our_monte_carlo():
    """Every cell that is not left out agrees, within the noise of counting photons."""

    def compare(recordings):
        tallied = [each for each in recordings.values() if each.observable.name != "specular reflectance"]
        case, wanted = tallied[0].case, [(each.observable, each.field.cells) for each in tallied]
        for theirs, ours in zip(
            tallied, simulate_together(case, wanted, photons=60_000, seed=1), strict=True
        ):
            volumes = ours.cells.volumes()
            counting = np.sqrt((abs(ours.values) * volumes + 1e-5) / theirs.setup.photons) / volumes
            kept = ~np.any([np.zeros(volumes.shape, bool), *theirs.left_out.values()], axis=0)
            deviations = abs(theirs.field.values - ours.values) / np.hypot(counting, ours.errors)
            assert deviations[kept].max() < 5, theirs.label

    return compare
