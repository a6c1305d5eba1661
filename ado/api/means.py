"""The mean time of flight and its variance, and mean paths."""

from collections.abc import Sequence

import numpy as np

from ado import infinite, layers
from ado.api import defaults, warn
from ado.api.answer import for_each_stack
from ado.numerics import Estimate, Tolerance
from ado.numerics.estimate import picked
from ado.problem import Medium, Request, Span, Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, Geometry, checked_request
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source
from ado.problem.stack import checked_stack


def mean_time(
    medium: Geometry,
    quantity: str | None = None,
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    z: Coordinate = None,
    angle: Bins | None = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """The mean time of flight in s of the light that a detector sees: ∫ t f(t) dt / ∫ f(t) dt.

    quantity: f, which is "reflectance", "transmittance" or "fluence". The default is the fluence if z is
        given, and otherwise the reflectance. The other arguments are those of the function of that name.
        An infinite medium has only the fluence.

    >>> import ado
    >>> tissue = ado.Stack([ado.Layer(ado.Medium(0.01, 10.0, ado.HenyeyGreenstein(0.9), n=1.4))])
    >>> print(f"{ado.mean_time(tissue, rho=20).value * 1e9:.3f} ns")
    0.652 ns
    """
    request = _request(
        medium, quantity, source, aperture, detector_radius, rho=rho, x=x, y=y, z=z, angle=angle
    )
    tolerance = defaults.tolerance(rtol, atol, defaults.MEANS)
    if isinstance(request.geometry, Stack):
        result = layers.mean_time(request, tolerance, defaults.budget(tolerance, defaults.MEANS))
    else:
        result = infinite.mean_time(request, tolerance)
    warn.if_inaccurate(result, tolerance, request.spans)
    return result


def time_variance(
    stack: Stack | Sequence[Stack],
    quantity: str | None = None,
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    z: Coordinate = None,
    angle: Bins | None = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """As `mean_time`, the variance of the time of flight in s², for a stack."""
    if isinstance(stack, Medium):
        checked_stack(stack)
    request = _request(
        stack, quantity, source, aperture, detector_radius, rho=rho, x=x, y=y, z=z, angle=angle
    )
    tolerance = defaults.tolerance(rtol, atol, defaults.MEANS)
    result = layers.time_variance(request, tolerance, defaults.budget(tolerance, defaults.MEANS))
    warn.if_inaccurate(result, tolerance, request.spans)
    return result


def mean_paths(
    medium: Geometry,
    quantity: str | None = None,
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    z: Coordinate = None,
    angle: Bins | None = None,
    depth: Bins | None = None,
    time: Coordinate = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """As `mean_time`, the mean path in mm in each layer, on a last axis. It is −∂ ln f/∂ mua.

    depth: `Bins` of z in a stack, for the path within each, in place of that axis. They broadcast.
    time: in a stack, only the light of these instants or gates counts. Where none comes the path is NaN.
    """
    where = {"rho": rho, "x": x, "y": y, "z": z, "angle": angle, "time": time}
    request = _request(medium, quantity, source, aperture, detector_radius, **where)
    default = max(defaults.MEANS, defaults.rtol_for(request) if request.time else 0)
    tolerance = defaults.tolerance(rtol, atol, default)
    budget, bands = defaults.budget(tolerance, default), _bands(request, depth)
    if isinstance(request.geometry, Medium):
        result = infinite.mean_paths(request, tolerance)
    elif bands or request.time:
        result, tolerance = for_each_stack(request, lambda one: _paths(one, bands, tolerance, budget))
    else:
        result = layers.mean_paths(request, tolerance, budget)
    if bands:
        spans = warn.labels(request, {"depth": bands})
    else:
        spans = warn.labels(request, last={"layer": Span.points(np.arange(result.value.shape[-1]))})
    warn.if_inaccurate(result, tolerance, spans)
    return result


def _bands(request: Request, depth: Bins | None) -> Span | None:
    if isinstance(request.geometry, Medium) and (request.time or depth is not None):
        raise ValueError("mean paths by depth or by time are for a Stack")
    if depth is None:
        return None
    if not isinstance(depth, Bins):
        raise ValueError(f"depth takes Bins, such as Bins.from_edges([0, 1, 2]), not {depth!r}")
    if depth.lower.min() < 0:
        raise ValueError(f"depth is counted from the top face and cannot be negative: {depth.lower.min():g}")
    request.check_broadcasts(depth=depth.lower)
    return Span(depth.lower, depth.upper)


def _paths(
    request: Request, bands: Span | None, tolerance: Tolerance, budget: layers.Budget
) -> tuple[Estimate, Tolerance]:
    """Without bands, in the layers."""
    faces = request.stack.faces
    distinct, index = (bands or Span(faces[:-1], faces[1:])).distinct()
    found, allowed = layers.paths_within(request, distinct, tolerance, budget)
    parts = np.broadcast_arrays(found.value, found.error, allowed.atol)
    value, error, floor = (picked(part if bands else part[..., None], index) for part in parts)
    return Estimate(value, error), Tolerance(tolerance.rtol, floor)


def _request(
    medium: Geometry,
    quantity: str | None,
    source: Source | DiffuseLight,
    aperture: float | None,
    detector_radius: float | None,
    **where: Coordinate,
) -> Request:
    quantity = quantity or (
        "fluence" if where["z"] is not None or isinstance(medium, Medium) else "reflectance"
    )
    if quantity not in ("reflectance", "transmittance", "fluence"):
        raise ValueError(f"quantity must be 'reflectance', 'transmittance' or 'fluence', not {quantity!r}")
    if isinstance(medium, Medium) and not medium.mua:
        raise ValueError(
            "the mean is infinite: with mua = 0 the light of an infinite medium fades too slowly"
        )
    request = checked_request(medium, source, quantity, aperture, detector_radius, **where)
    warn.if_aperture_is_open(request)
    return request
