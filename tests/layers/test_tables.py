"""Look-up tables: their values, their inverse and their files."""

from pathlib import Path

import numpy as np
import pytest
from stacks import stack_of

import ado
from ado.numerics import margins
from ado.numerics.chebyshev import Series, nodes
from ado.numerics.preimages import preimages

RANGES = {"mua": (0.005, 0.2), "mus": (2, 8)}
STORED = Path(__file__).parents[1] / "data" / "table-1.npz"


def tissue(mua=0.05, mus=4, g=0.5, thickness=np.inf):
    return stack_of(f"{mua}:{mus}:{g}:1.4:{thickness}")


@pytest.fixture(scope="module")
def table():
    return ado.tabulate(tissue, "reflectance", RANGES, fx=[0, 0.15])


def test_it_meets_its_tolerance_between_its_nodes_and_at_its_corners(table):
    shares = np.vstack([np.random.default_rng(0).random((12, 2)), [[0, 0], [1, 0], [0, 1], [1, 1]]])
    mua, mus = (np.array([0.005, 2]) * np.array([40, 4]) ** shares).T
    found = table(mua=mua, mus=mus)
    truth = np.array(
        [ado.reflectance(tissue(*pair), fx=[0, 0.15]).value for pair in zip(mua, mus, strict=True)]
    )
    assert (abs(found.value - truth) <= found.error).all()
    assert (found.error <= 1e-3 * truth).all()


def test_an_image_is_inverted(table):
    mua, mus = np.meshgrid(np.geomspace(0.005, 0.2, 40), np.linspace(2, 8, 30))
    found = table.invert(table(mua=mua, mus=mus).value)
    assert found["mua"] == pytest.approx(mua, rel=1e-5)
    assert found["mus"] == pytest.approx(mus, rel=1e-5)


def test_a_measurement_outside_has_no_edge_value(table):
    beyond = [
        ado.reflectance(tissue(*pair), fx=[0, 0.15]).value for pair in [(0.21, 4), (0.05, 8.2), (0.05, 4)]
    ]
    with pytest.warns(UserWarning, match="4 of 6 measurements are outside") as caught:
        found = table.invert([*beyond, [0, -1], [np.inf, 1], [np.nan, 0.1]])
    assert caught[0].filename == __file__
    assert found["mua"] == pytest.approx(
        [np.nan, np.nan, 0.05, np.nan, np.nan, np.nan], rel=2e-3, nan_ok=True
    )
    with pytest.warns(UserWarning, match="2 of 3 points are outside"):
        assert np.isnan(table(mua=[-1, 0.05, 0.3], mus=4).value[:, 0]).tolist() == [True, False, True]


def test_a_measurement_with_two_solutions_has_none():
    """At a depth, the absorption first rises with mua and then falls."""
    table = ado.tabulate(tissue, "absorption", {"mua": (0.003, 1)}, z=1)
    with pytest.warns(UserWarning, match="1 of 2 measurements have more than one solution"):
        found = table.invert(table(mua=[0.004, 0.9]).value)
    assert found["mua"] == pytest.approx([0.004, np.nan], rel=1e-5, nan_ok=True)


def test_a_parameter_without_effect_is_not_recovered():
    table = ado.tabulate(
        lambda mua, idle: tissue(mua), "reflectance", {"mua": (0.01, 0.1), "idle": (0, 1)}, fx=[0, 0.1]
    )
    with pytest.warns(UserWarning, match="more than one solution"):
        assert np.isnan(table.invert(table(mua=0.03, idle=0.4).value)["idle"])


def test_amplitude_and_phase_give_two_parameters():
    table = ado.tabulate(tissue, "reflectance", RANGES, frequency=2e9, rtol=3e-3)
    found = table.invert(ado.reflectance(tissue(0.02, 3), frequency=2e9).value)
    assert (found["mua"], found["mus"]) == pytest.approx((0.02, 3), rel=1e-3)


@pytest.mark.slow
def test_four_parameters():
    ranges = {"mua": (0.05, 0.1), "mus": (3, 5), "g": (0, 0.4), "thickness": (0.6, 1)}
    point = {"mua": 0.07, "mus": 3.3, "g": 0.11, "thickness": 0.9}
    found = ado.tabulate(tissue, "transmittance", ranges)(**point)
    assert abs(found.value - ado.transmittance(tissue(**point)).value) <= found.error <= 1e-3 * found.value


@pytest.mark.parametrize("kink", [0.31, 0.5])
def test_a_kink_warns_and_needs_the_margin(kink, monkeypatch):
    def kinked(x):
        return tissue(0.05 + abs(x - kink))

    def is_within_the_error():
        with pytest.warns(ado.AccuracyWarning, match="not met throughout"):
            found = ado.tabulate(kinked, "reflectance", {"x": (0, 1)})(x=kink)
        return abs(found.value - ado.reflectance(kinked(kink)).value) <= found.error

    assert is_within_the_error()
    monkeypatch.setattr(margins, "BETWEEN_NODES", 1)
    assert not is_within_the_error()


@pytest.mark.parametrize("variables", [1, 2, 3, 4])
@pytest.mark.parametrize("spare", [0, 2])
def test_random_smooth_maps_are_inverted(variables, spare):
    rng = np.random.default_rng(variables)
    linear = np.linalg.qr(rng.normal(size=(variables + spare, variables)))[0].T
    bends, points = rng.normal(size=linear.shape) / 4, rng.uniform(-1, 1, (50, variables))
    series = Series.through(nodes([4] * variables) @ linear + (nodes([4] * variables) @ bends) ** 2 / 4)
    targets = points @ linear + (points @ bends) ** 2 / 4
    found = preimages(series, targets, np.full(variables + spare, 1e-6))
    assert not found.ambiguous.any()
    assert found.points == pytest.approx(points, abs=1e-5)


def test_a_saved_table_is_plain_arrays_and_reads_back(table, tmp_path):
    table.save(path := tmp_path / "sfdi table")
    assert np.load(path, allow_pickle=False)["format_version"] == 1
    read = ado.Table.load(path)
    assert (read.ranges, read.shape) == (RANGES, (2,))
    assert (read(mua=0.03, mus=3).value == table(mua=0.03, mus=3).value).all()


def test_version_1_opens():
    found = ado.Table.load(STORED)(mua=0.03, mus=3)
    assert (abs(found.value - ado.reflectance(tissue(0.03, 3), fx=[0, 0.15]).value) <= found.error).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format_version": 2}, "later adobench"),
        ({"errors": None}, "has no 'errors'"),
        ({"scale": [1]}, "do not fit"),
    ],
)
def test_a_foreign_file_is_refused(tmp_path, changes, cause):
    arrays = {name: part for name, part in (dict(np.load(STORED)) | changes).items() if part is not None}
    np.savez(tmp_path / "t.npz", **arrays)
    with pytest.raises(ValueError, match=cause):
        ado.Table.load(tmp_path / "t.npz")


@pytest.mark.parametrize("length", [0, 10, 1000])
def test_a_truncated_file_is_refused(tmp_path, length):
    (tmp_path / "t.npz").write_bytes(STORED.read_bytes()[:length])
    with pytest.raises(ValueError, match="is not a table"):
        ado.Table.load(tmp_path / "t.npz")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: ado.tabulate(tissue, "flux", RANGES), "quantity must be"),
        (lambda _: ado.tabulate(tissue, "reflectance", {}), "one to four"),
        (lambda _: ado.tabulate(tissue, "reflectance", {"musp": (1, 2)}), "function of musp"),
        (lambda _: ado.tabulate(tissue, "reflectance", {"mua": (2, 1)}), "least, greatest"),
        (lambda _: ado.tabulate(tissue, "reflectance", {"g": (0, 1)}), r"tissue\(g=1\)"),
        (lambda table: table(mua=0.1), "takes mua, mus"),
        (lambda table: table.invert([0.1, 0.2, 0.3]), "last axes"),
        (lambda table: table.invert([0.1j, 0.2]), "real numbers"),
    ],
)
def test_bad_arguments_are_refused(table, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(table)
