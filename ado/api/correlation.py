"""What diffuse correlation spectroscopy measures."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ado import layers
from ado.api import defaults, warn
from ado.api.answer import for_each_stack
from ado.numerics import Estimate, Tolerance
from ado.numerics.estimate import picked
from ado.problem import Request, Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, checked_request
from ado.problem.flow import Lags
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source


def correlation(
    stack: Stack | Sequence[Stack],
    quantity: str = "reflectance",
    *,
    delay: ArrayLike,
    flow: ArrayLike,
    wavelength_nm: float,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    angle: Bins | None = None,
    time: Coordinate = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = defaults.FAINT_CORRELATION,
) -> Estimate:
    """g1, the normalized correlation of the electric field, for scatterers in Brownian motion.

    quantity: the light that is detected, "reflectance" or "transmittance". The coordinates and the
        detector are those of the function of that name.
    delay: in s. It broadcasts with the coordinates.
    flow: the scatterers' diffusion coefficient in mm²/s, for all layers or for each.
    wavelength_nm: in vacuum.

    >>> import ado
    >>> tissue = ado.Stack([ado.Layer(ado.Medium(0.01, 10.0, ado.HenyeyGreenstein(0.9), n=1.4))])
    >>> print(ado.correlation(tissue, delay=[0, 1e-4], flow=1e-6, wavelength_nm=785).value.round(3))
    [1.    0.685]
    """
    if quantity not in ("reflectance", "transmittance"):
        raise ValueError(f"quantity must be 'reflectance' or 'transmittance', not {quantity!r}")
    where = {"rho": rho, "x": x, "y": y, "angle": angle, "time": time}
    request = checked_request(stack, source, quantity, aperture, detector_radius, **where)
    lags = Lags.checked(request, delay, flow, wavelength_nm)
    warn.if_aperture_is_open(request)
    default = max(defaults.CORRELATION, defaults.rtol_for(request))
    tolerance = defaults.tolerance(rtol, atol, default)
    budget = defaults.budget(tolerance, default)

    def solve(one: Request) -> tuple[Estimate, Tolerance]:
        g1 = layers.correlation(one, lags.exponents(one.stack), tolerance, budget)
        return Estimate(picked(g1.value, lags.index), picked(g1.error, lags.index)), tolerance

    result, _ = for_each_stack(request, solve)
    warn.if_inaccurate(result, tolerance, warn.labels(request, lags.spans), budget)
    return result
