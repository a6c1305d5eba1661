"""How fast the last light in a stack fades, and how far it spreads meanwhile."""

import math
from functools import lru_cache

import numpy as np

from ado.layers.detectors import Detectors
from ado.layers.excitation import Excitation
from ado.layers.plan import Plan
from ado.layers.pulses.beam import passing_after
from ado.layers.scales import transport
from ado.problem import SPEED_OF_LIGHT, Emitter, Layer, Request, Span, Stack

_SCAN_LEVEL = 2
_SCAN_BATCH = 24
_FAINT_ECHO = 1e-7
_DIFFUSE_BLUR = 8
_LOST = 700.0  # e^−700 is the least that a float holds


def fading_rate(stack: Stack, source: Emitter, latest: float) -> float:
    """A rate in 1/s a little below that of the slowest light. Taking it out keeps the digits of the tail.

    It is at least the least rate of absorption. Leaks through the faces add to it: then the transform of
    each layer's fluence grows along the negative s axis until it meets its first pole. The poles of a thick
    layer lie close together, and a rate beyond them by more than 1/latest gives wrong values. So the scan
    takes steps of that size.
    """
    excitation = Excitation.of(stack, source)
    least = min(_absorption_rate(layer) for layer in stack.layers)
    most = min(_LOST / latest, *(_greatest_rate(layer, excitation) for layer in stack.layers))
    if most - least < 3 / latest:
        return least
    each_layer = Request(stack, ((1.0, source),), "fluence", layer=Span.points(np.arange(len(stack.layers))))
    detectors, rates = Detectors(each_layer, source), np.arange(least + 1 / latest, most, 1 / latest)
    plan, fluence = Plan.on_real_rays(detectors, _SCAN_LEVEL), np.zeros((0, len(stack.layers)))
    for start in range(0, rates.size, _SCAN_BATCH):
        with np.errstate(all="ignore"):  # past the pole anything may happen
            fluence = np.vstack(
                [fluence, plan.spectrum(detectors, -rates[start : start + _SCAN_BATCH])[:, 0]]
            )
            rises = np.diff(fluence, axis=0, prepend=fluence[:1])
            sound = (fluence >= 0) & (np.diff(rises, axis=0, prepend=0) >= -1e-9 * np.abs(fluence))
        if not sound.all():
            break
    before_pole = int(np.logical_and.accumulate(sound.all(axis=1)).sum())
    return least + 0.98 * max(before_pole - 1, 0) / latest


def least_wave_number(excitation: Excitation, rate: float) -> float:
    """About the inverse of the distance, in mm, that light spreads along the layers in the time 1/rate."""
    numbers = []
    for layer in excitation.stack.layers:
        medium = layer.medium
        streaming = rate * medium.n / SPEED_OF_LIGHT
        turning = medium.mus * (1 - medium.phase.mean_cosine)
        if not medium.mus and not _has_grazing_light(layer, excitation):
            turning = 1 / layer.thickness
        if medium.mus or layer.thickness < math.inf:
            numbers.append(math.hypot(streaming, math.sqrt(3 * turning * streaming)))
    return min(numbers, default=rate / SPEED_OF_LIGHT)


@lru_cache(maxsize=8)
def smooth_length(detectors: Detectors, soonest: float, time: float) -> float:
    """Over which the light is smooth across the plane at this time in s, or 0.

    Only the light that has just left the source or its beam is sharp about the axis. It comes at `soonest`,
    and again with each echo of the beam.
    """
    excitation = detectors.excitation
    since, media = time - soonest, [layer.medium for layer in excitation.stack.layers]
    if since <= 0 or not excitation.spread.collimated:
        return 0.0
    if passing_after(detectors, soonest + since / 3) > _FAINT_ECHO:
        return 0.0
    path = SPEED_OF_LIGHT * since / max(medium.n for medium in media)
    spread = 1 / math.hypot(1 / path, math.sqrt(3 * max(map(transport, media)) / path))
    # Diffuse light has no wave number above a few over its spread, far below what a lattice resolves.
    return spread * _DIFFUSE_BLUR


def _absorption_rate(layer: Layer) -> float:
    return layer.medium.mua * SPEED_OF_LIGHT / layer.medium.n


def _greatest_rate(layer: Layer, excitation: Excitation) -> float:
    """Light fades no faster than it does in a half-space, or on rays that run along a layer."""
    if layer.thickness == math.inf:
        return _absorption_rate(layer)
    if layer.medium.mus or _has_grazing_light(layer, excitation):
        return _absorption_rate(layer) + 0.9 * layer.medium.mus * SPEED_OF_LIGHT / layer.medium.n
    return math.inf


def _has_grazing_light(layer: Layer, excitation: Excitation) -> bool:
    """No ray has a greater n sin θ than the index of the place where it was scattered or emitted."""
    layers = excitation.stack.layers
    origins = [one.medium.n for one in layers if one.medium.mus]
    if excitation.spread.isotropic:
        origins.append(layers[excitation.source_layer or 0].medium.n)
    if excitation.spread.diffuse:
        origins.append(excitation.stack.n_above)
    return layer.medium.n <= max(origins, default=0)
