"""Which part of a code to look at, from which problems fail and which pass. See docs/suite.md.

A bug can only fail the problems that reach its line, and it fails most of those. So each kind of bug is
weighed by how well the problems that would reach it match the ones that failed.
"""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from scipy import special

from adobench.checking.judgement import Judgement
from adobench.statistics.verdict import Status
from adobench.suite.bug_kinds import KINDS, PARTS, Kind
from adobench.suite.forms import form, marks
from adobench.suite.problems import Problem
from adobench.suite.traits import traits

# How often a failure takes each form, whatever its cause; how often if that is the bug's own; and in words.
_FORMS = {
    "factor": (0.25, 0.95, "by a constant factor"),
    "edge": (0.05, 0.7, "only in the outermost bins"),
    "first": (0.05, 0.7, "only in the first bin"),
    "tail": (0.1, 0.6, "only in the tail"),
    "jagged": (0.05, 0.6, "in jumps from bin to bin"),
    "moved": (0.2, 0.6, "though the total is right"),
}
_FORM_DOUBT = 4  # the tallies that those rates are worth: one bug's failures tend to look alike
# The chance that a bug in a part leaves each mark, over that in the parts not listed; and in words.
_MARKS = {
    "energy": (
        {"step": 0.03, "turn": 0.01, "random numbers": 0.01},
        "Without any face, more or less light is absorbed than was launched.",
    ),
    "unscattered": (
        {"weight": 0.1, "turn": 0.03, "surface": 0.3},
        "Even light that never scattered is wrong.",
    ),
}
_STRAY = 1e-3  # the chance of a failure that the bug cannot have caused
# Beta distributions, of the share of the problems that reach a bug and fail. Few reach far into the tail.
_DETECTION, _IN_THE_TAIL = (1.0, 0.5), (1.0, 3.0)
_WORTH_NAMING = 0.05  # of the odds of the first
_MOST = 3


@dataclass(frozen=True)
class Suspect:
    part: str  # a key of PARTS
    look_at: str
    evidence: str
    failed: tuple[Problem, ...]  # those that it explains

    def __str__(self) -> str:
        return f"{PARTS[self.part]}: {self.look_at}. {self.evidence}"


class _Tally(NamedTuple):
    problem: Problem
    traits: set[str]
    form: str  # of its failure, or nothing if it passed
    weight: float  # the tallies of one run are far from independent
    marks: Set[str] = frozenset()


def find_suspects(
    judged: Mapping[Problem, Sequence[Judgement]], void: Sequence[Problem] = ()
) -> list[Suspect]:
    """The likeliest first, each part once. The `void` problems failed without usable values."""
    tallies = [_Tally(each, traits(each.case, each.observable, each.cells), "other", 1) for each in void]
    for problem, judgements in judged.items():
        for each in judgements:
            if each.verdict.status is not Status.INCONCLUSIVE:
                seen = traits(problem.case, each.comparison.observable, each.comparison.field.cells)
                shape = form(each) if each.failed else ""
                left = marks(each, shape) if each.failed else set()
                tallies.append(_Tally(problem, seen, shape, len(judgements) ** -0.5, left))
    ranked = _ranked(tallies)
    suspects = [_suspect(kind, tallies) for kind in ranked[:1]]
    # Failures that the first leaves unexplained are a second bug, which goes before any rival.
    if ranked and (second := _ranked(rest := [each for each in tallies if not _reaches(ranked[0], each)])):
        suspects.append(_suspect(second[0], rest, of_the_rest=True))
    suspects += [_suspect(kind, tallies) for kind in ranked[1:]]
    return [each for at, each in enumerate(suspects) if each.part not in [s.part for s in suspects[:at]]][
        :_MOST
    ]


def _ranked(tallies: Sequence[_Tally]) -> list[Kind]:
    """The best kind of each part that is likely enough."""
    scores = {
        kind: _log_odds(kind, tallies) for kind in KINDS if any(t.form and _reaches(kind, t) for t in tallies)
    }
    odds = {kind: math.exp(score - max(scores.values())) for kind, score in scores.items()}
    best = {kind.part: kind for kind in sorted(odds, key=odds.__getitem__)}
    return sorted(
        (kind for kind in best.values() if odds[kind] > _WORTH_NAMING), key=lambda kind: -odds[kind]
    )


def _reaches(kind: Kind, tally: _Tally) -> bool:
    return not kind.traits or set(kind.traits.split(", ")) <= tally.traits


def _log_odds(kind: Kind, tallies: Sequence[_Tally]) -> float:
    reached = [each for each in tallies if _reaches(kind, each)]
    failed = sum(each.weight for each in reached if each.form)
    passed = sum(each.weight for each in reached) - failed
    strays = sum(each.weight for each in tallies if each.form) - failed
    odds = math.log(kind.prior) + strays * math.log(_STRAY)
    odds += _log_chance(failed, passed, _IN_THE_TAIL if kind.form == "tail" else _DETECTION)
    if kind.form:
        formed = [each for each in reached if each.form not in ("", "faint")]
        alike = sum(each.weight for each in formed if each.form == kind.form)
        usual, own, _ = _FORMS[kind.form]
        counts = alike, sum(each.weight for each in formed) - alike
        for sign, rate in [(1, own), (-1, usual)]:
            odds += sign * _log_chance(*counts, (_FORM_DOUBT * rate, _FORM_DOUBT * (1 - rate)))
    return float(odds + sum(math.log(_MARKS[mark][0].get(kind.part, 1)) for mark in _marks(reached)))


def _log_chance(hits: float, misses: float, prior: tuple[float, float]) -> float:
    """By the beta-binomial distribution."""
    return float(special.betaln(prior[0] + hits, prior[1] + misses) - special.betaln(*prior))


def _marks(tallies: Iterable[_Tally]) -> list[str]:
    return sorted({mark for each in tallies for mark in each.marks})


def _suspect(kind: Kind, tallies: Sequence[_Tally], *, of_the_rest: bool = False) -> Suspect:
    reached = {each.problem for each in tallies if _reaches(kind, each)}
    failed = sorted(
        {each.problem for each in tallies if each.form and _reaches(kind, each)}, key=lambda p: p.number
    )
    strays = {each.problem for each in tallies if each.form} - set(failed)
    words = f" {kind.problems}".rstrip()
    if len(reached) == 1:
        said = f"the one problem{words} fails"
    elif len(failed) == len(reached):
        said = f"every problem{words} fails"
    else:
        said = f"{len(failed)} of the {len(reached)} problems{words} fail{'s' * (len(failed) == 1)}"
    said += f" ({', '.join(str(each.number) for each in failed)})" if len(failed) < 10 else ""
    forms = [each.form for each in tallies if each.form and _reaches(kind, each)]
    if kind.form and 2 * forms.count(kind.form) >= len(forms):
        said += f", {'mostly ' * (set(forms) != {kind.form})}{_FORMS[kind.form][2]}"
    if strays:
        said += f", and so do{'es' * (len(strays) == 1)} {len(strays)} other{'s' * (len(strays) > 1)}"
    elif len(reached) < len({each.problem for each in tallies}):
        said += ", and no other"
    sentence = f"Of the rest, {said}." if of_the_rest else f"{said[0].upper()}{said[1:]}."
    for chances, words in map(_MARKS.__getitem__, _marks(each for each in tallies if _reaches(kind, each))):
        if kind.part in ("step", "weight") and kind.part not in chances:
            sentence += f" {words}"
    return Suspect(kind.part, kind.look_at, sentence, tuple(failed))
