import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import montecarlo as mc
from adobench.base.errors import InputError
from adobench.engines import shards, simulation
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Fluence, Radiance, Reflectance, Transmittance

CASE = Case.parse("a", 1, 2, "hg:0.5")
PLAN = shards.Plan(CASE, Fluence(), Cells.ring_grid([0, 1, 2], [-1, 0, 1]), shard_photons=1000, batches=4)
VERSION_1 = Path(__file__).parent / "data" / "shard-version-1.npz"
VERSION_2 = VERSION_1.with_name("shard-version-2.npz")
LAYERS = (
    "mua=1,mus=2,g=0.5,n=1.4,thickness=0.2",
    "mua=0,mus=0,n=1.5,thickness=1",
    "mua=2,mus=1,g=0,thickness=1",
)
LAYERED = Case("layered", Stack(tuple(map(Layer.parse, LAYERS))))


def saved(shard, path):
    shard.save(path)
    return path


@pytest.mark.parametrize(
    ("observable", "cells", "grid"),
    [
        (Fluence(), PLAN.cells, mc.Rings([0, 1, 2], [-1, 0, 1])),
        (Fluence(), Cells.voxels([0, 0.1], [0, 1 / 3], [0, 1]), mc.Voxels([0, 0.1], [0, 1 / 3], [0, 1])),
        (
            Radiance(),
            Cells.grid(rho=[0, 1], z=[0, 1], mu=[-1, 1], phi=[0, np.pi]),
            mc.RingsAndDirections([0, 1], [0, 1], [-1, 1], [0, np.pi]),
        ),
    ],
)
def test_a_shard_reads_back_as_it_was(observable, cells, grid, tmp_path):
    shard = shards.Plan(CASE, observable, cells, seed=2**70, shard_photons=1000).run(3)
    read = shards.load(saved(shard, tmp_path / "shard.npz")).tally
    assert (read.grid, read.streams, read.case) == (grid, ((2**70, 3),), shard.tally.case)
    np.testing.assert_array_equal(read.batches, shard.tally.batches)
    np.testing.assert_array_equal(read.error, shard.tally.error)


def test_a_shard_of_version_1_opens():
    tally = shards.load(VERSION_1).tally
    assert (tally.photons, tally.estimator, tally.streams) == (1000, "reuse", ((0, 0),))
    # Its one ring holds all the light of a medium with mua = 0.25/mm.
    assert tally.mean * tally.grid.measure == pytest.approx(4)


@pytest.mark.parametrize(
    ("observable", "cells"),
    [
        (Transmittance(), Cells({})),
        (Reflectance(aperture=0.5), Cells.grid(frequency=[0, 1e9], rho=[0, 1, np.inf])),
        (Absorption(), Cells.grid(time=[0, 1e-12, np.inf], layer=[2, 0])),
        (Fluence(), Cells.grid(fx=[0, 0.3], z=[0, 1, 2])),
    ],
)
def test_shards_of_a_stack_merge_from_their_files(observable, cells, tmp_path):
    plan = shards.Plan(LAYERED, observable, cells, shard_photons=1000, batches=4)
    runs = [plan.run(index) for index in range(2)]
    read = shards.merge([saved(run, tmp_path / f"{n}.npz") for n, run in enumerate(runs)])
    direct = mc.merge(run.tally for run in runs)
    assert read.tally.grid == direct.grid
    field = plan.field(read)
    np.testing.assert_array_equal(field.batches, simulation.field_of(observable, cells, direct).batches)
    assert np.iscomplexobj(field.values) == ("frequency" in cells)
    assert field.errors.dtype == float
    assert plan.shards_needed(read, 0.01, np.ones(cells.shape, bool)) > 2


def test_a_field_has_the_order_and_the_layers_of_its_cells():
    times, settings = [0, 1e-12, 3e-12, np.inf], {"photons": 1000, "seed": 0, "batches": 4}
    cells = Cells.grid(time=times, layer=[2, 0])
    field, _ = simulation.simulate_together(
        LAYERED, [(Absorption(), cells), (Reflectance(), Cells({}))], **settings
    )
    detector = mc.Detector("absorption", time=times, by_layer=True)
    tally = mc.simulate(LAYERED.for_montecarlo()[0], detector, **settings)
    np.testing.assert_array_equal(field.values, tally.mean[[2, 0]].T)
    with pytest.raises(InputError, match="from 0 to 2"):
        simulation.simulate(LAYERED, Absorption(), Cells.grid(layer=[3]), **settings)


def test_a_shard_of_version_2_opens_and_merges_with_a_new_one():
    cells = Cells.grid(layer=[0, 1, 2], rho=[0, np.inf], frequency=[0, 1e9])
    old = shards.load(VERSION_2).tally
    new = shards.Plan(LAYERED, Absorption(), cells, shard_photons=4000, batches=8).run(1).tally
    assert mc.merge([old, new]).photons == 8000
    assert (np.abs(old.mean - new.mean) < 4 * np.hypot(old.error, new.error)).all()


def test_a_newer_format_is_refused(tmp_path):
    np.savez(tmp_path / "new.npz", header=np.bytes_(json.dumps({"format_version": 4})))
    with pytest.raises(InputError, match=r"format version 4.*upgrade"):
        shards.load(tmp_path / "new.npz")


def test_a_shard_cut_short_anywhere_is_named(tmp_path):
    whole, path = VERSION_1.read_bytes(), tmp_path / "cut.npz"
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=re.escape(f"{path} is truncated")):
            shards.load(path)


def test_a_changed_byte_is_refused_or_changes_nothing(tmp_path):
    whole, path, right = VERSION_1.read_bytes(), tmp_path / "damaged.npz", shards.load(VERSION_1).tally
    refused = 0
    for place in range(len(whole)):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            assert shards.load(path).tally.batches.tolist() == right.batches.tolist()
        except InputError:
            refused += 1
    assert refused > len(whole) / 2


def test_merging_names_a_repeated_or_foreign_shard(tmp_path):
    first, second = (saved(PLAN.run(n), tmp_path / f"{n}.npz") for n in range(2))
    assert shards.merge([first, second]).tally.photons == 2000
    with pytest.raises(InputError, match=r"copy\.npz: .*same photons twice"):
        shards.merge([first, second, saved(PLAN.run(0), tmp_path / "copy.npz")])
    with pytest.raises(InputError, match=r"version-1\.npz: .*different cases"):
        shards.merge([first, VERSION_1])


@settings(derandomize=True, deadline=None)
@given(st.integers(4, 10**5), st.integers(1000, 10**5))
def test_more_photons_keep_all_shards_but_the_last(photons, more):
    before, after = PLAN.sizes(photons), PLAN.sizes(photons + more)
    assert sum(before) == photons
    assert before[:-1] == after[: len(before) - 1]
    assert len(before) == 1 or 250 <= before[-1] < 1250


def test_the_forecast_reaches_a_target_error():
    plan = shards.Plan(CASE, Fluence(), PLAN.cells, shard_photons=1000)
    done, tally = 1, plan.run(0).tally
    while (needed := plan.shards_needed(shards.Shard(tally, 0), 0.03)) > done:
        done, tally = needed, mc.merge([tally, *(plan.run(n).tally for n in range(done, needed))])
    assert done > 1
    assert 0.02 < tally.median_relative_error() <= 0.03


def test_runs_past_the_limits_are_refused():
    with pytest.raises(InputError, match="10000 shards"):
        PLAN.sizes(10**8)
    with pytest.raises(InputError, match="needs about"):
        PLAN.shards_needed(PLAN.run(0), 1e-6)
    with pytest.raises(InputError, match="past the limit"):
        shards.Plan(Case.parse("endless", 1e-15, 10, "hg:0.9"), Fluence(), PLAN.cells)


def test_a_default_shard_is_long_enough_to_run_near_full_speed(estimator):
    plan = shards.Plan(Case.parse("paper", 0.01, 10, "hg:0.9"), Fluence(), PLAN.cells, estimator)
    assert plan.full_size / plan.batches > 10_000
    assert plan.cpu_seconds(plan.full_size) < 30
