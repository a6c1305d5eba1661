"""How a quantity changes with each layer's coefficients and thickness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ado import layers
from ado.api import defaults, warn
from ado.numerics import Estimate, Tolerance
from ado.problem import Span, Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, checked_request
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source
from ado.problem.stack import checked_stack

_QUANTITIES = ("reflectance", "transmittance", "absorption", "fluence")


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
    layer: ArrayLike | None = None,
    angle: Bins | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    aperture: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> dict[str, Estimate]:
    """The derivatives of a quantity by "mua", "mus", "g" and "thickness", with the layer on a last axis.

    quantity: "reflectance", "transmittance", "absorption" or "fluence". The other arguments are those of the
        function of that name.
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
    where = {"rho": rho, "x": x, "y": y, "z": z, "fx": fx, "layer": layer, "angle": angle}
    request = checked_request(stack, source, quantity, aperture, **where, time=time, frequency=frequency)
    warn.if_aperture_is_open(request)
    default = max(defaults.DERIVATIVES, defaults.rtol_for(request))
    tolerance = defaults.tolerance(rtol, atol, default)
    budget = defaults.budget(tolerance, default)
    each = [layers.slopes(request.for_stacks([one]), names, tolerance, budget) for one in request.stacks]
    # As (part, name, stack, values..., layer), and without the stack if there is only the one.
    found = np.array([[one.value, one.error, allowed.atol] for one, allowed in each])
    found = np.moveaxis(found, (0, 3), (2, -1))[:, :, slice(None) if request.variants else 0]
    spans = {name: Span(lower[..., None], upper[..., None]) for name, (lower, upper) in request.spans.items()}
    result = {}
    for name, value, error, floor in zip(names, found[0], found[1].real, found[2].real, strict=True):
        result[name] = Estimate(value, error)
        spans_by = spans | {f"by {name} of layer": Span.points(np.arange(value.shape[-1]))}
        known = replace(result[name], value=np.nan_to_num(value))
        warn.if_inaccurate(known, Tolerance(tolerance.rtol, floor), spans_by, budget)
    return result
