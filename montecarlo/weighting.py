"""The axes along which a photon counts in every cell, times a factor: frequencies, discs and its history."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import j0

from montecarlo._checks import Floats
from montecarlo.detector import Detector
from montecarlo.history import History
from montecarlo.images import radii
from montecarlo.medium import LIGHT_SPEED
from montecarlo.photons import EVENT, PATH, X, Y


def weighted(detector: Detector, history: History, events: Floats, weight: Floats) -> Iterator[np.ndarray]:
    """The events' scores for each cell of those axes, in the tally's order."""
    factors: list[list[np.ndarray]] = []
    if detector.time_moment:
        weight = weight * (events[PATH] / LIGHT_SPEED) ** detector.time_moment
    if detector.frequency:
        factors.append([_wave(events[PATH] * (each / LIGHT_SPEED)) for each in detector.frequency])
    if detector.depth:
        factors.append(list(events[history.paths[detector]]))
    if detector.delay:
        factors.append([np.exp(-delay * events[history.rates[detector]]) for delay in detector.delay])
    for lateral in _across(detector, history, events, weight):
        yield from (math.prod(others, start=lateral) for others in product(*factors))


def _across(detector: Detector, history: History, events: Floats, weight: Floats) -> Iterator[np.ndarray]:
    x, y, radius = events[X], events[Y], detector.detector_radius
    if detector.fx and detector.fy:
        yield from (weight * _wave(fx * x + fy * y) for fx, fy in product(detector.fx, detector.fy))
    elif detector.fx:  # J0 is the mean of cos(2π fx x) over the directions of the x axis
        rho = radii(events[EVENT], history.end)[0]
        yield from (weight * j0(2 * np.pi * fx * rho) for fx in detector.fx)
    elif radius and detector.x and detector.y:
        yield from (weight * (np.hypot(x - a, y - b) <= radius) for a, b in product(detector.x, detector.y))
    elif radius and detector.rho:
        rho = radii(events, history.end)
        yield from (weight * _covered(rho, centre, radius).mean(axis=0) for centre in detector.rho)
    else:
        yield weight


def _wave(cycles: Floats) -> np.ndarray:
    """exp(-2πi cycles), in single precision."""
    phase, wave = (cycles * (-2 * np.pi)).astype(np.float32), np.empty(cycles.shape, np.complex64)
    wave.real, wave.imag = np.cos(phase), np.sin(phase)
    return wave


def _covered(rho: Floats, centre: float, radius: float) -> Floats:
    """The share of a circle about the z axis that lies in a disc. All its points are equally likely."""
    cosine = (rho * rho + (centre**2 - radius**2)) / np.maximum(2 * centre * rho, 1e-30)
    return np.arccos(cosine.clip(-1, 1)) / np.pi
