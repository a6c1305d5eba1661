"""What leaves a stack, and what a stack or an infinite medium absorbs.

One rule holds for every coordinate. Left out, it is integrated over; numbers give the values at points;
`Bins` give the means over the bins. All coordinates broadcast together.
"""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ado import layers
from ado.api.answer import answer
from ado.numerics import Estimate
from ado.problem import Stack
from ado.problem.bins import Bins
from ado.problem.checks import Coordinate, Geometry, checked_request
from ado.problem.sources import DEFAULT_SOURCE, DiffuseLight, Source


def reflectance(
    stack: Stack | Sequence[Stack],
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    fx: ArrayLike | None = None,
    fy: ArrayLike | None = None,
    angle: Bins | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """The share of the incident power that leaves through the top, less the first face's own reflection.

    stack: a `Stack`, or a list of them with as many layers each, which gives the values a new first axis.
    rho, or x and y: in mm; the value is then per mm². `Bins` are rings or pixels.
    fx, fy: in cycles/mm; ∫ R(x, y) exp(−2πi (fx x + fy y)) dx dy, which is complex under an oblique beam.
    angle: `Bins` of radians from the outward normal; the value is then per steradian outside.
    time: in s after a pulse; the value is then per s.
    frequency: in Hz; the value is the complex integral of the pulse's response times exp(−2πi f t).
    aperture: only light with n sin(angle) up to this counts.
    detector_radius: in mm; the value is the mean over a disc about each point.
    source: by default a pencil beam that falls normally on the origin.
    rtol, atol: a value is good enough when its error is at most atol + rtol × |value|, and an
        `AccuracyWarning` names those that are not. docs/layers.md has the default rtol.

    >>> import ado
    >>> tissue = ado.Stack([ado.Layer(ado.Medium(0.01, 10.0, ado.HenyeyGreenstein(0.9), n=1.4))])
    >>> print(ado.reflectance(tissue, fx=[0, 0.1]).value.round(4))
    [0.604  0.2267]
    """
    where = {"rho": rho, "x": x, "y": y, "fx": fx, "fy": fy, "angle": angle, "time": time}
    request = checked_request(
        stack, source, "reflectance", aperture, detector_radius, **where, frequency=frequency
    )
    return answer(request, rtol, atol)


def transmittance(
    stack: Stack | Sequence[Stack],
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    fx: ArrayLike | None = None,
    fy: ArrayLike | None = None,
    angle: Bins | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    aperture: float | None = None,
    detector_radius: float | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """As `reflectance`, for the light that leaves through the bottom, the unscattered beam included."""
    where = {"rho": rho, "x": x, "y": y, "fx": fx, "fy": fy, "angle": angle, "time": time}
    request = checked_request(
        stack, source, "transmittance", aperture, detector_radius, **where, frequency=frequency
    )
    return answer(request, rtol, atol)


def absorption(
    stack: Geometry,
    *,
    rho: Coordinate = None,
    x: Coordinate = None,
    y: Coordinate = None,
    z: Coordinate = None,
    fx: ArrayLike | None = None,
    layer: ArrayLike | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    source: Source | DiffuseLight = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """The share of the incident power that is absorbed: mua × the fluence.

    stack: a `Stack`, or a `Medium` that fills all space.
    z: the depth in mm; the value is then per mm. `Bins` may straddle faces and reach out of a stack.
    layer: indices from 0, in place of z, for the integral over each of those layers.
    The other arguments are those of `reflectance`.
    """
    where = {"rho": rho, "x": x, "y": y, "z": z, "fx": fx, "layer": layer}
    request = checked_request(
        stack, source, "absorption", None, None, **where, time=time, frequency=frequency
    )
    return answer(request, rtol, atol)


def specular_reflectance(
    stack: Stack | Sequence[Stack], *, source: Source | DiffuseLight = DEFAULT_SOURCE
) -> Estimate:
    """The share that the top face reflects before any light enters. It is 0 for a source inside."""
    return layers.specular_reflectance(checked_request(stack, source, "reflectance"))
