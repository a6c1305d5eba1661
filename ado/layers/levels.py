"""The levels of the modes: how each one discretizes a given problem."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ado.layers.bent_rays import AnglePanel
from ado.layers.detectors import Detectors
from ado.layers.excitation import Excitation
from ado.layers.modal import Modes
from ado.layers.ordinates import Panel
from ado.layers.reduction import Sampling
from ado.layers.scales import Scales, clear_layers, emitting_indices, ray_indices, transport
from ado.layers.scattering import Series
from ado.layers.system import Directions
from ado.problem import SPEED_OF_LIGHT, Request

_GRAZING, _POLE, _CLEAR = 0.05, 0.15, 0.7
"""How strongly the rays crowd towards grazing, towards the pole, and towards grazing in a clear layer."""
_BENT_GRAZING, _BENT_POLE = 0.12, 0.2
_CONE_POWER = 0.3
_MOST_CUTS = 8
"""More cones of directions than this get no panels of their own."""
_LEAST_BENT_GRAZING = 0.01
_NARROWEST_PANEL = 1e-3
_LEAST_GRAZING = 1e-5  # rays nearer to grazing carry its square of the light
FIRST_FOR_TOTALS = 2
_MOST_SAMPLES = 8
_SAMPLED_HEADINGS = tuple(np.linspace(0.2, np.pi - 0.2, 6).tolist())
_WIDE = 30  # lengths of turning
_SHARP = 6
"""From this q, in units of Scales.turning, the radiance has sharp features."""


class Level(NamedTuple):
    """Every entry changes from level to level, so that no kind of error is common to two of them."""

    rays: float
    """In a full panel."""
    orders: int
    """Azimuthal, at the highest wave numbers."""
    lattice_step: float
    """In asinh(q/κ). It falls as the orders grow, since they let the transform oscillate faster."""
    frequency_step: float
    """The same for the Laplace variables of a pulse."""
    sample_ratio: float
    """Of the neighbouring wave numbers at which the reduced basis is sampled."""
    cutoff: float
    """The least singular value that the reduced basis keeps."""


LEVELS = (
    Level(3.2, 3, 0.34, 0.46, 9, 1e-2),
    Level(4.5, 4, 0.29, 0.38, 7, 2.5e-3),
    Level(6.3, 5, 0.25, 0.32, 6, 6e-4),
    Level(8.6, 6, 0.215, 0.27, 5.2, 1.5e-4),
    Level(11.5, 8, 0.18, 0.23, 4.6, 2e-5),
    Level(15, 10, 0.15, 0.195, 4.1, 2e-6),
    Level(19.5, 13, 0.125, 0.165, 3.7, 4e-7),
    Level(25, 16, 0.105, 0.14, 3.4, 1.5e-7),
    Level(32, 20, 0.088, 0.12, 3.1, 7e-8),
    Level(42, 26, 0.074, 0.1, 2.9, 4e-8),
    Level(56, 34, 0.062, 0.085, 2.7, 2e-8),
    Level(75, 44, 0.052, 0.072, 2.5, 1e-8),
)


class BentLevel(NamedTuple):
    rays: float
    """In a panel of a quarter circle."""
    azimuths: int
    lattice_step: float
    roughness: float
    """Relative. If the lattice shows more, it limits the values, and the next one is denser."""


BENT_LEVELS = (
    BentLevel(4.2, 3, 0.44, 3e-4),
    BentLevel(5.5, 4, 0.38, 4e-5),
    BentLevel(7.1, 5, 0.33, 8e-6),
    BentLevel(8.9, 6, 0.29, 2e-6),
    BentLevel(11, 7, 0.255, 5e-7),
    BentLevel(13.5, 8, 0.225, 1e-7),
    BentLevel(16.5, 10, 0.2, 3e-8),
    BentLevel(20, 12, 0.175, 1e-8),
    BentLevel(25, 14, 0.155, 1e-8),
    BentLevel(31, 16, 0.135, 1e-8),
)


class Extent(NamedTuple):
    """How far the light reaches across the plane, and how fast it changes."""

    kappa: float
    """A wave number in 1/mm below which it has no structure: about 1 over the distance that it spreads."""
    decay: float
    """The rate in 1/mm at which it fades along the layers. For a pulse, that at the earliest time."""
    fastest: float = 0.0
    """The greatest |s|, in 1/s."""
    variables: int = 1
    """How many values of s there are."""
    shift: float = 0.0
    """Their real part."""

    @classmethod
    def steady(cls, detectors: Detectors) -> "Extent":
        """It serves any s with Re s >= 0."""
        least, most = detectors.decays
        # What a lattice misses at low q rings on through its spline, so near cells too need the wide light.
        widest = max(detectors.farthest, _WIDE / Scales.of(detectors.request.stack).turning)
        return cls(max(least, 2.0 ** math.floor(math.log2(0.03 / widest))), most)


def first_level(request: Request) -> int:
    """The coarsest levels have too few rays to show a small error. Without a lattice they save no time."""
    return 0 if request.in_space else 1 if request.across else FIRST_FOR_TOTALS


def real_modes(detectors: Detectors, level: int, q: float, extent: Extent, least_q: float | None) -> Modes:
    """For wave numbers up to q in 1/mm.

    With `least_q` they are reduced to a basis for the wave numbers from there up, which pays for many solves.
    """
    stack = detectors.excitation.stack
    streaming = Scales.of(stack).streaming
    # Light crosses a clear layer in flights as long as the farthest cell is far.
    in_clear = min(streaming, 3 / detectors.farthest) if detectors.farthest else min(streaming, q / 8 or 1)
    onsets = tuple(in_clear if clear else streaming for clear in clear_layers(stack))
    share = min((q / min(onsets) / 3.2) ** 0.25, 1)
    orders = 1 + level + math.ceil((LEVELS[level].orders - level) * share) if q else 1
    directions = _with_series(Directions(_panels(detectors, level, q), orders, onsets), detectors)
    if least_q is None:
        return Modes(directions, detectors.deepest)
    ratio, turning = LEVELS[level].sample_ratio, Scales.of(stack).turning
    lowest = max(min(turning / 2, *onsets), least_q)
    pairs: list[tuple[float, complex]] = [(one, extent.shift) for one in _descending(q, lowest, ratio)]
    slowness = max(layer.medium.n for layer in stack.layers) / SPEED_OF_LIGHT
    if extent.fastest * slowness > turning / 100:
        rates = _descending(extent.fastest * slowness, turning / 4, ratio)
        pairs += [(min(max(turning, 2 * rate), q), extent.shift + 1j * rate / slowness) for rate in rates]
    headings = _SAMPLED_HEADINGS if detectors.slanted else (0.0,)
    sampling = Sampling(
        detectors.excitation, tuple(pairs), headings, detectors.deepest_wanted, LEVELS[level].cutoff
    )
    return Modes(directions, detectors.deepest, sampling)


def bent_modes(detectors: Detectors, level: int, q: float) -> Modes:
    """For wave numbers up to q in 1/mm. Paths meet the real axis at each bound of a detector's cone."""
    least, ends = _panel_ends(detectors.excitation)
    for cut in detectors.channels.cuts if resolves_cones(detectors) else ():
        if cut < ends[-1] and min(abs(cut - end) for end in (0, *ends)) > _NARROWEST_PANEL:
            ends = sorted([*ends, cut])
    panels = []
    for inner, index in pairwise([0.0, *ends]):
        grazing, in_clear = _grazing_cosine(detectors, index, q)
        pole = math.inf if inner >= least else 2 * _pole_angle(detectors, q) / index
        grazing = max(grazing, _LEAST_BENT_GRAZING)
        panel = AnglePanel(inner, index, grazing, pole, (_CLEAR if in_clear else _BENT_GRAZING, _BENT_POLE))
        share = float(panel.stretch(panel.top) / (math.pi / 2)) ** 0.6 * _narrowness(index, least)
        panels.append(replace(panel, count=_count(one.rays * share for one in BENT_LEVELS[: level + 1])))
    onsets = (1.0,) * len(detectors.request.stack.layers)
    directions = Directions(tuple(panels), BENT_LEVELS[level].azimuths, onsets, bent=True)
    return Modes(_with_series(directions, detectors), detectors.deepest)


def resolves_cones(detectors: Detectors) -> bool:
    """Whether each has panels of bent rays to itself."""
    return len(detectors.channels.cuts) <= _MOST_CUTS


def _with_series(directions: Directions, detectors: Detectors) -> Directions:
    media = (layer.medium for layer in detectors.request.stack.layers)
    series = tuple(
        Series.resolving(phases, directions.rays(medium.n)) if medium.mus else None
        for medium, phases in zip(media, detectors.phases, strict=True)
    )
    return replace(directions, series=series)


def _descending(first: float, least: float, ratio: float) -> list[float]:
    """From the first down to the least or below, at least two."""
    steps = max(math.ceil(math.log(max(first, least) / least) / math.log(ratio)), 1)
    count = min(steps, _MOST_SAMPLES - 1)
    return [first / ratio ** (steps * i / count) for i in range(count + 1)]


def _panels(detectors: Detectors, level: int, q: float) -> tuple[Panel, ...]:
    excitation = detectors.excitation
    least, ends = _panel_ends(excitation)
    # Diffuse light is smooth at the pole, and crowded rays would only slow the levels.
    crowded = q > _SHARP * Scales.of(excitation.stack).turning or bool(detectors.channels.cuts)
    result = []
    for inner, index in pairwise([0.0, *ends]):
        grazing, in_clear = _grazing_cosine(detectors, index, q)
        pole = math.inf if inner >= least else (_pole_angle(detectors, q) / index) ** 2 / 2
        panel = Panel(inner, index, grazing, pole, (_CLEAR if in_clear else _GRAZING, _POLE * crowded))
        length = float(panel.stretch(panel.top))
        share = length ** (0.7 if length < 1 else 0.9) * _narrowness(index, least)
        if index == least:  # it spans more of the directions in a layer of its own index
            widest = math.asin(index / min([*emitting_indices(excitation), ends[-1]]))
            share *= math.sqrt(max(widest / 0.8, 1))
        counts = (one.rays * share for one in LEVELS[1 : level + 1] or LEVELS[:1])
        result.append(replace(panel, count=_count(counts)))
    return tuple(result)


def _panel_ends(excitation: Excitation) -> tuple[float, list[float]]:
    """The least index with a critical angle; and all those, with the aperture of a fibre's cone of light."""
    ends, aperture = ray_indices(excitation), excitation.spread.aperture
    apart = aperture < ends[-1] and not np.isclose(ends, aperture, rtol=1e-12, atol=0).any()
    return ends[0], sorted([*ends, aperture]) if apart and excitation.spread.diffuse else ends


def _narrowness(index: float, least: float) -> float:
    """The factor on the rays of a panel that ends at a cone, before any critical angle."""
    return max(math.asin(min(index / least, 1)) / (math.pi / 2), 0.02) ** _CONE_POWER


def _count(by_level: Iterable[float]) -> int:
    """The rays of a panel at the last of the levels. Even a narrow panel gains one with each."""
    return reduce(lambda count, wanted: max(round(wanted), count + 1), by_level, 1)


def _grazing_cosine(detectors: Detectors, index: float, q: float) -> tuple[float, bool]:
    """The least to resolve in a medium of this index, and whether a clear layer sets it."""
    excitation = detectors.excitation
    layers, emitting = excitation.stack.layers, emitting_indices(excitation)
    thinnest = min((transport(one.medium) * one.thickness for one in layers if one.medium.mus), default=1)
    if excitation.spread.isotropic:  # its light reaches a nearby plane on grazing rays
        thinnest = min(thinnest, Scales.of(excitation.stack).turning * detectors.channels.distance.min() or 1)
    grazing = min(max(thinnest, _LEAST_GRAZING), 0.03) if index in emitting else math.inf
    gaps = [
        one.thickness for one in compress(layers, clear_layers(excitation.stack)) if one.medium.n == index
    ]
    if gaps and q and index <= max(emitting):  # light runs along a clear layer to the farthest cell
        return min(grazing, max(min(gaps) / (detectors.farthest or 20 / q), 1e-3)), True
    return grazing, False


def _pole_angle(detectors: Detectors, q: float) -> float:
    """The least n sin θ to resolve: that of the phase function's peak, or under which a cell is seen."""
    stack = detectors.excitation.stack
    scales, turbid = Scales.of(stack), [one.medium for one in stack.layers if one.medium.mus]
    peak = min(((1 - medium.phase.mean_cosine) * medium.n for medium in turbid), default=1)
    if not q:
        return peak
    finite_faces = stack.faces[stack.faces < math.inf]
    depth = min(max(2 * finite_faces[-1], detectors.deepest), 3 / scales.turning)
    flight = max(depth, min(1 / scales.streaming, 2 * stack.thickness))
    return max(min(peak, detectors.finest / flight), 1e-4)
