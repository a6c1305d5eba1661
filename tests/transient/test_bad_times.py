import numpy as np
import pytest

import ado

MEDIUM = ado.Medium(0.01, 10, ado.HenyeyGreenstein(0.9), n=1.4)
CALLS = {
    "fluence": lambda **when: ado.fluence(MEDIUM, 5, 0, **when),
    "fluence_at": lambda **when: ado.fluence_at(MEDIUM, (5, 0, 0), **when),
    "ring_average": lambda **when: ado.ring_average(MEDIUM, 0, 1, 0, 1, **when),
    "voxel_average": lambda **when: ado.voxel_average(MEDIUM, [0, 1], [0, 1], [0, 1], **when),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"time": 1e-9, "frequency": 1e8}, "time or frequency, not both"),
        ({"time": [1e-9, -1e-9]}, "time cannot be negative"),
        ({"time": ado.Bins(-1e-9, 1e-9)}, "time cannot be negative"),
        ({"time": 5}, "5 s is surely in the wrong unit.*5e-9 in Python, and 5ns on the command line"),
        ({"time": 5e-18}, "wrong unit"),
        ({"time": ado.Bins.from_edges([0, 0.5, np.inf])}, "0.5 s is surely in the wrong unit.*5ns"),
        ({"time": "5ns"}, "5e-9 in Python"),
        ({"time": np.nan}, "time must be finite"),
        ({"time": []}, "time is empty"),
        ({"frequency": 100}, "100 Hz is surely in the wrong unit.*1e8 in Python, and 100MHz"),
        ({"frequency": -1e8}, "frequency cannot be negative"),
        ({"frequency": ado.Bins(0, 1e8)}, "not Bins"),
        ({"time": 1e-9, "rtol": 0}, "rtol"),
    ],
)
def test_the_message_names_the_cause(call, when, message):
    with pytest.raises(ValueError, match=message):
        call(**when)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ado.fluence(MEDIUM, 5, 0, time=ado.Bins(2e-9, 1e-9)), "upper bound must be above"),
        (lambda: ado.fluence(MEDIUM, [1, 2], 0, time=[1e-9] * 3), "do not broadcast"),
        (lambda: ado.fluence(MEDIUM, 5, 0, time=1e-9, lmax=3), "steady infinite medium"),
        (lambda: ado.fluence(MEDIUM, 5, time=1e-9), "both rho and z"),
        (lambda: ado.fluence(ado.Medium(0, 0, ado.Isotropic()), 5, 0, time=1e-9), "absorb or scatter"),
        (lambda: CALLS["voxel_average"](time=[[1e-9]]), "one list"),
    ],
)
def test_what_cannot_be_solved_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
