"""Tables, figures and the comparison with a baseline, without Snakemake."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

import ado
from adobench.base.bundled_files import BASELINE, STUDIES
from adobench.base.errors import InputError
from adobench.engines.diffusion_theory import diffusion
from adobench.experiments.printed import Order, departures
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Fluence
from adobench.report import Finding, Report, style
from adobench.statistics.verdict import Status
from adobench.study import baseline, error_tables, regression
from adobench.study.frames import frame_of
from adobench.study.loading import load_study

DATA = Path(__file__).parent / "data"
STUDY = load_study(DATA / "study-v1.yaml")
RINGS = STUDY["one-comparison"]
PAPER = ado.Medium(0.01, 10, ado.HenyeyGreenstein(0.9))


def only(*names):
    return replace(STUDY, experiments=tuple(STUDY[name] for name in names))


@pytest.fixture(scope="module")
def field():
    # Stream 9 is none of those that made the stored baseline.
    plan = RINGS.plan(RINGS.sampling)
    return RINGS.shown_part(plan.field(plan.run(9)))


@pytest.fixture(scope="module")
def frame(field):
    solved = frame_of(RINGS.solve()).query("shown").reset_index(drop=True)
    return solved.assign(monte_carlo=field.values.ravel(), standard_error=field.errors.ravel())


@pytest.fixture
def entries(tmp_path):
    shutil.copy(DATA / "baseline-v1.json", tmp_path)
    return baseline.load(tmp_path)


def test_the_printed_method_is_averaged_over_the_ring(frame):
    ring = frame.query("rho == 3 and z == 1").iloc[0]
    nodes, weights = np.polynomial.legendre.leggauss(5)
    rho, z = 3 + nodes[:, None] / 4, 1 + nodes / 2
    values = ado.paper.fluence(RINGS.case.for_ado()[0], rho, z, lmax=3, ordinates=3)
    average = weights @ (values * rho / 3) @ weights / 4
    assert ring["printed"] == pytest.approx(average, rel=1e-6)  # eight Gauss points on a departure of 2 %
    assert abs(values[2, 2] / average - 1) > 1e-3  # so the value at the centre would not have passed


def test_the_split_puts_each_error_where_it_belongs():
    exact = ado.fluence(PAPER, 2, 0).value
    low, high = (departures(PAPER, 2, 0, order) for order in (Order(3, 3), Order(9, 5)))
    assert abs(low["truncation"] / exact) == pytest.approx(0.02, rel=0.3)  # known to one digit
    assert abs(low["quadrature"]) < 1e-2 * abs(low["truncation"])
    assert abs(high["quadrature"]) > exact > 1e3 * (abs(high["truncation"]) + abs(high["ordinates"]))


def test_the_diffusion_approximation_has_the_true_power():
    case = Case.parse("paper", 0.01, 10, "hg:0.9")

    def shell(r):
        return 4 * np.pi * r**2 * diffusion(case, Fluence(), Cells.at(rho=r, z=1 / 1.01))

    assert integrate.quad(shell, 0, np.inf)[0] == pytest.approx(1 / PAPER.mua, rel=1e-8)


def test_the_error_table_by_hand(frame):
    curve = frame.assign(exact=2.0, printed=4.0, monte_carlo=2.0, standard_error=0.1)
    curve.loc[0, "monte_carlo"] = 1.6
    record = {
        "monte_carlo": {"estimator": "reuse", "photons": 9, "shards": 1, "seed": 0, "cpu_seconds": 1.0},
        "yardstick": {"photons": 1000, "median_error": 0.1},
    }
    record["monte_carlo"]["median_error"] = 0.001
    made = {
        t.name: t.frame
        for t in error_tables.make(only(RINGS.name), {RINGS.name: curve}, {RINGS.name: record})
    }
    rows = made["fluence"].set_index(["against", "rho (mm)"]).drop(columns="case").astype(float)
    np.testing.assert_allclose(rows.loc["exact", 1], [5, 0.2, 0.2 / 5**0.5, 0.05, 4])
    np.testing.assert_allclose(rows.loc["printed (3, 3)", 3], [5, 0.5, 0.5, 0.025, 20])
    assert made["precision"]["worth"][0] == pytest.approx(1e7)


def test_a_figure_survives_empty_bins_and_stays_on_the_page(frame):
    figure = RINGS.draw(frame.assign(monte_carlo=frame["monte_carlo"] * (frame["rho"] < 2)))
    box = figure.get_tightbbox()
    assert 0 <= box.x0 < box.x1 <= style.COLUMN
    assert 0 <= box.y0 < box.y1 <= figure.get_figheight()


def changes(frame, field, entries):
    findings = regression.compare(only(RINGS.name), {RINGS.name: frame}, {RINGS.name: field}, entries)
    return " ".join(finding.reason for finding in findings if finding.status is Status.FAIL)


def test_a_version_1_baseline_agrees_with_other_photons(frame, field, entries):
    curves = STUDY["one-convergence-rho2"]
    frames = {RINGS.name: frame, curves.name: frame_of(curves.solve())}
    frames["two-spectrum"] = frame_of(STUDY["two-spectrum"].solve())
    (finding,) = regression.compare(only(*frames), frames, {RINGS.name: field}, entries)
    assert (finding.status, finding.reason) == (
        Status.PASS,
        "No change in 39 stored rows, from 3 of 3 figures.",
    )


@pytest.mark.parametrize("column", ["exact", "printed"])
@pytest.mark.parametrize("factor", [1 + 1e-4, np.nan])
def test_a_changed_value_is_placed_and_sized(frame, field, entries, column, factor):
    changed = frame.copy()
    changed.loc[6, column] *= factor
    found = changes(changed, field, entries)
    assert f"`{column}` at rho = 3 mm, z = -1 mm" in found
    assert f"change of {'inf' if np.isnan(factor) else '1.0e-04'}" in found


def test_changed_monte_carlo_is_found(frame, field, entries):
    brighter = type(field).from_batches(field.cells, 1.05 * field.batches, field.weights)
    assert "% above the baseline" in changes(frame, brighter, entries)


def test_another_medium_is_not_compared(frame, field, entries):
    others = [
        type(e)(e.origin, e.kind, {**e.physics, "source": {"emitters": [{"kind": "point"}]}}, e.frame)
        for e in entries
    ]
    (finding,) = regression.compare(only(RINGS.name), {RINGS.name: frame}, {RINGS.name: field}, others)
    assert finding.reason.startswith("Nothing was compared")


@pytest.mark.parametrize(("required", "status"), [(False, Status.PASS), (True, Status.INCONCLUSIVE)])
def test_a_baseline_of_which_nothing_was_compared_is_never_shown_as_passed(frame, field, required, status):
    (finding,) = regression.compare(only(RINGS.name), {RINGS.name: frame}, {}, [], required=required)
    assert finding.status is Status.INCONCLUSIVE
    assert Report("Study", [Finding("Monte Carlo", Status.PASS, "It agrees."), finding]).status is status


def test_eigenvalues_at_other_orders_are_not_compared(entries):
    experiment = replace(STUDY["two-spectrum"], order=Order(0, 21))
    study = replace(STUDY, experiments=(experiment,))
    (finding,) = regression.compare(study, {experiment.name: frame_of(experiment.solve())}, {}, entries)
    assert finding.reason.startswith("Nothing was compared")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-200], "is damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "upgrade"),
        (lambda text: "[1, 2]", "not a baseline"),
    ],
)
def test_a_bad_baseline_is_named(tmp_path, damage, cause):
    (tmp_path / "bad.json").write_text(damage((DATA / "baseline-v1.json").read_text()))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        baseline.load(tmp_path)


@pytest.mark.parametrize("name", [path.stem for path in STUDIES.glob("*.yaml")])
def test_the_committed_baseline_covers_each_study(name):
    files = (f"{name}.json", f"{name}-stack.json")  # the first release's files stay as they were written
    entries = baseline.load(BASELINE)
    stored = [(entry.kind, entry.physics) for file in files for entry in entries if entry.origin == file]
    experiments = load_study(STUDIES / f"{name}.yaml").experiments
    assert stored == [(each.kind, each.physics) for each in experiments if each.stored]
