"""Many stacks in one call. Like stacks share their plans, and the finer levels are solved for only a few.

What a level changes is small, and varies smoothly from stack to stack. So it is interpolated between the
stacks that were solved, and tested by leaving some of them out.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import RBFInterpolator

from ado.layers.ladder import Step
from ado.layers.readings import Readings
from ado.layers.scales import Scales, clear_layers
from ado.numerics import TINY, Array, Estimate, Tolerance, margins
from ado.numerics.estimate import stacked
from ado.problem import Layer, Request, Stack
from ado.problem.phase import Damped, PhaseFunction, with_g

_WIDEST = math.log(6)
"""The most by which the scales of the stacks that share a plan may differ."""
_TESTED = 7
"""So many of the solved stacks are each predicted from the others."""
_MOST_INTERPOLATED = 300
"""If so many stacks do not give the rest, all are solved."""
_PEAK_WEIGHT = 3
"""What the rays miss of a forward peak grows as a high power of g."""
_SHARE = 0.2
"""Of the tolerance, for the interpolation at each level."""


def one_by_one(request: Request, solve: Callable[[Request], Estimate]) -> Estimate:
    return stacked(solve(request.for_stacks([stack])) for stack in request.stacks)


def by_family(request: Request, solve: Callable[[Request], Estimate]) -> Estimate:
    """`solve` gets each family of like stacks."""
    stacks = request.stacks
    rows: dict[int, Estimate] = {}
    for members in _families(stacks):
        found = solve(request.for_stacks([stacks[i] for i in members]))
        each = map(Estimate, found.value, found.error) if members.size > 1 else [found]
        rows.update(zip(members.tolist(), each, strict=True))
    return stacked(rows[i] for i in range(len(stacks)))


def _families(stacks: tuple[Stack, ...]) -> Iterator[Array]:
    """The indices of each one's members. The first is the most central, for which the plans are made."""
    kinds: dict[object, list[int]] = {}
    for index, stack in enumerate(stacks):
        kinds.setdefault(_kind(stack), []).append(index)
    waiting = [np.array(members) for members in kinds.values()]
    while waiting:
        members = waiting.pop()
        logs = np.log([_scales(stacks[i]) for i in members])
        offsets = logs - (logs.max(axis=0) + logs.min(axis=0)) / 2
        widest = offsets.max(axis=0).argmax()
        if 2 * offsets[:, widest].max() > _WIDEST:
            waiting += [members[offsets[:, widest] < 0], members[offsets[:, widest] >= 0]]
        else:
            yield np.roll(members, -np.linalg.norm(offsets, axis=1).argmin())


def _kind(stack: Stack) -> object:
    """What the members of a family have in common. Phase functions may differ in g and in damping."""
    media = [layer.medium for layer in stack.layers]
    phases = [with_g(one, 0.5) or one for one in (_undamped(one.phase) for one in media)]
    layers = [(one.n, one.mua > 0, one.mus > 0) for one in media]
    return stack.n_above, stack.n_below, stack.thickness < np.inf, *layers, *phases, *clear_layers(stack)


def _undamped(phase: PhaseFunction) -> PhaseFunction:
    return phase.phase if isinstance(phase, Damped) else phase


def _scales(stack: Stack) -> list[float]:
    layers = stack.layers
    lengths = [1 / Scales.of(stack).turning, *(one.thickness for one in layers if one.thickness < np.inf)]
    return [*lengths, *(1 - one.medium.phase.mean_cosine for one in layers)]


def _coordinates(stacks: tuple[Stack, ...]) -> Array:
    """(stack, axis), along which the change from level to level varies about equally."""

    def of(layer: Layer) -> list[float]:
        medium = layer.medium
        sizes = [one for one in (medium.mua, medium.mus, layer.thickness) if 0 < one < np.inf]
        return [*sizes, (1 - medium.phase.mean_cosine) ** _PEAK_WEIGHT]

    return np.log([[size for layer in stack.layers for size in of(layer)] for stack in stacks])


class Interpolated:
    """The steps of a ladder whose values have the stacks on their first axis.

    Every level solves the stacks in one order, as far as it must. So those between which it interpolates
    were solved at the levels before.
    """

    def __init__(self, step: Callable[[int, Array], Step], request: Request, tolerance: Tolerance) -> None:
        self._step, self._tolerance, self._points = step, tolerance, _coordinates(request.stacks)
        self._order = _spread_out(self._points)
        self._latest: Readings | None = None
        self._solved = self._order.size
        """How many stacks the latest level took."""

    def __call__(self, level: int, served: Array) -> Step:
        cells, rows = served.any(axis=0), served.reshape(len(served), -1).any(axis=1)
        step = self._step(level, np.broadcast_to(cells, served.shape))
        if rows.sum() <= _TESTED:
            return step

        def of(stacks: Array) -> Array:
            return np.isin(np.arange(rows.size), stacks).reshape(-1, *[1] * cells.ndim) & cells

        def work(_: Array, done: bool) -> float:
            count = self._solved if done or not self._latest else max(self._solved // 2, _TESTED)
            return step.work(of(self._order[:count]), done)

        def read(_: Array) -> Readings:
            if self._latest:
                found = self._read(lambda stacks: step.read(of(stacks)), self._latest, served)
            else:
                found = step.read(of(self._order))
            self._latest = found.over(self._latest, of(self._order))
            return found

        return Step(read, work)

    def _read(self, solve: Callable[[Array], Readings], before: Readings, served: Array) -> Readings:
        values, terms, doubt = (part.copy() for part in before)
        sizes, wanted = np.abs(before.values[0]) + TINY, _SHARE * self._tolerance.allowed(before.values[0])

        def solve_exactly(stacks: Array) -> None:
            found = solve(stacks)
            values[:, stacks], terms[stacks], doubt[stacks] = found.values[:, stacks], found.terms[stacks], 0

        def predicted(known: Array, others: Array) -> Array:
            changes = (
                np.where(served.any(axis=0), values[:, known] - before.values[:, known], 0) / sizes[known]
            )
            guess = _interpolate(self._points[known], changes.swapaxes(0, 1), self._points[others])
            return before.values[:, others] + sizes[others] * guess.swapaxes(0, 1)

        def miss(left_out: int, known: Array) -> Array:
            guess = predicted(known[known != left_out], np.array([left_out]))[0, 0]
            return np.asarray(np.abs(guess - values[0, left_out]) * served.any(axis=0) / sizes[left_out])

        count = 0
        while count < len(served):
            more = max(count // 3, 3 if count else _TESTED) if count < _MOST_INTERPOLATED else len(served)
            solve_exactly(self._order[count : count + more])
            known, rest = np.split(self._order, [count + more])
            self._solved = count = known.size
            if rest.size:
                misses = [miss(one, known) for one in known[-_TESTED:]]
                error = margins.BETWEEN_STACKS * np.max(misses, axis=0) * sizes[rest]
                if (error <= wanted[rest])[served[rest]].all():
                    values[:, rest] = predicted(known, rest)
                    doubt[rest] += error
                    break
        return Readings(values, terms, doubt)


def _spread_out(points: Array) -> Array:
    """An order in which each of the first points is the farthest from those before it."""
    order, distances = [0], np.full(len(points), np.inf)
    for _ in range(min(len(points) - 1, 2 * _MOST_INTERPOLATED)):
        distances = np.minimum(distances, np.linalg.norm(points - points[order[-1]], axis=1))
        distances[order[-1]] = -1
        order.append(int(distances.argmax()))
    return np.append(order, np.setdiff1d(np.arange(len(points)), order)).astype(int)


def _interpolate(points: Array, values: Array, others: Array) -> Array:
    width = np.linalg.norm(np.ptp(np.vstack([points, others]), axis=0)) or 1
    smooth = RBFInterpolator(points, values, kernel="multiquadric", epsilon=1.5 / width, smoothing=1e-10)
    return smooth(others)
