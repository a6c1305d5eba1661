"""Why a result failed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from adobench.checking.diagnosis.causes import Cause
from adobench.checking.diagnosis.search import find_causes
from adobench.checking.judgement import Judgement


@dataclass(frozen=True)
class Diagnosis:
    """The likely causes, best first, and sentences that describe the difference."""

    causes: list[Cause] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    lead: str = ""  # the first sentence of the output, after the verdict


def diagnose(judgements: Sequence[Judgement]) -> Diagnosis:
    """From all the tallies of a run, of which at least one failed."""
    first = next(judgement for judgement in judgements if judgement.failed)
    causes = []
    if not first.recording.case.is_layered and first.recording.field.cells.are_steady:
        causes = find_causes(first.recording, first.comparison, first.noise, first.criteria)
    return Diagnosis(causes, [] if causes else ["None of the usual mistakes explains it."])
