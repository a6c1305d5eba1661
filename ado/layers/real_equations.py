"""A layer's equations on real rays, with a Fourier series in azimuth. They are even in q, as tails need."""

import numpy as np
from scipy.linalg import block_diag

from ado.layers.equations import LayerEquations
from ado.layers.fresnel import reflectivity
from ado.layers.ordinates import Ordinates
from ado.layers.scattering import Kernel, scattering
from ado.numerics import Array
from ado.numerics.cubature import gauss

# Streaming feeds ever finer detail in direction, which a basis that just ends would send back as rings of
# light. So the last azimuthal order and the highest polar polynomials absorb it, as fast as it is fed.
_POLAR_LOSS_FROM = 0.6  # of the highest degree


def real_equations(
    kernel: Kernel | None, rays: Ordinates, orders: int, beam: float, beyond: tuple[float, float]
) -> LayerEquations:
    """For a beam of this cosine, and the indices above and below."""
    size, root = rays.size, np.sqrt(rays.etendue)
    scale, to_rays = np.outer(rays.n / root, rays.n / root), np.eye(size, orders * size)
    nothing: Array = np.zeros((orders * size, orders * size))
    even = odd = stream = damping = nothing
    source = np.zeros((2, 1, size))
    if kernel:
        collisions = scattering(kernel, rays, orders, True, beam)
        even, odd = (block_diag(*loss * scale) for loss in collisions.loss)
        source = collisions.from_beam / root
    even_source, odd_source = (
        block_diag(*part, np.zeros((0, (orders - len(part)) * size))) for part in source
    )
    if orders > 1:
        slope = np.diag(rays.sine / rays.cosine)
        coupling, loss = _azimuth(orders)
        stream = np.kron(coupling, slope)
        damping = block_diag(*loss[:, None, None] * slope + _polar_damping(rays, np.arange(orders)) * scale)
    top, bottom = (np.diag(np.tile(reflectivity(rays.cosine, rays.n, n), orders)) for n in beyond)
    return LayerEquations(
        even=even,
        odd=odd,
        slowness=np.diag(np.tile(1 / rays.cosine, orders)),
        stream=stream,
        damping=damping,
        top_reflection=top,
        bottom_reflection=bottom,
        even_source=even_source,
        odd_source=odd_source,
        fluence=root / rays.cosine @ to_rays,
        uniform=root @ to_rays,
        to_rays=to_rays,
        signs=(-1.0) ** np.repeat(np.arange(orders), size),
    )


def _azimuth(orders: int) -> tuple[Array, Array]:
    """The matrix of i cos φ among the orders, and each order's damping.

    The last link and loss stand for all the missing orders. They are exact to second order in the loss over
    a wavelength, so that light which streams along the layers falls as 1/q, with the right factor.
    """
    links, loss = np.ones(orders - 1), np.zeros(orders)
    links[0] = 2
    links[-1] *= 2
    loss[-1] = 1
    links = np.sqrt(links) / 2
    return np.diag(links, 1) - np.diag(links, -1), loss


def _ramp(count: int, start: float) -> Array:
    return np.maximum((np.arange(1, count + 1) / count - start) / (1 - start), 0) ** 2


def _polar_damping(rays: Ordinates, order: Array) -> Array:
    """(m, ray, ray): in weak form, a loss of the highest polynomials at the rate at which they are fed."""
    blocks = []
    for panel, where in zip(rays.panels, rays.slices, strict=True):
        t, dt = gauss(panel.count)
        sharp = np.linalg.solve(
            panel.analysis, np.sqrt(_ramp(panel.count, _POLAR_LOSS_FROM))[:, None] * panel.analysis
        )
        weight, sine, cosine = rays.weight[where], rays.sine[where], rays.cosine[where]
        turning = weight / dt / sine * np.sqrt(t * (1 - t))  # of θ, per phase of the polynomials
        speed = weight * turning / cosine
        odd = sine[:, None] * sharp / sine
        blocks.append([sharp.T * speed @ sharp, odd.T * speed @ odd])
    return np.array([block_diag(*(block[parity] for block in blocks)) for parity in (0, 1)])[order % 2]
