"""The steps of a check, from a run's recordings to a result."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from adobench.base.errors import InputError
from adobench.base.progress import progress
from adobench.checking.comparison import Comparison, compare, finest_rtol
from adobench.checking.diagnosis import diagnose
from adobench.checking.judgement import Judgement, judge_comparison
from adobench.checking.quiet_solver import Solver, has_many_angles, solve_quietly
from adobench.checking.result import CheckResult
from adobench.checking.rough_solver import RoughSolver, is_dear
from adobench.checking.weights import with_weights
from adobench.readers.recording import Recording
from adobench.statistics.verdict import Criteria, Status

# A verdict on less than this would say nothing about transport.
_LEAST_LIGHT = 0.02
_FEWEST_CELLS = 27


def examine(recordings: Sequence[Recording], criteria: Criteria) -> CheckResult:
    return diagnosed(judge_run(recordings, criteria))


def diagnosed(result: CheckResult) -> CheckResult:
    if not any(judgement.failed for judgement in result._judgements):
        return result
    return replace(result, _diagnosis=diagnose(result._judgements))


def judge_run(
    recordings: Sequence[Recording],
    criteria: Criteria,
    solve: Solver = solve_quietly,
    announce: Callable[[Judgement], None] = lambda failure: None,
) -> CheckResult:
    """Each recording is a tally of the same run. They share the rate of false alarms.

    The first that fails is announced at once, and the cheap ones are judged first.
    """
    shared, roughly = criteria.shared_by(len(recordings)), RoughSolver(recordings, solve)
    judgements, passed_over = [], []
    for recording in progress(
        sorted(recordings, key=lambda each: is_dear(each.case, each.field.cells)), "Solving"
    ):
        _refuse_source_outside(recording)
        comparison = compare(recording, shared, solve=roughly)
        if reason := _why_not_judged(recording, comparison):
            passed_over.append((recording, reason))
        else:
            judgements.append(with_weights(judge_comparison(recording, comparison, shared), roughly))
            if [each for each in judgements if each.failed] == judgements[-1:]:
                announce(judgements[-1])
    places = {id(recording): at for at, recording in enumerate(recordings)}
    judgements.sort(key=lambda each: places[id(each.recording)])
    passed_over.sort(key=lambda pair: places[id(pair[0])])
    if not judgements:
        raise InputError(f"{passed_over[0][0].name}: {passed_over[0][1]}")
    bright = CheckResult(tuple(judgements))._bright
    for at, judgement in enumerate(progress(judgements, "Solving more finely")):
        if not any(each.failed for each in judgements):
            judgements[at] = _settled(judgement, solve, roughly, must_pass=judgement in bright)
            if judgements[at].failed:
                announce(judgements[at])
    return CheckResult(tuple(judgements), None, tuple(passed_over))


def _settled(judgement: Judgement, solve: Solver, roughly: Solver, *, must_pass: bool) -> Judgement:
    """Solved more finely, for as long as the solver's error may hide a fault, or blunts a pass."""
    recording, criteria = judgement.recording, judgement.criteria
    if judgement.comparison.solver_error is None or has_many_angles(recording.field.cells):
        return judgement

    def judged(comparison: Comparison) -> Judgement:
        return with_weights(judge_comparison(recording, comparison, criteria), roughly)

    rtols = np.maximum([criteria.resolution, criteria.resolution / 5, 0], 2.5 * finest_rtol(criteria))
    for rtol in dict.fromkeys(rtols.tolist()):
        verdict, bare = judgement.verdict, judged(_without_solver_error(judgement)).verdict
        may_hide = bare.status is Status.FAIL or (bare.doubt and not verdict.doubt)
        blunts = verdict.resolution > max(2 * bare.resolution, criteria.resolution / 2)
        if not (may_hide or (must_pass and (blunts or bare.status is not verdict.status))):
            break
        if (judgement := judged(compare(recording, criteria, rtol=rtol, solve=solve))).failed:
            break
    return judgement


def _without_solver_error(judgement: Judgement) -> Comparison:
    """And without the errors that the noise model put in."""
    comparison = judgement.comparison
    errors = None if judgement.recording.field.errors is None else comparison.field.errors
    allowance = np.maximum(comparison.allowance - np.asarray(comparison.solver_error), 0)
    return replace(comparison, field=replace(comparison.field, errors=errors), allowance=allowance)


def _refuse_source_outside(recording: Recording) -> None:
    cells, layered = recording.field.cells, recording.case.is_layered
    if recording.setup.edge not in ("wall", "cyclic"):
        return
    for emitter in recording.case.source.emitters:
        for name, at in zip("xy" if layered else "xyz", emitter.position, strict=False):
            if name in cells and not cells.bounds[name][0].min() < at < cells.bounds[name][1].max():
                advice = "Put it on the top face, well away from the sides"
                if not layered:
                    advice = (
                        "The medium is then a half-space to it, and not infinite: put the source deep inside "
                        "the box, or describe the surface with --layer"
                    )
                raise InputError(
                    f"{recording.name}: the source, at {name} = {at:g} mm, is on or beyond the edge of the "
                    f"box ({cells.extent(np.ones(cells.shape, bool))}). {advice}"
                )


def _why_not_judged(recording: Recording, comparison: Comparison) -> str | None:
    include = comparison.include
    kept = np.count_nonzero(include)
    enough = kept >= min(_FEWEST_CELLS, include.size / 4) and kept > 0
    if not enough or comparison.light(include) < _LEAST_LIGHT * comparison.light():
        reasons = "; ".join(f"{count:,} because {reason}" for reason, count in comparison.left_out.items())
        wanted = (
            "layers without sides" if recording.case.is_layered else "an infinite medium in a steady state"
        )
        advice = ". Use a larger box with the source at its centre, a later time gate, or more absorption"
        return (
            f"it is too far from {wanted}: only {kept:,} of its {include.size:,} cells could be compared. "
            f"Left out: {reasons}{advice * bool(recording.setup.gate or recording.setup.edge != 'open')}"
        )
    if not np.abs(comparison.exact[include]).max() > 1e-250:
        if not recording.field.values.any():
            return "it is 0, as it should be"
        if recording.label:  # one of several tallies, which the others must not pass for it
            return None
        return f"no light of {recording.case} reaches its cells; check the units"
    return None
