"""Rough forecasts of a walk through layers, from diffusion theory. They never enter a tally's mean."""

import math

from montecarlo import leaps
from montecarlo.detector import Detector
from montecarlo.medium import LIGHT_SPEED
from montecarlo.photons import ROWS
from montecarlo.refusals import light_guide
from montecarlo.scene import Region, Scene, depth
from montecarlo.sources import Source


def whole_photon(scene: Scene, detector: Detector) -> float:
    """What one photon adds to a cell that covers everything: 1, times its path in mm or its time in s."""
    lengths = (detector.quantity == "fluence" or bool(detector.depth)) + detector.time_moment
    if not lengths:
        return 1.0
    path = max(_lifetime(region, LIGHT_SPEED * detector.last_time) for region in scene.regions)
    return float(path**lengths / LIGHT_SPEED**detector.time_moment)


def seconds(scene: Scene, photons: float, batches: int, *, leaping: bool) -> float:
    """The time of one core: a price for each step of a photon, and one for each round of steps."""
    inside = sum(
        0.5 + _terms(each) / 4 for each in scene.detectors if each.quantity in ("fluence", "absorption")
    )
    per_photon = 50e-9 + sum(10e-9 * _terms(each) for each in scene.detectors)
    per_photon += 60e-9 * len(leaps.first_steps(scene)) * leaping
    per_batch, parts = 1e-3, scene.source.parts()
    for region in scene.regions:
        path = sum(power * _mean_path(scene, source, region) for power, source in parts) / scene.source.power
        longest = _lifetime(region, scene.last_path) * (1 + math.log1p(photons / batches) / 2)
        longest = min(longest, scene.last_path / region.medium.n)
        if leaping and (flights := leaps.stretch_flights(region, scene.last_path)):
            rate, price, overhead = region.medium.mus / flights * 2, 90e-9 + flights * 1.5e-9, 300e-6
        else:
            rate, price, overhead = region.medium.mut, 50e-9 + 8e-9 * (scene.history.end - ROWS), 50e-6
        rate += 1 / (2 * region.thickness)
        per_photon += (1 + path * rate) * price * (1 + inside)
        per_batch += (10 + longest * rate) * overhead
    for _, source in parts:
        if guide := light_guide(scene, source):
            bounces = 1 / sum(_loss(region, scene.last_path) * region.thickness for region in guide)
            per_photon += bounces * len(guide) * 80e-9
            per_batch += bounces * len(guide) * 100e-6 * (1 + math.log1p(photons / batches))
    return photons * per_photon + batches * per_batch


def _terms(detector: Detector) -> int:
    """How many sums one event adds to, with a Bessel function counted as four."""
    points = math.prod(len(values) for name, values in detector.axes.items() if detector.has_points(name))
    return points * (4 if detector.fx else 1) * (1 + detector.is_complex)


def _loss(region: Region, last_path: float) -> float:
    """The rate in 1/mm at which walks end, other than by escape."""
    return region.medium.mua + region.medium.n / last_path


def _lifetime(region: Region, last_path: float) -> float:
    """The mean path in mm of a photon from the middle of a region, until it ends or is gone for good."""
    medium, thickness = region.medium, region.thickness
    if thickness == math.inf:
        return 1 / _loss(region, last_path)
    to_escape = thickness * (4 * medium.n**2 + medium.reduced_mus * thickness / 3)
    return 1 / (_loss(region, last_path) + 1 / to_escape)


def _decay(region: Region, last_path: float) -> float:
    """The rate in 1/mm at which the fluence falls with depth."""
    loss = _loss(region, last_path)
    return math.sqrt(loss * (loss + 3 * region.medium.reduced_mus))


def _mean_path(scene: Scene, source: Source, region: Region) -> float:
    """The mean path in mm that a source's photons make in a region."""
    z, last_path = max(depth(source), 0), scene.last_path
    if region.top == -math.inf:
        return _lifetime(region, last_path)
    low, high = min(z, region.bottom), max(z, region.top)  # the way from the source to the region
    between = sum(
        _decay(other, last_path) * max(0, min(high, other.bottom) - max(low, other.top))
        for other in scene.regions
    )
    lit = 1 / (1 / region.thickness + _decay(region, last_path) / 2)
    path = 2 * region.medium.n**2 * lit * (1 + region.medium.reduced_mus * z)
    return math.exp(-between) / (1 / path + 1 / _lifetime(region, last_path))
