"""A fit that explains a failure, put into words."""

import math
from dataclasses import dataclass, field

import numpy as np

from adobench.checking.diagnosis.factors import name_factor
from adobench.checking.diagnosis.fitting import SHIFTS, Fit, shift_between
from adobench.engines.diffusion import anisotropy
from adobench.model.cells import Cells
from adobench.readers.recording import Recording

_CLOSE = 0.05  # a fitted ratio this near a telling one is named
_SAME_SCALE = 0.01
_TOGETHER = {"lengths": ["mua", "mus"], "similar": ["mus", "g"]}


@dataclass(frozen=True)
class Cause:
    """A likely cause of a failure: its kind, a sentence, and the fitted values by name."""

    kind: str
    text: str
    fitted: dict[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.text


def describe(fit: Fit, recording: Recording, names: list[str]) -> Cause:
    """`names` are what was varied, beside a constant factor if the fit has one."""
    factor = _factor_cause(fit, recording)
    if not names:
        return factor
    cause = _shift_cause(fit, recording) if names[0] in SHIFTS else _medium_cause(fit, recording, names)
    if abs(math.log(fit.scale)) < _SAME_SCALE:
        return cause
    size = fit.case.medium.mua / recording.case.medium.mua
    if names == ["lengths"] and abs(math.log(fit.scale * size**2)) < 2 * _SAME_SCALE:
        text = f"a different unit of length: the result fits cells that are {size:.3g} times the stated size"
        return Cause(cause.kind, text, cause.fitted | factor.fitted)
    return Cause(cause.kind, f"{cause.text}; and {factor.text}", cause.fitted | factor.fitted)


def cell_sizes(cells: Cells) -> np.ndarray:
    """The finest step of a grid along x, y and z."""
    return np.array([cells.widths(name).min() if name in cells.bounds else 1 for name in SHIFTS])


def _factor_cause(fit: Fit, recording: Recording) -> Cause:
    doubt = min(0.02, abs(math.log(fit.scale)) / 4)
    name = name_factor(fit.scale, doubt, recording)
    text = f"a constant factor: the values are {fit.scale:.4g} times the exact ones"
    return Cause("factor", f"{text}. That equals {name}" if name else text, {"factor": fit.scale})


def _medium_cause(fit: Fit, recording: Recording, names: list[str]) -> Cause:
    stated, g = recording.case, anisotropy(recording.case)
    before = {"mua": stated.medium.mua, "mus": stated.medium.mus, "g": g}
    after = {"mua": fit.case.medium.mua, "mus": fit.case.medium.mus, "g": anisotropy(fit.case)}
    fitted = {name: after[name] for name in _TOGETHER.get(names[0], names)}
    changes = ", ".join(
        f"{name} = {value:.4g}{'' if name == 'g' else '/mm'} (stated: {before[name]:.4g})"
        for name, value in fitted.items()
    )
    kind = names[0] if len(names) == 1 else "medium"
    ratio = after["mus"] / before["mus"] if kind == "mus" else after["mua"] / before["mua"]

    def near(*ratios: float) -> bool:
        return any(abs(math.log(ratio / other)) < min(_CLOSE, abs(math.log(other)) / 4) for other in ratios)

    hints = []
    if kind == "mus" and near(1 - g, 1 / (1 - g)):
        kind = "reduced scattering"
        hints.append("mus is confused with mus' = mus (1 - g)")
    if kind == "similar":
        kind = "reduced scattering"
        hints.append("only mus' = mus (1 - g) were right, and not mus and g themselves")
    if len(names) == 1 and near(10, 0.1):
        hints.append("cm is confused with mm")
    if kind == "lengths" and (voxel := recording.setup.voxel) and near(voxel, 1 / voxel):
        hints.append("lengths in voxels are confused with lengths in mm")
    if kind == "g" and abs(after["g"]) < min(_CLOSE, abs(g) / 4):
        hints.append("the anisotropy is ignored")
    subject = {"lengths": "unit of length", "reduced scattering": "mus"}.get(kind, kind)
    text = f"a different {subject}: the result fits {changes}"
    return Cause(kind, f"{text}, as if {', or '.join(hints)}" if hints else text, fitted)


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
