"""From level to level until the values stand still, within a budget of work."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ado.layers.ladder import Ladder
from ado.numerics import EPSILON, TINY, Approximation, Array, Estimate, Tolerance, refine, reshaped

# These choose the work. No error depends on them.
_GAIN, _GROWTH = 6, 2.5
"""The factors by which a level lowers the error, when it does well, and raises the work."""
_NO_WAIT = 0.15
"""The share of the patience that is spent even if it cannot meet the tolerance."""
_HOPELESS = 0.03
"""A relative error above this makes a value no more urgent."""
_NEARLY_AS_GOOD = math.log(5)
"""A level also serves the values for which the other ladder leads by less than this."""
_BENT_REACH, _BENT_FLOOR = 2e-3, 1e-5
"""The error that bent rays begin with, as shares of the value and of the terms that were summed for it."""


class Budget(NamedTuple):
    work: float
    """In the seconds of `ladder`."""
    patience: float
    """The part of it that may go to values whose relative error is `enough` already. After that, a level is
    solved only if it should meet the tolerance."""
    enough: float

    def share(self, factor: float) -> "Budget":
        return Budget(factor * self.work, factor * self.patience, self.enough)

    def for_variants(self, count: int) -> "Budget":
        """They share their plans and some of their modes."""
        return self.share(max(count / 3, 1))


class _Choice(NamedTuple):
    ladder: Ladder
    served: Array


def converge(
    shape: tuple[int, ...],
    tolerance: Tolerance,
    budget: Budget,
    ladders: list[Ladder],
    doubt: Array | float = 0.0,
) -> Estimate:
    """Each value from the first level at which it meets the tolerance, or else from the best there is.

    Where two ladders are able to give a value, the first of the list has real rays and the other bent ones.
    Where none is, the value is 0. `doubt` is a relative error that all levels share.
    """
    wanted = reduce(np.logical_or, (ladder.able for ladder in ladders), np.zeros(shape, bool))
    pending = np.array(wanted)
    best = Approximation(np.zeros(shape), np.where(wanted, np.inf, 0))

    def choices() -> Iterator[_Choice]:
        while True:
            spent = sum(ladder.spent for ladder in ladders)
            candidates = _candidates(ladders, best, pending)
            if not (
                choice := next(
                    (one for one in candidates if _helps(one, best, pending, tolerance, budget, spent)), None
                )
            ):
                return
            yield choice

    def step(choice: _Choice, chosen: Array) -> Approximation:
        nonlocal best
        choice.ladder.climb(choice.served)
        if found := [ladder.found for ladder in ladders if ladder.found]:
            value, error, floor = reduce(_better, found)
            shared = doubt * np.abs(value)
            best = Approximation(
                value, np.maximum(np.where(wanted, error, 0), shared), np.maximum(floor, shared)
            )
        pending[...] &= ~best.finished(tolerance).reshape(shape)
        return Approximation(*(np.broadcast_to(part, shape).ravel()[chosen] for part in best))

    in_a_row = Tolerance(tolerance.rtol, np.broadcast_to(tolerance.atol, shape).ravel())
    result = refine(choices(), step, pending.size, in_a_row)
    if np.isinf(result.error).any():
        raise ArithmeticError("the modes of this stack are not finite")
    return reshaped(result, shape)


def _candidates(ladders: list[Ladder], best: Approximation, pending: Array) -> list[_Choice]:
    """Each value goes to the ladder with the least error for its work. The best bargain comes first."""
    able, unsolved = [ladder for ladder in ladders if (pending & ladder.able).any()], np.isinf(best.error)
    choices = [_Choice(ladder, _worth_starting(ladder, ladders[0], best, pending)) for ladder in able]
    if unsolved.any() or len(able) == 1:
        return [one for one in choices if (one.served & (unsolved if unsolved.any() else pending)).any()]
    merits = np.array([_error_for_work(*choice, ladders[0]) for choice in choices])
    lags = merits - np.where(pending, merits.min(axis=0), 0)
    choices = [
        _Choice(ladder, served & (lag < _NEARLY_AS_GOOD) if ladder.found else served)
        for (ladder, served), lag in zip(choices, lags, strict=True)
        if (served & (lag == 0)).any()
    ]
    needs = [min(_largest_error(best, served, pending), _HOPELESS) + TINY for _, served in choices]
    order = np.argsort(
        [ladder.work(served) / need for (ladder, served), need in zip(choices, needs, strict=True)]
    )
    return [choices[i] for i in order]


def _worth_starting(ladder: Ladder, real: Ladder, best: Approximation, pending: Array) -> Array:
    """A ladder can later serve only the values that it began with. Bent rays leave out those in the tail, and
    do not begin while real ones do well."""
    if ladder.found or not real.latest:
        return pending & ladder.able
    chosen = pending & ladder.able & (best.error > _BENT_FLOOR * real.latest.terms)
    poor = real.stalled | (best.error > 2 * _BENT_REACH * np.abs(best.value))
    return chosen & (chosen & poor).any()


def _error_for_work(ladder: Ladder, served: Array, real: Ladder) -> Array:
    """Its logarithm. It stays the same while a ladder does well, and rises when it stalls."""
    if ladder.found:
        error, cost = ladder.found.error, ladder.cost
    elif real.latest and served.any():
        error, cost = _BENT_REACH * np.abs(real.latest.values[0]), np.array(ladder.work(served))
    else:
        return np.full(served.shape, np.inf)
    return np.where(served, np.log(error + TINY) + math.log(_GAIN, _GROWTH) * np.log(cost + TINY), np.inf)


def _helps(
    choice: _Choice, best: Approximation, pending: Array, tolerance: Tolerance, budget: Budget, spent: float
) -> bool:
    """Whether its ladder can pay, with the levels that the work that is left would buy."""
    ladder, served = choice
    if np.isinf(best.error).any():
        return not ladder.ended
    work = ladder.work(served)
    if spent + work > budget.work:
        return False
    if _largest_error(best, served, pending) > budget.enough or spent + work <= _NO_WAIT * budget.patience:
        return True
    if not ladder.found:
        return spent + work <= budget.patience
    levels = math.log(1 + max((budget.patience - spent) / work, 1) * (_GROWTH - 1), _GROWTH)
    return bool((served & tolerance.met(best.value, best.error / _GAIN ** round(levels))).any())


def _largest_error(found: Approximation, chosen: Array, pending: Array) -> float:
    """The largest relative one. Faint values count as a thousandth of the brightest that is still pending."""
    sizes = np.abs(found.value)
    floor = np.maximum(1e-3 * sizes[pending].max(), EPSILON * found.error) + TINY
    return float(np.max(found.error / np.maximum(sizes, floor), where=chosen, initial=0))


def _better(first: Approximation, second: Approximation) -> Approximation:
    """Value by value. If the two lie farther apart than their errors allow, both are raised until they do."""
    chosen = second.error < first.error
    value, error, floor = (np.where(chosen, *pair) for pair in zip(second, first, strict=True))
    discord = np.abs(first.value - second.value) / (first.error + second.error + TINY)
    return Approximation(value, error * np.maximum(discord, 1), floor)
