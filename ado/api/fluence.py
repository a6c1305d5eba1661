"""The fluence at points and in cells, in an infinite medium or a stack, steady or not."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ado import infinite
from ado.api.answer import answer
from ado.infinite.regions import MAX_VOXELS
from ado.numerics import Estimate
from ado.problem import validate
from ado.problem.bins import Bins, named_bins
from ado.problem.checks import Coordinate, Geometry, checked_request
from ado.problem.sources import DEFAULT_SOURCE, Source


def fluence(
    medium: Geometry,
    rho: Coordinate = None,
    z: Coordinate = None,
    *,
    fx: ArrayLike | None = None,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    source: Source = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
    method: str = "auto",
    lmax: int | None = None,
    ordinates: int | None = None,
) -> Estimate:
    """The fluence in 1/mm² at the points (x = rho, y = 0, z) in mm. All coordinates broadcast.

    rho and z may be `Bins`, for means, or be left out, for integrals. In a stack fx may stand in for rho.

    time: seconds after a pulse of unit energy, or `Bins` for the means over gates. The unit is 1/(mm² s).
    frequency: in Hz. The value is complex: the integral of the pulse's response times exp(−2πi f t).
    source: by default a pencil beam that starts at the origin along +z. On a pencil beam or a point source
        the value is inf, with a `SingularityWarning`.
    rtol, atol: a value is good enough when its error is at most atol + rtol × |value|, and an
        `AccuracyWarning` names those that are not. docs/solver.md has the default rtol.
    method: "auto", "modes" (discrete ordinates) or "fourier" (inversion in k).
    lmax, ordinates: cut the phase function at this degree, and use N = ordinates. The error is still that
        from the true fluence of the medium. These three are for points in the steady infinite medium.

    >>> import ado
    >>> medium = ado.Medium(mua=0.01, mus=10.0, phase=ado.HenyeyGreenstein(0.9))
    >>> ado.fluence(medium, rho=5.0, z=[-10.0, 0.0, 10.0]).value
    array([0.0024191 , 0.01921202, 0.00386564])
    """
    request = checked_request(medium, source, "fluence", rho=rho, z=z, fx=fx, time=time, frequency=frequency)
    return answer(request, rtol, atol, infinite.Method(method, lmax, ordinates))


def fluence_at(
    medium: Geometry,
    position: ArrayLike,
    *,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    source: Source = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
    method: str = "auto",
    lmax: int | None = None,
    ordinates: int | None = None,
) -> Estimate:
    """As `fluence`, at positions in mm whose last axis is x, y, z."""
    x, y, z = np.moveaxis(validate.vectors("position", position), -1, 0)
    request = checked_request(medium, source, "fluence", x=x, y=y, z=z, time=time, frequency=frequency)
    return answer(request, rtol, atol, infinite.Method(method, lmax, ordinates))


def ring_average(
    medium: Geometry,
    rho_min: ArrayLike,
    rho_max: ArrayLike,
    z_min: ArrayLike,
    z_max: ArrayLike,
    *,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    source: Source = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """The fluence in 1/mm², averaged over rings about the z axis. The bounds, in mm, and the times broadcast.

    A pencil beam that runs along a boundary belongs to the cell above it, as in a histogram.

    >>> import ado
    >>> medium = ado.Medium(mua=0.01, mus=10.0, phase=ado.HenyeyGreenstein(0.9))
    >>> print(ring_average(medium, [0, 1], [1, 2], 0, 1).value.round(5))
    [0.54771 0.11281]
    """
    rho, z = named_bins("rho", rho_min, rho_max), named_bins("z", z_min, z_max)
    request = checked_request(medium, source, "fluence", rho=rho, z=z, time=time, frequency=frequency)
    return answer(request, rtol, atol)


def voxel_average(
    medium: Geometry,
    x_edges: ArrayLike,
    y_edges: ArrayLike,
    z_edges: ArrayLike,
    *,
    time: Coordinate = None,
    frequency: ArrayLike | None = None,
    source: Source = DEFAULT_SOURCE,
    rtol: float | None = None,
    atol: float = 0.0,
) -> Estimate:
    """The fluence in 1/mm², averaged over each voxel of a grid, as (nx, ny, nz). The edges are in mm.

    A list of times, gates or frequencies adds a last axis. A pencil beam that runs along a boundary belongs
    to the voxel above it, as in a histogram.
    """
    edges = [
        validate.edges(f"{name}_edges", e) for name, e in zip("xyz", (x_edges, y_edges, z_edges), strict=True)
    ]
    shape, last = tuple(along.size - 1 for along in edges), _last_axis(time, frequency)
    if (voxels := math.prod(shape)) * math.prod(last) > MAX_VOXELS:
        each = f" at {math.prod(last):,} times or frequencies" if last else ""
        raise ValueError(f"the grid has {voxels:,} voxels{each}, past the limit of {MAX_VOXELS:,}")
    x, y, z = (
        Bins.from_edges(along)[(slice(None), *[None] * (2 - j + len(last)))] for j, along in enumerate(edges)
    )
    request = checked_request(medium, source, "fluence", x=x, y=y, z=z, time=time, frequency=frequency)
    return answer(request, rtol, atol)


def _last_axis(time: Coordinate, frequency: ArrayLike | None) -> tuple[int, ...]:
    given = frequency if time is None else time
    shape = given.shape if isinstance(given, Bins) else np.shape(given)  # type: ignore[arg-type]
    if len(shape) > 1:
        raise ValueError(f"for voxels, time or frequency must be one list, but its shape is {shape}")
    return shape
