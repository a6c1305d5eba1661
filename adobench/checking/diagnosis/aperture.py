"""Escaping light that was counted within another numerical aperture than the stated one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence, resolved
from adobench.checking.diagnosis.exhibit import Exhibit, best_factor
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.cells import Cells
from adobench.model.observables import OBSERVABLES

_SINES = np.linspace(0, 1, 41)
_ROUNDS = 3
_LEAST_CHANGE = 0.05  # of the light: below this, an aperture only mimics a subtler fault
_SETTLED = 0.001


def suspects(evidence: Evidence) -> Iterator[Suspect]:
    failures = evidence.failures()
    if not all(each.comparison.observable.escapes for each in failures):
        return
    first, stack = failures[0], evidence.case.stack
    observable = first.comparison.observable
    is_top = observable.name == "reflectance"
    inside, outside = (stack.media[0].n, stack.n_above) if is_top else (stack.media[-1].n, stack.n_below)

    def suspect(text: str, aperture: float, freedom: int) -> Suspect:
        cause = Cause("aperture", text, {"aperture": min(aperture, outside)})
        exhibits = evidence.mended(lambda exhibit: _within(exhibit, aperture), solves=True)
        return Suspect(cause, exhibits, freedom)

    if stated := observable.settings["aperture"]:
        early = "was tested before the light was refracted"
        if inside != 1 and stated * inside < outside:
            text = (
                f"the aperture {early}: the result fits one of {stated * inside:.3g} (stated: {stated:.4g})"
            )
            yield suspect(text, stated * inside, 0)
        either = f"{early}, or not at all" if stated * inside >= outside else "was not tested"
        yield suspect(f"the aperture {either}: the result fits all the light that leaves", np.inf, 0)
    if (aperture := _fitted(first, outside)) is not None:
        text = f"only the light within a numerical aperture of about {aperture:.2g} was counted"
        advice = f" (stated: {stated:.4g})" if stated else ". If that is meant, give it with --aperture"
        yield suspect(text + advice, aperture, 1)


def _within(exhibit: Exhibit, aperture: float) -> Exhibit:
    observable = exhibit.comparison.observable.with_settings(aperture=aperture if aperture < np.inf else None)
    other = replace(exhibit, recording=replace(exhibit.recording, observable=observable))
    return resolved(other, exhibit.recording.case)


def _fitted(exhibit: Exhibit, outside: float) -> float | None:
    """The aperture that lets through as much light as was found."""
    observable, cones = exhibit.comparison.observable, Cells.grid(angle=np.arcsin(_SINES))
    factor = exhibit.ratio()
    if abs(factor - 1) < _LEAST_CHANGE or not factor:
        return None
    light = solve_quietly(exhibit.recording.case, OBSERVABLES[observable.name](), cones, 1e-3).value
    passed, apertures = np.append(0, np.cumsum(light * cones.volumes())), outside * _SINES
    aperture = observable.settings["aperture"] or outside
    for _ in range(_ROUNDS):
        if not 0 < (wanted := factor * np.interp(aperture, apertures, passed)) < passed[-1]:
            return None
        aperture = float(np.interp(wanted**0.5, passed**0.5, apertures))
        if abs((factor := _excess(_within(exhibit, aperture), aperture / outside)) - 1) < _SETTLED:
            break
    return aperture


def _excess(exhibit: Exhibit, sine: float) -> float:
    """The light found over that within this aperture. Against angle, only the bin that it cuts can tell."""
    if "angle" not in exhibit.cells:
        return best_factor([exhibit])
    is_cut = np.sin(exhibit.cells.bounds["angle"][1]) > sine
    extra = exhibit.light(exhibit.found, is_cut) - exhibit.light(exhibit.exact, is_cut)
    return 1 + extra / (exhibit.light(exhibit.exact) or 1)
