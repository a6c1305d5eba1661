"""Snell's and Fresnel's laws, for a ray that is known by its cosine in some medium."""

import numpy as np
from scipy.integrate import quad

from ado.numerics import Array


def refracted(cosine: Array | float, n: float, into: float) -> Array:
    """The cosine in the medium of index `into`, and 0 if the ray cannot enter it."""
    return np.sqrt(np.maximum((into - n) * (into + n) + (n * np.asarray(cosine)) ** 2, 0)) / into


def reflectivity(cosine: Array | float, n: float, beyond: float) -> Array:
    """The reflected share of unpolarized light that meets a face from the medium of index n."""
    cosine = np.asarray(cosine, float)
    if n == beyond:
        return np.zeros(cosine.shape)
    other = refracted(cosine, n, beyond)
    cosine = np.where(other > 0, cosine, 1.0)  # any cosine gives total reflection; 0 would give 0/0
    return fresnel(cosine, other, n, beyond)


def fresnel(cosine: Array, other: Array, n: float, beyond: float) -> Array:
    """The same from the cosines on both sides, which may be complex."""
    across = (n * cosine - beyond * other) / (n * cosine + beyond * other)
    along = (beyond * cosine - n * other) / (beyond * cosine + n * other)
    return (across**2 + along**2) / 2


def transmissivity(cosine: Array, other: Array, n: float, beyond: float) -> Array:
    """One less that, in a form that keeps its digits at grazing angles."""
    across, along = n * cosine + beyond * other, beyond * cosine + n * other
    return 2 * n * beyond * (cosine / across * other / across + cosine / along * other / along)


def diffuse_reflectivity(n: float, beyond: float, aperture: float) -> float:
    """The reflected share of light of uniform radiance, in the directions with n sin θ below the aperture."""
    lit, least = min(aperture, n), min(n, beyond)
    # As much crosses each way, and from the lower index the integrand is smooth.
    grazing = float(refracted(0.0, min(lit, least), least))
    turned = quad(
        lambda x: 2 * x * reflectivity(x, least, max(n, beyond)), grazing, 1, epsabs=0, epsrel=1e-13
    )
    return (least**2 * turned[0] + max(lit**2 - least**2, 0)) / lit**2
