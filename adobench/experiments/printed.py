"""The printed method, and the steps by which it departs from the exact solution."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import ado
from adobench.experiments.experiment import Row, differences, relative
from adobench.experiments.spec import Spec, Values
from adobench.model.case import Case
from adobench.model.source import Source

if TYPE_CHECKING:
    from pandas import DataFrame, Series

STEPS = ("truncation", "ordinates", "quadrature")
PRINTED_TABLE = {
    "printed": "The printed method against the exact fluence: its relative difference, and the largest part "
    "due to cutting the phase function (truncation), to finite N (ordinates) and to the q integral "
    "(quadrature)."
}


class Order(NamedTuple):
    """The printed method's l_max and N."""

    lmax: int
    ordinates: int

    @classmethod
    def read(cls, spec: Values) -> Order:
        return cls(**spec.value).checked(spec)

    def checked(self, spec: Values) -> Order:
        if self.lmax >= 2 * self.ordinates:
            raise spec.error(
                f"ordinates {self.ordinates} is too small for lmax {self.lmax}; it must be at least "
                f"{self.lmax // 2 + 1}"
            )
        return self

    def __str__(self) -> str:
        return f"({self.lmax}, {self.ordinates})"


def read_orders(spec: Values) -> tuple[Order, ...]:
    return tuple(map(Order.read, spec.part("orders").entries()))


def require_scattering(spec: Spec) -> None:
    if spec.case.medium.mus == 0:
        raise spec.error("needs mus above 0: the modes describe scattered light")


def require_the_papers_beam(spec: Spec) -> None:
    require_scattering(spec)
    if spec.case.source != Source():
        raise spec.error("the printed method is only for the pencil beam from the origin along +z")


@contextmanager
def inexact_on_purpose() -> Iterator[None]:
    """That forced orders miss the tolerance, or that rounding swamps them, is what these figures show."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ado.AccuracyWarning)
        yield


def departures(medium: ado.Medium, rho: ArrayLike, z: ArrayLike, order: Order) -> dict[str, np.ndarray]:
    """What each approximation adds to the fluence, in 1/mm². Together they are printed minus exact.

    Truncation cuts the phase function at l_max, N ordinates replace the continuum of directions, and the
    paper's quadrature replaces the closed form of the integral over q.
    """
    exact = ado.fluence(medium, rho, z).value
    with inexact_on_purpose():
        stages = [
            ado.fluence(medium, rho, z, lmax=order.lmax).value,
            ado.fluence(medium, rho, z, lmax=order.lmax, ordinates=order.ordinates).value,
            ado.paper.fluence(medium, rho, z, lmax=order.lmax, ordinates=order.ordinates),
        ]
    return dict(zip(STEPS, np.diff([exact, *stages], axis=0), strict=True))


def printed_rows(frame: DataFrame, values: str) -> Iterator[tuple[str, Row]]:
    for (rho, lmax, ordinates), curve in frame.groupby(["rho", "lmax", "N"]):
        place = {"values": values, "rho (mm)": rho, "(lmax, N)": str(Order(lmax, ordinates))}
        parts = {step: relative(curve[step], curve["exact"]).max() for step in STEPS}
        yield "printed", place | differences(curve["printed"], curve["exact"]) | parts


def is_clear_of_rounding(case: Case, frame: DataFrame) -> Series:
    """Beside the source's plane the printed integrand grows as q^(lmax − 1), and amplifies rounding."""
    return (frame["lmax"] <= 3) | (frame["z"].abs() * case.medium.mut >= 1)
