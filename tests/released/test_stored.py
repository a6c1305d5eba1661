"""Files that the first release wrote open whole, and still match."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import adobench
import montecarlo as mc

# Private: these two lines follow the modules when they move.
from adobench.engines.shards import load as load_shard
from adobench.study.loading import load_study

TESTS = Path(__file__).parents[1]
DATA = TESTS / "released" / "data"


@pytest.mark.parametrize("name", ["Rings", "Voxels", "RingsAndDirections"])
def test_a_shard_merges_with_a_new_one(program, name):
    old = load_shard(DATA / f"shard-{name}.npz").tally
    medium, grid = mc.Medium(0.1, 5, mc.HenyeyGreenstein(0.5)), getattr(mc, name)(**program.GRIDS[name])
    again, new = (mc.simulate(medium, grid, photons=1024, seed=3, stream=n, batches=4) for n in (0, 1))
    np.testing.assert_array_equal(old.batches, again.batches)
    np.testing.assert_allclose(mc.merge([old, new]).mean, (old.mean + new.mean) / 2, rtol=1e-13)
    with pytest.raises(ValueError, match="twice"):
        mc.merge([old, again])


def test_the_study_with_every_key_opens():
    assert load_study(TESTS / "harness" / "data" / "study-v1.yaml").name == "first"


@pytest.mark.parametrize("name", ["paper", "quick", "sweep", "radiance"])
def test_the_shipped_studies_keep_their_names(name):
    assert load_study(TESTS.parent / "config" / f"{name}.yaml").name == name


def test_a_report_may_be_written_over(tmp_path):
    folder = shutil.copytree(DATA / "report", tmp_path / "report")
    adobench.check_files(TESTS / "check" / "data" / "disk.npy").write_report(folder=folder)
    for name in ("report.html", "report.json", "junit.xml", "summary.md"):
        assert "disk.npy" in (folder / name).read_text(encoding="utf-8")


def test_a_users_study_matches_its_baseline_and_its_shard(command):
    out = shutil.copytree(DATA / "report", Path("out"))
    (out / "work" / "logs").mkdir(parents=True)  # as in the folder of any earlier run
    snakemake = ["--", "--cores", "1", "--config", "seed=5"]
    command("run", DATA / "study.yaml", "-o", out, "--baseline", DATA / "baseline", *snakemake)

    report = json.loads((out / "report.json").read_bytes())
    assert (report["format_version"], report["status"]) == (1, "pass")
    (finding,) = (finding for finding in report["findings"] if finding["name"] == "Baseline")
    stored = json.loads((DATA / "baseline" / "mine.json").read_bytes())["entries"]
    rows = sum(len(next(iter(entry["columns"].values()))) for entry in stored)
    assert finding["status"] == "pass"
    assert re.search(rf"\b{rows} stored rows", finding["reason"])

    for figure in ("lobe-comparison", "plain-spectrum"):
        assert all((out / f"figures/{figure}.{suffix}").exists() for suffix in ("pdf", "png", "csv"))
    for table in ("fluence", "precision"):
        assert all((out / f"tables/{table}.{suffix}").exists() for suffix in ("csv", "md", "tex"))
    data = pd.read_csv(out / "figures/lobe-comparison.csv")
    np.testing.assert_allclose(data["monte_carlo"], stored[0]["columns"]["monte_carlo"], rtol=1e-6)
    assert json.loads((out / "provenance.json").read_bytes())["study"]["name"] == "mine"

    (shard,) = out.glob("work/**/shards/*/*.npz")
    with pytest.raises(ValueError, match="twice"):  # and not "different cases"
        mc.merge([load_shard(DATA / "study-shard.npz").tally, load_shard(shard).tally])

    command("baseline out --to kept --figure lobe-comparison")
    assert {path.name for path in Path("kept").iterdir()} == {"mine.json", "lobe-comparison.png"}
