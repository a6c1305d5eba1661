"""Mistakes at the faces of a stack, and in the order of its layers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adobench.checking.diagnosis.causes import Cause
from adobench.checking.quiet_solver import solve_quietly
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import SpecularReflectance


def specular_share(case: Case) -> float:
    """Of the incident light."""
    return float(solve_quietly(case, SpecularReflectance(), Cells({}), 1e-6).value[0]) / case.source.power


def other_stacks(case: Case) -> Iterator[tuple[Cause, Case, float]]:
    """Each with the factor on its values."""
    stack, index = case.stack, case.stack.media[0].n
    level = tuple(replace(layer, medium=replace(layer.medium, n=index)) for layer in stack.layers)
    off = "Fresnel's law is not applied"
    matched = replace(case, geometry=Stack(level, index, index))
    others = [
        (
            Cause("fresnel", f"{off}: light crosses every face unreflected, as if the indices matched"),
            matched,
            1.0,
        )
    ]
    if mirrored := specular_share(case):
        text = f"{off} to light that meets the surface from inside: all of it escapes"
        others.append((Cause("fresnel", text), matched, 1 - mirrored))
    if len(stack.layers) > 1:
        # The bottom face still has its own ratio of indices.
        below = stack.n_below * index / stack.media[-1].n
        text = f"{off} between the layers: light is neither reflected nor refracted at the inner faces"
        for n_below in dict.fromkeys([below, stack.n_below]) if level != stack.layers else ():
            inner = replace(case, geometry=Stack(level, stack.n_above, n_below))
            others.append((Cause("fresnel", text), inner, 1.0))
        text = "the layers are in reverse order: the code has the last one on top"
        for layers in _reversals(stack):
            for outside in dict.fromkeys([(stack.n_above, stack.n_below), (stack.n_below, stack.n_above)]):
                others.append((Cause("order", text), replace(case, geometry=Stack(layers, *outside)), 1.0))
    else:
        swapped = Stack(level, index**2 / stack.n_above, index**2 / stack.n_below)
        text = "the two indices in Fresnel's law are swapped, so no light is totally reflected"
        others.append((Cause("fresnel", text), replace(case, geometry=swapped), 1.0))
    if np.isinf(stack.thickness):  # nothing lies below
        others = [
            (cause, replace(other, geometry=replace(other.stack, n_below=stack.n_below)), by)
            for cause, other, by in others
        ]
    return (entry for entry in others if entry[1] != case)


def _reversals(stack: Stack) -> list[tuple[Layer, ...]]:
    """The media alone, in the stated thicknesses; and the whole layers, if the last has an end."""
    media = tuple(
        replace(layer, medium=medium) for layer, medium in zip(stack.layers, stack.media[::-1], strict=True)
    )
    return list(dict.fromkeys([stack.layers[::-1], media] if np.isfinite(stack.thickness) else [media]))
