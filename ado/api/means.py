"""The mean time of flight, and the mean path in each layer."""

import numpy as np

from ado import infinite, layers
from ado.api import defaults, warn
from ado.numerics import Estimate
from ado.problem import Medium, Request, Span, Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, Geometry, checked_request
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source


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
    request = _request(medium, quantity, source, aperture, rho=rho, x=x, y=y, z=z, angle=angle)
    tolerance = defaults.tolerance(rtol, atol, defaults.MEANS)
    if isinstance(request.geometry, Stack):
        result = layers.mean_time(request, tolerance, defaults.budget(tolerance, defaults.MEANS))
    else:
        result = infinite.mean_time(request, tolerance)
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
    aperture: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """As `mean_time`, the mean path in mm in each layer, on a last axis. It is −∂ ln f/∂ mua."""
    request = _request(medium, quantity, source, aperture, rho=rho, x=x, y=y, z=z, angle=angle)
    tolerance = defaults.tolerance(rtol, atol, defaults.MEANS)
    if isinstance(request.geometry, Stack):
        result = layers.mean_paths(request, tolerance, defaults.budget(tolerance, defaults.MEANS))
    else:
        result = infinite.mean_paths(request, tolerance)
    spans = {name: Span(lower[..., None], upper[..., None]) for name, (lower, upper) in request.spans.items()}
    warn.if_inaccurate(result, tolerance, spans | {"layer": Span.points(np.arange(result.value.shape[-1]))})
    return result


def _request(
    medium: Geometry,
    quantity: str | None,
    source: Source | DiffuseLight,
    aperture: float | None,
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
    request = checked_request(medium, source, quantity, aperture, **where)
    warn.if_aperture_is_open(request)
    return request
