"""The steps of a check, from a recording to a result."""

import numpy as np

from adobench.base.errors import InputError
from adobench.checking.comparison import Comparison, compare
from adobench.checking.diagnosis.search import find_causes
from adobench.checking.noise import estimate_noise
from adobench.checking.result import CheckResult
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, Status, Verdict, percent, round_up

# A verdict on less than this would say nothing about transport.
_LEAST_LIGHT = 0.02
_FEWEST_CELLS = 27


def examine(recording: Recording, criteria: Criteria) -> CheckResult:
    _refuse_source_outside(recording)
    comparison = compare(recording, criteria)
    _refuse_if_little_is_left(recording, comparison)
    comparison, noise = estimate_noise(recording, comparison)
    verdict = noise.judge(comparison, criteria)
    failed = verdict.status is Status.FAIL
    causes = find_causes(recording, comparison, noise, criteria) if failed else []
    details = [f"{'Or' if index else 'Likely cause'}: {cause}." for index, cause in enumerate(causes)]
    if failed and not causes:
        details.append(_unexplained(recording))
    details += [
        *_needed(recording, verdict),
        *_coverage(comparison),
        f"Noise: {noise.description}.",
        *recording.notes,
    ]
    return CheckResult(verdict, tuple(causes), tuple(details), recording, comparison)


def _refuse_source_outside(recording: Recording) -> None:
    cells = recording.field.cells
    if recording.setup.edge not in ("wall", "cyclic"):
        return
    for emitter in recording.case.source.emitters:
        for name, at in zip("xyz", emitter.position, strict=True):
            if name in cells.bounds and not cells.bounds[name][0].min() < at < cells.bounds[name][1].max():
                raise InputError(
                    f"{recording.name}: the source, at {name} = {at:g} mm, is on or beyond the edge of the "
                    f"box ({cells.extent(np.ones(cells.shape, bool))}), so the medium is a half-space to it. "
                    "The exact solution is for an infinite medium: put the source deep inside the box"
                )


def _refuse_if_little_is_left(recording: Recording, comparison: Comparison) -> None:
    include = comparison.include
    kept = np.count_nonzero(include)
    enough = kept >= min(_FEWEST_CELLS, include.size / 4) and kept > 0
    if not enough or comparison.light(include) < _LEAST_LIGHT * comparison.light():
        reasons = "; ".join(f"{count:,} because {reason}" for reason, count in comparison.left_out.items())
        raise InputError(
            f"{recording.name} is too far from an infinite medium in a steady state: only {kept:,} of its "
            f"{include.size:,} cells could be compared. Left out: {reasons}. Use a larger box with the "
            "source at its centre, a later time gate, or more absorption"
        )
    if not comparison.exact[include].max() > 1e-250:
        raise InputError(f"{recording.name}: no light of {recording.case} reaches its cells; check the units")


def _unexplained(recording: Recording) -> str:
    text = (
        "None of the usual mistakes explains it: a constant factor, a shifted origin, swapped axes, another "
        "source, or a different mua, mus or g. A difference near the source alone points to the "
        "phase function."
    )
    cells, emitter = recording.field.cells, recording.case.source.emitters[0]
    if cells.bounds["z"][0].min() >= emitter.position[2]:
        text += " No cell lies behind the source: a half-space or a slab cannot be compared."
    return text


def _needed(recording: Recording, verdict: Verdict) -> list[str]:
    photons = (recording.setup.photons or np.nan) * verdict.photon_factor
    if verdict.status is Status.INCONCLUSIVE and np.isfinite(photons):
        return [f"That is about {round_up(photons):.2g} photons in all."]
    return []


def _coverage(comparison: Comparison) -> list[str]:
    cells, include = comparison.field.cells, comparison.include
    compared = (
        f"Compared {np.count_nonzero(include):,} of {include.size:,} {cells.noun} with {comparison.case}"
    )
    if not cells.are_points:
        compared += f"; they absorb {percent(comparison.light(include))} of the light"
    lines = [f"{compared}.", *(f"Left out {count:,}: {why}." for why, count in comparison.left_out.items())]
    if comparison.pooled:
        lines.append(
            f"The beam runs along a face, so {comparison.pooled} voxels were averaged across that face."
        )
    return lines
