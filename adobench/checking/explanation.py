"""A check's verdict in sentences: first what a student needs, then the figures behind it."""

import math
from collections.abc import Sequence

import numpy as np

from adobench.checking.diagnosis import Diagnosis
from adobench.checking.judgement import Judgement
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Status, percent, round_up


def summary(
    judgements: Sequence[Judgement], decisive: Sequence[Judgement], diagnosis: Diagnosis | None
) -> list[str]:
    """The reason for the verdict, and then its details."""
    telling = _most_telling(judgements, decisive)
    lines = [telling.verdict.reason if len(judgements) == 1 else _over_tallies(judgements, telling)]
    if diagnosis:
        lines = [diagnosis.lead, *diagnosis.remarks, *lines] if diagnosis.lead else lines + diagnosis.remarks
    photons = (telling.recording.setup.photons or math.nan) * telling.verdict.photon_factor
    if telling.verdict.status is Status.INCONCLUSIVE and not telling.verdict.doubt and math.isfinite(photons):
        lines.append(f"That is about {round_up(photons):.2g} photons in all.")
    if len(judgements) == 1:
        lines += details(telling, with_case=True)
    else:
        lines.append(f"Compared with {telling.recording.case}.")
    return [*lines, *dict.fromkeys(note for judgement in judgements for note in judgement.recording.notes)]


def details(judgement: Judgement, *, with_case: bool = False) -> list[str]:
    """What was compared, what was left out, and where the noise came from."""
    comparison = judgement.comparison
    cells, include = comparison.field.cells, comparison.include
    compared = (
        f"{np.count_nonzero(include):,} of {include.size:,} {cells.noun}" if cells.bounds else "the total"
    )
    compared = f"Compared {compared}" + f" with {comparison.case}" * with_case
    holds_light = not (
        cells.are_points or comparison.observable.is_signed(cells) or comparison.observable.is_mean
    )
    if cells.bounds and holds_light:
        verb = "absorb" if comparison.observable.lengths else "hold"
        compared += f"; they {verb} {percent(judgement.light)} of the light"
    lines = [f"{compared}.", *(f"Left out {count:,}: {why}." for why, count in comparison.left_out.items())]
    if comparison.pooled:
        lines.append(
            f"The beam runs along a face, so {comparison.pooled} {cells.noun} were averaged across that face."
        )
    return [*lines, f"Noise: {judgement.noise.description}."]


def tally_lines(
    judgements: Sequence[Judgement],
    decisive: Sequence[Judgement],
    passed_over: Sequence[tuple[Recording, str]],
) -> list[str]:
    """A line for each tally of a run that has several."""
    lines = []
    if len(judgements) > 1:
        width = max(len(tally_name(judgement.recording)) for judgement in judgements)
        for judgement in judgements:
            verdict = judgement.verdict
            shown = f"resolution {percent(verdict.resolution)}" if verdict.resolution < 1 else "no resolution"
            outcome = {Status.FAIL: f"FAIL: {verdict.worst}", Status.PASS: f"pass, {shown}"}.get(
                verdict.status,
                f"{'inconclusive' if judgement in decisive or verdict.doubt else 'not decisive'}, {shown}",
            )
            if left_out := sum(judgement.comparison.left_out.values()):
                outcome += f"; {left_out:,} of {judgement.comparison.include.size:,} cells left out"
            lines.append(f"  {tally_name(judgement.recording):{width}}  {outcome}")
    return lines + [f"Not judged: {tally_name(recording)}, since {why}." for recording, why in passed_over]


def tally_name(recording: Recording) -> str:
    """Such as `Rd_r (reflectance against rho)`."""
    axes = ", ".join(recording.field.cells.bounds)
    name = recording.observable.words
    meaning = f"{name} against {axes}" if axes else f"total {name}"
    return f"{recording.label} ({meaning})" if recording.label else meaning


def _most_telling(judgements: Sequence[Judgement], decisive: Sequence[Judgement]) -> Judgement:
    """The clearest failure, or else the tally that is furthest from a pass."""
    if failed := [judgement for judgement in judgements if judgement.failed]:
        return max(
            failed, key=lambda j: j.verdict.worst.t / j.verdict.worst.threshold if j.verdict.worst else 0
        )
    doubted = [judgement for judgement in judgements if judgement.verdict.doubt]
    return max(doubted or decisive, key=lambda judgement: judgement.verdict.resolution)


def _over_tallies(judgements: Sequence[Judgement], telling: Judgement) -> str:
    count, name, verdict = len(judgements), tally_name(telling.recording), telling.verdict
    if telling.failed:
        failed = sum(judgement.failed for judgement in judgements)
        return (
            f"{failed} of its {count} tallies {'differ' if failed > 1 else 'differs'} from the exact "
            f"solution. Most clearly, {name} is {verdict.worst}."
        )
    if verdict.doubt:
        return f"For {name}: {verdict.reason}"
    agreed = f"None of its {count} tallies differs from the exact solution by more than noise"
    if verdict.status is Status.PASS:
        shown = f"an error of {percent(verdict.resolution)} would have shown"
        curves = [each for each in judgements if each.verdict.tail and each.verdict.status is Status.PASS]
        if not curves:
            return f"{agreed}. In those with the most light, {shown}."
        bluntest = max(curves, key=lambda each: each.verdict.tail_resolution)
        tail = f"For {tally_name(bluntest.recording)}: {bluntest.verdict.tail_sentence}"
        return f"{agreed}. In those with the most light, {shown}. {tail}"
    return f"{agreed}, but not all are precise enough to pass. For {name}: {verdict.reason}"
