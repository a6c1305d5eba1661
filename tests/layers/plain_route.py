"""Layers by the textbook route: slow, short, and sharing nothing with `ado`.

Discrete ordinates with delta-M, a series in the azimuth, and one dense system for all faces. A layer is
(mua, mus, g, n, thickness) with mus > 0, and the source is a pencil beam along the normal.
"""

import itertools

import numpy as np
from numpy.polynomial import chebyshev
from numpy.polynomial.legendre import leggauss
from scipy.special import assoc_legendre_p_all, erfc, j0, j1

LIGHT_SPEED = 299.792458e9


def fresnel(invariant, n, other):
    """For rays of this n sin θ."""
    a, b = (np.sqrt(np.maximum(1 - (invariant / index) ** 2, 0)) for index in (n, other))
    return (
        ((n * a - other * b) / (n * a + other * b)) ** 2 + ((other * a - n * b) / (other * a + n * b)) ** 2
    ) / 2


def rays(indices, per_panel):
    """n sin θ and n² μ dμ, from Gauss's rule between each two indices."""
    nodes, weights = leggauss(per_panel)
    parts = []
    for inner, index in itertools.pairwise([0, *sorted(set(indices))]):
        top = np.sqrt(1 - (inner / index) ** 2)
        cosine = top * (nodes + 1) / 2
        parts.append([index * np.sqrt(1 - cosine**2), index**2 * cosine * top * weights / 2])
    return np.concatenate(parts, axis=1)


class PlainLayer:
    def __init__(self, layer, invariant, etendue, orders, q, s):
        mua, mus, g, self.n, self.thickness = layer
        self.present = invariant < self.n
        sine = invariant[self.present] / self.n
        mu = np.sqrt(1 - sine**2)
        self.weight, size = etendue[self.present] / (self.n**2 * mu), sine.size
        degree = np.arange(max(int(1.5 * size), orders) + 1)
        peak = abs(g) ** (degree[-1] + 1) * (g > 0)
        moments, mus = (g**degree - peak) / (1 - peak), mus * (1 - peak)
        self.rate = mua + mus + s * self.n / LIGHT_SPEED
        functions = assoc_legendre_p_all(degree[-1], orders, mu, norm=True)[0]
        links = (np.eye(orders + 1, k=1) - np.eye(orders + 1, k=-1)) / 2
        links[0, 1:2] = 1
        loss = np.kron(q * links, np.diag(sine)) + self.rate * np.eye(size * (orders + 1))
        operators, sources = [loss.copy(), loss.copy()], np.zeros((2, len(loss)))
        for m, parity in itertools.product(range(orders + 1), (0, 1)):
            own, used = slice(m * size, (m + 1) * size), slice(m + parity, None, 2)
            terms = functions[used, m].T * moments[used]
            kernel = 2 * terms @ functions[used, m] * self.weight
            if m == parity == 0:
                kernel += np.diag(1 - kernel.sum(axis=1))
            operators[parity][own, own] -= mus * kernel
            if m == 0:
                sources[parity, own] = 2 * terms @ np.sqrt(degree[used] + 0.5)
        slowness = np.tile(1 / mu, orders + 1)
        even, odd = (slowness[:, None] * operator for operator in operators)
        sources *= mus * slowness / (sources[0, :size] @ self.weight)
        squares, sums = np.linalg.eig(np.linalg.inv(odd @ even))
        self.rates = 1 / np.sqrt(squares.astype(complex))
        differences = np.linalg.solve(odd, sums) * self.rates
        u = np.linalg.solve(
            odd @ even - self.rate**2 * np.eye(len(even)), odd @ sources[0] + self.rate * sources[1]
        )
        v = (even @ u - sources[0]) / self.rate
        self.modes, self.forced = (sums + differences, sums - differences), ((u + v) / 2, (u - v) / 2)

    def fall(self, rate, length):
        return np.exp(-rate * length) if np.isfinite(length) else 0 * rate

    def radiance(self, depth, upward, beam):
        """Its matrix on the amplitudes from the two faces, and the part that the beam forces."""
        lengths, sides = (depth, self.thickness - depth), (upward, 1 - upward)
        pairs = list(zip(sides, lengths, beam, strict=True))
        matrix = np.hstack([self.modes[side] * self.fall(self.rates, length) for side, length, _ in pairs])
        return matrix, sum(
            self.forced[side] * power * self.fall(self.rate, length) for side, length, power in pairs
        )


def transform(layers, q, *, outside=(1.0, 1.0), s=0.0, depths=(), per_panel=12, orders=8):
    """The reflectance, the transmittance and the fluence at the depths, unscattered light included."""
    indices = [outside[0], *(layer[3] for layer in layers), outside[1]]
    invariant, etendue = rays([n for n in indices if n <= max(indices[1:-1])], per_panel)
    orders = orders if q else 0
    stack = [PlainLayer(layer, invariant, etendue, orders, q, s) for layer in layers]
    normal = [fresnel(0, *pair) for pair in itertools.pairwise(indices)]
    across = [layer.fall(layer.rate, layer.thickness) for layer in stack]
    beam = np.zeros((len(stack), 2), complex)  # down from the top, and up from the bottom
    for _, i in itertools.product(range(40), range(len(stack))):
        above = beam[i - 1, 0] * across[i - 1] if i else 1
        below = beam[i + 1, 1] * across[i + 1] if i + 1 < len(stack) else 0
        beam[i, 0] = (1 - normal[i]) * above + normal[i] * beam[i, 1] * across[i]
        beam[i, 1] = (1 - normal[i + 1]) * below + normal[i + 1] * beam[i, 0] * across[i]

    starts = np.cumsum([0] + [2 * layer.rates.size for layer in stack])
    own = [slice(*ends) for ends in itertools.pairwise(starts)]
    system, known = np.zeros((starts[-1], starts[-1]), complex), np.zeros(starts[-1], complex)
    for (i, layer), upward in itertools.product(enumerate(stack), (0, 1)):
        rows = starts[i] + upward * layer.rates.size + np.arange(layer.rates.size)
        if upward and np.isinf(layer.thickness):
            system[rows, rows] = 1
            continue
        depth, j = layer.thickness if upward else 0, i + 2 * upward - 1
        mirrored = np.tile(fresnel(invariant[layer.present], layer.n, indices[j + 1]), orders + 1)
        terms = [(np.eye(rows.size), i, depth, upward), (-np.diag(mirrored), i, depth, 1 - upward)]
        if 0 <= j < len(stack):
            same = np.kron(np.eye(orders + 1), np.eye(invariant.size)[layer.present][:, stack[j].present])
            crossing = (1 - mirrored)[:, None] * same * (layer.n / stack[j].n) ** 2
            terms.append((-crossing, j, 0 if upward else stack[j].thickness, upward))
        for factor, k, at, direction in terms:
            matrix, forced = stack[k].radiance(at, direction, beam[k])
            system[rows, own[k]] += factor @ matrix
            known[rows] -= factor @ forced
    amplitudes = np.linalg.solve(system, known)

    def lowest_order(i, depth, upward):
        matrix, forced = stack[i].radiance(depth, upward, beam[i])
        return (matrix @ amplitudes[own[i]] + forced)[: stack[i].weight.size]

    results = []
    for end, depth, upward in (0, 0, 1), (-1, stack[-1].thickness, 0):
        layer = stack[end]
        passed = (1 - fresnel(invariant[layer.present], layer.n, outside[end])) * etendue[layer.present]
        scattered = passed @ lowest_order(end, depth, upward) / layer.n**2 if np.isfinite(depth) else 0
        results.append(scattered + (1 - normal[end]) * beam[end, upward] * across[end])
    faces = np.cumsum([0] + [layer.thickness for layer in stack])
    for z in depths:
        i = np.searchsorted(faces[1:-1], z, side="right")
        layer, depth = stack[i], z - faces[i]
        direct = beam[i] @ [layer.fall(layer.rate, depth), layer.fall(layer.rate, layer.thickness - depth)]
        results.append(layer.weight @ (lowest_order(i, depth, 0) + lowest_order(i, depth, 1)) + direct)
    return np.array(results) if s else np.real(results)


def against_radius(layers, radii, *, within=False, **settings):
    """(radius, result of `transform`): per area at the radii, or else summed `within` them."""
    slowest = min(np.sqrt(3 * mua * (mua + mus * (1 - g))) for mua, mus, g, _, _ in layers)
    panels = int(np.ceil(np.arcsinh(90 / (min(radii) * slowest)) / 1.3))
    nodes = chebyshev.chebpts1(14)
    places = slowest * np.sinh(1.3 * (np.arange(panels)[:, None] + (nodes + 1) / 2))
    series = [chebyshev.chebfit(nodes, [transform(layers, q, **settings) for q in row], 13) for row in places]
    x, weights = leggauss(200)
    q = slowest * np.sinh(1.3 * (np.arange(panels)[:, None] + (x + 1) / 2)).ravel()
    steps = 0.65 * np.hypot(q, slowest) * np.tile(weights, panels)
    values = np.concatenate([chebyshev.chebval(x, each).T for each in series])
    radius = np.asarray(radii, float)[:, None]
    kernel = radius * j1(q * radius) if within else q * j0(q * radius) / (2 * np.pi)
    return (kernel * erfc((q * radius - 50) / 10) / 2 * steps) @ values
