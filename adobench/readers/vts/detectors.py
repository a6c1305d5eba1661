"""One detector of a VTS run: its axes from NAME.txt, its mean from NAME and its second moment from NAME_2."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_bytes
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import OBSERVABLES, Observable, Reflectance, SpecularReflectance
from adobench.model.observables.fluence import absorption_coefficient
from adobench.readers.arrays import MAX_INFLATED_BYTES, spell_shape
from adobench.readers.scores import Scores, even_edges
from adobench.readers.vts.cut_beam import CutBeam
from adobench.readers.vts.entries import Entries

_QUANTITIES = {"R": "reflectance", "T": "transmittance", "A": "absorption", "Fluence": "fluence"}
_TOTALS = {"RDiffuse": "R", "TDiffuse": "T", "ATotal": "A", "RSpecular": "specular"}
_AXES = {"Rho": "rho", "X": "x", "Y": "y", "Z": "z", "Angle": "angle", "Time": "time"}
_POINTS = {"Fx": "fx", "Omega": "frequency"}
_UNITS = {"Time": 1e-9, "Omega": 1e9}
_WORD = "|".join(_AXES | _POINTS)
_TYPE = re.compile(rf"({'|'.join(_QUANTITIES)})Of((?:{_WORD})(?:And(?:{_WORD}))*)")
_OUTERMOST = "they are outermost, and may collect light from beyond the grid"


class CannotJudge(Exception):
    """A sound detector that has no exact counterpart. The message says why."""


@dataclass(frozen=True)
class VtsRun:
    case: Case
    photons: float | None
    power: float  # turns results into those per incident photon
    has_infile: bool
    cut: CutBeam | None = None


def fewest_photons(headers: Iterable[Entries]) -> float:
    """How many photons the run must have had, since each leaves in one way at most."""
    counts: dict[str, float] = {}
    for header in headers:
        kind = header.text("TallyType")
        way = match[1] if (match := _TYPE.fullmatch(kind)) else _TOTALS.get(kind)
        if way in ("R", "T", "specular"):
            counts[way] = max(counts.get(way, 0), header.number("TallyCount", 0))
    return sum(counts.values())


def read_detector(header: Entries, run: VtsRun, notes: list[str]) -> list[Scores]:
    """One tally, or two if it has time gates. What had to be assumed is added to `notes`."""
    kind, label = header.text("TallyType"), header.path.stem
    if kind == "SurfaceFiber":
        return [_surface_fibre(header, run)]
    if match := _TYPE.fullmatch(kind):
        quantity, words = match[1], match[2].split("And")
    elif kind in _TOTALS:
        quantity, words = _TOTALS[kind], []
    else:
        raise CannotJudge(f"adobench has no exact solution for a detector of type {kind}")
    observable = _observable(header, quantity, run)
    _require_symmetry(run.case, words, escaping=observable.escapes)
    shape = tuple(_count(header, word) for word in words)
    mean, errors = _mean_and_errors(header, run, shape, words, notes)

    along = {word: _coordinates(header, word, count) for word, count in zip(words, shape, strict=True)}
    sizes = run.power * _bin_sizes(along, quantity)
    shares, errors = mean * sizes, None if errors is None else errors * sizes
    if quantity == "T" and "Angle" in along and along["Angle"][0] > 0:
        notes.append(
            f"VTS divides {label} by the solid angles of bins that start at 0, though its angles start at "
            f"{along['Angle'][0]:.4g}. The check undid that, so the values in the file are not per steradian."
        )
    if quantity == "R" and "Angle" in along:  # VTS measures the angle from +z, so reflected light is past 90°
        along["Angle"], place = np.pi - along["Angle"][::-1], words.index("Angle")
        shares, errors = np.flip(shares, place), None if errors is None else np.flip(errors, place)
    cells = Cells.grid(**{(_AXES | _POINTS)[word]: along[word] * _UNITS.get(word, 1) for word in words})
    scores = _with_overflow(Scores(label, observable, cells, shares, errors), run)
    if run.cut and {"X", "Fx"} & set(words):
        raise CannotJudge(f"OuterRadius cuts the Gaussian beam short; {run.cut.advice}")
    if run.cut and "Rho" in words:
        scores = run.cut.pooled(scores)
    if quantity == "Fluence":
        reason = "they reach into a layer without absorption, and VTS takes the fluence from the absorption"
        scores = scores.leaving_out(reason, absorption_coefficient(run.case, scores.cells) == 0)
    return [scores.summed_over_time(), scores] if "time" in cells and run.has_infile else [scores]


def _surface_fibre(header: Entries, run: VtsRun) -> Scores:
    """VTS tests sin(angle) ≤ NA/N outside the tissue, whatever the index there. Its value is per mm²."""
    source, outside, centre = run.case.source, run.case.stack.n_above, header.part("Center")
    if min(radius := header.number("Radius"), index := header.number("N")) <= 0:
        header.refuse("Radius" if radius <= 0 else "N", "must be above 0")
    if run.cut:
        raise CannotJudge(f"OuterRadius cuts the Gaussian beam short; {run.cut.advice}")
    if not (aperture := header.number("NA", math.inf, finite=False) * outside / index) > 0:
        raise CannotJudge("its aperture takes no light")
    x, y = centre.number("X", 0), centre.number("Y", 0)
    cells = Cells.grid(separation=[math.hypot(x, y)]) if source.is_axial else Cells.at(x=[x], y=[y])
    mean, errors = _mean_and_errors(header, run, (), [], [])
    observable = Reflectance(aperture if aperture < outside else None, radius)
    return Scores(
        header.path.stem, observable, cells, mean * run.power, None if errors is None else errors * run.power
    )


def _mean_and_errors(
    header: Entries, run: VtsRun, shape: tuple[int, ...], words: list[str], notes: list[str]
) -> tuple[np.ndarray, np.ndarray | None]:
    mean = _moment(header, "Mean", "", shape, words, notes)
    if not (header.flag("TallySecondMoment") and run.photons):
        return mean, None
    square = _moment(header, "SecondMoment", "_2", shape, words, notes).real
    if (square < abs(mean) ** 2 * (1 - 1e-6)).any():
        raise InputError(f"{header.path} is inconsistent: a second moment is below the square of its mean")
    return mean, np.sqrt(np.maximum(square - abs(mean) ** 2, 0) / run.photons)


def _observable(header: Entries, quantity: str, run: VtsRun) -> Observable:
    stack = run.case.stack
    if quantity in ("A", "Fluence"):
        if not any(medium.mua for medium in stack.media):
            raise CannotJudge("nothing absorbs, and VTS takes this tally from the absorption")
        return OBSERVABLES[_QUANTITIES[quantity]]()
    if quantity == "T" and math.isinf(stack.thickness):
        raise CannotJudge("a half-space transmits nothing")
    indices = [stack.n_above, *(medium.n for medium in stack.media), stack.n_below]
    outside, inside = (len(indices) - 1, -2) if quantity == "T" else (0, 1)
    aperture = header.number("NA", math.inf, finite=False)
    final = header.number("FinalTissueRegionIndex", outside)
    if math.isfinite(aperture) and final != outside:
        if final not in range(len(indices)):
            header.refuse("FinalTissueRegionIndex", f"is {final:g}, but there are {len(indices)} regions")
        # VTS then takes the direction before the face, with the index of that region.
        aperture *= indices[inside] / indices[int(final)]
    is_open = aperture >= indices[outside]
    if quantity != "specular":
        return OBSERVABLES[_QUANTITIES[quantity]](None if is_open else aperture)
    if run.power != 1 or any(emitter.position[2] > 0 for emitter in run.case.source.emitters):
        raise CannotJudge("photons start inside, so none is mirrored")
    if not is_open and any(each.aperture or not each.is_axial for each in run.case.source.emitters):
        raise CannotJudge("its aperture may miss light that came aslant")
    return SpecularReflectance()


def _require_symmetry(case: Case, words: list[str], *, escaping: bool) -> None:
    is_oblique = any(each.kind != "point" and any(each.direction[:2]) for each in case.source.emitters)
    if is_oblique and not escaping and {"Rho", "X", "Y", "Fx"} & set(words):
        raise CannotJudge("under an oblique beam, the light inside has an exact solution only against depth")
    if {"Rho", "Fx"} & set(words) and not case.source.allows_rings(escaping=escaping):
        raise CannotJudge("it needs a source on the z axis")


def _count(header: Entries, word: str) -> int:
    """Count is the number of edges, but of points along Fx and Omega."""
    count, least = header.part(word).number("Count"), 1 if word in _POINTS else 2
    if count < least or not count.is_integer():
        header.part(word).refuse("Count", f"must be a whole number from {least}, not {count:g}")
    return int(count) - least + 1


def _coordinates(header: Entries, word: str, count: int) -> np.ndarray:
    span, steps = header.part(word), count - (word in _POINTS)
    start, stop = span.number("Start"), span.number("Stop")
    if word in _POINTS and min(start, stop) < 0:
        raise CannotJudge(f"its {word} is negative")
    if word in _AXES and stop <= start:
        span.refuse("Stop", "must be above Start")
    return even_edges(start, (stop - start) / max(steps, 1), steps)


def _moment(
    header: Entries, key: str, ending: str, shape: tuple[int, ...], words: list[str], notes: list[str]
) -> np.ndarray:
    """A total is in the header, and an array in a file of bare doubles."""
    if not shape:
        return np.array([header.number(key)])
    names = (header.path.stem + ending + packing for packing in ("", ".xz", ".gz", ".bz2"))
    path = next(filter(lambda path: path.is_file(), map(header.path.with_name, names)), None)
    if path is None:
        raise InputError(f"{header.path} is incomplete: {header.path.stem}{ending} is not beside it")
    data, dtype = (
        read_bytes(path, MAX_INFLATED_BYTES),
        np.dtype("<c16" if set(words) & set(_POINTS) else "<f8"),
    )
    needed = math.prod(shape) * dtype.itemsize
    if len(shape) > 1 and len(data) == needed + needed // shape[0]:
        notes.append(
            f"{path.name} holds {spell_shape((shape[0] + 1, *shape[1:]))} values, though its header says "
            f"{spell_shape(shape)}. The extra row of {words[0]} was left out, as VTS leaves it out."
        )
    elif len(data) != needed:
        raise InputError(
            f"{path} is {'truncated' if len(data) < needed else 'inconsistent'}: it holds {len(data):,} "
            f"bytes, but the {spell_shape(shape)} values of its header take {needed:,}"
        )
    values = np.frombuffer(data, dtype, math.prod(shape)).reshape(shape)
    if not np.isfinite(values).all() or (dtype.kind == "f" and values.min() < 0):
        raise InputError(f"{path} is damaged: it holds values that are negative, NaN or infinite")
    return values


def _bin_sizes(along: dict[str, np.ndarray], quantity: str) -> np.ndarray:
    """What VTS divided by, in its own units. Areas and solid angles are those at the centre of the bin."""
    sizes = np.ones(())
    for word, edges in along.items():
        size = np.ones(edges.size) if word in _POINTS else np.diff(edges)
        centres = (edges[:-1] + edges[1:]) / 2
        if word == "Rho":
            size *= 2 * np.pi * centres
        elif word == "Angle":
            size *= 2 * np.pi * np.sin(centres - edges[0] * (quantity == "T"))  # its T omits Start
        sizes = sizes[..., None] * size
    return sizes


def _with_overflow(scores: Scores, run: VtsRun) -> Scores:
    """VTS puts what is out of range in the first or last bin. Old tables without an infile may not."""
    ends = {"rho": math.inf, "time": math.inf, "angle": np.pi / 2, "z": run.case.stack.thickness}
    for name in (name for name in scores.cells.bounds if name not in _POINTS.values()):
        edges = scores.cells.edges(name)
        least, most = (0, ends[name]) if name in ends else (edges[0], edges[-1])
        if name not in ends:
            doubtful = [0, -1]
        elif run.has_infile and not (name == "z" and "x" in scores.cells):
            doubtful = []
        else:
            doubtful = [0] * bool(edges[0] > least) + [-1] * bool(edges[-1] < most * (1 - 1e-9))
            least, most = max(least, edges[0]), min(most, edges[-1])
        if most <= least:
            raise CannotJudge(f"no light can be in its range of {name}")
        scores = scores.between(name, least, most)
        outermost = np.zeros(scores.cells.bounds[name][0].shape, bool)
        outermost.flat[doubtful] = True
        scores = scores.leaving_out(_OUTERMOST, outermost)
    return scores
