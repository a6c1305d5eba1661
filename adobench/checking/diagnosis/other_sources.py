"""Mistakes in the source: its kind, its direction, and how its directions were drawn."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.polynomial import legendre
from scipy import ndimage

from adobench.checking.diagnosis.causes import Cause, Suspect
from adobench.checking.diagnosis.evidence import Evidence
from adobench.checking.diagnosis.exhibit import Exhibit
from adobench.checking.quiet_solver import solve_quietly
from adobench.engines.diffusion import attenuation, transport_coefficient
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Fluence
from adobench.model.source import Emitter, Source

_NAMES = {
    "point": "an isotropic point",
    "pencil": "a pencil beam",
    "gaussian": "a Gaussian beam",
    "flat-top": "a flat-top beam",
}
_DEGREE = 32
_NODES = 6  # along each axis of a cell
_QUADRATURE_ERROR = 0.25  # of the change in a cell


def other_sources(case: Case, cells: Cells) -> Iterator[tuple[Cause, Case, float]]:
    """The source of another kind, reversed, or with its coordinates in another order."""
    if len(case.source.emitters) > 1 or case.source.emitters[0].kind not in _NAMES:
        return
    (emitter,) = case.source.emitters
    others: dict[Emitter, Cause] = {}
    for kind, name in _NAMES.items():
        is_wide, is_outside = kind in ("gaussian", "flat-top"), case.is_layered and emitter.position[2] <= 0
        if (emitter.size or not is_wide) and not (kind == "point" and is_outside):
            text = f"another source: the result fits {name}, and not {_NAMES[emitter.kind]}"
            others[replace(emitter, kind=kind, size=emitter.size if is_wide else None)] = Cause(
                "source", text
            )
    is_beam = emitter.kind != "point"
    if is_beam and not case.is_layered:
        u, v, w = emitter.direction
        others[replace(emitter, direction=(-u, -v, -w))] = Cause("source", "the beam points the opposite way")
    if cells.are_voxels:
        corner = np.array([cells.edges(name)[0] for name in "xyz"])
        for order in [(1, 0, 2)] if case.is_layered else list(itertools.permutations(range(3)))[1:]:
            x, y, z = (corner + (emitter.position - corner)[list(order)]).round(12).tolist()
            u, v, w = (emitter.direction[axis] for axis in (order if is_beam else range(3)))
            text = f"swapped axes: the array's axes are {', '.join('xyz'[i] for i in order)}, not x, y, z"
            others.setdefault(replace(emitter, position=(x, y, z), direction=(u, v, w)), Cause("axes", text))
    for other, cause in others.items():
        if other != emitter:
            yield cause, replace(case, source=Source((other,))), 1.0


def uneven_emission(evidence: Evidence) -> Iterator[Suspect]:
    """A point that should be isotropic is a sum of pencil beams, whatever their directions."""
    case, cells = evidence.case, evidence.failures()[0].cells
    if case.is_layered or [emitter.kind for emitter in case.source.emitters] != ["point"] or "r" in cells:
        return
    nodes, weights = legendre.leggauss(2 * _DEGREE)
    not_isotropic = "the source is not isotropic"
    advice = "For a random number ξ, take cos θ = 2ξ − 1"
    draws = {
        f"{not_isotropic}: its polar angle θ is drawn uniformly, which favours the poles": np.cos(
            np.pi * (nodes + 1) / 2
        ),
        f"{not_isotropic}: it shines only forwards, as with cos θ = ξ": (nodes + 1) / 2,
    }
    radii, kept = _moments_kept(case)
    for (text, cosines), pole in itertools.product(draws.items(), "zxy" if "x" in cells else "z"):
        series = (2 * np.arange(_DEGREE + 1) + 1) * (weights / 2 @ legendre.legvander(cosines, _DEGREE))
        # Lanczos' factors keep the cut series from ringing.
        terms = kept * series * np.sinc(np.arange(_DEGREE + 1) / (_DEGREE + 2))
        mend = partial(_emitted, radii=radii, terms=terms, pole=pole)
        cause = Cause("emission", f"{text}{'' if pole == 'z' else f' (about the {pole} axis)'}. {advice}")
        yield Suspect(cause, evidence.mended(mend), 2)


def _moments_kept(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Radii, and at each the Legendre moments of a pencil beam's fluence, over its mean."""
    medium = case.medium
    radii = np.geomspace(0.02 / medium.mut, 20 / transport_coefficient(case), 24)[:, None]
    nodes, weights = legendre.leggauss(2 * _DEGREE)
    angles = np.pi * (nodes + 1) / 2
    points = Cells.at(rho=radii * np.sin(angles), z=radii * np.cos(angles))
    scattered = solve_quietly(replace(case, source=Source()), Fluence(), points, 1e-3).value
    on_sphere = np.pi**2 * radii**2 * scattered * weights * np.sin(angles)
    moments = on_sphere @ legendre.legvander(np.cos(angles), _DEGREE) + np.exp(-medium.mut * radii)
    return radii[:, 0], moments / moments[:, :1]


def _emitted(exhibit: Exhibit, radii: np.ndarray, terms: np.ndarray, pole: str) -> Exhibit | None:
    if not exhibit.cells.are_steady or "fx" in exhibit.cells:
        return None
    case = exhibit.recording.case
    offsets, weight = _quadrature(exhibit.cells, case)
    distance = np.sqrt(sum(offset**2 for offset in offsets.values())) + 1e-12 / case.medium.mut
    angles = np.linspace(0, np.pi, 4 * _DEGREE)
    table = terms @ legendre.legvander(np.cos(angles), _DEGREE).T
    row = np.interp(np.log(distance), np.log(radii), np.arange(radii.size))
    column = np.arccos(offsets[pole] / distance) / angles[1]
    gain = ndimage.map_coordinates(table, np.broadcast_arrays(row, column), order=1, mode="nearest")
    transport = transport_coefficient(case)
    rough = (
        weight
        * (1 / distance + 3 * transport)
        / distance
        * np.exp(-np.minimum(attenuation(case) * distance, 600))
    )
    within = tuple(range(1, rough.ndim))
    mean = (np.sum(rough * gain, within) / np.sum(rough, within)).reshape(exhibit.cells.shape)
    return exhibit.expecting(exhibit.exact * mean, _QUADRATURE_ERROR * exhibit.exact * np.abs(mean - 1))


def _quadrature(cells: Cells, case: Case) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Offsets from the source by coordinate, and weights: a row for each cell, and an axis for each rule."""
    names = ("x", "y", "z") if "x" in cells else ("rho", "z")
    origin = dict(zip("xyz", case.source.emitters[0].position, strict=True))
    far = np.geomspace(0.01 / case.medium.mut, 10 / attenuation(case), 40)
    offsets, weight = {}, np.ones(())
    for place, name in enumerate(names):
        if name in cells:
            nodes, weights = legendre.leggauss(_NODES if cells.is_binned(name) else 1)
            lower, upper = (
                np.broadcast_to(bound, cells.shape).reshape(-1, 1) for bound in cells.bounds[name]
            )
            upper = np.where(np.isinf(upper), lower + far[-1], upper)
            along = lower + (upper - lower) * (nodes + 1) / 2 - origin.get(name, 0)
        else:  # integrated over
            along = (far if name == "rho" else np.append(far, -far))[None]
            weights = np.abs(along[0])
        shape = [along.shape[1] if axis == place else 1 for axis in range(len(names))]
        offsets[name] = along.reshape(-1, *shape)
        weight = weight * weights.reshape(1, *shape) * (offsets[name] + 1e-12 if name == "rho" else 1)
    return offsets, weight
