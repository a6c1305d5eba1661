"""Diffusion theory, as a cheap guide to how the exact fluence would change with the medium or the source."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from adobench.model.case import Case


def anisotropy(case: Case) -> float:
    return float(case.for_ado()[0].phase.mean_cosine)


def transport_coefficient(case: Case) -> float:
    """mua + mus′, in 1/mm."""
    return case.medium.mut * (1 - anisotropy(case))


def attenuation(case: Case) -> float:
    """The rate at which the fluence falls far from the source, in 1/mm, from no scattering to diffusion."""
    transport = transport_coefficient(case)
    # Forward scattering lets light travel further than diffusion says; this form errs on the low side.
    return math.sqrt(3 * case.medium.mua * transport / (1 + 2 * case.medium.mua / transport))


def diffuse_sources(case: Case, nodes: int) -> Iterator[tuple[float, np.ndarray, float]]:
    """Isotropic points that stand for the source: power, place, and the radius they are spread over.

    A beam becomes diffuse over a transport mean free path, so it is replaced by Gauss-Laguerre nodes.
    """
    length = 1 / transport_coefficient(case)
    for emitter in case.source.emitters:
        direction = np.array(emitter.direction) / np.linalg.norm(emitter.direction)
        rule = ([0], [1]) if emitter.kind == "point" else special.roots_laguerre(nodes)
        for node, weight in zip(*rule, strict=True):
            yield weight * emitter.power, emitter.position + node * length * direction, emitter.size or 0


def centre_of_light(case: Case) -> np.ndarray:
    """Exact, in an infinite medium: one transport mean free path along each beam."""
    powers, places, _ = zip(*diffuse_sources(case, 1), strict=True)
    return np.average(places, axis=0, weights=powers)


def rough_log_fluence(case: Case, centres: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """For cells given by rows of (x, y, z) or (rho, z). Only differences between cases mean anything."""
    transport, decay = transport_coefficient(case), attenuation(case)
    # Any less, and each node would be a bump on which a fit gets stuck.
    blur = np.sum(widths**2, axis=1) / 12 + (0.5 / transport) ** 2
    terms = []
    for power, point, size in diffuse_sources(case, 4):
        r = np.sqrt(np.sum((centres - point[-centres.shape[1] :]) ** 2, axis=1) + blur + size**2 / 2)
        diffuse = decay**2 / case.medium.mua * (1 - case.medium.mua / transport) / r
        terms.append(np.log(power * (diffuse + np.exp((decay - transport) * r) / r**2)) - decay * r)
    return np.logaddexp.reduce(terms, axis=0)
