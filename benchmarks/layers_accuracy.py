"""The layered solver at its default tolerances against independent values, and how honest its `error` is.

Usage: python benchmarks/layers_accuracy.py [reference] [deep] [pulses]. All three take about 20 minutes.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import hardware
import numpy as np

import ado

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "layers"))
from stacks import reference_groups, solve_group

MEDIA = 12
#: The kind of value, its tolerance, what was found, the other value, and that one's own error.
Trial = tuple[str, float, ado.Estimate, np.ndarray, np.ndarray]


def reference() -> Iterator[Trial]:
    """tests/data/layers.csv, whose error is taken for twice that which it states."""
    for rows in reference_groups().values():
        axes, values = rows.iloc[0]["axes"], np.array(rows["value"])
        rtol = 1e-4 if "time" in axes or "frequency" in axes else 1e-5
        doubt = 2 * np.array(rows["relative_error"]) * abs(values)
        yield f"reference rows: {axes.replace(' ', ', ')}", rtol, solve_group(rows), values, doubt


def _random_media(count: int) -> Iterator[tuple[ado.Medium, float, type]]:
    """With a transport mean free path of 1 mm, the length over which the light fades, and a source."""
    rng = np.random.default_rng(0)
    for number, albedo in enumerate(1 - np.geomspace(0.95, 0.002, count)):
        g = rng.uniform(-0.5, 0.95)
        mut = 1 / (1 - albedo * g)
        medium = ado.Medium(mut * (1 - albedo), mut * albedo, ado.HenyeyGreenstein(g))
        yield medium, max((3 * medium.mua) ** -0.5, 1), (ado.PencilBeam, ado.IsotropicPoint)[number % 2]


def deep() -> Iterator[Trial]:
    """A source far below the surface, against the solver of the infinite medium, which shares no step."""
    for medium, fading, kind in _random_media(MEDIA):
        stack, depth = ado.Stack([ado.Layer(medium)]), 40 * fading
        rho, z = np.geomspace(1, 12 * fading, 6)[:, None], np.array([-1.0, 0.5, 3])
        other = ado.fluence(medium, rho, z, source=kind())
        found = ado.fluence(stack, rho, z + depth, source=kind((0, 0, depth)))
        yield f"deep {kind.__name__}: points", 1e-5, found, other.value, other.error
        edges = np.array([0, 0.2, 0.5, 1, 2, 4])[:, None]
        other = ado.ring_average(medium, edges[:-1], edges[1:], z, z + 0.5, source=kind())
        rings = edges[:-1], edges[1:], z + depth, z + depth + 0.5
        found = ado.ring_average(stack, *rings, source=kind((0, 0, depth)))
        yield f"deep {kind.__name__}: rings", 2e-4, found, other.value, other.error


def pulses() -> Iterator[Trial]:
    """The same after a pulse: from 5 transport times after the front, and in gates."""
    media, depth, per_mm = list(_random_media(MEDIA)), 150, 1 / 299.792458e9
    # The margin in the error of a buried source was taken from the first four. The others test it.
    for number, distance in [(4, 3), (6, 3), (8, 3), (11, 3), (5, 1.5), (7, 5), (9, 2), (10, 8)]:
        medium, _, kind = media[number]
        stack, rho, z = ado.Stack([ado.Layer(medium)]), 0.8 * distance, 0.6 * distance
        points = per_mm * np.geomspace(distance + 5, min(12 / medium.mua, 200), 8)
        gates = ado.Bins.from_edges(per_mm * np.array([0, 5, 10, 20, 40]) * max(distance / 4, 1))
        for name, rtol, time in [("instants", 1e-4, points), ("gates", 1e-3, gates)]:
            other = ado.fluence(medium, rho, z, time=time, source=kind(), rtol=1e-6)
            found = ado.fluence(stack, rho, depth + z, time=time, source=kind((0, 0, depth)))
            yield f"deep source, pulse: {name}", rtol, found, other.value, other.error


def main(parts: list[str]) -> None:
    warnings.simplefilter("ignore", ado.AccuracyWarning)
    columns = defaultdict(list)
    for part in parts or ["reference", "deep", "pulses"]:
        for name, rtol, found, other, doubt in globals()[part]():
            difference, error, doubt = (
                abs(each / other).ravel() for each in (found.value - other, found.error, doubt)
            )
            columns[name].append([difference, error, doubt, np.full(error.size, rtol)])
            print(f"{name}: {difference.max():.1e}", file=sys.stderr, flush=True)
    print(
        "| Values | Number | Median difference | Largest | Missed rtol | Of those, unwarned | Error "
        "exceeded | By at most |"
    )
    print("|---" * 8 + "|")
    for name, trials in columns.items():
        difference, error, doubt, rtol = np.hstack(trials)
        missed, exceeded = difference > rtol + doubt, difference > error + doubt
        factor = f"{((difference - doubt) / error).max():.1f} times" if exceeded.any() else ""
        counts = f"{missed.sum()} | {(missed & (error <= rtol)).sum()} | {exceeded.sum()} | {factor}"
        print(f"| {name} | {error.size} | {np.median(difference):.0e} | {difference.max():.0e} | {counts} |")
    print(f"\n{hardware.describe()}")


if __name__ == "__main__":
    main(sys.argv[1:])
