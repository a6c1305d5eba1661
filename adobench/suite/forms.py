"""What form a failure takes, and the marks in it that only some parts of a code can leave."""

import math
from dataclasses import replace

import numpy as np

from adobench.checking.judgement import Judgement
from adobench.checking.profiles import profiles
from adobench.model.source import Source

_EXPLAINED = 0.15  # the part of a difference that its form may leave over
_EVEN = 0.5
_UNREMARKABLE = 0.55  # times the threshold
_CLEAR = 1.3
_BRIGHT, _TAIL = 0.9, 0.98  # shares of the light, from the brightest cell on
_JAGGED = 1.2  # second differences over the differences themselves; pure noise gives √6
_NOISY_JUMP = 2.5  # in standard errors; the median of pure noise is 1.65
_FEWEST_POINTS, _MOST_POINTS = 9, 80
_HELD = 0.003  # at most this share of the light is in the outermost cells of a grid that holds it all
_PLAIN = 0.02  # a total or a beam that is so far off, and by its noise five times
_NOISES = 5


def form(judgement: Judgement) -> str:
    """One of "edge", "first", "tail", "factor", "jagged", "moved", "other" and "faint"."""
    comparison, worst = judgement.comparison, judgement.verdict.worst
    include, exact = comparison.include, comparison.exact
    volumes, level = comparison.field.cells.volumes() * include, np.abs(exact)
    found, light = comparison.field.values.real * volumes, exact.real * volumes
    order = np.argsort(-level, axis=None)
    brighter = np.zeros(exact.shape)
    brighter.flat[order] = np.cumsum(np.abs(light).flat[order]) - np.abs(light).flat[order]
    brighter /= np.abs(light).sum()

    def off(where: np.ndarray) -> float:
        return float(found[where].sum() / (light[where].sum() or 1) - 1) if (where & include).any() else 0.0

    quarters = [(brighter >= share) & (brighter < share + 0.25) & include for share in np.arange(4) / 4]
    offs = np.array([off(each) for each in quarters if each.any()])
    # A bound on the noise is too wide to call anything right, so there the values must also look it.
    is_measured = comparison.field.batches is not None
    place = np.indices(exact.shape)
    is_last, is_first = (np.any([at == at.max() for at in place], axis=0), np.all(place == 0, axis=0))
    is_edge = is_last | (place[-1] == 0) * (not comparison.case.is_layered)
    if off(is_edge) > 0 and _is_right(judgement, ~is_edge):
        return "edge"
    if exact.size > 1 and _is_right(judgement, ~is_first):
        return "first"
    slack = _EXPLAINED / 2 * min(abs(off(brighter >= min(_TAIL, brighter[include].max()))), 1)
    if (is_measured or np.abs(offs[:-1]).max(initial=0) < slack) and _is_right(
        judgement, brighter < _BRIGHT, slack=min(slack, _PLAIN / 2)
    ):
        return "tail"
    if worst is None or worst.t < _CLEAR * worst.threshold:
        return "faint"

    change, excess = off(include), found - light
    is_even = is_measured or np.ptp(offs) < _EVEN * abs(change)
    if change > -1 and is_even and _is_right(judgement, include, 1 + change, _EXPLAINED * abs(change)):
        return "factor"
    if _is_jagged(judgement):
        return "jagged"
    return "moved" if abs(excess.sum()) < 2 * _EXPLAINED * np.abs(excess).sum() else "other"


def _is_jagged(judgement: Judgement) -> bool:
    """Whether the differences jump from bin to bin by more than their own size, and than their noise."""
    if not judgement.comparison.field.cells.bounds:
        return False
    profile = profiles(judgement, _MOST_POINTS)[0]
    differences = (profile.found.real / profile.exact - 1)[known := np.isfinite(profile.noise)]
    if differences.size < _FEWEST_POINTS:
        return False
    jumps = np.median(np.abs(np.diff(differences, 2)) / profile.noise[known][1:-1])
    return bool(jumps > max(_JAGGED * np.median(np.abs(differences) / profile.noise[known]), _NOISY_JUMP))


def _is_right(judgement: Judgement, where: np.ndarray, factor: float = 1.0, slack: float = 0.0) -> bool:
    """Whether these cells are that many times the exact values, with nothing even near to failing."""
    comparison = judgement.comparison
    if not (where := where & comparison.include).any():
        return False
    allowance = factor * comparison.allowance + slack * min(factor, 1) * np.abs(comparison.exact)
    other = replace(comparison, include=where, exact=factor * comparison.exact, allowance=allowance)
    worst = judgement.noise.judge(other, judgement.criteria).worst
    return worst is not None and worst.t < _UNREMARKABLE * worst.threshold


def marks(judgement: Judgement, its_form: str) -> set[str]:
    """Either "energy", if light is made or lost, or "unscattered", if the beam fades at the wrong rate."""
    comparison = judgement.comparison
    case, cells = comparison.case, comparison.field.cells
    found, exact = (
        np.real(part) * cells.volumes() * comparison.to_energy
        for part in (comparison.field.values, comparison.exact)
    )
    noise = math.sqrt(judgement.noise.quantum or 0)
    if not found.any():
        return set()
    if not case.is_layered:
        outermost = found.sum() - found[:-1, 1:-1].sum()
        is_off = abs(found.sum() / exact.sum() - 1) > max(_PLAIN, _NOISES * noise)
        return {"energy"} if is_off and outermost < _HELD * found.sum() else set()
    if not any(medium.mus for medium in case.stack.media):
        return set() if its_form in ("factor", "edge", "first", "faint") else {"unscattered"}
    is_through = comparison.observable.name == "transmittance" and list(cells.bounds) == ["angle"]
    if not (is_through and case.source == Source() and found.size > 2):
        return set()
    # The first bin holds the beam, and as much scattered light per solid angle as the second.
    share = cells.volumes()[0] / cells.volumes()[1]
    beam, right = (light[0] - share * light[1] for light in (found, exact))
    is_off = abs(beam - right) > max(_PLAIN * right, _NOISES * noise * math.sqrt(right), share * found[1])
    return {"unscattered"} if is_off else set()
