"""Mistakes planted in the textbook code of causes_walk.py, or in what is said about its runs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from causes_walk import walk

from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Medium, Stack
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.readers.recording import Recording, Setup, record

PHOTONS, BATCHES = 200_000, 10
TRUTH = {"mua": 0.5, "mus": 4.0, "g": 0.6}
HALF_SPACE = {"mua": 0.2, "mus": 4.0, "g": 0.6, "n": 1.4}
_SIDE = np.arange(-12.5, 13) * 0.4
GRIDS = {
    "rings": Cells.ring_grid(np.arange(14) * 0.4, np.arange(-12, 15) * 0.4),
    "voxels": Cells.voxels(_SIDE, _SIDE, np.arange(-12, 15) * 0.4),
    "shells": Cells.grid(r=np.arange(26) * 0.2),
    "R(rho)": Cells.grid(rho=np.arange(31) * 0.2),
}
# A point is a bin in radius and polar angle that is so small that its mean is the value at its centre.
_RADII, _ANGLES = 0.2 * 1.06 ** np.arange(52), np.radians(np.arange(0, 181, 10))
_POINTS = np.s_[::3, [2, 5, 9, 15]]
VOLUMES = ("rings", "voxels", "points")
EVERY = (*VOLUMES, "shells", "R(rho)")

Tweak = Callable[[np.ndarray, Cells], tuple[np.ndarray, Cells]]


@dataclass(frozen=True)
class Planted:
    """`kind` is the cause to be named, or empty if none should be. `stated` is what the user gets wrong."""

    kind: str
    columns: tuple[str, ...]
    bug: str = ""
    source: str = "pencil"
    stated: Callable[[dict], dict] = field(default=lambda truth: {})
    tweak: Tweak = field(default=lambda values, cells: (values, cells))

    def recordings(self, column: str) -> list[Recording]:
        is_surface = column == "R(rho)"
        source = "point" if column == "shells" else self.source
        found, errors, cells = _run(is_surface, source, self.bug)[column]
        values, cells = self.tweak(found, cells)
        said = (HALF_SPACE if is_surface else TRUTH) | {"source": source}
        said |= self.stated(said)
        medium = Medium(said["mua"], said["mus"], Phase("hg", (said["g"],)), said.get("n", 1))
        setup = Setup(source=Source.parse(said["source"]), photons=PHOTONS, edge="open")
        if is_surface:
            setup = replace(setup, stack=Stack((Layer(medium),)), quantity="reflectance")
        else:
            setup = replace(setup, mua=medium.mua, mus=medium.mus, phase=medium.phase)
        if errors is not None:
            errors = errors * values / np.where(found > 0, found, 1)
        elif cells.are_points:  # they were bins, and have no noise but what their error bars say
            share = GRIDS[column].volumes().ravel() * (1 if is_surface else TRUTH["mua"])
            errors = np.sqrt(values / share / PHOTONS)
        return [record(column, cells, values, setup, errors=errors)]


@cache
def _run(is_surface: bool, source: str, bug: str) -> dict[str, tuple[np.ndarray, np.ndarray | None, Cells]]:
    """Each kind of cells, from the same photons: the values, their errors if they have any, and the cells."""
    grids = {name: cells for name, cells in GRIDS.items() if (name == "R(rho)") == is_surface}
    sums = {name: np.zeros(cells.shape) for name, cells in grids.items()}
    polar = np.zeros((BATCHES, _RADII.size - 1, _ANGLES.size - 1))
    for photon, (x, y, z), weight in walk(
        PHOTONS, **(HALF_SPACE if is_surface else TRUTH), source=source, bug=bug
    ):
        at = {"x": x, "y": y, "z": z, "rho": np.sqrt(x * x + y * y), "r": np.sqrt(x * x + y * y + z * z)}
        for name, cells in grids.items():
            edges = [cells.edges(axis) for axis in cells.bounds]
            index = [(at[axis] - e[0]) / (e[1] - e[0]) for axis, e in zip(cells.bounds, edges, strict=True)]
            _add(sums[name], index, weight, nearest=bug == "rounded index")
        if not is_surface:
            radius = np.log(at["r"] / _RADII[0]) / np.log(_RADII[1] / _RADII[0])
            _add(polar, [photon % BATCHES, radius, np.arctan2(at["rho"], z) / _ANGLES[1]], weight)
    norm = PHOTONS * (1 if is_surface else TRUTH["mua"])
    run = {name: (sums[name] / cells.volumes() / norm, None, cells) for name, cells in grids.items()}
    volumes = np.outer(np.diff(_RADII**3), -np.diff(np.cos(_ANGLES))) * 2 * np.pi / 3
    batches = (polar * BATCHES / volumes / norm)[:, *_POINTS]
    radii, angles = (
        each[_POINTS] for each in np.meshgrid(_middles(_RADII), _middles(_ANGLES), indexing="ij")
    )
    points = Cells.at(rho=(radii * np.sin(angles)).ravel(), z=(radii * np.cos(angles)).ravel())
    errors = batches.std(axis=0, ddof=1).ravel() / np.sqrt(BATCHES)
    return run | {"points": (batches.mean(axis=0).ravel(), errors, points)}


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[1:] + edges[:-1]) / 2


def _add(sums: np.ndarray, index: list, weight: np.ndarray, *, nearest: bool = False) -> None:
    whole = [np.floor(each + 0.5 * (nearest and not axis)).astype(int) for axis, each in enumerate(index)]
    weight = weight * np.all([(i >= 0) & (i < n) for i, n in zip(whole, sums.shape, strict=True)], axis=0)
    sums += np.bincount(np.ravel_multi_index(whole, sums.shape, mode="clip"), weight, sums.size).reshape(
        sums.shape
    )


def times(factor: Callable[[Cells], np.ndarray | float]) -> Tweak:
    return lambda values, cells: (values * factor(cells), cells)


def _one_cell(rank: int, factor: float) -> Tweak:
    def tweak(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, Cells]:
        return np.where(values == np.sort(values, axis=None)[-rank], factor * values, values), cells

    return tweak


def _radius(cells: Cells) -> str:
    return "r" if "r" in cells else "rho"


def _outer_radius(cells: Cells) -> np.ndarray:
    (inner, outer), power = cells.bounds[_radius(cells)], 3 if "r" in cells else 2
    return (outer**power - inner**power) / (power * outer ** (power - 1) * (outer - inner))


def _centres(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, Cells]:
    places = {name: np.broadcast_to(cells.centres(name), cells.shape).ravel() for name in cells.bounds}
    return values.ravel(), Cells.at(**places)


def _overflowing(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, Cells]:
    """A smaller grid, whose outermost cells take all that lies beyond them."""
    light, edges = values * cells.volumes(), {}
    for axis, name in enumerate(cells.bounds):
        size = cells.shape[axis]
        first, last = (0, size // 2) if name in ("r", "rho") else (size // 4, size - size // 4)
        light = np.add.reduceat(light, [0, *range(first + 1, last)], axis)
        edges[name] = cells.edges(name)[first : last + 1]
    return light / Cells.grid(**edges).volumes(), Cells.grid(**edges)


def _scaled(name: str, by: float) -> Callable[[dict], dict]:
    return lambda truth: {each: truth[each] * by for each in name.split()}


ROUND = ("rings", "shells", "R(rho)")
BINNED = ("rings", "voxels", "shells", "R(rho)")
SURFACE = ("R(rho)",)
TEXTBOOK = {
    "not divided by the photon count": Planted("factor", EVERY, tweak=times(lambda _: PHOTONS)),
    "absorption per cm³": Planted("factor", (*VOLUMES, "shells"), tweak=times(lambda _: 1000 * TRUTH["mua"])),
    "source 0.2 mm off": Planted("shift", VOLUMES, stated=lambda _: {"source": "pencil:at=0,0,0.2"}),
    "order in memory": Planted("axes", VOLUMES[:2], tweak=lambda v, c: (v.ravel("F").reshape(v.shape), c)),
    "a point for a beam": Planted("source", VOLUMES, source="point", stated=lambda _: {"source": "pencil"}),
    "beam √2 times as wide": Planted(
        "width", (*VOLUMES, *SURFACE), source="gaussian:1", stated=lambda _: {"source": "gaussian:0.7071"}
    ),
    "source uniform in θ": Planted("emission", VOLUMES, "uniform theta", "point"),
    "mua 20 % off": Planted("mua", EVERY, stated=_scaled("mua", 1.2)),
    "mus 20 % off": Planted("mus", EVERY, stated=_scaled("mus", 1.2)),
    "mus′ for mus": Planted("reduced scattering", EVERY, stated=_scaled("mus", 0.4)),
    "sign of the scattering cosine": Planted("g", EVERY, "sign of the cosine"),
    "coefficients in 1/cm": Planted("lengths", EVERY, stated=_scaled("mua mus", 10)),
    "table in cm": Planted("lengths", ("points", *ROUND), tweak=lambda v, c: (100 * v, c.scaled(0.1))),
    "steps with log10": Planted("lengths", EVERY, "log10"),
    "weight cut-off without roulette": Planted("cut-off", EVERY, "cut-off"),
    "brightest cell 20 % low": Planted("saturation", VOLUMES[:2], tweak=_one_cell(1, 0.8)),
    "not divided by area or volume": Planted("quantity", ROUND, tweak=times(Cells.volumes)),
    "area from the outer radius": Planted("area", ROUND, tweak=times(_outer_radius)),
    "ring's number rounded": Planted("numbering", ("rings", *SURFACE), "rounded index"),
    "bins given as points": Planted("bins", ROUND, tweak=_centres),
    "overflow bins": Planted("edge", BINNED, tweak=_overflowing),
    "n 0.1 off": Planted("index", SURFACE, stated=lambda _: {"n": 1.5}),
    "no Fresnel's law": Planted("fresnel", SURFACE, "no Fresnel"),
    "no reflection inside": Planted("fresnel", SURFACE, "no reflection inside"),
    "indices swapped": Planted("fresnel", SURFACE, "indices swapped"),
    "no specular loss": Planted("entering", SURFACE, "no specular loss"),
    "azimuth from 0 to π": Planted("", (*VOLUMES, *SURFACE), "half of the azimuth"),
    "every scattering cosine is g": Planted("", EVERY, "fixed angle"),
    "new direction not rotated": Planted("", EVERY, "no rotation"),
    "exit taken beyond the surface": Planted("", SURFACE, "exit beyond the surface"),
    "a dim cell doubled": Planted("", VOLUMES, tweak=_one_cell(12, 2)),
}
