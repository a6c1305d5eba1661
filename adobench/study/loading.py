"""From a study's file to its products."""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.coordinates import parse_axis
from adobench.model.source import Source
from adobench.model.spelling import spell_number
from adobench.statistics.verdict import Criteria
from adobench.study import products
from adobench.study.document import Document, Place
from adobench.study.products import Axis, Bins, Order, Product, Sampling, digest

MOST_POINTS_ON_AN_AXIS = 2000
MOST_RINGS = 10_000
MOST_MAP_POINTS = 1_000_000
KINDS = ("comparison", "radiance", "convergence", "map", "cost", "spectrum")

P = TypeVar("P", bound=Product)


@dataclass(frozen=True)
class Study:
    """`criteria` are those of each comparison, and `settings` is all of the study as it was read."""

    name: str
    path: Path
    products: tuple[Product, ...]
    criteria: Criteria
    settings: Mapping[str, Any]

    @property
    def fingerprint(self) -> str:
        """Changes with any setting, and with any file that the study names."""
        return digest(self.name, self.settings, [product.identity for product in self.products])

    def of_kind(self, kind: type[P]) -> list[P]:
        return [product for product in self.products if isinstance(product, kind)]

    def __getitem__(self, name: str) -> Any:
        return {product.name: product for product in self.products}[name]


def load_study(path: Path, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and check a study. `overrides` replace its Monte Carlo settings, in every case."""
    document = Document.read(path)
    forced = Document.parse(json.dumps(overrides), "--config", part="monte_carlo").data if overrides else {}
    found = [
        product
        for number in range(len(document.data["cases"]))
        for product in _CaseReader(document, number, path.parent, forced).products()
    ]
    settings = document.data | ({"overrides": forced} if forced else {})
    _refuse_shared_files(document, found)
    try:
        criteria = Criteria(**settings.get("verdict", {}))
    except InputError as error:
        raise document.error(("verdict",), str(error)) from None
    criteria = criteria.shared_by(max(1, sum(isinstance(product, products.Simulated) for product in found)))
    return Study(settings.get("name", path.stem), path, tuple(found), criteria, settings)


def _refuse_shared_files(document: Document, found: list[Product]) -> None:
    """Letter case does not count, since some file systems ignore it."""
    first: dict[str, Product] = {}
    for product in found:
        other = first.setdefault(product.name.lower(), product)
        if other is not product:
            names = f"{other.case.name!r} and {product.case.name!r}"
            raise document.error(("cases",), f"{names} would share the files {product.name}.*; rename one")


def file_stem(name: str) -> str:
    """A name that is safe in any path. One that had to change gains a hash, so that it stays distinct."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_.-]+", "_", plain).strip("_.-")[:60]
    return stem if stem == name else f"{stem or 'case'}_{digest(name)[:6]}"


class _CaseReader:
    """Reads one entry of `cases`. Keys are paths below that entry."""

    def __init__(self, document: Document, number: int, folder: Path, forced: Mapping[str, Any]) -> None:
        self.document, self.forced = document, forced
        self.place: Place = ("cases", number)
        self.entry = document.data["cases"][number]
        self.stem = file_stem(self.entry["name"])
        earlier = document.data["cases"][:number]
        if any(entry["name"] == self.entry["name"] for entry in earlier):
            raise self.error(("name",), f"an earlier case is named {self.entry['name']!r} too")
        self.case = self._case(folder)

    def products(self) -> Iterator[Product]:
        if self.entry.keys().isdisjoint(KINDS):
            raise self.error((), f"asks for nothing; give it one or more of {', '.join(KINDS)}")
        for kind in KINDS:
            if kind in self.entry:
                yield from getattr(self, f"_{kind}")()

    def error(self, keys: Place, problem: str) -> InputError:
        return self.document.error((*self.place, *keys), problem)

    @contextmanager
    def _blaming(self, *keys: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(keys, str(error)) from None

    def _get(self, *keys: str | int) -> Any:
        value = self.entry
        for key in keys:
            value = value[key]
        return value

    def _case(self, folder: Path) -> Case:
        entry = self.entry
        if ("g" in entry) == ("phase" in entry):
            raise self.error((), "needs either phase, such as `phase: hg:0.9`, or g, but not both")
        for key, mua, mus in ("mua", entry["mua"], 0), ("mus", 1, entry["mus"]):
            with self._blaming(key):
                Case.parse("", mua, mus, "isotropic")
        with self._blaming("mua"):
            Case.parse("", entry["mua"], entry["mus"], "isotropic").require_steady_state()
        with self._blaming("source"):
            Case.parse("", 1, 1, "isotropic", entry.get("source", "pencil")).for_ado()
        with self._blaming("phase"):
            phase = entry["phase"] if "phase" in entry else f"hg:{entry['g']}"
            source = entry.get("source", "pencil")
            case = Case.parse(entry["name"], entry["mua"], entry["mus"], phase, source, folder=folder)
            case.for_ado()
            if entry.keys() & {"comparison", "radiance", "cost"}:
                case.for_montecarlo()
        return case

    def _comparison(self) -> Iterator[Product]:
        entry = self.entry["comparison"]
        rho, z = self._rings("comparison")
        rho = replace(rho, filled=True)
        printed = self._order("comparison", "printed") if "printed" in entry else None
        if printed:
            self._need_the_papers_beam("comparison", "printed")
            if rho.lower[0] == 0:
                raise self.error(
                    ("comparison", "printed"), "the printed method needs rings clear of the axis"
                )
        sampling, yardstick = self._sampling("comparison"), entry.get("yardstick_photons")
        yield products.Comparison(f"{self.stem}-comparison", self.case, rho, z, sampling, printed, yardstick)

    def _radiance(self) -> Iterator[Product]:
        entry = self.entry["radiance"]
        source = self.case.source
        if not source.is_axial or any(emitter.size is not None for emitter in source.emitters):
            raise self.error(("radiance",), "needs point sources on the z axis, or pencil beams along it")
        rho, z = self._rings("radiance")
        if len(rho.centres) > 4 or len(z.centres) > 4:
            raise self.error(
                ("radiance",), "takes at most 4 values of rho and 4 of z: each pair is a polar plot"
            )
        bins = entry.get("polar_bins", 12), entry.get("azimuth_bins", 6)
        yield products.Radiance(f"{self.stem}-radiance", self.case, rho, z, self._sampling("radiance"), *bins)

    def _convergence(self) -> Iterator[Product]:
        self._need_the_papers_beam("convergence")
        for number, entry in enumerate(self.entry["convergence"]):
            keys = ("convergence", number)
            if any(earlier["rho"] == entry["rho"] for earlier in self.entry["convergence"][:number]):
                raise self.error((*keys, "rho"), f"an earlier entry has rho {entry['rho']} too")
            by_ordinates = [
                self._checked(Order(entry["lmax"], n), *keys, "ordinates") for n in entry["ordinates"]
            ]
            name = f"{self.stem}-convergence-rho{spell_number(entry['rho']).replace('+', '')}"
            z = self._axis(*keys, "z", fewest=2)
            yield products.Convergence(
                name, self.case, float(entry["rho"]), z, tuple(by_ordinates), self._orders(*keys)
            )

    def _map(self) -> Iterator[Product]:
        rho, z = self._axis("map", "rho", fewest=2), self._axis("map", "z", fewest=2)
        if len(rho) * len(z) > MOST_MAP_POINTS:
            raise self.error(
                ("map",), f"has {len(rho) * len(z):,} points, past the limit of {MOST_MAP_POINTS:,}"
            )
        if rho[0] == 0:
            raise self.error(("map", "rho"), "must start above 0: on a beam the fluence is infinite")
        yield products.FluenceMap(f"{self.stem}-map", self.case, rho, z)
        if self.case.source == Source() and self.case.medium.mus > 0:
            yield products.ValidityMap(f"{self.stem}-validity", self.case, rho, z)

    def _cost(self) -> Iterator[Product]:
        self._need_the_papers_beam("cost")
        entry = self.entry["cost"]
        z = self._axis("cost", "z", fewest=2)
        height = float(np.diff(z).min())
        rings = Bins((float(entry["rho"]),), min(height, entry["rho"])), Bins(z, height)
        seed = (self.document.data.get("monte_carlo", {}) | self.forced).get("seed", Sampling.seed)
        photons = tuple((name, tuple(sorted(counts))) for name, counts in sorted(entry["photons"].items()))
        yield products.Cost(f"{self.stem}-cost", self.case, *rings, self._orders("cost"), photons, seed)

    def _spectrum(self) -> Iterator[Product]:
        self._need_scattering("spectrum")
        yield products.Spectrum(f"{self.stem}-spectrum", self.case, self._order("spectrum"))

    def _need_the_papers_beam(self, *keys: str) -> None:
        self._need_scattering(*keys)
        if self.case.source != Source():
            raise self.error(keys, "the printed method is only for the pencil beam from the origin along +z")

    def _need_scattering(self, *keys: str) -> None:
        if self.case.medium.mus == 0:
            raise self.error(keys, "needs mus above 0: the modes describe scattered light")

    def _axis(self, *keys: str | int, fewest: int = 1) -> Axis:
        values = self._get(*keys)
        if isinstance(values, str):
            if "," in values:
                raise self.error(
                    keys, f"{values!r} is ambiguous: write a list as [1, 5] and a decimal as 1.5"
                )
            with self._blaming(*keys):
                values = parse_axis(values, str(keys[-1]))
        if not fewest <= len(values) <= MOST_POINTS_ON_AN_AXIS:
            raise self.error(
                keys, f"must have {fewest} to {MOST_POINTS_ON_AN_AXIS} values, not {len(values)}"
            )
        axis = tuple(sorted(float(value) + 0.0 for value in values))  # + 0.0 turns -0.0 into 0.0
        if len(set(axis)) < len(axis):
            raise self.error(keys, "must not repeat a value")
        if keys[-1] == "rho" and axis[0] < 0:
            raise self.error(keys, f"is a distance and must be at least 0, not {axis[0]:g}")
        return axis

    def _rings(self, kind: str) -> tuple[Bins, Bins]:
        entry = self.entry[kind]
        rho, z = self._axis(kind, "rho"), self._axis(kind, "z")
        if len(rho) * len(z) > MOST_RINGS:
            raise self.error((kind,), f"has {len(rho) * len(z):,} rings, past the limit of {MOST_RINGS:,}")
        rho_gap, z_gap = (float(np.diff(axis).min(initial=np.inf)) for axis in (rho, z))
        height = entry.get("ring_height", z_gap if len(z) > 1 else entry.get("ring_width", np.inf))
        if np.isinf(height):
            raise self.error((kind,), "needs ring_height, since z has only one value")
        width = entry.get("ring_width", min(height, rho_gap))
        for key, size, gap in ("ring_width", width, rho_gap), ("ring_height", height, z_gap):
            if size > gap * (1 + 1e-7):
                raise self.error(
                    (kind, key), f"must be at most {gap:g}, or the rings overlap; it is {size:g}"
                )
        # Rounded, so that a spacing of 0.09999999999999964 is the 0.1 that was meant.
        return Bins(rho, float(f"{width:.10g}"), floor=0.0), Bins(z, float(f"{height:.10g}"))

    def _sampling(self, kind: str) -> Sampling:
        settings: dict[str, Any] = {}
        for place, layer in (
            (("monte_carlo",), self.document.data.get("monte_carlo", {})),
            ((*self.place, kind, "monte_carlo"), self.entry[kind].get("monte_carlo", {})),
            (("--config",), self.forced),
        ):
            if "photons" in layer and "target_error" in layer:
                raise self.document.error(place, "takes photons or target_error, but not both")
            if "photons" in layer or "target_error" in layer:
                settings |= {"photons": None, "target_error": None}
            settings |= layer
        if "photons" not in settings:
            raise self.error((kind,), "needs photons or target_error under monte_carlo, here or at the top")
        return Sampling(**settings)

    def _orders(self, *keys: str | int) -> tuple[Order, ...]:
        return tuple(self._order(*keys, "orders", n) for n in range(len(self._get(*keys, "orders"))))

    def _order(self, *keys: str | int) -> Order:
        return self._checked(Order(**self._get(*keys)), *keys)

    def _checked(self, order: Order, *keys: str | int) -> Order:
        if order.lmax >= 2 * order.ordinates:
            least = order.lmax // 2 + 1
            problem = (
                f"ordinates {order.ordinates} is too small for lmax {order.lmax}; it must be at least {least}"
            )
            raise self.error(keys, problem)
        return order
