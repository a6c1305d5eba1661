"""The light that a stack's first face mirrors before any has entered."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from adobench.base.errors import InputError
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables.observable import Observable

if TYPE_CHECKING:
    import ado


@dataclass(frozen=True, init=False)
class SpecularReflectance(Observable):
    axes = ()

    def __init__(self) -> None:
        super().__init__("specular reflectance")

    def solve(self, case: Case, cells: Cells, rtol: float) -> "ado.Estimate":
        import ado

        return ado.specular_reflectance(case.stack.build(ado), source=case.source.build(ado))

    def grid(self, case: Case, cells: Cells) -> Any:
        raise InputError("the specular reflectance is not tallied: it follows from Fresnel's law alone")
