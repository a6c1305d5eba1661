"""`ado` and `montecarlo` as first released."""

import json
from pathlib import Path

import numpy as np
import pytest

import ado
import montecarlo as mc

STORED = json.loads((Path(__file__).parent / "data" / "numbers.json").read_text())
MEDIUM = ado.Medium(0.1, 5.0, ado.HenyeyGreenstein(0.5))


@pytest.mark.parametrize("name", ["media", "fluence", "averages", "radiance", "modes", "monte_carlo"])
def test_the_program_gives_the_same_numbers(program, name):
    part = getattr(program, name)
    for call in (program.by_name, program.by_position):
        found = {f"{name}: {key}": value for key, value in program.numbers(part, call).items()}
        assert found.keys() == {key for key in STORED if key.startswith(f"{name}: ")}
        for key, (shape, values) in found.items():
            assert shape == STORED[key][0], key
            rounding = 1e-13 * np.abs(values).max()  # for those that are zero by symmetry
            np.testing.assert_allclose(values, STORED[key][1], program.PARTS[part], rounding, err_msg=key)


def test_the_warnings():
    with pytest.warns(ado.SingularityWarning):
        assert ado.fluence(MEDIUM, 0, 1).value == np.inf
    with pytest.warns(ado.AccuracyWarning):
        ado.fluence(MEDIUM, 3, 1, lmax=1, ordinates=2)


def test_no_absorption_is_a_value_error():
    with pytest.raises(ValueError, match="mua"):
        ado.fluence(ado.Medium(0, 1, ado.Isotropic()), 1, 1)
    with pytest.raises(ValueError, match="mua"):
        mc.simulate(mc.Medium(0, 1, mc.Isotropic()), mc.Rings([0, 1], [0, 1]), photons=100, seed=0)
