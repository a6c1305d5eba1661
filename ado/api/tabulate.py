"""How a table is made: on grids that grow until it meets its tolerance at other points."""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ado.api import defaults, warn
from ado.api.correlation import correlation
from ado.api.fluence import fluence
from ado.api.means import mean_paths, mean_time, time_variance
from ado.api.quantities import absorption, reflectance, transmittance
from ado.api.table import Axes, Table, compressed, expanded
from ado.numerics import AccuracyWarning, Array, Estimate, Tolerance, margins
from ado.numerics.chebyshev import Series, nodes
from ado.problem import Stack, validate
from ado.problem.stack import checked_stack

_FUNCTIONS: tuple[Callable[..., Estimate], ...] = (
    *(reflectance, transmittance, absorption, fluence),
    *(mean_time, mean_paths, time_variance, correlation),
)
_QUANTITIES = {function.__name__: function for function in _FUNCTIONS}
_FIRST_NODES = {1: 11, 2: 10, 3: 6, 4: 5}
"""Along each axis, by the number of parameters."""
_GROWTH, _MOST_NODES, _MOST_STACKS = 1.4, 40, 20_000
_TESTS = 1.6
"""For each node along an axis, so that a kink between two of them shows."""
_SOLVER_SHARE = 0.4
"""Of the tolerance."""


def tabulate(
    tissue: Callable[..., Stack],
    quantity: str,
    ranges: Mapping[str, tuple[float, float]],
    *,
    rtol: float | None = None,
    atol: float = 0.0,
    **arguments: Any,
) -> Table:
    """A table of a quantity over one to four parameters of a stack.

    tissue: takes the parameters as keywords, and gives the `Stack`.
    quantity: the name of a function, such as "reflectance". The further arguments are passed to it.
    ranges: the least and the greatest value of each parameter.
    rtol, atol: the table meets them throughout the ranges, or warns. docs/fitting.md has the default.

    >>> import ado
    >>> def tissue(mua, mus):
    ...     return ado.Stack([ado.Layer(ado.Medium(mua, mus, ado.HenyeyGreenstein(0.9), n=1.4))])
    >>> table = ado.tabulate(tissue, "reflectance", {"mua": (0.005, 0.02), "mus": (5, 20)}, fx=[0, 0.1])
    >>> print(table(mua=0.01, mus=10).value.round(3))
    [0.604 0.227]
    """
    if quantity not in _QUANTITIES:
        raise ValueError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    tolerance, axes = defaults.tolerance(rtol, atol, defaults.TABLES), _axes(tissue, ranges)
    share = tolerance * _SOLVER_SHARE

    def solve(variables: Array) -> Estimate:
        stacks = [
            _stack(tissue, dict(zip(axes.names, row, strict=True)))
            for row in axes.parameters(variables).tolist()
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # their errors become the table's
            found = _QUANTITIES[quantity](stacks, **arguments, rtol=share.rtol, atol=share.atol)
        if not (np.isfinite(found.value).all() and np.isfinite(found.error).all()):
            raise ValueError(f"the {quantity} is not finite throughout the ranges, so it has no table")
        return found

    counts = np.full(len(axes.names), _FIRST_NODES[len(axes.names)])
    while True:
        points, tests = nodes(counts.tolist()).reshape(-1, counts.size), _tests(counts)
        found = solve(np.vstack([points, tests]))
        table, worst, too_coarse = _fitted(axes, counts, found, tests, tolerance)
        grown = np.where(too_coarse, np.minimum(np.ceil(_GROWTH * counts), _MOST_NODES), counts).astype(int)
        if (grown == counts).all() or grown.prod() > _MOST_STACKS:
            warn.if_table_is_inaccurate(worst, tolerance)
            return table
        counts = grown


def _tests(counts: Array) -> Array:
    """Points that fill the domain without a pattern, and crowd towards its edges as the nodes do."""
    steps = np.sqrt([2, 3, 7, 11])[: counts.size]
    return np.asarray(np.cos(np.pi * (np.outer(np.arange(1, _TESTS * counts.sum()), steps) % 1)))


def _fitted(
    axes: Axes, counts: Array, found: Estimate, tests: Array, tolerance: Tolerance
) -> tuple[Table, Estimate, Array]:
    """From the values at the nodes and then the tests: the table, its errors there, and the axes to grow."""
    values, errors = (part.reshape(len(part), -1) for part in (found.value, found.error))
    scale = _scale(values, errors, tolerance, counts)
    logs, count = compressed(values, scale), int(counts.prod())
    at_nodes = logs[:count].reshape(*counts, -1)
    if np.iscomplexobj(logs):
        at_nodes = at_nodes.real + 1j * _unwrapped(at_nodes.imag)
    series, sizes = Series.through(at_nodes), expanded(logs, np.array(math.log(2)), scale).error
    misses = np.abs(expanded(series(tests), np.zeros(()), scale).value - values[count:]) / sizes[count:]
    remainders, solver = series.remainders(), (errors / sizes).max(axis=0)
    own = margins.BETWEEN_NODES * np.maximum(misses.max(axis=0), remainders.sum(axis=0))
    table = Table(axes, series, scale.reshape(found.value.shape[1:]), solver + own)
    # A finer grid cannot mend the solver's error, nor a relative one where a value passes through 0.
    allowed = np.maximum((tolerance.allowed(values) / sizes).min(axis=0), tolerance.rtol / 4)
    excess = np.where(own > np.maximum(0.95 * allowed - solver, solver), remainders / allowed, 0).max(axis=1)
    return table, Estimate(values, sizes * (solver + own)), excess > excess.max() / (2 * counts.size)


def _scale(values: Array, errors: Array, tolerance: Tolerance, counts: Array) -> Array:
    """For each value, the size below which its absolute error counts. A complex one is that in the middle."""
    if np.iscomplexobj(values):
        if not values.all():
            raise ValueError("a complex value that is 0 has no phase, so it has no table")
        return np.asarray(values[np.ravel_multi_index(tuple(counts // 2), tuple(counts))])
    sizes, faint = np.abs(values), np.min(tolerance.atol) / tolerance.relative
    keeps_its_sign = (values > errors).all(axis=0) | (values < -errors).all(axis=0)
    return np.asarray(
        np.maximum(np.where(keeps_its_sign, 1e-8 * sizes.min(axis=0), sizes.max(axis=0)), faint + 1e-300)
    )


def _unwrapped(phases: Array) -> Array:
    """On a grid, without jumps, and 0 in the middle."""
    for axis in range(phases.ndim - 1):
        phases = np.unwrap(phases, axis=axis)
    return np.asarray(phases - phases[tuple(count // 2 for count in phases.shape[:-1])])


def _axes(tissue: Callable[..., Stack], ranges: Mapping[str, tuple[float, float]]) -> Axes:
    if not isinstance(ranges, Mapping) or len(ranges) not in _FIRST_NODES:
        raise ValueError(
            f"ranges must name one to four parameters, as {{'mua': (0.01, 0.1)}}, not {ranges!r}"
        )
    try:
        inspect.signature(tissue).bind(**ranges)
    except TypeError as error:
        raise ValueError(f"tissue must be a function of {', '.join(map(str, ranges))}: {error}") from None
    bounds = [validate.array(f"the range of {name}", pair) for name, pair in ranges.items()]
    for name, pair in zip(ranges, bounds, strict=True):
        if pair.shape != (2,) or pair[0] >= pair[1]:
            raise ValueError(f"the range of {name} must be (least, greatest), not {ranges[name]!r}")
    return Axes(tuple(ranges), np.transpose(bounds))


def _stack(tissue: Callable[..., Stack], parameters: dict[str, float]) -> Stack:
    try:
        return checked_stack(tissue(**parameters))
    except ValueError as error:
        given = ", ".join(f"{name}={value:g}" for name, value in parameters.items())
        raise ValueError(f"tissue({given}): {error}") from None
