"""The figures that set Monte Carlo against the exact solution, averaged over the same cells."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeGuard

import numpy as np

from adobench.engines.shards import Plan
from adobench.experiments.cuts import Cuts, place_columns, shown_cells
from adobench.experiments.experiment import Columns, Experiment, Row, differences, relative
from adobench.experiments.spec import Spec
from adobench.model.cells import Cells
from adobench.model.field import Field
from adobench.model.observables import Observable

if TYPE_CHECKING:
    from pandas import DataFrame

RING_OPTIONS = {"ring_width": "positive", "ring_height": "positive", "monte_carlo": "monte_carlo"}
READING_THE_TABLE = (
    "Differences are relative, noise is the median relative standard error, and t is a difference in "
    "standard errors."
)


@dataclass(frozen=True)
class Sampling:
    """How much Monte Carlo to run: a number of photons, as many as a target relative error takes, or none."""

    estimator: str = "reuse"
    seed: int = 0
    photons: int | None = None
    target_error: float | None = None
    shard_photons: int | None = None

    @property
    def is_wanted(self) -> bool:
        return bool(self.photons or self.target_error)

    @classmethod
    def read(cls, spec: Spec) -> Self:
        settings: dict[str, Any] = {}
        for said in spec.monte_carlo, spec.part("monte_carlo", {}), spec.forced:
            if "photons" in said and "target_error" in said:
                raise said.error("takes photons or target_error, but not both")
            if "photons" in said or "target_error" in said:
                settings |= {"photons": None, "target_error": None}
            settings |= said.value
        if "photons" not in settings:
            raise spec.error("needs photons or target_error under monte_carlo, here or at the top")
        return cls(**settings)


@dataclass(frozen=True)
class Simulated(Experiment):
    """The workflow runs its Monte Carlo in shards, judges it, and adds it to the figure's data."""

    judges_gaps: ClassVar[bool] = False  # whether the verdict also takes the cells that are not shown

    observable: Observable
    axes: Mapping[str, Cuts]
    sampling: Sampling = field(compare=False)

    @property
    @abstractmethod
    def subject(self) -> str:
        """What is compared, for the name of its finding."""

    @property
    def runs(self) -> dict[str, Sampling]:
        """Its Monte Carlo runs, by their part. That which is judged is "monte_carlo"."""
        return {"monte_carlo": self.sampling} if self.sampling.is_wanted else {}

    def plan(self, sampling: Sampling) -> Plan:
        cells = Cells.grid(**{name: cuts.edges for name, cuts in self.axes.items()})
        return Plan(
            self.case, self.observable, cells, sampling.estimator, sampling.seed, sampling.shard_photons
        )

    @property
    def shown(self) -> tuple[np.ndarray, ...]:
        """Indexes the cells that were asked for in the tally, which also has the gaps between them."""
        return np.ix_(*(cuts.shown for cuts in self.axes.values()))

    def shown_part(self, whole: Field) -> Field:
        assert whole.errors is not None
        batches = None if whole.batches is None else np.array([batch[self.shown] for batch in whole.batches])
        values, errors = whole.values[self.shown], whole.errors[self.shown]
        return Field(shown_cells(self.axes), values, errors, batches, whole.weights)

    @property
    def places(self) -> tuple[str, ...]:
        return tuple(place_columns(self.axes))

    def solve(self) -> Columns:
        """A row for each cell that is judged; `shown` marks those of the figure."""
        axes = {name: cuts.with_gaps() if self.judges_gaps else cuts for name, cuts in self.axes.items()}
        cells = shown_cells(axes)
        shown = np.zeros(cells.shape, bool)
        shown[self.shown if self.judges_gaps else ...] = True
        return place_columns(axes) | self.exact(self.observable, cells) | {"shown": shown}

    def measured(self, shown: Field) -> Columns:
        """What Monte Carlo adds to the data."""
        return {"monte_carlo": shown.values, "standard_error": shown.errors}


def is_simulated(experiment: Experiment) -> TypeGuard[Simulated]:
    return isinstance(experiment, Simulated) and bool(experiment.runs)


def against(cells: DataFrame, column: str) -> Row:
    """A table's account of Monte Carlo against one column."""
    simulated, error = cells["monte_carlo"], cells["standard_error"]
    return {
        "bins": len(cells),
        **differences(simulated, cells[column]),
        "noise": relative(error, cells[column]).median(),
        "largest t": ((simulated - cells[column]).abs() / error).max(),
    }
