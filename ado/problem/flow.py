"""The caller's delays, flows and wavelength, checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ado.numerics import Array
from ado.problem import validate
from ado.problem.request import Request
from ado.problem.span import Span
from ado.problem.stack import Stack

_WAVELENGTHS = 100, 20_000  # nm
_GREATEST_EXPONENT = 1e5


@dataclass(frozen=True, eq=False)
class Lags:
    delays: Array
    """The distinct ones, in s. `index` says which one each value has."""
    index: Array
    flows: Array
    """Diffusion coefficients in mm²/s."""
    wavelength: float
    """In mm, in vacuum."""

    @classmethod
    def checked(cls, request: Request, delay: Any, flow: Any, wavelength_nm: Any) -> "Lags":
        delays, flows = validate.array("delay", delay), validate.array("flow", flow)
        nm, count = validate.positive("wavelength_nm", wavelength_nm), len(request.stack.layers)
        request.check_broadcasts(delay=delays)
        if not _WAVELENGTHS[0] <= nm <= _WAVELENGTHS[1]:
            raise ValueError(f"wavelength_nm={nm:g} is surely not in nm: 0.785 µm is 785")
        if flows.shape not in ((), (count,)):
            raise ValueError(
                f"flow takes one number, or one for each of the {count} layers, not {flows.size}"
            )
        for name, values in ("delay", delays), ("flow", flows):
            if values.min() < 0:
                raise ValueError(f"{name} cannot be negative: {values.min():g}")
        distinct, index = np.unique(delays, return_inverse=True)
        result = cls(distinct, index.reshape(delays.shape), flows, 1e-6 * nm)
        if result.exponents(request.stack).max() > _GREATEST_EXPONENT:
            raise ValueError(
                f"a delay of {delays.max():g} s with a flow of {flows.max():g} mm²/s is surely in the wrong "
                "unit: in tissue they are about 1e-5 s and 1e-6 mm²/s"
            )
        return result

    @property
    def spans(self) -> dict[str, Span]:
        return {"delay": Span.points(self.delays[self.index])}

    def exponents(self, stack: Stack) -> Array:
        """2 k² D τ as (delay, layer), where k = 2πn/λ."""
        wave_numbers = 2 * np.pi * np.array([layer.medium.n for layer in stack.layers]) / self.wavelength
        return np.outer(self.delays, 2 * wave_numbers**2 * self.flows)
