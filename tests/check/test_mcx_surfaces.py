"""Real runs of MCX-CL with surfaces and gates, and MCX's settings key by key."""

import json
from pathlib import Path

import numpy as np
import pytest

import adobench
from adobench.readers import read_result
from adobench.readers.recording import Setup

DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize(
    ("name", "tallies"),
    [
        ("half-space", 2),
        ("specular-unnormalized", 2),
        pytest.param("from-below", 2, marks=pytest.mark.slow),
        pytest.param("slab-gates", 6, marks=pytest.mark.slow),
    ],
)
def test_a_real_run_passes(name, tallies):
    result = adobench.check_files(DATA / f"{name}.npz")
    assert result, result
    assert f"None of its {tallies} tallies" in str(result)


def test_a_run_whose_labels_were_not_saved_says_what_was_assumed(tmp_path):
    np.save(tmp_path / "run.npy", np.load(DATA / "half-space.npz")["flux"])
    result = adobench.check_files(tmp_path / "run.npy", DATA / "half-space.json")
    assert result, result
    assert "labels were not seen" in str(result)


@pytest.fixture
def read(tmp_path):
    """The first recording of the straight run's values, under MCX's input as text."""

    def with_input(source="", session="", shapes='{"Grid": {"Tag": 1, "Size": [17, 19, 21]}}', step=2e-10):
        media = json.dumps([dict(zip(("mua", "mus", "g", "n"), row, strict=True)) for row in MEDIA])
        (tmp_path / "run.json").write_text(
            f'{{"Session": {{{session} "Photons": 1000}}, "Forward": {{"T0": 0, "T1": 2e-10, "Dt": {step}}},'
            f'"Optode": {{"Source": {{{source} "Pos": [9.5, 10.5, 9.5]}}}}, "Shapes": [{shapes}],'
            f'"Domain": {{"LengthUnit": 0.8, "Dim": [17, 19, 21], "Media": {media}}}}}'
        )
        (tmp_path / "run.mc2").write_bytes(np.ones((17, 19, 21), "<f4").tobytes())
        return read_result(tmp_path / "run.mc2", None, Setup())[0]

    return with_input


MEDIA = [[0, 0, 1, 1], [0.5, 4, 0.6, 1.4], [0.1, 2, 0.3, 1.3]]


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({}, 2e-10),
        ({"step": 5e-10}, 5e-10),
        ({"session": '"OutputType": "f", "DoNormalize": false,'}, 1 / 1000 / 0.8**2),
        (
            {"session": '"OutputType": "f", "DoNormalize": false,', "source": '"Weight": 2,'},
            0.5 / 1000 / 0.8**2,
        ),
        ({"session": '"OutputType": "f",', "source": '"Weight": 2,'}, 1),
    ],
)
def test_keys_that_change_the_scale(read, changes, value):
    assert read(**changes).field.values.mean() == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("source", "spelt"),
    [
        ('"Dir": [0, 0, 1, 12],', "pencil:at=6.8,7.6,6.8"),
        ('"Dir": [0, 0, 1, "_NaN_"],', "point:at=6.8,7.6,6.8"),
        ('"ID": 2, "Pos": [[5, 5, 5], [9.5, 10.5, 11]],', "pencil:at=6.8,7.6,8"),
    ],
)
def test_keys_that_change_the_source(read, source, spelt):
    assert str(read(source).case.source) == spelt


def test_doubled_and_unknown_keys_are_named(read):
    notes = " ".join(read('"Pos": [9.5, 10.5, 9],', '"DoMissmatch": true,').notes)
    assert "the key Pos twice" in notes
    assert "unknown key Session.DoMissmatch (is it session.domismatch?)" in notes


def test_shapes_count_from_1_without_origin_type(read):
    assert not read(shapes='{"Box": {"Tag": 1, "O": [1, 1, 1], "Size": [17, 19, 21]}}').case.is_layered


def test_later_layers_overwrite_earlier_ones(read):
    shapes = '{"ZLayers": [[1, 1, 0], [2, 21, 1], [5, 21, 2]]}'
    stack = read('"Pos": [9.5, 10.5, 2],', shapes=shapes).case.stack
    assert [(layer.medium.n, layer.thickness) for layer in stack.layers] == [(1.4, 2.4), (1.3, 13.6)]


def test_the_old_input_format_is_refused_with_a_way_out(tmp_path):
    for name in ("run.inp", "run.mc2"):
        (tmp_path / name).write_text("1000\n")
    with pytest.raises(adobench.InputError, match="--dumpjson"):
        adobench.check_files(tmp_path / "run.mc2")


def test_an_empty_dref_behind_matched_indices_is_not_judged(tmp_path):
    arrays = dict(np.load(DATA / "half-space.npz"))
    np.savez(tmp_path / "run.npz", **arrays | {"dref": 1e-16 * arrays["dref"]})
    settings = json.loads((DATA / "half-space.json").read_text()) | {"prop": [[0, 0, 1, 1], [0.5, 4, 0.6, 1]]}
    (tmp_path / "run.json").write_text(json.dumps(settings))
    (volume,) = read_result(tmp_path / "run.npz", None, Setup())
    assert "reflectance was not judged" in volume.notes[0]
