"""A tally as curves: its compared cells, averaged along one coordinate at a time, with their noise."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adobench.checking.judgement import Judgement
from adobench.model.axes import AXES
from adobench.statistics.regions import Regions, turn_of

_SHELLS = 30
_MISSED = 1e-3  # of the light


class Profile(NamedTuple):
    label: str
    places: np.ndarray
    cells: np.ndarray  # how many each mean is over
    found: np.ndarray  # turned as the exact values are
    exact: np.ndarray  # their amplitudes, where they are signed or complex
    noise: np.ndarray  # as a fraction of the exact value


def profiles(judgement: Judgement, most: int) -> list[Profile]:
    """One along each coordinate that varies, with at most `most` points. x and y count as one."""
    comparison = judgement.comparison
    cells = comparison.field.cells
    # A bin without an end holds an integral, which has no place on a curve of means.
    closed = comparison.include.copy()
    for _, upper in cells.bounds.values():
        closed &= np.isfinite(upper)
    chosen = closed if closed.any() else comparison.include
    coordinates = {
        label: np.broadcast_to(at, cells.shape)[chosen] for label, at in _coordinates(judgement).items()
    }
    varying = {label: at for label, at in coordinates.items() if np.ptp(at) > 0}
    return [
        _profile(judgement, chosen, label, at, most)
        for label, at in (varying or dict(list(coordinates.items())[:1])).items()
    ]


def _coordinates(judgement: Judgement) -> dict[str, np.ndarray]:
    cells, case = judgement.comparison.field.cells, judgement.comparison.case
    source = dict(zip("xyz", case.source.emitters[0].position, strict=True)) | {"rho": 0.0}
    joined = [name for name in cells.bounds if name in ("xy" if case.is_layered else source)]
    coordinates = {}
    if len(joined) > 1:
        label = f"distance from the {'beam' if case.is_layered else 'source'} (mm)"
        coordinates[label] = np.sqrt(sum((cells.centres(name) - source[name]) ** 2 for name in joined))
    for name in cells.bounds:
        if len(joined) < 2 or name not in joined:
            coordinates[AXES[name].label] = cells.centres(name) * AXES[name].shown_per_unit
    return coordinates


def _profile(judgement: Judgement, chosen: np.ndarray, label: str, at: np.ndarray, most: int) -> Profile:
    comparison = judgement.comparison
    values = comparison.field.values
    # Places beyond the last light, found or due, would squeeze the curve into a corner.
    due = (np.abs(comparison.exact) * comparison.field.cells.volumes())[chosen]
    reach = at[(values[chosen] != 0) | (due > _MISSED * due.sum())].max(initial=at.min())
    places = np.unique(at[at <= reach]) if at.size < 1e6 else at
    if places.size > most:
        places = np.linspace(
            at.min(), reach, min(most, _SHELLS) if label.startswith("distance") else most, False
        )
    group = np.where(at <= reach, np.searchsorted(places, at, side="right") - 1, places.size)
    count = int(group.max()) + 1
    members = sparse.eye_array(count, format="csr")
    turn = turn_of(comparison.exact[chosen])
    regions = Regions(
        comparison.field.cells, chosen, group, members, np.full(count, ""), np.ones(count), turn
    )

    found, exact = regions.sums(values), regions.integral(np.abs(comparison.exact))
    spread = np.min([noise.relative(found) for noise in judgement.noise.noises(comparison, regions)], axis=0)
    kept = (exact > 1e-250) & (np.arange(count) < places.size)
    cells, volume, moment = (regions.total(each)[kept] for each in (np.ones(at.size), regions.volumes, at))
    found, exact = found[kept], exact[kept]
    noise = spread[kept] * np.maximum(np.abs(found), exact) / exact
    return Profile(label, moment / cells, cells, found / volume, exact / volume, noise)
