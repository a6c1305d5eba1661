"""A run against the baseline: deterministic values by tolerance, Monte Carlo by statistics."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from adobench.model.field import Field
from adobench.report import Finding
from adobench.statistics.regions import Regions
from adobench.statistics.verdict import Criteria, Noise, Status, field_noise, judge, percent
from adobench.study import baseline
from adobench.study.loading import Study
from adobench.study.products import Cost, Product

FALSE_ALARMS = 1e-3
# A stored cell that is noisier than this holds too few hits for its own error to be trusted.
_NOISIEST = 0.1


def compare(
    study: Study,
    frames: Mapping[str, pd.DataFrame],
    fields: Mapping[str, Field],
    entries: Sequence[baseline.Entry],
) -> list[Finding]:
    """A finding for each product that has changed, or else one that says how much was compared.

    Rows are matched by case and place, so a renamed case, or part of a stored curve, is still compared.
    """
    products = [product for product in study.products if not isinstance(product, Cost)]
    matches = [
        (product, entry, stored)
        for product in products
        for entry in entries
        if (stored := _stored_rows(product, frames[product.name], entry)) is not None
    ]
    simulated = sum(product.name in fields for product, _, _ in matches)
    criteria = Criteria(tolerance=0, false_alarms=FALSE_ALARMS).shared_by(max(simulated, 1))
    findings = []
    for product, entry, stored in matches:
        changes = list(_changed_values(product, frames[product.name], stored))
        if product.name in fields:
            changes += _changed_monte_carlo(fields[product.name], stored, criteria)
        if changes:
            name = f"{product.case.name}: {product.name} against the baseline {entry.origin}"
            findings.append(Finding(name, Status.FAIL, changes[0], changes[1:]))
    if findings:
        return findings
    found = {product.name for product, _, _ in matches}
    rows = sum(int(stored.notna().any(axis=1).sum()) for _, _, stored in matches)
    reason = f"No change in {rows:,} stored rows, from {len(found)} of {len(products)} figures."
    missing = ", ".join(product.name for product in products if product.name not in found)
    if not found:
        return [
            Finding("Baseline", Status.PASS, "Nothing was compared: the baseline has none of these cases.")
        ]
    return [Finding("Baseline", Status.PASS, reason, [f"Not in the baseline: {missing}."] if missing else [])]


def _stored_rows(product: Product, frame: pd.DataFrame, entry: baseline.Entry) -> pd.DataFrame | None:
    """The entry's values for each row of the frame, with NaN where it has none."""
    if (entry.kind, entry.physics) != (product.kind, product.case.identity):
        return None
    places = baseline.rounded_places(frame)
    shared = [name for name in places if name in entry.frame]
    stored = places[shared].merge(entry.frame.drop_duplicates(shared), how="left", on=shared)
    stored = stored.drop(columns=[name for name in baseline.PLACES if name in stored])
    return stored if stored.notna().any(axis=None) else None


def _changed_values(product: Product, frame: pd.DataFrame, stored: pd.DataFrame) -> Iterator[str]:
    tolerance = 10 * product.rtol  # the most by which the solver's error estimates may miss
    for column in baseline.DETERMINISTIC:
        if column not in frame or column not in stored:
            continue
        new, old = frame[column], stored[column]
        allowed = tolerance * old.abs() + 10 * stored.get("exact_error", 0)
        changed = old.notna() & (new != old) & ~((new - old).abs() <= allowed)
        if column == "printed":
            changed &= ~_is_rounding(product, frame)
        if changed.any():
            relative = ((new - old) / old).abs().fillna(np.inf)[changed]
            row = relative.idxmax()
            yield (
                f"The value `{column}` at {_place(frame, row)} is {new[row]:.10g}, but was {old[row]:.10g}: "
                f"a relative change of {relative[row]:.1e}, where {tolerance:g} is allowed. "
                f"{changed.sum()} of {old.notna().sum()} values changed."
            )


def _is_rounding(product: Product, frame: pd.DataFrame) -> pd.Series:
    """Beside the source's plane the printed integrand grows as q^(lmax − 1), and amplifies rounding."""
    return (frame["lmax"] > 3) & (frame["z"].abs() * (product.case.medium.mut) < 1)


def _changed_monte_carlo(field: Field, stored: pd.DataFrame, criteria: Criteria) -> Iterator[str]:
    old, error = (
        stored[key].to_numpy().reshape(field.values.shape) for key in ("monte_carlo", "standard_error")
    )
    include = error < _NOISIEST * old
    if not include.any():
        return

    def noise(regions: Regions) -> Noise:
        # Without its batches, the baseline's errors are added linearly, which holds under any correlation.
        own = field_noise(field, regions)
        return own._replace(error=np.hypot(own.error, regions.integral(error)))

    verdict = judge(field, np.nan_to_num(old), criteria, include=include, noise=noise)
    if verdict.status is Status.FAIL and (worst := verdict.worst):
        size = f"{percent(abs(worst.relative))} {'above' if worst.relative > 0 else 'below'}"
        yield f"Monte Carlo is {size} the baseline (noise {percent(worst.noise)}) in {worst.where}."


def _place(frame: pd.DataFrame, row: int) -> str:
    names = [name for name in baseline.PLACES if name in frame and not name.startswith(("rho_", "z_"))]
    return ", ".join(f"{name} = {frame[name][row]:g}{' mm' * (name in ('rho', 'z'))}" for name in names)
