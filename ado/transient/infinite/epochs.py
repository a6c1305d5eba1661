"""The light in ranges of the path, an epoch at a time. In an epoch the path grows by a factor of two.

Early light is small and sharp, and late light is wide and smooth, so each epoch has waves of its own.
While a front is left, the sum of waves converges only under a window, and several windows show the error.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import i0

from ado.medium import Medium
from ado.numerics import Array
from ado.sources import IsotropicPoint
from ado.transient.infinite.evolution import Paths, evolved, reach, turning_rates
from ado.transient.infinite.places import Places
from ado.transient.infinite.waves import Waves

RESOLUTIONS = (170.0, 340.0, 680.0)
"""The highest wave number times the radius that the waves fill."""

# Each window's steepness, and the share of it that is flat. A steep one is better far from a front and
# worse near it, and a flat one is best when the front has almost gone.
_WINDOWS = ((9.0, 0.0), (16.0, 0.0), (28.0, 0.0), (12.0, 0.5))
_CUTS = np.array([1, 0.88, 0.75, 0.62])
_VALUES_AT_ONCE = 10_000_000
_LAST_PATH = 100.0  # in absorption lengths after a range starts


class Light(NamedTuple):
    """Arrays (place, range). `floor` is the part of the error that no finer resolution removes."""

    value: Array
    error: Array
    floor: Array


def light_between(medium: Medium, places: Places, lower: Array, upper: Array, resolution: float) -> Light:
    """The integral over each range of the path, or the value where its bounds are equal. lower > 0."""
    last = np.minimum(upper, lower + _LAST_PATH / medium.mua) if medium.mua else upper
    total = _unscattered(medium, places, lower, upper)
    first_epoch, last_epoch = np.floor(np.log2(lower)), np.ceil(np.log2(last)) - 1
    for epoch in np.arange(first_epoch.min(), max(first_epoch.max(), last_epoch.max()) + 1):
        ranges = np.flatnonzero((first_epoch <= epoch) & (epoch <= np.maximum(first_epoch, last_epoch)))
        if not ranges.size:
            continue
        bounds = np.clip(np.array([lower[ranges], last[ranges]]), 2**epoch, 2 ** (epoch + 1))
        pieces, piece = np.unique(bounds, axis=1, return_inverse=True)
        spread = csr_array((np.ones(ranges.size), (piece, ranges)), (pieces.shape[1], lower.size))
        light = _in_one_epoch(medium, places, Paths(*pieces), resolution)
        for whole, part in zip(total, light or (), strict=False):
            whole += part @ spread
    return total


def light_until(medium: Medium, places: Places, upper: Array, resolution: float) -> Light:
    """The integral from the start of the pulse to each finite path. It is poor near the source."""
    total = _unscattered(medium, places, np.zeros_like(upper), upper)
    epochs = np.ceil(np.log2(upper))
    for epoch in np.unique(epochs):
        ranges = epochs == epoch
        light = _in_one_epoch(medium, places, Paths(0 * upper[ranges], upper[ranges]), resolution)
        for whole, part in zip(total, light or (), strict=False):
            whole[:, ranges] += part
    return total


def _unscattered(medium: Medium, places: Places, lower: Array, upper: Array) -> Light:
    light = Light(*np.zeros((3, places.nearest.size, lower.size)))
    if not places.reads_unscattered:
        light.value[:] = places.unscattered(medium, lower, upper)
        light.error[:] = light.floor[:] = 1e-13 * light.value
    return light


def _in_one_epoch(medium: Medium, places: Places, paths: Paths, resolution: float) -> Light | None:
    """None stands for no light."""
    if places.nearest.min() >= paths.longest or not (medium.mus or places.reads_unscattered):
        return None
    if not paths.from_start and turning_rates(medium)[1:].min() * paths.shortest > 60:
        resolution = RESOLUTIONS[0]  # the front has gone, and these waves hold all the light
    waves, read = places.reading(reach(medium, paths.longest), resolution)
    beam = not isinstance(places.source, IsotropicPoint)
    moments, rounding = evolved(medium, waves.k, paths, beam=beam, unscattered=places.reads_unscattered)

    shells = waves.k**2 * np.gradient(waves.k) / (2 * np.pi**2)
    floor = np.sqrt(shells**2 @ rounding**2)
    highest = waves.k > 0.9 * waves.highest
    left_out = shells[highest] @ np.tensordot(2 * np.arange(len(moments)) + 1, np.abs(moments[:, highest]), 1)
    resolved = (left_out < 30 * floor).all()

    light = Light(*np.zeros((3, places.nearest.size, paths.upper.size)))
    windows = 1 if resolved else _CUTS.size
    step = max(
        1, _VALUES_AT_ONCE // (windows * max(places.nearest.size, 2 * waves.sizes.size, moments[..., 0].size))
    )
    for start in range(0, paths.upper.size, step):
        part = slice(start, start + step)
        amplitudes = waves.amplitudes(moments[..., part])
        if resolved:
            light.value[:, part], light.error[:, part] = read(amplitudes), left_out[part]
        else:
            light.value[:, part], light.error[:, part] = _windowed(waves, read, amplitudes)
    light.floor[:] = light.error + floor if resolved else floor
    light.error[:] += floor
    for array in light:
        array *= places.nearest[:, None] < paths.upper
    return light


def _windowed(waves: Waves, read: Callable[[Array], Array], amplitudes: Array) -> tuple[Array, Array]:
    """Each value under the window that suits it best, and how far it moves when that window is narrowed."""
    best = None
    sizes, shell = np.unique(waves.sizes / waves.highest, return_inverse=True)
    for steepness, flat in _WINDOWS:
        windows = _window(steepness)((sizes[:, None] / _CUTS - flat) / (1 - flat))[shell]
        stacked = amplitudes[..., None, :] * windows.reshape(-1, *[1] * (amplitudes.ndim - 2), _CUTS.size, 1)
        values = read(stacked.reshape(*amplitudes.shape[:-1], -1)).reshape(-1, *stacked.shape[-2:])
        value, error = values[:, 0], 2 * np.abs(values[:, 1:] - values[:, :1]).max(axis=1)
        if best is not None:
            value, error = np.where(error < best[1], value, best[0]), np.minimum(error, best[1])
        best = value, error
    assert best is not None
    return best


@cache
def _window(steepness: float) -> Callable[[Array], Array]:
    """A step from 1 at 0 to 0 at 1 whose slope is Kaiser's window, which rings least for its width."""
    slope = np.polynomial.Chebyshev.interpolate(
        lambda x: i0(2 * steepness * np.sqrt(x * (1 - x))), 60, domain=(0, 1)
    )
    rest = slope.integ(lbnd=1)
    step = rest / rest(0)
    return lambda x: np.where(x < 1, step(np.clip(x, 0, 1)), 0)
