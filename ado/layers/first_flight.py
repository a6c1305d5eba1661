"""The light that leaves a stack on its first flight: from a point source, or from the beam's first collision.

It draws the sharpest rings. But it keeps its azimuth, so its Laplace transform in the radius is a closed
form, which is cheap enough to be inverted far more finely than the rest.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ado.layers.bent_equations import scattered_from_beam
from ado.layers.bent_rays import BentRays
from ado.layers.bounces import Bounces
from ado.layers.channels import Channels, ExitCones
from ado.layers.detectors import Detectors
from ado.layers.excitation import Excitation, decay
from ado.layers.hankel import RULES, Lattice, window
from ado.layers.places import Annuli, Points
from ado.layers.system import Directions
from ado.numerics import Array
from ado.problem.phase import has_closed_form

_FINER = 5
"""The rays of the fine inversion, over those of the level."""
_SHARPNESS = 70
"""For each of the level's azimuths, the phase at the radius at which its Fourier series is cut off."""
_PERIOD, _DAMPING = 4, 16
"""That series' period over the radius, and the damping over it that keeps the next period's light away."""
_BLOCK = 50_000


def can_sharpen(detectors: Detectors, directions: Directions) -> bool:
    channels, media = detectors.channels, (layer.medium for layer in detectors.request.stack.layers)
    return (
        isinstance(channels, ExitCones)
        and set(channels.cuts) <= {panel.index for panel in directions.panels}
        and isinstance(detectors.places, Points | Annuli)
        and not (detectors.source.profile.width or detectors.slanted)
        and (detectors.source.spread.isotropic or all(has_closed_form(m.phase) for m in media if m.mus))
    )


def sharpening(detectors: Detectors, directions: Directions, lattice: Lattice) -> Array:
    """(rule, place, channel): the first flight, less what the level's rays and lattice make of it."""
    places, n = detectors.places, max(layer.medium.n for layer in detectors.request.stack.layers)
    assert isinstance(places, Points | Annuli)
    own = BentRays.within(directions.panels, directions.orders, n)
    fine = BentRays.within(tuple(replace(one, count=_FINER * one.count) for one in directions.panels), 1, n)

    def leaving(rays: BentRays, rates: Array) -> Array:
        def read(channels: Channels) -> Array:
            assert isinstance(channels, ExitCones)
            blocks = np.array_split(rates, math.ceil(rates.size * rays.root.size / _BLOCK))
            power = np.concatenate([_leaving(channels.excitation, rays, block) for block in blocks], axis=1)
            return channels.of_rays(power, rays.ends)

        return detectors.table(read)

    rings = isinstance(places, Annuli)
    served = (places.radii >= 0.9 * detectors.finest) & (places.radii <= detectors.farthest)
    if not served.any():
        return np.zeros(())
    radii = np.outer([rule.stretch for rule in RULES], places.radii[served])
    blurred = leaving(own, 1j * lattice.wave_numbers).real
    change = np.zeros((len(RULES), served.size, blurred.shape[1]))
    change[:, served] = _against_radius(
        lambda p: leaving(fine, p), radii, _SHARPNESS * directions.orders, rings
    )
    weights = (lattice.outside if rings else lattice.densities)(places.profile, places.radii[served])
    change[:, served] -= weights @ blurred
    if isinstance(places, Annuli):
        change[:, places.radii == 0] = leaving(fine, np.zeros(1)).real - blurred[0]
        return places.between(change)
    return change


def _leaving(excitation: Excitation, rays: BentRays, rates: Array) -> Array:
    """(face, rate, ray): the power, times exp(−rate × the distance that it has come along x)."""
    stack, beam = excitation.stack, excitation.beam(np.zeros(1))
    indices = [
        stack.n_above,
        *(stack.layers[part.layer].medium.n for part in excitation.slices),
        stack.n_below,
    ]
    across = np.zeros((len(excitation.slices), rates.size, rays.root.size), complex)
    sent = np.zeros((len(across), 2, *across.shape[1:]), complex)
    for i, (layer, _, thickness) in enumerate(excitation.slices):
        medium = stack.layers[layer].medium
        inside = rays.inside(medium.n)
        held = slice(inside.root.size)
        fading = (medium.mut + rates[:, None] * inside.across) / inside.cosine(medium.n)
        across[i, :, held] = decay(fading, thickness)
        if excitation.spread.isotropic and layer == excitation.source_layer:
            sent[i, int(i != layer), :, held] = inside.solid_angles / (4 * np.pi)
        elif excitation.spread.collimated and medium.mus:
            forwards, backwards = medium.mus * scattered_from_beam(medium.phase, inside)
            forwards = forwards * _in_step(fading, medium.mut, thickness)
            backwards = backwards * _in_step(fading + medium.mut, 0.0, thickness)
            sent[i, 0, :, held] = beam.down[0, i] * forwards + beam.up[0, i] * backwards
            sent[i, 1, :, held] = beam.up[0, i] * forwards + beam.down[0, i] * backwards
    return Bounces([rays.reflectivity(*pair) for pair in pairwise(indices)], list(across)).follow(list(sent))[
        1
    ]


def _in_step(first: Array, second: float, length: float) -> Array:
    """∫ exp(−first × z − second × (length − z)) dz over the length."""
    if length == math.inf:
        return 0 * first if second else 1 / first
    gap = np.where(first.real > second, first - second, second - first) + 1e-300
    return np.exp(-np.where(first.real > second, second, first) * length) * -np.expm1(-gap * length) / gap


def _against_radius(
    transform: Callable[[Array], Array], radii: Array, sharpness: float, rings: bool
) -> Array:
    """(..., channel): the power beyond each radius, or that per area, from its Laplace transform."""
    whole = transform(np.zeros(1, complex)).real
    result, radii, shape = np.zeros((radii.size, whole.size)), radii.ravel(), radii.shape
    octaves = 2 ** np.ceil(np.log2(radii))
    turns = np.arange(math.ceil(sharpness * _PERIOD / np.pi))
    fading = window(2 * turns / turns.size) * np.where(turns, 2, 1)
    for octave in np.unique(octaves):
        chosen, period = octaves == octave, _PERIOD * octave
        p = (_DAMPING + 2j * np.pi * turns) / period
        values = (whole - transform(p)) / p[:, None] if rings else transform(p)
        result[chosen] = ((np.exp(np.outer(radii[chosen], p)) * fading / period) @ values).real
    return (result if rings else result / (2 * np.pi * radii[:, None])).reshape(*shape, whole.size)
