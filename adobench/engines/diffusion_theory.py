"""Diffusion theory as it is used in practice, to be shown beside the exact values. docs/diffusion.md has it.

A pencil beam becomes a point source one transport mean free path along it. In one medium, faces become images
of that point; all else is left to `in_layers`.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from adobench.base.errors import InputError
from adobench.engines.diffusion_boundary import boundary, entering
from adobench.engines.diffusion_layers import Column, reduced_scattering
from adobench.engines.diffusion_transforms import in_layers
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import LIGHT_SPEED
from adobench.model.observables import Observable
from adobench.model.source import Source

#: The files that its values depend on.
CODE = tuple(
    f"adobench/engines/diffusion_{part}.py" for part in ("theory", "boundary", "layers", "transforms")
)

_NODES = 12  # of the Gauss rule along each axis of a bin
_IMAGES = 40  # pairs on either side of a slab


def check_diffusion(case: Case, observable: Observable, cells: Cells) -> None:
    """Refuse what the theory here does not cover."""
    if case.source != Source():
        raise InputError("diffusion theory is given only for the default pencil beam")
    if any(medium.mus == 0 for medium in case.geometry.media):
        raise InputError(
            "diffusion theory needs mus above 0 everywhere: light does not diffuse in a clear layer"
        )
    space = _space(cells)
    lateral = [{"rho"}, {"fx"}, set()] if case.is_layered else [{"rho"}]
    covered = space - {"z"} in lateral and ("z" in space) != observable.escapes
    if any(observable.settings.values()) or observable.is_mean or not covered:
        raise InputError(
            "diffusion theory is given for reflectance and transmittance without an angle, an aperture or "
            "a disc, and for fluence and absorption against z; an infinite medium needs rho too"
        )
    if observable.name == "transmittance" and math.isinf(case.stack.thickness):
        raise InputError("a stack without a bottom has no transmittance")
    if "rho" in space and len(case.geometry.media) > 1:
        depth = sum(part.transport * part.thickness for part in Column.with_spread_source(case.stack).slices)
        if depth <= 1:
            raise InputError(
                "diffusion theory puts its source one transport mean free path deep, and these layers are "
                f"only {depth:.2g} of one thick"
            )


def _space(cells: Cells) -> set[str]:
    return set(cells.bounds) - {"time", "frequency"}


def _has_closed_form(case: Case, observable: Observable, cells: Cells) -> bool:
    if len(case.geometry.media) > 1:
        return False
    if "rho" in cells:
        return True
    striped = _space(cells) == {"fx"} and "time" not in cells and observable.name == "reflectance"
    return striped and math.isinf(case.stack.thickness)


def diffusion(case: Case, observable: Observable, cells: Cells) -> np.ndarray:
    """The values in the cells' shape; in bins, their means."""
    check_diffusion(case, observable, cells)
    if not _has_closed_form(case, observable, cells):
        return in_layers(case.stack, observable.name, cells)
    binned = [name for name in cells.bounds if cells.is_binned(name)]
    at = {name: lower.reshape(lower.shape + (1,) * len(binned)) for name, (lower, _) in cells.bounds.items()}
    nodes, weights = leggauss(_NODES)
    weight = np.ones(())
    for number, name in enumerate(binned):
        along = (-1,) + (1,) * number
        at[name] = at[name] + cells.widths(name).reshape(at[name].shape) * (1 + nodes.reshape(along)) / 2
        weight = weight * weights.reshape(along) * (at[name] if name == "rho" else 1)
    last = tuple(range(-len(binned), 0))
    return np.sum(_at_points(case, observable.name, at) * weight, last) / np.sum(weight, last)


def _at_points(case: Case, quantity: str, at: dict[str, np.ndarray]) -> np.ndarray:
    medium = case.geometry.media[0]
    reduced = reduced_scattering(medium)
    transport, speed = medium.mua + reduced, LIGHT_SPEED / medium.n
    constant = 1 / (3 * transport)
    loss = medium.mua + (2j * np.pi * at["frequency"] / speed if "frequency" in at else 0)
    images, power, z, outward = [(1, 1 / transport)], 1.0, at.get("z", 0.0), 0
    if case.is_layered:
        stack = case.stack
        top, bottom = (boundary(medium.n / outside) for outside in (stack.n_above, stack.n_below))
        power = entering(stack)
        if "fx" in at:
            decay = np.sqrt(loss / constant + (2 * np.pi * at["fx"]) ** 2) / transport
            escape = 3 / top.extrapolation
            return power * escape * reduced / transport / ((decay + 1) * (decay + escape))
        above, below = top.extrapolation * constant, bottom.extrapolation * constant
        period = 2 * (stack.thickness + above + below)
        shifts = period * np.arange(-_IMAGES, _IMAGES + 1) if math.isfinite(period) else [0.0]
        pair = (1, 1 / transport), (-1, -2 * above - 1 / transport)
        images = [(sign, depth + shift) for shift in shifts for sign, depth in pair]
        faces = {"reflectance": (top, 0.0, -1), "transmittance": (bottom, stack.thickness, 1)}
        face, z, outward = faces.get(quantity, (top, z, 0))
    fluence, flux = np.zeros(()), np.zeros(())
    for sign, depth in images:
        r = np.hypot(at["rho"], z - depth)
        if "time" in at:
            spread = 4 * constant * speed * at["time"]
            green = (
                speed * np.exp(-(r**2) / spread - medium.mua * speed * at["time"]) / (np.pi * spread) ** 1.5
            )
            slope = 2 / spread
        else:
            decay = np.sqrt(loss / constant)
            green, slope = np.exp(-decay * r) / (4 * np.pi * constant * r), (decay + 1 / r) / r
        fluence, flux = fluence + sign * green, flux + sign * constant * slope * (z - depth) * green
    if outward:
        return power * (face.fluence * fluence + face.flux * outward * flux)
    return power * fluence * (medium.mua if quantity == "absorption" else 1)
