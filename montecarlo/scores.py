"""Adding up what a walk's photons give to each detector."""

import math
from collections import defaultdict

import numpy as np

from montecarlo._checks import Edges, Floats, Integers
from montecarlo.axis import axis_for
from montecarlo.detector import INSIDE, Detector
from montecarlo.images import radii
from montecarlo.medium import LIGHT_SPEED
from montecarlo.photons import DIRECTION, MU, PATH, WEIGHT, X, Y, Z
from montecarlo.scene import Region, Scene
from montecarlo.weighting import weighted

_AT_ONCE = 1 << 12  # fewer events than this wait for more, since a call costs as much as 1,000 of them
_ROUNDING = 1e-10  # an unscattered beam at the very edge of a bin of angle, or of the aperture, is inside


class Scores:
    """The sums of one batch."""

    def __init__(self, scene: Scene) -> None:
        self._regions = scene.regions
        self._sums = [_Sums(detector, scene) for detector in scene.detectors]
        self._waiting: dict[tuple[str, int], list[Floats]] = defaultdict(list)
        self._sizes: dict[tuple[str, int], int] = defaultdict(int)
        self.looks_inside = any(detector.quantity in INSIDE for detector in scene.detectors)

    def inside(self, region: Region, events: Floats) -> None:
        """Take the rows `EVENT` of points in a region. Each weight is the path length that it stands for."""
        self._add(("inside", region.number), events)

    def escape(self, quantity: str, region: Region, photons: Floats) -> None:
        """Take photons that have left the stack, with their directions outside."""
        self._add((quantity, region.number), photons)

    def totals(self) -> list[Floats]:
        """Each detector's sums, in the shape that `Scene.shape` gives."""
        for key in list(self._waiting):
            self._flush(key)
        return [sums.by_cell() for sums in self._sums]

    def _add(self, key: tuple[str, int], events: Floats) -> None:
        self._waiting[key].append(events)
        self._sizes[key] += events.shape[1] + 16  # so that empty arrays don't pile up
        if self._sizes[key] >= _AT_ONCE:
            self._flush(key)

    def _flush(self, key: tuple[str, int]) -> None:
        parts, (kind, number) = self._waiting.pop(key), key
        events = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        del self._sizes[key]
        for sums in self._sums:
            if kind == ("inside" if sums.detector.quantity in INSIDE else sums.detector.quantity):
                sums.add(self._regions[number], events)


class _Sums:
    """One detector's sums. Each axis of bins has a slot at either end for what misses it."""

    def __init__(self, detector: Detector, scene: Scene) -> None:
        self.detector, self._history = detector, scene.history
        sizes = dict(zip(detector.axes, detector.shape, strict=True))
        self._weighted = {
            name: size for name, size in sizes.items() if detector.has_points(name) or name == "depth"
        }
        self._axes = {
            name: _Slots(edges) for name, edges in detector.axes.items() if name not in self._weighted
        }
        self._slots = (len(scene.regions),) * detector.by_layer + tuple(
            axis.size for axis in self._axes.values()
        )
        shape = math.prod(self._weighted.values()), 1 + detector.is_complex, math.prod(self._slots)
        self._values = np.zeros(shape)

    def add(self, region: Region, events: Floats) -> None:
        detector, weight = self.detector, events[WEIGHT]
        if detector.quantity == "absorption":
            weight = weight * region.medium.mua
        if detector.aperture:
            outside = region.n_above if detector.quantity == "reflectance" else region.n_below
            weight = weight * (outside * _sine(events) <= detector.aperture + _ROUNDING)
        place = np.full((1, weight.size), region.number if detector.by_layer else 0, float)
        for name, axis in self._axes.items():
            along = radii(events, self._history.end) if name == "rho" else _coordinate(name, events)
            place = place * axis.size + axis.find(along)
        index = place.astype(np.intp)  # with a row for each mirror image, if they make a difference
        weight = weight / len(index) if len(index) > 1 else weight
        for sums, scores in zip(self._values, weighted(detector, self._history, events, weight), strict=True):
            for values, part in zip(
                sums, (scores.real, scores.imag) if len(sums) > 1 else (scores,), strict=True
            ):
                for image in index:
                    np.add.at(values, image, part)

    def by_cell(self) -> Floats:
        detector, layer = self.detector, ["layer"] * self.detector.by_layer
        values = self._values.reshape(*self._weighted.values(), -1, *self._slots)
        values = values[(slice(None),) * (values.ndim - len(self._axes)) + (slice(1, -1),) * len(self._axes)]
        names = [*self._weighted, "part", *layer, *self._axes]
        values = values.transpose([names.index(name) for name in (*layer, *detector.axes, "part")])
        return values if detector.is_complex else values[..., 0]


class _Slots:
    """An axis with one slot for each bin, whose last edge may be inf."""

    def __init__(self, edges: Edges) -> None:
        self.size, self._is_open = len(edges) + 1, edges[-1] == math.inf
        if self._is_open:
            width = edges[-2] - edges[-3] if len(edges) > 2 else abs(edges[0]) or 1e-30
            edges = (*edges[:-1], edges[-2] + width)
        self._axis = axis_for(edges, 0)

    def find(self, values: Floats) -> Floats | Integers:
        slots = self._axis.slots(values)
        return np.minimum(slots, self.size - 2) if self._is_open else slots


def _coordinate(name: str, events: Floats) -> Floats:
    if name == "angle":
        return np.arctan2(_sine(events), np.abs(events[MU])) + _ROUNDING
    if name == "time":
        return events[PATH] * (1 / LIGHT_SPEED)
    return events[{"x": X, "y": Y, "z": Z}[name]]


def _sine(photons: Floats) -> Floats:
    along_x, along_y, _ = photons[DIRECTION]
    return np.sqrt(along_x**2 + along_y**2)
