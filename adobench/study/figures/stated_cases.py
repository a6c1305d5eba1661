"""The case that another code's file states, beside one of the study's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adobench.model.case import Case
from adobench.model.identity import identity
from adobench.model.source import Source

_PRINTED = 1e-3  # the relative rounding of a number in such a file


def offset(stated: Case, case: Case) -> np.ndarray:
    """Where the file has the study's origin. A code with voxels puts its source in the middle of its box."""
    shift = np.subtract(stated.source.emitters[0].position, case.source.emitters[0].position)
    return shift * [1, 1, not case.is_layered]


def moved(case: Case, shift: np.ndarray) -> Case:
    emitters = (
        replace(each, position=tuple((each.position + shift).tolist())) for each in case.source.emitters
    )
    return replace(case, source=Source(tuple(emitters)))


def is_same(stated: Case, case: Case) -> bool:
    """But for rounding, and for the place of the origin."""

    def agree(a: Any, b: Any) -> bool:
        numbers = isinstance(a, int | float) and isinstance(b, int | float)
        return math.isclose(a, b, rel_tol=_PRINTED, abs_tol=1e-12) if numbers else bool(a == b)

    first, second = _physics(stated), _physics(moved(case, offset(stated, case)))
    return len(first) == len(second) and all(map(agree, first, second))


def _physics(case: Case) -> list[Any]:
    """All that defines it. What lies below a stack without a bottom does not."""
    found: list[Any] = [case.is_layered]
    for each in case.source.emitters:
        found += [
            each.kind,
            each.size,
            each.aperture,
            each.power,
            *each.position,
            *np.divide(each.direction, math.hypot(*each.direction)),
        ]
    for medium in case.geometry.media:
        phase = identity(medium.phase) if medium.mus else None
        isotropic = not medium.mus or phase in ({"kind": "isotropic"}, {"kind": "hg", "arguments": [0]})
        found += [medium.mua, medium.mus, medium.n, *([] if isotropic else _leaves(phase))]
    if case.is_layered:
        stack = case.stack
        found += [*stack.faces, stack.n_above, stack.n_below if math.isfinite(stack.thickness) else None]
    return found


def _leaves(tree: Any) -> Iterator[Any]:
    if not isinstance(tree, dict | list):
        yield tree
        return
    for branch in tree.values() if isinstance(tree, dict) else tree:
        yield from _leaves(branch)
