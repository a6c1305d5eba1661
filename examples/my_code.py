"""A small Monte Carlo code with one bug in it. It prints a half-space's reflectance against the radius."""

import numpy as np

MUA, MUS, G, N = 0.2, 4.0, 0.6, 1.4  # 1/mm, 1/mm, mean cosine, refractive index
PHOTONS = 300_000
edges = np.linspace(0, 6, 25)  # of the rings, in mm
rng = np.random.default_rng(1)


def fresnel(cos_in):
    """The chance that light which meets the surface from inside is reflected."""
    cos_out = np.sqrt(np.maximum(1 - N**2 * (1 - cos_in**2), 0))
    s = (N * cos_in - cos_out) / (N * cos_in + cos_out)
    p = (cos_in - N * cos_out) / (cos_in + N * cos_out)
    return (s**2 + p**2) / 2


def scatter(u):
    """New directions, by Henyey and Greenstein's phase function."""
    cos = (1 + G**2 - ((1 - G**2) / (1 - G + 2 * G * rng.random(len(u)))) ** 2) / (2 * G)
    across = np.cross(u, rng.standard_normal(u.shape))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    return u * cos[:, None] + across * np.sqrt(1 - cos**2)[:, None]


r, u = np.zeros((PHOTONS, 3)), np.tile([0.0, 0.0, 1.0], (PHOTONS, 1))  # positions and directions
weight = 1.0
tally = np.zeros(edges.size - 1)
while len(r):
    r += u * rng.exponential(1 / (MUA + MUS), (len(r), 1))
    out = r[:, 2] < 0
    escapes = out & (rng.random(len(r)) >= fresnel(np.abs(u[:, 2])))
    exits = r[escapes] - u[escapes] * (r[escapes, 2] / u[escapes, 2])[:, None]
    tally += weight * np.histogram(np.hypot(exits[:, 0], exits[:, 1]), edges)[0]
    r[out, 2], u[out, 2] = -r[out, 2], -u[out, 2]  # the others are mirrored back
    alive = ~escapes & (rng.random(len(r)) < MUS / (MUA + MUS))
    r, u = r[alive], scatter(u[alive])

print("rho_min,rho_max,reflectance")
for inner, outer, total in zip(edges[:-1], edges[1:], tally / PHOTONS, strict=True):
    print(f"{inner:g},{outer:g},{total / (np.pi * (outer**2 - inner**2)):.6g}")
