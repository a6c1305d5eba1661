"""A fit that explains a failure, put into words."""

import math
from collections.abc import Sequence

import numpy as np

from adobench.checking.diagnosis.causes import Cause
from adobench.checking.diagnosis.dials import SHIFTS, Dial, shift_between
from adobench.checking.diagnosis.factors import factor_cause
from adobench.checking.diagnosis.fitting import Fit
from adobench.checking.diagnosis.surfaces import specular_share
from adobench.engines.diffusion import anisotropy
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.readers.recording import Recording

_CLOSE = 0.05  # a fitted ratio this near a telling one is named
_SAME_SCALE = 0.01
_SLIVER = 0.1
_GREATEST_G = 0.985
_TOGETHER = {"lengths": ["mua", "mus"], "similar": ["mus", "g"]}
_UNITS = {"mua": "/mm", "mus": "/mm", "thickness": " mm"}
_KINDS = {"n": "index", "n_above": "index", "n_below": "index", "similar": "reduced scattering"}
_SUBJECTS = {
    "mua": "absorption",
    "mus": "scattering",
    "similar": "scattering",
    "g": "anisotropy",
    "n": "refractive index",
    "n_above": "refractive index above the top",
    "n_below": "refractive index under the bottom",
    "lengths": "unit of length",
}
_HALF_MAXIMUM = math.sqrt(2 * math.log(2))  # the FWHM over the waist
_WIDTHS = {
    math.sqrt(2): "the radius at 1/e of the peak is confused with that at 1/e² (a factor √2)",
    2: "a diameter, or the standard deviation, is confused with the radius (a factor 2)",
    _HALF_MAXIMUM: "the full width at half maximum (FWHM) is confused with the radius at 1/e²",
    _HALF_MAXIMUM / 2: "the full width at half maximum (FWHM) is confused with the diameter at 1/e²",
    10: "cm is confused with mm",
}


def fitted_cause(fit: Fit, recording: Recording, dials: Sequence[Dial]) -> Cause | None:
    """`dials` are what was turned, beside a constant factor if the fit has one.

    None for what can mimic too many other faults: an index with an unrelated factor, a shift by a sliver of a
    cell, and a g that has run to its limit.
    """
    stated, name = recording.case, dials[0].name
    cells, slack = recording.field.cells, np.abs(shift_between(stated, fit.case))
    if name in SHIFTS and cells.is_grid and (slack < _SLIVER * cell_sizes(cells)).all():
        return None
    changed = set(fit.case.geometry.media) - set(stated.geometry.media)
    turns_g = any(dial.name in ("g", "similar") for dial in dials)
    if turns_g and any(anisotropy(Case("", each)) > _GREATEST_G for each in changed):
        return None
    if name in SHIFTS:
        cause = _shift_cause(fit, recording)
    elif name == "width":
        cause = _width_cause(fit, stated)
    else:
        cause = _number_cause(fit, recording, dials)
    if abs(math.log(fit.factor)) < _SAME_SCALE:
        return cause
    if name == "n" and stated.is_layered:
        # A code may take off the specular reflection of the stated index, and use another one later.
        entering = (1 - specular_share(stated)) / (1 - specular_share(fit.case))
        return cause if abs(math.log(fit.factor / entering)) < _SAME_SCALE else None
    factor = factor_cause(fit.factor, recording)
    size = fit.case.geometry.media[0].mut / stated.geometry.media[0].mut if name == "lengths" else 1
    power = recording.observable.length_power(recording.field.cells)
    if abs(math.log(fit.factor / size**power)) < 2 * _SAME_SCALE and name == "lengths":
        text = f"a different unit of length: the result fits cells that are {size:.3g} times the stated size"
        return Cause(cause.kind, text, cause.fitted | factor.fitted)
    return Cause(cause.kind, f"{cause.text}; and {factor.text}", cause.fitted | factor.fitted)


def cell_sizes(cells: Cells) -> np.ndarray:
    """The finest step of a grid along x, y and z."""
    return np.array([cells.widths(name).min() if name in cells.bounds else 1 for name in SHIFTS])


def _near(ratio: float, other: float) -> bool:
    return other > 0 and abs(math.log(ratio / other)) < min(_CLOSE, abs(math.log(other)) / 4)


def _near_either_way(ratio: float, other: float) -> bool:
    return _near(ratio, other) or _near(1 / ratio, other)


def _number(case: Case, name: str, layer: int) -> float:
    if name in ("n_above", "n_below"):
        return float(getattr(case.stack, name))
    if name == "thickness":
        return case.stack.layers[layer].thickness
    medium = case.geometry.media[layer]
    return anisotropy(Case("", medium)) if name == "g" else float(getattr(medium, name))


def _number_cause(fit: Fit, recording: Recording, dials: Sequence[Dial]) -> Cause:
    stated, (name, layer) = recording.case, dials[0]
    names = _TOGETHER.get(name, [dial.name for dial in dials])
    count = len(stated.geometry.media)
    # Where all the layers changed together, the first that has such a number stands for them.
    changed = (
        i for i in range(count) if all(_number(stated, n, i) != _number(fit.case, n, i) for n in names)
    )
    shown = next(changed, 0) if layer is None else layer
    before, after = ({each: _number(case, each, shown) for each in names} for case in (stated, fit.case))
    values = ", ".join(
        f"{each} = {after[each]:.{3 + (each[0] == 'n')}g}{_UNITS.get(each, '')} (stated: {before[each]:.4g})"
        for each in names
    )
    kind = _KINDS.get(name, name) if len(dials) == 1 else "medium"
    subject = _SUBJECTS.get(name, name) if len(dials) == 1 else "medium"
    place, fitted = "", after
    if count > 1 and layer is not None:
        place, fitted = f" in layer {layer + 1} of {count}", after | {"layer": layer + 1}
    elif count > 1 and name not in ("n_above", "n_below"):
        place, values = " in every layer", f"{values} in layer {shown + 1}"
    hint = ""
    if len(dials) == 1:
        hint = _hint(name, before[names[0]], after[names[0]], recording, shown)
    if "mus'" in hint:
        kind = "reduced scattering"
    text = f"the code has a different {subject}{place}: the result fits {values}"
    return Cause(kind, f"{text}, as if {hint}" if hint else text, fitted)


def _hint(name: str, before: float, after: float, recording: Recording, layer: int) -> str:
    """The slip that would give just this value."""
    medium, g = recording.case.geometry.media[layer], _number(recording.case, "g", layer)
    if name == "g":
        if abs(after) < min(_CLOSE, abs(g) / 4):
            return "the anisotropy is ignored"
        return (
            "the sign of g, or of the scattering cosine, is flipped"
            if abs(after + g) < min(_CLOSE, abs(g) / 4)
            else ""
        )
    ratio, voxel = after / before, recording.setup.voxel
    hints = {
        "mus is confused with mus' = mus (1 - g)": name == "mus" and _near_either_way(ratio, 1 - g),
        "only mus' = mus (1 - g) were right, and not mus and g themselves": name == "similar",
        "the coefficients were given in 1/cm, where 1/mm is meant": name == "lengths" and _near(ratio, 0.1),
        "cm is confused with mm": _near(ratio, 10) or (name != "lengths" and _near(ratio, 0.1)),
        "lengths in voxels are confused with lengths in mm": name == "lengths"
        and _near_either_way(ratio, voxel or 1),
        "steps are drawn with mus, and not with mua + mus": name == "lengths"
        and _near(ratio, medium.mus / medium.mut),
        "steps are drawn with log10, and not the natural logarithm": name == "lengths"
        and _near(ratio, math.log(10)),
        "steps are drawn with mua + mus', and not with mua + mus": name == "lengths"
        and _near(ratio, 1 - g * medium.mus / medium.mut),
    }
    return ", or ".join(hint for hint, fits in hints.items() if fits)


def _width_cause(fit: Fit, stated: Case) -> Cause:
    before, after = (next(e for e in case.source.emitters if e.size) for case in (stated, fit.case))
    ratio = (after.size or 1) / (before.size or 1)
    what = "radius at 1/e² of the peak" if before.kind == "gaussian" else "radius"
    text = f"the beam is {ratio:.3g} times as wide as stated: its {what} fits {after.size:.3g} mm"
    text += f" (stated: {before.size:.4g})"
    telling = (
        _WIDTHS
        if before.kind == "gaussian"
        else {2: "a diameter is confused with the radius", 10: _WIDTHS[10]}
    )
    hints = [hint for other, hint in telling.items() if _near_either_way(ratio, other)]
    return Cause("width", ", as if ".join([text, *hints[:1]]), {"width": after.size or 0, "factor": ratio})


def _shift_cause(fit: Fit, recording: Recording) -> Cause:
    shift = shift_between(recording.case, fit.case)
    text = f"a shifted origin: the source sits {_spell(shift)} mm from where it is said to be"
    if recording.field.cells.is_grid:
        in_cells = shift / cell_sizes(recording.field.cells)
        text += f", which is {_spell(in_cells)} cells"
        if np.allclose(np.abs(in_cells), 1, atol=0.15):
            text += ", as if counting from 0 and from 1 were confused (MCX's OriginType, pmcx's issrcfrom0)"
        elif np.isclose(np.abs(in_cells).max(), 0.5, atol=0.1):
            text += ", as if a cell's centre and its corner were confused"
    return Cause("shift", text, dict(zip(SHIFTS, shift.tolist(), strict=True)))


def _spell(vector: np.ndarray) -> str:
    decimals = 2 - math.floor(math.log10(np.abs(vector).max() or 1))
    return f"({', '.join(f'{round(float(value), decimals) + 0:g}' for value in vector)})"
