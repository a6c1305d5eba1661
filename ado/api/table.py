"""A look-up table: a quantity as a polynomial in a few parameters."""

import os
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ado.api import warn
from ado.numerics import Array, Estimate
from ado.numerics.chebyshev import Series
from ado.numerics.preimages import preimages
from ado.problem import validate

FORMAT_VERSION = 1
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Axes:
    """From parameters to variables between −1 and 1. A range above 0 is spread evenly in the logarithm."""

    names: tuple[str, ...]
    bounds: Array
    """(2, parameter)."""

    def variables(self, parameters: Array) -> Array:
        lower, upper = self._even(self.bounds)
        return np.asarray((2 * self._even(parameters) - lower - upper) / (upper - lower))

    def parameters(self, variables: Array) -> Array:
        lower, upper = self._even(self.bounds)
        even = (lower + upper + variables * (upper - lower)) / 2
        return np.clip(np.exp(even, out=even, where=self.bounds[0] > 0), *self.bounds)

    def _even(self, parameters: Array) -> Array:
        return np.asarray(
            np.log(np.maximum(parameters, 1e-300), out=1.0 * parameters, where=self.bounds[0] > 0)
        )


def compressed(values: Array, scale: Array) -> Array:
    """What is interpolated: the logarithm of complex values, and asinh(value/scale) of real ones."""
    return np.log(values / scale) if np.iscomplexobj(scale) else np.arcsinh(values / scale)


def expanded(logs: Array, errors: Array, scale: Array) -> Estimate:
    if np.iscomplexobj(scale):
        return Estimate(scale * np.exp(logs), np.abs(scale * np.exp(logs)) * np.expm1(errors))
    return Estimate(scale * np.sinh(logs), scale * np.cosh(logs) * np.expm1(errors))


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`tabulate` makes one, and `Table.load` reads one."""

    _axes: Axes
    _series: Series
    _scale: Array
    """That of `compressed`, in the shape of the values."""
    _errors: Array
    """Of the series, for each value."""

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest of each parameter."""
        return dict(zip(self._axes.names, map(tuple, self._axes.bounds.T.tolist()), strict=True))

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the values at one set of parameters."""
        return self._scale.shape

    def __repr__(self) -> str:
        return f"<Table of values of shape {self.shape} over {self._described_ranges}>"

    def __call__(self, /, **parameters: ArrayLike) -> Estimate:
        """The parameters broadcast, and the values' axes come last. Outside the ranges they are NaN."""
        names = self._axes.names
        if set(parameters) != set(names):
            raise ValueError(f"the table takes {', '.join(names)}, not {', '.join(parameters) or 'nothing'}")
        given = np.stack(validate.broadcast(**{name: _numbers(name, parameters[name]) for name in names}), -1)
        variables = self._axes.variables(given.reshape(-1, len(names)))
        outside = np.abs(variables).max(axis=1) > 1 + _ROUNDING
        warn.if_any(outside, f"points are outside the table, {self._described_ranges}, and give NaN")
        logs = self._series(np.where(outside[:, None], np.nan, variables))
        found, shape = expanded(logs, self._errors, self._scale.ravel()), given.shape[:-1] + self.shape
        return Estimate(found.value.reshape(shape), found.error.reshape(shape))

    def invert(self, measured: ArrayLike) -> dict[str, Array]:
        """The parameters that give these values, whose last axes are those of the table's.

        More values than parameters are fitted, by least squares in their logarithms. A measurement that no
        parameters in the ranges give, or that several give, has NaN, and warns.
        """
        values = _numbers("measured", measured, self._scale.dtype)
        pixels = values.shape[: max(values.ndim - len(self.shape), 0)]
        if values.shape != pixels + self.shape:
            raise ValueError(
                f"the last axes of measured must be {self.shape}, but its shape is {values.shape}"
            )
        with np.errstate(all="ignore"):
            targets = compressed(values.reshape(-1, self._scale.size), self._scale.ravel())
        series, errors = self._series, self._errors
        if np.iscomplexobj(targets):
            series, targets, errors = self._in_amplitude_and_phase(targets)
        if targets.shape[1] < series.variables:
            raise ValueError(f"{targets.shape[1]} values cannot determine {series.variables} parameters")
        points, ambiguous = preimages(series, targets, errors)
        missed = np.isnan(points[:, 0]) & ~np.isnan(targets).any(axis=1)
        warn.if_any(missed, f"measurements are outside the table, {self._described_ranges}, and give NaN")
        warn.if_any(ambiguous, "measurements have more than one solution, and give NaN: narrow the ranges")
        found = self._axes.parameters(np.where(ambiguous[:, None], np.nan, points))
        return {name: column.reshape(pixels) for name, column in zip(self._axes.names, found.T, strict=True)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a plain .npz, under exactly this name. docs/fitting.md describes its arrays."""
        with open(path, "wb") as file:
            np.savez(
                file,
                format_version=FORMAT_VERSION,
                names=self._axes.names,
                bounds=self._axes.bounds,
                coefficients=self._series.coefficients,
                scale=self._scale,
                errors=self._errors,
            )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        try:
            with open(path, "rb") as file:
                stored = dict(np.lib.npyio.NpzFile(file))
            if (version := int(stored["format_version"])) <= FORMAT_VERSION:
                axes = Axes(tuple(stored["names"].tolist()), stored["bounds"])
                return cls(axes, Series(stored["coefficients"]), stored["scale"], stored["errors"])._checked()
        except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile) as error:
            reason = f"it has no {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{path} is not a table that Table.save wrote: {reason}") from None
        raise ValueError(f"{path} has format version {version}, which needs a later adobench")

    def _checked(self) -> "Table":
        count, coefficients = len(self._axes.names), self._series.coefficients
        shapes = self._axes.bounds.shape, coefficients.shape[count:], self._errors.shape
        if shapes != ((2, count), (self._scale.size,), (self._scale.size,)):
            raise ValueError("the shapes of its arrays do not fit each other")
        return self

    def _in_amplitude_and_phase(self, targets: Array) -> tuple[Series, Array, Array]:
        """Phases count from that in the middle of the ranges, and are known only within half a turn of it."""
        coefficients = self._series.coefficients
        if np.abs(coefficients.imag).reshape(-1, targets.shape[1]).sum(axis=0).max() > np.pi:
            raise ValueError("the table's phase spans too much of a turn to be inverted: narrow the ranges")
        series = Series(np.concatenate([coefficients.real, coefficients.imag], axis=-1))
        return series, np.hstack([targets.real, targets.imag]), np.tile(self._errors, 2)

    @property
    def _described_ranges(self) -> str:
        return ", ".join(f"{name} from {low:g} to {high:g}" for name, (low, high) in self.ranges.items())


def _numbers(name: str, values: ArrayLike, kind: Any = float) -> Array:
    """NaN may be among them, as for a masked pixel."""
    try:
        array = np.asarray(values)
        if np.iscomplexobj(array) == (np.dtype(kind) == complex):
            return array.astype(kind)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{name} must be {'complex' if np.dtype(kind) == complex else 'real'} numbers, not {values!r}"
    )
