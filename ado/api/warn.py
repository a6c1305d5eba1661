"""The warnings. Each points at the line that called a public function."""

import inspect
import math
import warnings
from collections.abc import Mapping

import numpy as np

from ado.api.defaults import MOST_WORK
from ado.layers import Budget
from ado.numerics import NEGLIGIBLE, TINY, AccuracyWarning, Array, Estimate, SingularityWarning, Tolerance
from ado.problem import Request, Span

_NAMED_VALUES = 5
_FAINT = 1e-3
"""Of the call's largest value."""


def if_inaccurate(
    result: Estimate, tolerance: Tolerance, spans: dict[str, Span], budget: Budget | None = None
) -> None:
    """Name the values that miss the tolerance by the most. The spans are their coordinates.

    `budget` is the limit of the solver's work, if it had one.
    """
    missed = np.asarray(~tolerance.met(result.value, result.error) & ~np.isnan(result.value))
    if not missed.any():
        return
    value, error = np.asarray(result.value)[missed], np.asarray(result.error)[missed]
    allowed = np.asarray(tolerance.allowed(result.value))[missed]
    where = {name: [np.broadcast_to(b, missed.shape)[missed] for b in span] for name, span in spans.items()}
    worst = np.argsort(np.maximum(allowed, NEGLIGIBLE) / error, kind="stable")[:_NAMED_VALUES]
    lines = [
        (
            ", ".join(_coordinate(name, lower[i], upper[i]) for name, (lower, upper) in where.items())
            or "the total"
        )
        + f" ({value[i]:.6g} ± {error[i]:.2g}, allowed ± {allowed[i]:.2g})"
        for i in worst
    ]
    if value.size > worst.size:
        lines.append(f"and {value.size - worst.size} more, see the errors")
    atol = 0 if np.ndim(tolerance.atol) else tolerance.atol
    asked = f"rtol={tolerance.rtol:g}" + (f" with atol={atol:g}" if atol else "")
    message = f"{asked} is not met for {value.size} of {missed.size} values: {'; '.join(lines)}"
    largest = np.max(np.abs(result.value), where=np.isfinite(result.value), initial=0)
    if (np.abs(value) + error < _FAINT * largest).all():
        enough = 10.0 ** math.ceil(math.log10(error.max()))
        message += (
            f". They are faint beside the largest value, {largest:.3g}: atol={enough:g} would accept them"
        )
    elif budget:
        message += ". More work would not meet it within the solver's limit"
        if budget.work < MOST_WORK:
            message += ", which grows as rtol falls below its default"
    _warn(message, AccuracyWarning)


def labels(
    request: Request, beside: Mapping[str, Span] = {}, last: Mapping[str, Span] = {}
) -> dict[str, Span]:
    """The request's coordinates, others that broadcast with them, and those of a further last axis."""
    spans = {**request.spans, **beside}
    if request.variants:  # they come before all the others
        axes = (
            max(span.lower.ndim for name, span in spans.items() if name != "stack_index")
            if len(spans) > 1
            else 0
        )
        spans["stack_index"] = Span.points(np.arange(len(request.variants)).reshape(-1, *[1] * axes))
    if last:
        spans = {name: Span(lower[..., None], upper[..., None]) for name, (lower, upper) in spans.items()}
    return {**spans, **last}


def if_table_is_inaccurate(samples: Estimate, tolerance: Tolerance) -> None:
    """The samples are (point, value)."""
    missed = ~tolerance.met(samples.value, samples.error).all(axis=0)
    if missed.any():
        worst = (samples.error / (np.abs(samples.value) + TINY))[:, missed].max()
        message = (
            f"rtol={tolerance.rtol:g} is not met throughout the ranges for {missed.sum()} of the table's "
            f"{missed.size} values: the relative error reaches {worst:.2g}, see its errors. Narrower ranges "
            "may help, or atol where a value is faint"
        )
        _warn(message, AccuracyWarning)


def if_any(chosen: Array, what: str) -> None:
    if chosen.any():
        _warn(f"{chosen.sum()} of {chosen.size} {what}", UserWarning)


def if_infinite(value: Array, reason: str) -> None:
    if count := np.isinf(value).sum():
        _warn(f"the {reason}: inf in {count} of {value.size} values", SingularityWarning)


def if_aperture_is_open(request: Request) -> None:
    if request.aperture < math.inf and request.aperture > (outside := request.index_outside):
        message = f"aperture={request.aperture:g} exceeds the index outside, {outside:g}, so all light counts"
        _warn(message, UserWarning)


def _coordinate(name: str, lower: float, upper: float) -> str:
    return f"{name}={lower:.6g}" + (f" to {upper:.6g}" if upper > lower else "")


def _warn(message: str, category: type[Warning]) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
