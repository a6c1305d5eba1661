"""By what fraction the walls of a box, or a finite time gate, can change a tally in a stack of layers.

Diffusion theory knows nothing of thin or clear layers, so these come from rough exact solutions, on rings
about the source. They choose cells and widen the tolerance, and never correct a value.
"""

import math
from dataclasses import replace

import numpy as np

from adobench.checking.quiet_solver import LEAST_WORK, solve_quietly
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.source import Source
from adobench.readers.recording import Recording

_MARGIN = 1.5
_CYLINDER = 8  # how many flat faces a cylinder's wall counts as
_RINGS = 24
_RTOL = 0.3
_DIFFERENCE_RTOL = 0.01  # for a bias that is the difference of two solutions
_NEVER = 25  # light that must outlive this many absorption lengths is none
_TINY = 1e-290


def from_walls(recording: Recording) -> np.ndarray:
    """A wall that absorbs takes away, and one that reflects adds, at most the light of the source's image."""
    cells, setup = recording.field.cells, recording.setup
    if setup.edge not in ("wall", "cyclic"):
        return np.zeros(())
    box = dict(zip("xyz", setup.box or (), strict=False))
    for name in ("x", "y"):
        if name in cells and name not in box:
            box[name] = cells.bounds[name][0].min(), cells.bounds[name][1].max()
    if "x" in cells:
        sides = _pixels_from_sides(recording, box)
    elif "rho" in cells or "x" in box:
        sides = _rings_from_sides(recording, box)
    else:
        sides = np.zeros(())
    return np.minimum(_MARGIN * (sides + _from_bottom(recording, box.get("z", (0, math.inf))[1])), 1)


def from_gate(recording: Recording) -> np.ndarray:
    """A bound on the share of a steady tally that would arrive after the photons were stopped, at T.

    It is the mean of ((exp(k t) − 1) / (exp(k T) − 1))², which is at least 1 from T on. Weighting light by
    exp(k t) is lowering mua by k over its speed, so three steady solutions give that mean.
    """
    case, cells, gate = recording.case, recording.field.cells, recording.setup.gate
    fading = min(medium.mua * medium.speed for medium in case.stack.media)
    if not gate or "time" in cells or fading * gate > _NEVER:
        return np.zeros(())
    rings, rate = _Rings(recording), 0.45 * fading if fading * gate > 3 else -2 / gate
    plain, once, twice = (rings.solve(_weighted(case, power * rate), LEAST_WORK)[0] for power in range(3))
    late = np.abs(twice - 2 * once + plain) / math.expm1(rate * gate) ** 2
    return np.minimum(rings.spread(late / np.maximum(plain, _TINY)), 1)


def _weighted(case: Case, rate: float) -> Case:
    """The case whose steady light is that of this one, weighted by exp(rate × time of flight)."""
    layers = tuple(
        replace(layer, medium=replace(layer.medium, mua=layer.medium.mua - rate / layer.medium.speed))
        for layer in case.stack.layers
    )
    return replace(case, geometry=replace(case.stack, layers=layers))


class _Rings:
    """A recording's cells, unmodulated, and with rings about the source in place of pixels."""

    def __init__(self, recording: Recording, reach: float = 1) -> None:
        """The rings go `reach` times as far as the furthest pixel."""
        self.recording = recording
        cells = recording.field.cells.unmodulated()
        self.bounds = {name: pair for name, pair in cells.bounds.items() if name != "frequency"}
        self.pixels = "x" in cells
        if self.pixels:
            self.distance = self.distance_to(*self.origin)
            furthest = reach * float(self.distance.max() + cells.widths("x").max()) or 1.0
            self.edges = furthest * np.linspace(0, 1, _RINGS + 1) ** 1.5
            rest = {name: pair for name, pair in self.bounds.items() if name not in ("x", "y")}
            shape = (-1,) + (1,) * len(cells.shape)
            self.bounds = {"rho": (self.edges[:-1].reshape(shape), self.edges[1:].reshape(shape)), **rest}

    @property
    def origin(self) -> tuple[float, float]:
        return self.recording.case.source.emitters[0].position[:2]

    def distance_to(self, x: float, y: float) -> np.ndarray:
        cells = self.recording.field.cells
        return np.hypot(cells.centres("x") - x, cells.centres("y") - y)

    def solve(self, case: Case, rtol: float = _RTOL) -> tuple[np.ndarray, np.ndarray]:
        """Values and errors."""
        cells = Cells(self.bounds)
        solved = solve_quietly(
            _centred(case) if self.pixels else case, self.recording.observable, cells, rtol
        )
        return np.abs(np.nan_to_num(solved.value, posinf=1 / _TINY)), np.nan_to_num(solved.error, posinf=0)

    def spread(self, table: np.ndarray, distance: np.ndarray | None = None) -> np.ndarray:
        """From the rings to the recording's cells, along straight lines in the logarithm."""
        if not self.pixels:
            return table
        distance = self.distance if distance is None else distance
        place = np.interp(distance, (self.edges[:-1] + self.edges[1:]) / 2, np.arange(_RINGS))[None]
        below = np.minimum(place.astype(int), _RINGS - 2)
        logs = np.log(np.maximum(table, _TINY)).astype(np.float32)
        first, second = (np.take_along_axis(logs, index, 0) for index in (below, below + 1))
        return np.exp((first + (second - first) * (place - below).astype(np.float32))[0], dtype=float)


def _centred(case: Case) -> Case:
    x, y, _ = case.source.emitters[0].position
    spread = max(math.hypot(e.position[0] - x, e.position[1] - y) for e in case.source.emitters)
    # Several sources stand as one disc that holds them all.
    emitters = (
        replace(e, position=(0.0, 0.0, e.position[2]))
        if not spread
        else replace(e, kind="flat-top", size=spread + (e.size or 0), position=(0.0, 0.0, e.position[2]))
        for e in case.source.emitters
    )
    return replace(case, source=Source(tuple(emitters)))


def _pixels_from_sides(recording: Recording, box: dict[str, tuple[float, float]]) -> np.ndarray:
    rings = _Rings(recording, reach=2.2)
    value, error = rings.solve(recording.case)
    (x, y), (left, right), (front, back) = rings.origin, box["x"], box["y"]
    images = [(2 * left - x, y), (2 * right - x, y), (x, 2 * front - y), (x, 2 * back - y)]
    if recording.setup.edge == "cyclic":
        images += [(x + sign * (right - left), y) for sign in (1, -1)]
        images += [(x, y + sign * (back - front)) for sign in (1, -1)]
    light = sum(rings.spread(value + error, rings.distance_to(*image)) for image in images)
    # Before any light can have come, nothing is spoilt.
    return np.maximum(light - 2 * len(images) * _TINY, 0) / rings.spread(value)


def _rings_from_sides(recording: Recording, box: dict[str, tuple[float, float]]) -> np.ndarray:
    """For rings, and for sums over the whole plane."""
    rings, case = _Rings(recording), recording.case
    if "x" in box:
        wall = min(abs(end - at) for name, at in zip("xy", rings.origin, strict=True) for end in box[name])
    else:
        wall = float(np.max(rings.bounds["rho"][1], where=np.isfinite(rings.bounds["rho"][1]), initial=0))
    direct = rings.solve(case)[0]
    if "rho" not in rings.bounds:
        # Half of the light that reaches a wall ends beyond it.
        rings.bounds = {name: pair for name, pair in rings.bounds.items() if name != "fx"}
        rings.bounds["rho"] = np.array(wall), np.array(math.inf)
        return 2 * sum(rings.solve(_centred(case))) / np.maximum(direct, _TINY)
    inner, outer = rings.bounds["rho"]
    inside = outer <= wall
    rings.bounds["rho"] = 2 * wall - np.where(inside, outer, wall), 2 * wall - np.where(inside, inner, 0)
    return np.where(inside, _CYLINDER * sum(rings.solve(case)) / np.maximum(direct, _TINY), 1)


def _from_bottom(recording: Recording, depth: float) -> np.ndarray:
    """For a stack that is deeper than the box: what it would lose if it ended there, unreflected."""
    case = recording.case
    stack = case.stack
    if stack.thickness <= depth * (1 + 1e-6):
        return np.zeros(())
    last = int(stack.layer_at(depth * (1 - 1e-9)))
    layers = (*stack.layers[:last], Layer(stack.media[last], depth * (1 + 1e-9) - stack.faces[last]))
    cut = replace(case, geometry=Stack(layers, stack.n_above, stack.media[last].n))
    rings = _Rings(recording)
    whole, less = (rings.solve(each, _DIFFERENCE_RTOL)[0] for each in (case, cut))
    return rings.spread(np.abs(whole - less) / np.maximum(whole, _TINY))
