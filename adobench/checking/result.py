"""What a check returns: the verdict on a run, from those on its tallies."""

import math
from dataclasses import dataclass
from pathlib import Path

from adobench.checking import explanation, stored_values
from adobench.checking.diagnosis import Diagnosis
from adobench.checking.diagnosis.causes import Cause
from adobench.checking.judgement import Judgement
from adobench.checking.regression import Change, Values, values_of
from adobench.model.identity import digest
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Status

_DIM = 0.5  # of the brightest tally's light


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult:
    """The outcome of a check. It is true only for a pass, so `assert result, result` is a whole test."""

    _judgements: tuple[Judgement, ...]
    _diagnosis: Diagnosis | None = None
    _passed_over: tuple[tuple[Recording, str], ...] = ()  # with the reason why each was not judged
    _files: tuple[Path, ...] = ()
    _change: Change | None = None  # since a baseline

    @property
    def _bright(self) -> list[Judgement]:
        brightest = max((j.light for j in self._judgements if math.isfinite(j.light)), default=0)
        return [judgement for judgement in self._judgements if judgement.light >= _DIM * min(brightest, 1)]

    @property
    def _decisive(self) -> list[Judgement]:
        """Any tally can fail a run, but only these must reach the resolution for it to pass.

        They are the bright ones, less those that no number of photons would bring to it.
        """
        return [each for each in self._bright if not math.isnan(each.verdict.photon_factor)] or self._bright

    @property
    def status(self) -> Status:
        """A string: "pass", "fail" or "inconclusive"."""
        return Status.worst([self._exact_status, self._change.status if self._change else Status.PASS])

    @property
    def _exact_status(self) -> Status:
        if any(judgement.failed for judgement in self._judgements):
            return Status.FAIL
        if any(judgement.verdict.doubt for judgement in self._judgements):
            return Status.INCONCLUSIVE
        return Status.worst(judgement.verdict.status for judgement in self._decisive)

    @property
    def causes(self) -> tuple[Cause, ...]:
        return tuple(self._diagnosis.causes) if self._diagnosis else ()

    @property
    def resolution(self) -> float:
        """The smallest relative error that would have shown in either half of each tally's light."""
        return max(judgement.verdict.resolution for judgement in self._decisive)

    @property
    def photon_factor(self) -> float:
        """How many times as many photons would reach the resolution that was asked for."""
        factors = [judgement.verdict.photon_factor for judgement in self._decisive]
        return math.nan if any(map(math.isnan, factors)) else max(factors)

    def __bool__(self) -> bool:
        return self.status is Status.PASS

    def __repr__(self) -> str:
        reason, *details = self._summary()
        tallies = explanation.tally_lines(self._judgements, self._decisive, self._passed_over)
        return "\n".join([f"{self.status.upper()}. {reason}", *details, *tallies])

    def _summary(self) -> list[str]:
        """The reason for the verdict, and then its details."""
        reason, *details = explanation.summary(self._judgements, self._decisive, self._diagnosis)
        if self._change is None:
            return [reason, *details]
        if self.status is self._exact_status:
            return [reason, self._change.reason, *details]
        return [
            self._change.reason,
            f"Apart from that, the verdict would be {self._exact_status}. {reason}",
            *details,
        ]

    def _values(self) -> dict[str, Values]:
        """For a baseline, under a name that only runs of the same case and tallies share."""
        tallies = [
            (each.comparison.observable, list(each.comparison.field.cells.bounds))
            for each in self._judgements
        ]
        return {f"check-{digest(self._judgements[0].comparison.case, tallies)}": values_of(self._judgements)}

    def write_report(self, folder: str | Path) -> None:
        """Write report.html, report.json, junit.xml and summary.md, and the values for a baseline."""
        from adobench.checking.reporting import report_of  # matplotlib is slow to load
        from adobench.report import write_report

        write_report(report_of(self), folder)
        stored_values.write(
            Path(folder, stored_values.LATEST), self._values(), self._exact_status is Status.FAIL
        )
