"""Why a result failed. docs/causes.md lists the mistakes that are tried, and says when one is named."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from adobench.checking.diagnosis.causes import Cause
from adobench.checking.diagnosis.description import describe
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.search import find_causes
from adobench.checking.judgement import Judgement

_MOST_CAUSES = 2  # more that fit equally well are guesses


@dataclass(frozen=True)
class Diagnosis:
    """The likely causes, best first, and sentences that describe the difference."""

    causes: list[Cause] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    lead: str = ""  # the first sentence of the output, after the verdict


def diagnose(judgements: Sequence[Judgement]) -> Diagnosis:
    """From all the tallies of a run, of which at least one failed."""
    recording = judgements[0].recording
    if recording.known_fault:
        cause = Cause("known fault", recording.known_fault)
        return Diagnosis([cause], [], f"Likely cause: {cause}.")
    if recording.observable.is_mean:  # the mistakes that are known are those of tallies of light
        return Diagnosis()
    evidence = Evidence(judgements)
    causes = find_causes(evidence)
    if 0 < len(causes) <= _MOST_CAUSES:
        others = [f"Or, fitting as well: {cause}." for cause in causes[1:]]
        return Diagnosis(causes, [*others, *recording.pitfalls], f"Likely cause: {causes[0]}.")
    lead, remarks = describe(evidence)
    if causes:
        kinds = ", ".join(dict.fromkeys(cause.kind for cause in causes))
        remarks.append(
            f"Several mistakes fit equally well ({kinds}). More photons or more tallies would tell them "
            f"apart."
        )
    else:
        remarks.append("None of the usual mistakes explains it.")
    return Diagnosis([], [*remarks, *recording.pitfalls], lead)


def tallying_causes(judgements: Sequence[Judgement]) -> list[Cause]:
    """Only the mistakes that leave the walk as it is."""
    causes = find_causes(Evidence(judgements), only_tallying=True)
    return causes if len(causes) <= _MOST_CAUSES else []
