"""The exact solutions in depth of one layer's discrete equations, for many (q, s) at once."""

from typing import NamedTuple

import numpy as np

from ado.layers.equations import LayerEquations
from ado.numerics import Array
from ado.problem import Medium

_LEAST_DECAY = 1e-5
"""Over a finite layer. Modes that decay less from opposite faces cannot be told apart; the error of
raising the rate to this is its square."""
_LEAST_LOSS = 1e-13
"""Over a clear layer, so that rays which it guides for ever do not make the equations singular."""


class Eigenmodes(NamedTuple):
    """Modes that decay as exp(−rate × distance) from either face. The first axis counts the (q, s)."""

    rates: Array
    along: Array
    """(n, ψ, mode): the light that travels away from the face."""
    against: Array
    beam_along: Array
    """(n, ψ, heading): the same for the scattered light that keeps step with a beam of unit fluence."""
    beam_against: Array


def eigenmodes(
    medium: Medium,
    thickness: float,
    equations: LayerEquations,
    q: Array,
    damping: Array,
    extra: Array,
    beam_rate: Array | None,
    headings: Array,
) -> Eigenmodes:
    """q, the damping's strength and the added attenuation are (n,), in 1/mm. The beam has a decay rate for
    each of its headings (n, heading)."""
    shared = (medium.mua + extra[:, None, None]) * equations.slowness + q[:, None, None] * equations.stream
    shared = shared + damping[:, None, None] * equations.damping
    even, odd = medium.mus * equations.even + shared, medium.mus * equations.odd + shared
    unit = np.eye(equations.size)
    no_beam = np.zeros((len(q), len(unit), headings.shape[1]))
    if medium.mus == 0:
        rates, along = np.linalg.eig(even + _LEAST_LOSS / (thickness or 1) * unit)
        return Eigenmodes(rates, along, np.zeros_like(along), no_beam, no_beam)

    # Invert first, so that the slow modes keep their digits; the shift keeps the fast ones'.
    transport = medium.mua + medium.mus * (1 - medium.phase.mean_cosine)
    product, shift = odd @ even, transport**2 + q**2 + np.abs(extra) ** 2
    inverse_squares, sums = np.linalg.eig(np.linalg.inv(product + shift[:, None, None] * unit))
    squares = 1 / inverse_squares - shift[:, None]
    lossless = np.flatnonzero((q == 0) & (medium.mua + extra == 0))
    squares[lossless, np.abs(squares[lossless]).argmin(axis=1)] = 0
    rates = np.emath.sqrt(squares)
    least = _LEAST_DECAY / (thickness + 1 / transport)
    rates = np.where(np.abs(rates) < least, least, rates)
    differences = np.linalg.solve(odd, sums) * rates[:, None]
    if beam_rate is None:
        return Eigenmodes(rates, sums + differences, sums - differences, no_beam, no_beam)

    rate, m = beam_rate[:, None], np.arange(len(equations.even_source))[:, None]
    shares = medium.mus * np.cos(m * headings[:, None]) * (1j**m if m.size > 1 else 1)
    even_source, odd_source = equations.even_source.T @ shares, equations.odd_source.T @ shares
    drive = (odd @ even_source + rate * odd_source).swapaxes(1, 2)
    u = np.linalg.solve(product[:, None] - beam_rate[..., None, None] ** 2 * unit, drive[..., None])
    u = u[..., 0].swapaxes(1, 2)
    v = (even @ u - even_source) / rate
    return Eigenmodes(rates, sums + differences, sums - differences, (u + v) / 2, (u - v) / 2)
