"""What a study asks for. Each product is one figure with its data, and `name` is the stem of its files."""

import math
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adobench.model.case import Case
from adobench.model.identity import digest

Array = NDArray[np.float64]
Axis = tuple[float, ...]

_MOST_FILLING = 100


class Order(NamedTuple):
    """The printed method's l_max and N."""

    lmax: int
    ordinates: int

    def __str__(self) -> str:
        return f"({self.lmax}, {self.ordinates})"


@dataclass(frozen=True)
class Sampling:
    """How much Monte Carlo to run: a number of photons, or else as many as a target relative error takes."""

    estimator: str = "reuse"
    seed: int = 0
    photons: int | None = None
    target_error: float | None = None
    shard_photons: int | None = None


@dataclass(frozen=True)
class Bins:
    """Bins of one width about ascending centres. They may have gaps between them, but do not overlap.

    With `filled`, their grid starts at `floor` and cuts the gaps into bins of about that width too.
    """

    centres: Axis
    width: float
    floor: float = -np.inf
    filled: bool = False

    @property
    def lower(self) -> Array:
        return self._bound(-self.width / 2)

    @property
    def upper(self) -> Array:
        return self._bound(self.width / 2)

    @property
    def edges(self) -> Array:
        """The edges of a grid that has these bins among its own."""
        edges = np.union1d(self.lower, self.upper)
        if self.filled:
            most = max(1, _MOST_FILLING // len(self.centres))
            for start, stop in zip([self.floor, *self.upper[:-1]], self.lower, strict=True):
                pieces = min(math.ceil((stop - start) / self.width - 1e-6), most)
                edges = np.union1d(edges, np.linspace(start, stop, pieces + 1)[:-1])
        return edges

    @property
    def indices(self) -> NDArray[np.intp]:
        """Which bins of that grid these are."""
        return np.searchsorted(self.edges, self.lower)

    def _bound(self, offset: float) -> Array:
        bounds = np.array(self.centres) + offset
        if offset < 0:  # Bins that touch get the very same edge, whatever the rounding.
            touching = np.abs(bounds[1:] - self.upper[:-1]) < 1e-6 * self.width
            bounds[1:][touching] = self.upper[:-1][touching]
        return np.maximum(bounds, self.floor)


@dataclass(frozen=True)
class Product:
    kind: ClassVar[str]
    name: str = field(compare=False)
    case: Case

    @property
    def rtol(self) -> float:
        """What is asked of the exact solver."""
        return 1e-8

    @property
    def identity(self) -> str:
        """Equal exactly when the deterministic values are: no name and no Monte Carlo setting enters it."""
        return digest(self.kind, self)


@dataclass(frozen=True)
class Simulated(Product):
    """Monte Carlo against the exact solution, averaged over the same rings about the z axis."""

    quantity: ClassVar[str] = "fluence"
    rho: Bins
    z: Bins
    sampling: Sampling = field(compare=False)

    @property
    def shown(self) -> tuple[NDArray[np.intp], ...]:
        """Indexes the rings that were asked for in the grid, which also has the gaps between them."""
        return np.ix_(self.rho.indices, self.z.indices)


@dataclass(frozen=True)
class Comparison(Simulated):
    """The figure shows the rings asked for. The verdict takes all from the axis, where faults show most.

    `yardstick_photons` is the size of a classic run that shows how many classic photons this one is worth.
    """

    kind = "comparison"
    printed: Order | None
    yardstick_photons: int | None = field(compare=False)

    @property
    def rtol(self) -> float:
        """Less for wide or off-axis beams, whose averages cost far more, and for a table's kinks."""
        source = self.case.source
        narrow = source.is_axial and all(emitter.size is None for emitter in source.emitters)
        return 1e-6 if narrow and self.case.medium.phase.kind != "table" else 1e-4


@dataclass(frozen=True)
class Radiance(Simulated):
    kind = quantity = "radiance"
    polar_bins: int
    azimuth_bins: int

    @property
    def rtol(self) -> float:
        """Less within ten mean free paths of the axis, where the solver falls short of 1e-4."""
        return 1e-4 if self.rho.lower[0] * (self.case.medium.mut) >= 10 else 1e-3

    @property
    def mu_edges(self) -> Array:
        """Even in the polar angle, as a polar plot shows them."""
        return -np.cos(np.linspace(0, np.pi, self.polar_bins + 1))

    @property
    def phi_edges(self) -> Array:
        return np.linspace(0, np.pi, self.azimuth_bins + 1)


@dataclass(frozen=True)
class Convergence(Product):
    """The printed method along z: `by_ordinates` at one l_max, and `orders` with both raised."""

    kind = "convergence"
    rho: float
    z: Axis
    by_ordinates: tuple[Order, ...]
    orders: tuple[Order, ...]


@dataclass(frozen=True)
class FluenceMap(Product):
    kind = "map"
    rho: Axis
    z: Axis


@dataclass(frozen=True)
class ValidityMap(FluenceMap):
    kind = "validity"


@dataclass(frozen=True)
class Cost(Product):
    kind = "cost"
    rho: Bins
    z: Bins
    orders: tuple[Order, ...]
    photons: tuple[tuple[str, tuple[int, ...]], ...]  # for each estimator
    seed: int


@dataclass(frozen=True)
class Spectrum(Product):
    kind = "spectrum"
    order: Order
