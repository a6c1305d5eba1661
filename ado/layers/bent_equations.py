"""A layer's equations on bent rays.

Streaming and reflection act on each ray alone. Scattering is integrated over the real sphere, where the phase
function is bounded, between the functions that interpolate the rays.
"""

import numpy as np

from ado.layers.bent_rays import BentRays
from ado.layers.equations import LayerEquations
from ado.layers.scattering import Kernel, scattering
from ado.numerics import Array
from ado.problem.phase import PhaseFunction, has_closed_form


def bent_equations(
    kernel: Kernel | None, rays: BentRays, beam: float, beyond: tuple[float, float]
) -> LayerEquations:
    """For a beam of this cosine, and the indices above and below."""
    size, cosine, orders = rays.root.size, rays.cosine(rays.n), rays.orders
    loss, source = np.zeros((2, size, size)), np.zeros((2, 1, size))
    if kernel:
        collisions = scattering(kernel, rays.real, len(orders), False, beam)
        tests = orders * (-1.0) ** np.arange(len(orders))[:, None, None] * rays.signs
        loss = rays.n**2 * tests.reshape(-1, size).T @ (collisions.loss @ orders).reshape(2, -1, size)
        lit = collisions.from_beam.shape[1]
        source = np.einsum("pmr,mru->pmu", collisions.from_beam, orders[:lit]) * rays.signs
        if has_closed_form(kernel.phase) and beam == 1:
            along, against = scattered_from_beam(kernel.phase, rays)
            sent = np.array([[along + against], [along - against]])
            source = (sent / rays.root @ rays.to_nodes.conj()).real
    return LayerEquations(
        even=loss[0],
        odd=loss[1],
        slowness=rays.diagonal(1 / cosine),
        stream=rays.diagonal(1j * rays.across / cosine),
        damping=np.zeros((size, size)),
        top_reflection=rays.diagonal(rays.reflectivity(rays.n, beyond[0])),
        bottom_reflection=rays.diagonal(rays.reflectivity(rays.n, beyond[1])),
        even_source=source[0],
        odd_source=source[1],
        fluence=(rays.root / cosine @ rays.to_nodes).real,
        uniform=(rays.root @ rays.to_nodes.conj()).real,
        to_rays=np.sqrt(rays.real.etendue)[:, None] * orders[0],
        signs=rays.signs,
    )


def scattered_from_beam(phase: PhaseFunction, rays: BentRays) -> Array:
    """(way, ray): the shares that a collision sends along a normal beam and against it.

    They are those of the phase function on the rays themselves, which converge sooner than its projection.
    What the rays miss of a narrow peak goes to the innermost.
    """
    cosine, (first, *_) = rays.cosine(rays.n), rays.panels
    shares = np.array([phase.density(way * cosine) for way in (1, -1)]) * rays.solid_angles
    innermost = slice(first.nodes.shape[1] - first.azimuths.count, first.nodes.shape[1])
    shares[int(phase.mean_cosine < 0), innermost] += (1 - shares.sum()) * first.azimuths.weights
    return shares
