"""Tables of rings, with their coordinates rounded as people print them."""

from collections.abc import Callable

import numpy as np

from adobench.base.text.units import MILLIMETRES
from adobench.model.cells import Cells

PRINTINGS: dict[str, Callable[[float], str]] = {
    "%g": lambda value: f"{value:g}",
    "two decimals": lambda value: f"{value:.2f}",
    "float32": lambda value: f"{float(np.float32(value)):.18e}",
}


def print_rings(
    cells: Cells, fluence: np.ndarray, printing: str, unit: str, *, centres: bool
) -> tuple[str, tuple[float, ...] | None]:
    """A CSV file's text, with the rings' centres or their bounds; and for centres the `bin_size` to give."""
    size = MILLIMETRES[unit]
    columns: dict[str, np.ndarray] = {}
    for name, (lower, upper) in cells.bounds.items():
        columns |= {name: cells.centres(name)} if centres else {f"{name}_min": lower, f"{name}_max": upper}
    lines = [",".join([*(f"{name} ({unit})" for name in columns), f"fluence (1/{unit}^2)"])]
    for *place, value in zip(
        *(a.ravel() for a in np.broadcast_arrays(*columns.values(), fluence)), strict=True
    ):
        lines.append(",".join([*(PRINTINGS[printing](at / size) for at in place), f"{value * size**2:.5e}"]))
    steps = tuple(float(cells.widths(name).mean()) / size for name in cells.bounds)
    return "\n".join(lines) + "\n", steps if centres else None
