"""Mistakes in how a photon crosses a face. Each is simulated, and so has a noise of its own."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit, misfit
from adobench.checking.diagnosis.faulty_walk import Fault, can_walk, walk
from adobench.checking.diagnosis.surfaces import specular_share
from adobench.checking.diagnosis.walk_tally import WalkTally, can_tally
from adobench.model.source import Source

_STEP = "a step is carried wrongly across {}: the result fits a code in which "
_RESCALE = ". What is left of it must be multiplied by mua + mus of the old layer over that of the new"
# The kind of each, the number that must differ across a face for it to show, and its words.
_FAULTS = {
    Fault.LENGTH_KEPT: ("step", "mut", f"{_STEP}the rest of the step keeps its length{_RESCALE}"),
    Fault.RATIO_INVERTED: ("step", "mut", f"{_STEP}the rest of the step is scaled the wrong way{_RESCALE}"),
    Fault.STEP_ENDED: ("step", "", f"{_STEP}the step ends there, with a collision"),
    Fault.UNBENT: ("refraction", "n", "light is not refracted at {}: it is reflected there, but not bent"),
    Fault.HALF_BENT: (
        "refraction",
        "n",
        "light is refracted wrongly at {}: only its z cosine changes, where those along x and y must be "
        "multiplied by the ratio of the indices",
    ),
    Fault.UNREFLECTED: ("inner reflection", "n", "light is refracted at {}, but not partly reflected there"),
}
# Each run has more photons than the last, for as long as the fault may fit.
_PHOTONS = (4_000, 40_000, 400_000)
_MOST_WORK = 2e7  # steps in one run: counting seconds would not be reproducible
# Misfits that noise alone may reach, since the cells share photons: in any of the runs, and in the last.
_MAY_FIT, _FITS = 4, 2.5
# With the same noise, the stated case must fit so many times worse, and by so much in the sum of squares.
_TIMES_WORSE, _WORSE_BY = 2, 16
_HIDDEN = 1  # a misfit of the stated case that not even the longest walk could tell from its own noise


def spell_faces(depths: Sequence[float]) -> str:
    *others, last = (f"{depth:.4g}" for depth in depths)
    return f"the faces at {', '.join(others)} and {last} mm" if others else f"the face at {last} mm"


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    case = evidence.case
    if not _can_walk(evidence):
        return
    sides = list(zip(case.stack.faces[1:-1], itertools.pairwise(case.stack.media), strict=True))
    for fault, (kind, number, text) in _FAULTS.items():
        depths = [z for z, (a, b) in sides if not number or getattr(a, number) != getattr(b, number)]
        if depths and (exhibits := _if_it_fits(evidence, fault)):
            yield Suspect(Cause(kind, text.format(spell_faces(depths))), exhibits)
    if any(case.source.emitters[0].direction[:2]) and case.stack.n_above != case.stack.media[0].n:
        # Such a code may take off the specular reflection of a normal beam, or none.
        mirrored = [specular_share(case), specular_share(replace(case, source=Source())), 0]
        gains = [(1 - each) / (1 - mirrored[0]) for each in mirrored]
        if exhibits := _if_it_fits(evidence, Fault.UNBENT_BEAM, gains):
            text = "the beam is not refracted as it enters: it keeps its direction inside the medium"
            yield Suspect(Cause("entry", text), exhibits)


def one_polarization(evidence: Evidence) -> Iterator[Suspect]:
    if not _can_walk(evidence) or not specular_share(evidence.case):
        return
    for name, fault in [("s", Fault.S_POLARIZED), ("p", Fault.P_POLARIZED)]:
        if exhibits := _if_it_fits(evidence, fault):
            text = (
                f"Fresnel's law is applied for {name}-polarized light only. Unpolarized light needs the mean "
                "of the two reflectances, (Rs + Rp) / 2"
            )
            yield Suspect(Cause("polarization", text), exhibits)


def _can_walk(evidence: Evidence) -> bool:
    return evidence.case.is_layered and can_walk(evidence.case) and all(map(_is_walked, evidence.failures()))


def _is_walked(exhibit: Exhibit) -> bool:
    return can_tally(exhibit.comparison.observable, exhibit.cells)


def _if_it_fits(evidence: Evidence, fault: Fault, gains: Sequence[float] = (1,)) -> list[Exhibit] | None:
    """The tallies against those of the faulty walk. A noisy walk fits anything, so it must also tell."""
    stated = list(filter(_is_walked, evidence.small))
    faulty: list[Exhibit] = []
    count, affordable = 0, float(_PHOTONS[0])

    def stated_misfit(variance: float) -> float:
        """With this multiple of the last walk's."""
        pairs = zip(stated, faulty, strict=True)
        return misfit([replace(each, exact_noise=own.exact_noise * variance**0.5) for each, own in pairs])

    for wanted in _PHOTONS:
        if min(wanted, affordable) < 2 * count:
            break
        count = int(min(wanted, affordable))
        tallies = [WalkTally(evidence.case, each.comparison.observable, each.cells) for each in stated]
        budget = 2 * _MOST_WORK if faulty else _MOST_WORK / 4
        if (work := walk(evidence.case, fault, tallies, count, budget)) is None:
            return None
        affordable = count * _MOST_WORK / work
        results = [(each, *tally.result(count)) for each, tally in zip(stated, tallies, strict=True)]
        scaled = (
            [replace(each.expecting(gain * values), exact_noise=noise) for each, values, noise in results]
            for gain in gains
        )
        faulty = min(scaled, key=misfit)
        if misfit(faulty) > _MAY_FIT or stated_misfit(count / min(affordable, _PHOTONS[-1])) < _HIDDEN:
            return None
    worse, left, cells = stated_misfit(1), misfit(faulty), sum(each.telling.sum() for each in faulty)
    if left > _FITS or worse < max(_TIMES_WORSE * left, left + _WORSE_BY / cells):
        return None
    return [*faulty, *(each for each in evidence.small if each not in stated)]
