"""By what fraction a finite box, or a finite time gate, can change the fluence in an infinite medium.

Both are estimates from diffusion theory with a margin. They choose cells and widen the tolerance, and never
correct a value.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from adobench.engines.diffusion import attenuation, diffuse_sources, transport_coefficient
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.readers.recording import Recording

_MARGIN = 1.5
_CYLINDER = 8  # how many flat faces a cylinder's wall counts as


def edge_bias(cells: Cells, case: Case, edge: str) -> np.ndarray:
    """A face that absorbs takes away, and one that reflects adds, at most the light of the source's image."""
    if edge not in ("wall", "cyclic"):
        return np.zeros(())
    names = ("rho", "z") if "rho" in cells else ("x", "y", "z")
    centres = [cells.centres(name).astype(np.float32) for name in names]
    if "time" in cells:
        # In a gate, light has not had the time to spread further than this Gaussian.
        reach = cells.bounds["time"][1] * case.medium.speed
        inverse_width = (3 * transport_coefficient(case) / (4 * reach)).astype(np.float32)
    else:
        decay = attenuation(case)
    direct, images = np.zeros((2, *cells.shape), np.float32)
    sources = [(weight, point[-len(names) :], size) for weight, point, size in diffuse_sources(case, 2)]
    # Dividing by the light of the nearest source keeps far cells from underflowing.
    nearest = np.min([_distance(centres, point) for _, point, _ in sources], axis=0)
    core = 1 / transport_coefficient(case)

    def light(point: np.ndarray, closer: float = 0) -> np.ndarray:
        distance = np.maximum(_distance(centres, point) - np.float32(closer), nearest)
        if "time" in cells:
            return np.exp((nearest**2 - distance**2) * inverse_width)
        return np.exp((nearest - distance) * np.float32(decay)) / np.maximum(distance, np.float32(core))

    for weight, point, size in sources:
        direct += np.float32(weight) * light(point)
        for count, image in _images(cells, names, point, cyclic=edge == "cyclic"):
            images += np.float32(weight * count) * light(image, size)
    return np.minimum(_MARGIN * images / np.maximum(direct, np.float32(1e-30)), 1)


def gate_bias(cells: Cells, case: Case, longest_path: float) -> np.ndarray:
    """The share of the fluence that would arrive after the gate has closed."""
    if math.isinf(longest_path):
        return np.zeros(())
    names = [name for name in cells.bounds if name in ("r", "rho", "x", "y", "z")]
    centres = [cells.centres(name).astype(np.float32) for name in names]
    distance = np.zeros((), np.float32)
    for emitter in case.source.emitters:
        away = _distance(
            centres,
            np.array([dict(zip("xyz", emitter.position, strict=True)).get(name, 0) for name in names]),
        )
        distance = np.maximum(distance, away + np.float32(emitter.size or 0))
    # Behind a beam the light must first turn round, so count two transport mean free paths more.
    transport = transport_coefficient(case)
    nodes = np.linspace(0, float(distance.max()), 500)
    a = (nodes + 2 / transport) * math.sqrt(3 * transport / (4 * longest_path))
    b = math.sqrt(case.medium.mua * longest_path)
    late = (special.erfc(b - a) - np.exp(-((a - b) ** 2)) * special.erfcx(a + b)) / 2
    late[nodes >= longest_path] = 1
    return np.interp(distance, nodes, np.clip(_MARGIN * late, 0, 1)).astype(np.float32)


def outermost(cells: Cells, *, layered: bool = False) -> np.ndarray:
    """The cells at either end of a coordinate's range, but for those beyond which there is no light."""
    outer = np.zeros(cells.shape, dtype=bool)
    for axis, (lower, upper) in zip(cells.axes, cells.bounds.values(), strict=True):
        if axis.measure and np.ptp(lower) > 0:
            least = 0 if layered and axis.name == "z" else axis.least
            most = math.pi / 2 * (1 - 1e-6) if axis.name == "angle" else math.inf
            outer |= ((upper == upper.max()) & (upper < most)) | ((lower == lower.min()) & (lower > least))
    return outer


def late_tally(recording: Recording, exact: np.ndarray) -> np.ndarray | float:
    """By how much each gate of a volume may be off, if a voxel's light is tallied when the photon leaves it.

    MCX does that, which delays the light by about half of a photon's stay in the voxel.
    """
    cells, voxel = recording.field.cells, recording.setup.voxel
    if not (voxel and cells.is_grid and tuple(cells.bounds) == ("x", "y", "z", "time")):
        return 0.0
    media = recording.case.geometry.media
    transport = np.array([transport_coefficient(Case("", medium)) for medium in media])
    delay = voxel * (0.5 + 0.1 * voxel * transport) / [medium.speed for medium in media]
    delay = delay[recording.case.geometry.layer_at(cells.centres("z"))]
    # What crosses each edge between gates. The geometric mean errs high where the light rises or falls fast.
    size = np.abs(exact)
    crossing = np.concatenate(
        [0 * size[..., :1], np.sqrt(size[..., 1:] * size[..., :-1]), size[..., -1:]], -1
    )
    return _MARGIN * delay / cells.widths("time") * np.abs(np.diff(crossing))


def _images(
    cells: Cells, names: tuple[str, ...], point: np.ndarray, *, cyclic: bool
) -> Iterator[tuple[float, np.ndarray]]:
    for axis, name in enumerate(names):
        low, high = cells.bounds[name][0].min(), cells.bounds[name][1].max()
        places = [2 * high - point[axis], 2 * low - point[axis]]
        if cyclic:
            places += [point[axis] + (high - low), point[axis] - (high - low)]
        for place in places[:1] if name == "rho" else places:
            yield _CYLINDER if name == "rho" else 1, np.where(np.arange(len(names)) == axis, place, point)


def _distance(centres: list[np.ndarray], point: np.ndarray) -> np.ndarray:
    return np.sqrt(sum((along - np.float32(at)) ** 2 for along, at in zip(centres, point, strict=True)))
