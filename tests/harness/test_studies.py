import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adobench.base.bundled_files import STUDIES
from adobench.commands.main import main
from adobench.experiments.convergence import Convergence
from adobench.experiments.cuts import Cuts
from adobench.experiments.fluence_rings import FluenceRings
from adobench.experiments.simulated import Sampling
from adobench.pipeline.run_request import RunRequest
from adobench.study.loading import file_stem, load_study

STUDY = """\
monte_carlo:
  photons: 1e6
cases:
  - name: Gewebe é
    mua: 1e-3
    mus: 2.5
    g: 0.9
    comparison:
      rho: [1, 2]
      z: 5:10:11
      printed: {lmax: 3, ordinates: 3}
"""


@pytest.fixture
def saved(tmp_path):
    def save(text=STUDY, encoding="utf-8"):
        path = tmp_path / "study.yaml"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("name", [path.stem for path in STUDIES.glob("*.yaml")])
def test_our_own_studies_are_valid(name):
    assert RunRequest.from_config({"study": name}).study.name == name


def test_the_paper_study_has_the_papers_cases():
    study = load_study(STUDIES / "paper.yaml")
    compared = [
        (str(p.case), p.axes["rho"].centres, p.axes["z"].centres[0], p.axes["z"].centres[-1])
        for p in study.of_kind(FluenceRings)
    ]
    assert compared == [
        ("mua 0.01/mm, mus 10/mm, hg:0.9, pencil", (5, 10, 15, 20), -50, 50),
        ("mua 0.01/mm, mus 10/mm, hg:0, pencil", (1, 2, 3), -5, 5),
    ]
    assert [(p.rho, len(p.z)) for p in study.of_kind(Convergence)] == [(5, 101), (2, 101)]


def test_version_1_opens():
    study = load_study(Path(__file__).parent / "data" / "study-v1.yaml")
    kinds = ["comparison", "radiance", "convergence-rho2", "map", "validity", "cost", "spectrum"]
    assert [experiment.name for experiment in study.experiments] == [
        *(f"one-{kind}" for kind in kinds),
        "two-spectrum",
    ]
    assert study["one-comparison"].sampling == Sampling("reuse", 7, 10**6, None, 400_000)
    assert study["one-radiance"].sampling == Sampling("classic", 7, None, 0.1, 400_000)
    assert (study.criteria.tolerance, study.criteria.resolution) == (1e-3, 0.1)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((STUDY, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        (STUDY.replace("\n", "\r\n\r\n"), "utf-8"),
        (STUDY.replace("  ", "\t").replace("- ", "-\t"), "utf-8"),
        ("My first study\n\n# remark\n" + STUDY.replace("mua", "MuA"), "utf-8"),
        (STUDY.replace("1e-3", "1.0D-3").replace("2.5", "2,5"), "utf-8"),
    ],
)
def test_a_study_is_the_same_however_it_is_saved(saved, text, encoding):
    (experiment,) = load_study(saved(text, encoding)).experiments
    assert (experiment.case.name, experiment.case.medium.mua, experiment.case.medium.mus) == (
        "Gewebe é",
        0.001,
        2.5,
    )
    assert experiment.sampling.photons == 1_000_000
    assert experiment.axes["z"].centres == tuple(
        np.arange(5, 10.1, 0.5)
    )  # not the number in base 60 that YAML sees


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1e-3", "0", "line 5, cases[0].mua: mua must be positive, not 0: without absorption"),
        ("1e-3", "-1", "line 5"),
        ("2.5", "-2.5", "line 6, cases[0].mus: mus must be finite and at least 0"),
        ("2.5", ".inf", "must be a finite number, not '.inf'"),
        ("2.5", "2,500", "decimals or thousands"),
        ("g: 0.9", "g: -1", "must be above -1"),
        ("g: 0.9", "phase: truncated-hg:0.9:3", "negative"),
        ("g: 0.9", "g: 0.9\n    g: 0.8", "line 8, cases[0].g: is given twice"),
        ("g: 0.9", "g: 0.9\n    source: point", "only for the pencil beam"),
        ("lmax: 3", "lmax: 9", "ordinates 3 is too small for lmax 9; it must be at least 5"),
        ("[1, 2]", "[]", "must not be empty"),
        ("5:10:11", "5:10:0", "COUNT"),
        ("[1, 2]", "[1, 2]\n      ring_width: 2", "the rings overlap"),
        ("[1, 2]", "1:100:2000", "past the limit"),
        ("photons", "fotons", "line 2, monte_carlo.fotons: unknown key (did you mean photons?)"),
        ("1e6", "1e6\n  target_error: 0.01", "not both"),
        ("1e6", "1e18", "limit"),
        ("1e-3", "1e-13", "limit"),
        ("1e-3", "1e-15", ".mua: mua must be at least"),
        ("monte_carlo:", "version: 2\nlater: 1\nmonte_carlo:", "upgrade"),
        ("[1, 2]", "[1, 2", "not valid YAML"),
        (STUDY, "", "holds no keys"),
    ],
)
def test_bad_studies_are_refused_before_any_work(saved, refusal_of, tmp_path, old, new, cause):
    assert cause in refusal_of("run", saved(STUDY.replace(old, new)), "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["qiuck"], "there is no study qiuck"),
        (["quick", "--baseline", "nowhere"], "not a folder"),
        (["quick", "--", "--config", "photon=1e6"], "did you mean photons?"),
        (["quick", "--", "--config", "photons=many"], "--config, photons: must be a finite number"),
    ],
)
def test_bad_requests_are_refused(refusal_of, tmp_path, words, cause):
    assert cause in refusal_of("run", "-o", tmp_path / "out", *words)


@pytest.mark.parametrize("name", ["provenance.json", "report.html", "tables/fluence.csv"])
def test_someones_own_files_are_not_overwritten(refusal_of, tmp_path, name):
    (tmp_path / "tables").mkdir()
    (tmp_path / name).write_text("mine")
    assert "would be overwritten" in refusal_of("run", "quick", "-o", tmp_path)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(("encoding", "warned"), [("cp1251", True), ("utf-8", False), ("utf-16", False)])
def test_a_name_in_a_code_page_is_not_guessed_silently(saved, capsys, encoding, warned):
    study = saved(STUDY.replace("Gewebe é", "Кожа"), encoding)
    assert main(["run", str(study), "-o", str(study)]) == 2  # a file is no folder, so nothing runs
    assert ("read as Windows-1252" in capsys.readouterr().err) == warned


@pytest.mark.parametrize(("options", "warned"), [(["--profile=slurm"], True), (["--cores", "2"], False)])
def test_a_python_that_cluster_jobs_cannot_start_is_named(saved, capsys, monkeypatch, options, warned):
    monkeypatch.setattr("sys.executable", "/my env/bin/python")
    assert main(["run", "quick", "-o", str(saved()), "--", *options]) == 2
    assert ("cannot start '/my env/bin/python'" in capsys.readouterr().err) == warned


@pytest.mark.parametrize("name", ["no", "007", "1e3", "null", "2024-01-02"])
def test_a_name_is_text_whatever_yaml_makes_of_it(saved, name):
    assert load_study(saved(STUDY.replace("Gewebe é", name))).experiments[0].case.name == name


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(min_size=1), st.text(min_size=1))
def test_file_names_are_plain_and_distinct(first, second):
    assert re.fullmatch(r"[A-Za-z0-9][\w.-]{0,70}", file_stem(first), re.ASCII)
    assert (file_stem(first) == file_stem(second)) == (first == second)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.integers(0, 60), min_size=1, unique=True), st.floats(1e-3, 1e3), st.booleans())
def test_the_grid_holds_each_bin_and_no_sliver(steps, width, filled):
    centres = np.sort(steps) * width
    cuts = Cuts.about(tuple(centres), width, floor=0.0, filled=filled)
    edges = np.array(cuts.edges)
    np.testing.assert_allclose(cuts.lower, np.maximum(centres - width / 2, 0), rtol=1e-12)
    np.testing.assert_allclose(cuts.upper, centres + width / 2, rtol=1e-12)
    assert np.diff(edges).min() > 0.49 * width
    assert edges[0] == 0 or not filled
