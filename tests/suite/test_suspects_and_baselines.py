import json

import numpy as np
import pytest

from adobench.commands.main import main
from adobench.statistics.verdict import Criteria
from adobench.suite.assessment import Assessment
from adobench.suite.attempt import attempt_problem
from adobench.suite.bug_kinds import KINDS, PARTS
from adobench.suite.exact_values import shipped
from adobench.suite.folder import SuiteFolder
from adobench.suite.for_table import table_text
from adobench.suite.problems import PROBLEMS, choose
from adobench.suite.program import Program
from adobench.suite.traits import traits

(RINGS,) = choose("white-rings")


def test_each_kind_of_bug_is_reached_by_some_problem():
    seen = [traits(each.case, each.observable, each.cells) for each in PROBLEMS]
    for kind in KINDS:
        assert any(set(filter(None, kind.traits.split(", "))) <= each for each in seen), kind
    assert {kind.part for kind in KINDS} == set(PARTS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bug", "part", "evidence"),
    [
        (
            "rest_in_mm",
            "interface",
            "Every problem in which mu_t changes between layers fails (24, 33), and no other.",
        ),
        ("cut_at_1_percent", "weight", "only in the tail, and no other"),
        ("step_by_reduced", "step", "Even light that never scattered is wrong."),
        ("no_specular", "launch", "by a constant factor"),
    ],
)
def test_the_first_suspect(tmp_path, walk, bug, part, evidence):
    folder = SuiteFolder.open(tmp_path, "table")
    problems, program = (
        folder.problems("4,15,17,19,21,24,25,27,33"),
        Program.parse(f"{walk(bug)} {{input}}", 12, 0.05),
    )
    folder.prepare(problems)
    for problem in problems:
        attempt_problem(folder, problem, program, 60)
    first = Assessment.of(folder, problems, Criteria(), program).suspects[0]
    assert first.part == part
    assert evidence in first.evidence


def counted(folder, seed, factor=1.0):
    """A folder with a table that has the noise of counting its photons."""
    SuiteFolder.open(folder, "table").prepare([RINGS])
    size = RINGS.cells.volumes() * RINGS.photons
    counts = np.random.default_rng(seed).poisson(shipped(RINGS).value * size * factor)
    rows = table_text(RINGS, counts / size, counts).splitlines()
    (folder / f"{RINGS.stem}.csv").write_text("".join(row.rpartition(",")[0] + "\n" for row in rows))
    return folder


def test_a_tail_that_is_low_because_light_moved_inwards_is_put_down_to_a_face(tmp_path):
    (skin,) = choose("skin")
    folder, size = SuiteFolder.open(tmp_path, "table"), skin.cells.volumes() * skin.photons
    folder.prepare([skin])
    values = shipped(skin).value * np.interp(skin.cells.centres("rho"), [0.5, 3], [1.02, 0.88])
    rows = table_text(skin, np.random.default_rng(1).poisson(values * size) / size, values).splitlines()
    (tmp_path / f"{skin.stem}.csv").write_text("".join(row.rpartition(",")[0] + "\n" for row in rows))
    assert Assessment.of(folder, [skin], Criteria()).suspects[0].part == "interface"


def test_the_figure_shows_the_bins_that_light_should_have_reached(tmp_path):
    suite(counted(tmp_path, 1, np.arange(22) < 8))
    differences = np.loadtxt(tmp_path / "figures" / f"{RINGS.stem}.csv", delimiter=",", skiprows=1, usecols=3)
    assert differences[8:].tolist() == [-1] * 14


def suite(folder, *words):
    status = main(["suite", "-o", str(folder), "--only", RINGS.name, *map(str, words)])
    return status, json.loads((folder / "report.json").read_text())


def test_the_scorecard_leads_with_its_suspect_and_leaves_figures(tmp_path, capsys):
    status, report = suite(counted(tmp_path, 1, 1.1))
    assert (status, report["suspects"][0]) == (1, "tally")
    assert capsys.readouterr().out.startswith("Look first at the tally")
    page = (tmp_path / "report.html").read_text()
    assert page.index("Look first") < page.index("<table") < page.index("<img") < page.index("<section")
    figure = tmp_path / "figures" / RINGS.stem
    assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    assert figure.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    differences = np.loadtxt(figure.with_suffix(".csv"), delimiter=",", skiprows=1)[:, 3]
    assert differences[:5] == pytest.approx(0.1, abs=0.01)


def test_a_baseline_fails_what_moved_though_both_runs_pass(tmp_path, capsys):
    high, low, store = (
        counted(tmp_path / "high", 1, 1.0035),
        counted(tmp_path / "low", 2, 0.9965),
        tmp_path / "store",
    )
    assert [suite(each)[0] for each in (high, low)] == [0, 0]
    assert main(["baseline", str(high), "--to", str(store)]) == 0
    status, report = suite(high, "--baseline", store)
    assert (status, report["findings"][-1]["reason"]) == (0, "The values are identical, in 1 problem.")
    status, report = suite(low, "--baseline", store)
    assert (status, report["status"], report["suspects"]) == (1, "fail", [])
    assert "has moved from the baseline: −0." in report["findings"][-1]["details"][0]
    status, report = suite(tmp_path / "both", "--compare", high, low, counted(tmp_path / "again", 3, 1.0035))
    moved, unmoved = report["tables"][0]["rows"][0][-2:]
    assert (status, moved[:3], unmoved) == (0, "−0.", "within noise")


@pytest.mark.slow
def test_the_baseline_of_a_check(tmp_path, capsys):
    def check(seed, factor, *words, mus=4):
        table = counted(tmp_path / str(seed), seed, factor) / f"{RINGS.stem}.csv"
        flags = f"--mua 0 --mus {mus} --g 0.35 --thickness 1.2 --photons 4e6 "
        flags += f"--tolerance 0.02 -o {tmp_path / 'out'}"
        capsys.readouterr()
        return main(["check", str(table), *flags.split(), *words]), capsys.readouterr().out

    stored = "--baseline", str(tmp_path / "store")
    assert check(1, 1, *stored)[0] == 2
    assert check(1, 1)[0] == main(["baseline", str(tmp_path / "out"), "--to", stored[1]]) == 0
    status, said = check(1, 1, *stored)
    assert (status, "identical" in said) == (0, True)
    status, said = check(2, 1, *stored)
    assert (status, "within the noise" in said) == (0, True)
    status, said = check(3, 1.015, *stored)
    assert status == 1
    assert said.startswith("FAIL. The reflectance against rho has moved from the baseline: +1.")
    status, said = check(1, 1, *stored, mus=4.001)
    assert (status, "Nothing was compared" in said) == (3, True)


@pytest.mark.parametrize(
    "text", ["mine", "[]", '{"format": "adobench values", "format_version": 1, "runs": {"a": [{}]}}']
)
def test_a_damaged_baseline_is_refused_and_kept(tmp_path, capsys, text):
    suite(folder := counted(tmp_path / "suite", 1))
    (tmp_path / "values").mkdir()
    (own := tmp_path / "values" / f"{RINGS.stem}.json").write_text(text)
    assert main(["baseline", str(folder), "--to", str(tmp_path)]) == 2
    assert main(["suite", "-o", str(folder), "--baseline", str(tmp_path)]) == 2
    assert own.read_text() == text
    assert "is damaged" in capsys.readouterr().err
