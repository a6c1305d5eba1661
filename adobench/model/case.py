"""A case: one medium and one source, from which the harness builds the objects of both codes."""

import math
from dataclasses import astuple, dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from adobench.base.errors import InputError, refusals_as_bad_input
from adobench.model.spelling import Phase, Source, spell_number


@dataclass(frozen=True)
class Case:
    """Coefficients are in 1/mm. The name is a label: cases that differ only in it are equal."""

    name: str = field(compare=False)
    mua: float
    mus: float
    phase: Phase
    source: Source = field(default_factory=Source)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.mua) and self.mua > 0):
            reason = ": without absorption a photon's walk never ends, and the slowest mode never decays"
            raise InputError(f"mua must be finite and above 0, not {self.mua:g}{reason * (self.mua == 0)}")
        if not (math.isfinite(self.mus) and self.mus >= 0):
            raise InputError(f"mus must be finite and at least 0, not {self.mus:g}")

    @classmethod
    def parse(
        cls, name: str, mua: float, mus: float, phase: str, source: str = "pencil", *, folder: Path = Path()
    ) -> "Case":
        """A case from spellings. Files that the phase function names are looked for in `folder`."""
        return cls(name, float(mua), float(mus), Phase.parse(phase, folder), Source.parse(source))

    def for_ado(self) -> tuple[Any, Any]:
        """The medium and the source as objects of `ado`."""
        import ado

        return self._build(ado)

    def for_montecarlo(self) -> tuple[Any, Any]:
        """The medium and the source as objects of `montecarlo`."""
        import montecarlo

        return self._build(montecarlo)

    def _build(self, package: ModuleType) -> tuple[Any, Any]:
        phase = self.phase.build(package)
        with refusals_as_bad_input():
            medium = package.Medium(mua=self.mua, mus=self.mus, phase=phase)
        return medium, self.source.build(package)

    def describe(self) -> dict[str, Any]:
        """The case as people write it, for reports and stored results."""
        return {
            "name": self.name,
            "mua": self.mua,
            "mus": self.mus,
            "phase": str(self.phase),
            "source": str(self.source),
        }

    @property
    def physics(self) -> str:
        """Text that is equal exactly when the physics is: it holds a file's numbers, and no names."""
        return repr((float(self.mua), float(self.mus), astuple(self.phase)[:2], str(self.source)))

    def __str__(self) -> str:
        mua, mus = spell_number(self.mua), spell_number(self.mus)
        return f"mua {mua}/mm, mus {mus}/mm, {self.phase}, {self.source}"
