"""The error tables of a run. Differences and noise are fractions of the value compared with."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from adobench.report import ReportTable
from adobench.report.formats import markdown_table
from adobench.solving.printed import STEPS
from adobench.study.loading import Study
from adobench.study.products import Comparison, Convergence, Order, Product, Radiance, Simulated

Row = dict[str, Any]

CAPTIONS = {
    "fluence": "Monte Carlo against the exact and the printed fluence, averaged over the same rings. "
    "Differences are relative, noise is the median relative standard error, and t is a difference in "
    "standard errors.",
    "printed": "The printed method against the exact fluence: its relative difference, and the largest part "
    "due to cutting the phase function (truncation), to finite N (ordinates) and to the q integral "
    "(quadrature).",
    "radiance": "Monte Carlo against the exact radiance, averaged over the same rings and bins of direction.",
    "precision": "The Monte Carlo runs. Where a short classic run was made on the same rings, worth is the "
    "number of classic photons that would give the same noise, which falls as the root of that number.",
}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, LaTeX would take these for options of the \\ before them.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"\\{char}" for char in "&%$#_{}"},
}
_AS_GIVEN = ("rho (mm)", "z (mm)")


@dataclass(frozen=True)
class ErrorTable:
    name: str
    frame: pd.DataFrame

    def render(self, suffix: str) -> str:
        """As `csv`, at full precision, or rounded as `md` or `tex`."""
        if suffix == "csv":
            frame = self.frame.assign(case=self.frame["case"].map(_not_a_formula))
            return frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        if suffix == "md":
            return f"{CAPTIONS[self.name]}\n\n{markdown_table(self.for_report())}\n"
        rounded = self._rounded()
        numeric = [pd.api.types.is_numeric_dtype(self.frame[column]) for column in rounded]
        for column, is_number in zip(rounded, numeric, strict=True):
            rounded[column] = rounded[column].map(_latex_number if is_number else _latex_text)
        layout = "".join("r" if is_number else "l" for is_number in numeric)
        table = rounded.style.hide(axis="index").to_latex(hrules=True, column_format=layout)
        return f"% {CAPTIONS[self.name]}\n% Needs \\usepackage{{booktabs}}.\n{table}"

    def for_report(self) -> ReportTable:
        return ReportTable(CAPTIONS[self.name], list(self.frame), self._rounded().to_numpy().tolist())

    def _rounded(self) -> pd.DataFrame:
        return pd.DataFrame(
            {name: [_round(name, value) for value in self.frame[name]] for name in self.frame}
        )


def names(study: Study) -> list[str]:
    """The tables that the study gives."""
    wanted = {
        "fluence": study.of_kind(Comparison),
        "printed": study.of_kind(Convergence) or any(p.printed for p in study.of_kind(Comparison)),
        "radiance": study.of_kind(Radiance),
        "precision": study.of_kind(Simulated),
    }
    return [name for name, products in wanted.items() if products]


def make(study: Study, frames: Mapping[str, pd.DataFrame], compared: Mapping[str, Row]) -> list[ErrorTable]:
    rows: dict[str, list[Row]] = {name: [] for name in CAPTIONS}
    for product in study.products:
        for name, row in _rows(product, frames[product.name], compared.get(product.name)):
            rows[name].append({"case": product.case.name, **row})
    return [ErrorTable(name, pd.DataFrame(rows[name])) for name in names(study)]


def _rows(product: Product, frame: pd.DataFrame, record: Row | None) -> Iterator[tuple[str, Row]]:
    if isinstance(product, Comparison):
        references = {"exact": "exact"} | (
            {"printed": f"printed {product.printed}"} if product.printed else {}
        )
        for column, label in references.items():
            for rho, curve in frame.groupby("rho"):
                yield "fluence", {"against": label, "rho (mm)": rho, **_against(curve, column)}
    if isinstance(product, Radiance):
        for (rho, z), cells in frame.groupby(["rho", "z"]):
            yield "radiance", {"rho (mm)": rho, "z (mm)": z, **_against(cells, "exact")}
    if "printed" in frame:
        for (rho, lmax, ordinates), curve in frame.groupby(["rho", "lmax", "N"]):
            place = {"values": "rings" if "rho_min" in frame else "points", "rho (mm)": rho}
            total = _sizes(_relative(curve["printed"] - curve["exact"], curve["exact"]))
            parts = {step: _relative(curve[step], curve["exact"]).max() for step in STEPS}
            yield "printed", {**place, "(lmax, N)": str(Order(lmax, ordinates)), **total, **parts}
    if isinstance(product, Simulated) and record:
        yield "precision", {"quantity": product.quantity, **_precision(record)}


def _against(cells: pd.DataFrame, column: str) -> Row:
    difference, error = cells["monte_carlo"] - cells[column], cells["standard_error"]
    return {
        "bins": len(cells),
        **_sizes(_relative(difference, cells[column])),
        "noise": _relative(error, cells[column]).median(),
        "largest t": (difference.abs() / error).max(),
    }


def _precision(record: Row) -> Row:
    run = record["monte_carlo"]
    row = {key: run[key] for key in ("estimator", "photons", "shards", "seed")}
    row |= {"CPU (s)": run["cpu_seconds"], "noise": run["median_error"]}
    if classic := record.get("yardstick"):
        worth = classic["photons"] * (classic["median_error"] / run["median_error"]) ** 2
        row |= {
            "classic run": float(classic["photons"]),
            "its noise": classic["median_error"],
            "worth": worth,
        }
    return row


def _relative(difference: pd.Series, reference: pd.Series) -> pd.Series:
    """Its size. Cells that no light can reach are left out."""
    return (difference / reference.where(reference != 0)).abs()


def _sizes(relative: pd.Series) -> Row:
    return {"largest difference": relative.max(), "RMS difference": np.sqrt((relative**2).mean())}


def _round(column: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return ""
    if column in _AS_GIVEN:
        return f"{value:g}"
    if column in ("largest t", "CPU (s)"):
        return f"{value:.1f}"
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value:.1e}")


def _not_a_formula(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. The apostrophe is its mark for text."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in " ".join(text.split()))


def _latex_number(text: str) -> str:
    return text and "$" + re.sub(r"e(.+)", r"\\times10^{\1}", text).replace("inf", r"\infty") + "$"
