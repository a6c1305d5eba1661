"""How a quantity changes with each layer's coefficients and thickness."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ado import layers
from ado.api import defaults, warn
from ado.api.answer import for_each_stack
from ado.numerics import Estimate, Tolerance
from ado.numerics.estimate import picked
from ado.problem import Request, Span, Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, checked_request
from ado.problem.flow import Lags
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source
from ado.problem.stack import checked_stack

_QUANTITIES = ("reflectance", "transmittance", "absorption", "fluence", "correlation")


def derivatives(
    stack: Stack | Sequence[Stack],
    quantity: str = "reflectance",
    *,
    by: str | Sequence[str] = layers.PARAMETERS,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    z: Coordinate = None,
    fx: ArrayLike | None = None,
    fy: ArrayLike | None = None,
    layer: ArrayLike | None = None,
    angle: Bins | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    delay: ArrayLike | None = None,
    flow: ArrayLike | None = None,
    wavelength_nm: float | None = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> dict[str, Estimate]:
    """The derivatives of a quantity by "mua", "mus", "g" and "thickness", with the layer on a last axis.

    quantity: "reflectance", "transmittance", "absorption", "fluence" or "correlation". The other arguments
        are those of the function of that name.
    by: the parameters that are wanted. Each takes time.

    A derivative that does not exist or is not offered is NaN: docs/fitting.md lists them.

    >>> import ado
    >>> tissue = ado.Stack([ado.Layer(ado.Medium(0.01, 10.0, ado.HenyeyGreenstein(0.9), n=1.4))])
    >>> print(ado.derivatives(tissue, "reflectance", fx=[0, 0.1])["mua"].value.round(2))
    [[-13.5 ]
     [ -1.01]]
    """
    names = (by,) if isinstance(by, str) else tuple(by)
    if quantity not in _QUANTITIES:
        raise ValueError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    if not names or not set(names) <= set(layers.PARAMETERS):
        raise ValueError(f"by must name some of {', '.join(layers.PARAMETERS)}, not {by!r}")
    if not isinstance(stack, list | tuple | np.ndarray):
        checked_stack(stack)
    correlated = quantity == "correlation"
    if any((given is not None) != correlated for given in (delay, flow, wavelength_nm)):
        raise ValueError(
            "the correlation needs delay, flow and wavelength_nm, and no other quantity takes them"
        )
    if correlated and not (fx is fy is frequency is None):
        raise ValueError("the correlation takes no fx, fy or frequency")
    where = {
        "rho": rho,
        "x": x,
        "y": y,
        "z": z,
        "fx": fx,
        "fy": fy,
        "layer": layer,
        "angle": angle,
        "time": time,
    }
    light = "reflectance" if correlated else quantity
    request = checked_request(stack, source, light, aperture, detector_radius, **where, frequency=frequency)
    lags = Lags.checked(request, delay, flow, wavelength_nm) if correlated else None
    warn.if_aperture_is_open(request)
    default = max(defaults.DERIVATIVES, defaults.rtol_for(request))
    tolerance = defaults.tolerance(rtol, atol, default)
    budget = defaults.budget(tolerance, default)

    def solve(one: Request) -> tuple[Estimate, Tolerance]:
        """As (values..., name, layer)."""
        if lags:
            found, allowed = layers.correlation_slopes(
                one, lags.exponents(one.stack), names, tolerance, budget
            )
        else:
            found, allowed = layers.slopes(one, names, tolerance, budget)
        parts = np.broadcast_arrays(found.value, found.error, allowed.atol)
        axes = (1, 2) if lags else (0, 1)
        value, error, floor = (np.moveaxis(part, axes, (-2, -1)) for part in parts)
        if lags:
            value, error, floor = (
                picked(part, lags.index[..., None, None]) for part in (value, error, floor)
            )
        return Estimate(value, error), Tolerance(tolerance.rtol, floor)

    found, allowed = for_each_stack(request, solve)
    result = {name: Estimate(found.value[..., i, :], found.error[..., i, :]) for i, name in enumerate(names)}
    for i, name in enumerate(names):
        by_layer = {f"by {name} of layer": Span.points(np.arange(len(request.stack.layers)))}
        floor = np.asarray(allowed.atol)[..., i, :]
        spans = warn.labels(request, lags.spans if lags else {}, by_layer)
        warn.if_inaccurate(result[name], Tolerance(tolerance.rtol, floor), spans, budget)
    return result
