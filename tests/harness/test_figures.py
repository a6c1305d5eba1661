"""Every kind of figure is solved, drawn and tabulated, without Snakemake."""

from pathlib import Path

import pytest

from adobench.experiments import KINDS
from adobench.experiments.simulated import Simulated
from adobench.report import style
from adobench.study.frames import frame_of, read_frame, write_frame
from adobench.study.loading import load_study

pytestmark = pytest.mark.filterwarnings("ignore::ado.AccuracyWarning")
STUDY = load_study(Path(__file__).parent / "data" / "every-figure.yaml")


def test_the_study_has_every_kind():
    assert {type(experiment) for experiment in STUDY.experiments} == set(KINDS)


@pytest.mark.parametrize("experiment", STUDY.experiments, ids=lambda experiment: experiment.name)
def test_a_figure_shows_its_data_and_stays_on_the_page(experiment, tmp_path):
    frame = frame_of(experiment.solve())
    if isinstance(experiment, Simulated):
        plan = experiment.plan(experiment.sampling)
        shown = experiment.shown_part(plan.field(plan.run(0, experiment.sampling.photons)))
        frame = frame[frame.pop("shown")].reset_index(drop=True).join(frame_of(experiment.measured(shown)))
        assert (abs(frame["monte_carlo"] - frame["exact"]) / frame["standard_error"]).median() < 2
    write_frame(tmp_path / "data.csv", frame)
    frame = read_frame(tmp_path / "data.csv")
    figure = experiment.draw(frame)
    style.save(figure, tmp_path / "figure.png")
    assert figure.axes[0].has_data()
    drawn = figure.get_tightbbox()
    assert (
        min(drawn.x0, drawn.y0, figure.get_figwidth() - drawn.x1, figure.get_figheight() - drawn.y1) > -0.02
    )
    assert {table for table, _ in experiment.tabulate(frame)} == set(experiment.tables)
