"""Special functions for all degrees at once."""

import numpy as np
from scipy.special import j0, j1, spherical_jn

from ado.numerics.floats import Array


def spherical_hankels(x: Array, lmax: int, zeroth: Array) -> Array:
    """h_l^(1)(ix) for l = 0 to lmax along a new first axis, scaled so that the first is `zeroth`.

    Unscaled it is −(−i)^l k_l(x), with k_0 = e^−x/x = k_−1. The recurrence is stable for Re x ≥ 0.
    """
    ratios: Array = (2 * np.arange(lmax + 1) - 1).reshape(-1, *[1] * x.ndim) / x
    ratios[0] = 1
    for l in range(1, lmax + 1):
        ratios[l] += 1 / ratios[l - 1]
    ratios *= -1j
    ratios[0] = zeroth
    return np.cumprod(ratios, axis=0)


def legendre_functions(m: int, lmax: int, cosine: Array, sine: Array) -> Array:
    """Y_lm at azimuth 0 for l = m to lmax along a new first axis; m ≥ 0, with Condon and Shortley's phase.

    With x + iy in place of the sine it is Y_lm itself, of a real or complex unit vector.
    """
    result = np.empty((lmax + 1 - m, *cosine.shape), np.result_type(cosine, sine))
    result[0] = (-sine) ** m * np.sqrt(np.prod(1 + 0.5 / np.arange(1, m + 1)) / (4 * np.pi))
    below = 0.0
    for j, l in enumerate(range(m + 1, lmax + 1), start=1):
        above = ((l * l - m * m) / (4 * l * l - 1)) ** 0.5
        np.multiply(cosine, result[j - 1], out=result[j])
        if j > 1:
            result[j] -= below * result[j - 2]
        result[j] /= above
        below = above
    return result


def associated_legendre(m: int, lmax: int, cosine: Array) -> Array:
    """P_l^m, orthonormal on (−1, 1), for l = 0 to lmax along a new first axis. It is 0 for l < m.

    SciPy's `assoc_legendre_p_all` is not finite from degree 646.
    """
    result = np.zeros((lmax + 1, *cosine.shape), cosine.dtype)
    if m <= lmax:
        sine = np.sqrt((1 - cosine) * (1 + cosine))
        np.multiply(np.sqrt(2 * np.pi), legendre_functions(m, lmax, cosine, sine), out=result[m:])
    return result


def spherical_bessels(x: Array, lmax: int) -> Array:
    """j_l(x) for l = 0 to lmax along a new first axis, and x ≥ 0, by the recurrence downwards."""
    result = np.ones((lmax + 1, *x.shape))
    first, second = np.sinc(x / np.pi), spherical_jn(1, x)
    if lmax:
        ratio = np.zeros(x.shape)
        for l in range(int(max(lmax, x.max()) + 8 * x.max() ** (1 / 3)) + 8, 0, -1):
            ratio = x / (2 * l + 1 - x * ratio + 1e-100)
            if l <= lmax:
                result[l] = ratio
        first = (first + second * ratio) / (1 + ratio * ratio)  # j_0 alone would not do at its zeros
    result[0] = first
    return np.cumprod(result, axis=0, out=result)


def bessels(x: Array, count: int) -> Array:
    """J_m(x) for m < count along a new first axis, and x ≥ 0. Each recurrence runs the way that is stable."""
    result = np.empty((max(count, 2), *x.shape))
    result[0], result[1] = j0(x), j1(x)
    small, large = x[x < count], np.maximum(x, count)
    for m in range(2, count):
        result[m] = 2 * (m - 1) / large * result[m - 1] - result[m - 2]
    ratios, ratio = np.ones((len(result), small.size)), np.zeros(small.size)
    for m in range(count + int(7 * count ** (1 / 3)) + 4, 0, -1):
        ratio = small / (2 * m - small * ratio + 1e-100)
        if m < len(ratios):
            ratios[m] = ratio
    ratios[0] = (j0(small) + j1(small) * ratio) / (1 + ratio * ratio)  # J_0 alone would not do at its zeros
    result[:, x < count] = np.cumprod(ratios, axis=0)
    return result[:count]


def disc_means(x: Array) -> Array:
    """2 J_1(x)/x: the mean of J_0(qρ) over a disc of radius x/q."""
    return np.divide(2 * j1(x), x, out=np.ones_like(x), where=x > 0)
