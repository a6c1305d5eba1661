"""From a caller's arguments to a request. Each error names its cause, before any work."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ado.problem import timing, validate
from ado.problem.bins import Bins
from ado.problem.emitter import Emitter, emitters
from ado.problem.medium import Medium, checked_medium
from ado.problem.profiles import Smeared
from ado.problem.request import Request
from ado.problem.sources import DiffuseLight, Source
from ado.problem.span import Span
from ado.problem.stack import Layer, Stack, checked_stack, without_faint_scattering

Coordinate = ArrayLike | Bins | None
Geometry = Medium | Stack | Sequence[Stack]

_ROUNDING = 1e-9
"""Bounds that are sums of decimal fractions may pass a limit by this share."""
_ACROSS, _DOWN = (1e-9, 1e9), (1e-30, 1e100)
"""The least and the greatest length in mm, along the layers and in depth. Beyond them sums overflow."""
_SIZES = {"rho": _ACROSS, "x": _ACROSS, "y": _ACROSS, "z": _DOWN, "angle": (1e-30, math.inf)}
_SIZES |= {"fx": (0, 1e9), "fy": (0, 1e9)}


def checked_request(
    geometry: Geometry,
    source: Source | DiffuseLight,
    quantity: str,
    aperture: float | None = None,
    detector_radius: float | None = None,
    **coordinates: Coordinate,
) -> Request:
    if not isinstance(geometry, list | tuple | np.ndarray):
        return _checked(geometry, source, quantity, aperture, detector_radius, coordinates)  # type: ignore[arg-type]
    if not len(geometry):
        raise ValueError("the list of stacks is empty")
    stacks: list[Stack] = []
    for index, stack in enumerate(geometry):
        try:
            request = _checked(checked_stack(stack), source, quantity, aperture, detector_radius, coordinates)
        except ValueError as error:
            raise ValueError(f"stacks[{index}]: {error}") from None
        stacks.append(request.stack)
        if (count := len(stack.layers)) != len(stacks[0].layers):
            raise ValueError(f"stacks[{index}] has {count} layers, but stacks[0] has {len(stacks[0].layers)}")
    return replace(request, geometry=stacks[0]).for_variants([((1.0, stack),) for stack in stacks])


def _checked(
    geometry: Medium | Stack,
    source: Source | DiffuseLight,
    quantity: str,
    aperture: float | None,
    detector_radius: float | None,
    coordinates: dict[str, Coordinate],
) -> Request:
    spans: dict[str, Any] = {
        name: _span(name, given) for name, given in coordinates.items() if given is not None
    }
    if "fy" in spans:  # fx = 0 is the integral over x
        spans.setdefault("fx", Span.points(0.0))
    validate.broadcast(**{name: span.lower for name, span in spans.items()})
    if quantity in ("reflectance", "transmittance") or isinstance(geometry, Stack | Layer):
        geometry = without_faint_scattering(checked_stack(geometry))
    limit = math.inf if aperture is None else validate.positive("aperture", aperture)
    request = Request(geometry, emitters(source), quantity, aperture=limit, **spans)
    _check_time(request)
    _check_lateral(request)
    _check_angle(request)
    if isinstance(geometry, Stack):
        request = replace(request, sources=tuple((power, one.entering()) for power, one in request.sources))
        _check_sizes(request)
        _check_depth(request)
        for _, emitter in request.sources:
            _check_source(request, emitter)
    else:
        _check_medium(request)
    return request if detector_radius is None else _seen_by_discs(request, detector_radius)


def _seen_by_discs(request: Request, given: float) -> Request:
    radius = validate.positive("detector_radius", given)
    _check_size("detector_radius", radius, *_ACROSS)
    if not request.escaping:
        raise ValueError("detector_radius is for light that leaves a stack")
    if not request.in_space or request.averages:
        raise ValueError("detector_radius needs the centres of its discs: give rho, or x and y, as numbers")
    if request.index_outside < request.aperture < math.inf:
        raise ValueError(
            f"aperture={request.aperture:g} exceeds the index outside, {request.index_outside:g}"
        )
    sources = ((power, replace(one, profile=Smeared(radius, one.profile))) for power, one in request.sources)
    return replace(request, sources=tuple(sources))


def _span(name: str, given: ArrayLike | Bins) -> Span:
    if not isinstance(given, Bins):
        timing.refuse_spelled_unit(name, given)
        return Span.points(validate.array(name, given))
    if name in ("fx", "fy", "layer", "frequency"):
        raise ValueError(f"{name} takes numbers, not Bins")
    return Span(given.lower, given.upper)


def _check_time(request: Request) -> None:
    if request.time and request.frequency:
        raise ValueError("give time or frequency, not both: each is the Fourier transform of the other")
    if request.time:
        timing.check_times(request.time)
    if request.frequency:
        timing.check_frequencies(request.frequency.lower)


def _check_medium(request: Request) -> None:
    unsteady = request.time or (request.frequency and request.frequency.lower.all())
    if not (unsteady and isinstance(request.geometry, Medium)):
        checked_medium(request.geometry)
    if not request.medium.mut:
        raise ValueError("an infinite medium must absorb or scatter, but mua and mus are both 0")
    if request.layer:
        raise ValueError("layer is for a Stack: an infinite medium has none")
    if any(source.spread.aperture < math.inf for _, source in request.sources):
        raise ValueError("a Fibre ends on the top face of a Stack, and an infinite medium has none")
    if any(source.spread.diffuse for _, source in request.sources):
        raise ValueError("DiffuseLight falls on the top face of a Stack, and an infinite medium has none")


def _check_sizes(request: Request) -> None:
    for name, span in request.spans.items():
        if name in _SIZES:
            _check_size(name, np.append(*span), *_SIZES[name])
            _check_size(f"the width of a bin of {name}", np.min(span.upper - span.lower), _SIZES[name][0])
    for layer in request.stack.layers:
        _check_size("thickness", layer.thickness, _ACROSS[0], _DOWN[1])
        _check_size("mus", layer.medium.mus, 1 / _DOWN[1])  # only a half-space keeps so little
    for _, source in request.sources:
        _check_size("the source's position", source.position[:2], 0, _ACROSS[1])
        _check_size("the source's position", source.position[2], *_DOWN)
        _check_size(source.profile.width_name, source.profile.width, *_ACROSS)


def _check_size(name: str, values: ArrayLike, least: float, most: float = math.inf) -> None:
    """0 and inf pass, and so does what is only the rounding of 0 beside the other values."""
    sizes = np.abs(np.ravel(values))
    sizes = sizes[sizes < np.inf]
    for size in sizes[sizes > most]:
        raise ValueError(f"{name} is too large for a stack: {size:g} is above {most:g}")
    for size in sizes[(sizes < least) & (sizes > 1e-14 * sizes.max(initial=0))]:
        raise ValueError(f"{name} is too small for a stack: {size:g} is below {least:g}")


def _check_lateral(request: Request) -> None:
    given = [name for name in ("rho", "x", "y", "fx") if name in request.spans]
    if given in (["x"], ["y"]):
        raise ValueError(f"x and y come together, but only {given[0]} is given")
    if len(given) > 1 and given != ["x", "y"]:
        raise ValueError(f"{' and '.join(given)} cannot be given together: choose rho, or x and y, or fx")
    if request.x and request.y and request.x.binned != request.y.binned:
        raise ValueError("x and y must both be numbers (points) or both be Bins (pixels)")
    if request.rho:
        validate.distances("rho", request.rho.lower)


def _check_angle(request: Request) -> None:
    if request.z if request.escaping else request.angle or request.aperture < math.inf:
        raise ValueError("z is for the fluence, and angle and aperture are for light that leaves the stack")
    if request.angle is None:
        return
    if not request.angle.binned:
        raise ValueError("angle takes Bins of radians from the normal, such as Bins(0, 0.1), not numbers")
    least, most = request.angle.lower.min(), request.angle.upper.max()
    if least < 0 or most > np.pi / 2 * (1 + 1e-6):
        raise ValueError(f"angle is in radians and must lie from 0 to pi/2, not {least:g} to {most:g}")


def _check_depth(request: Request) -> None:
    stack, z = request.stack, request.z
    if request.quantity == "transmittance" and stack.thickness == math.inf:
        raise ValueError("a half-space has no transmittance: give the last layer a thickness")
    if request.layer:
        if z:
            raise ValueError("z and layer cannot be given together: choose one")
        indices = request.layer.lower
        for index in indices[~np.isin(indices, np.arange(len(stack.layers)))]:
            raise ValueError(f"layer must be a whole number from 0 to {len(stack.layers) - 1}, not {index:g}")
    if z and not (z.binned and request.quantity == "absorption"):  # nothing is absorbed outside
        bounds = np.concatenate([z.lower.ravel(), z.upper[z.upper < np.inf]])
        for depth in bounds[(bounds < 0) | (bounds > stack.thickness * (1 + _ROUNDING))]:
            raise ValueError(f"z = {depth:g} is outside the stack, which is from 0 to {stack.thickness:g} mm")


def _check_source(request: Request, source: Emitter) -> None:
    across, aperture = request.across, source.spread.aperture
    if request.stack.n_above < aperture < math.inf:
        raise ValueError(
            f"the fibre's aperture, {aperture:g}, exceeds the index above, {request.stack.n_above:g}"
        )
    if source.spread.diffuse and aperture == math.inf:
        if across:
            raise ValueError("DiffuseLight lights the whole face evenly, so it takes no rho, x, y or fx")
        return
    x, y, z = source.position
    if z >= request.stack.thickness:
        raise ValueError(
            f"the source at z = {z:g} is outside the stack, which ends at {request.stack.thickness:g}"
        )
    if (x or y) and across and (request.fx or (request.rho and request.rho.binned)):
        raise ValueError(f"rings and fx need the light to start on the z axis, not at x = {x:g}, y = {y:g}")
    if source.spread.isotropic:
        if z <= 0:
            raise ValueError(f"an isotropic point must be inside the stack, at z above 0, not {z:g}")
        return
    if z <= 0 and source.axis[2] <= 0:
        raise ValueError(f"a beam at z = {z:g} is outside the stack, and must point down (+z) to reach it")
    if not source.vertical:
        if z > 0:
            raise ValueError("an oblique beam inside a stack is not offered: it must point along +z or -z")
        if across and not request.escaping:
            raise ValueError(
                f"the {request.quantity} under an oblique beam is offered for totals and depths, "
                "not against rho, x, y or fx"
            )
