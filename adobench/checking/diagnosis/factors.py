"""Putting a name to a constant factor."""

import itertools
import math

import numpy as np

from adobench.readers.recording import Recording

_ADVICE = {
    "mua": "absorbed energy and fluence are confused",
    "the gate width": "fluence and its rate are confused",
    "the voxel volume": "a sum over each voxel and an average are confused",
    "the photon count": "the normalization is missing, or done twice",
    "100": "cm against mm: 1/cm² and 1/mm² are confused",
    "10": "cm against mm in one length or coefficient",
    "1000": "cm³ against mm³",
    "4π": "fluence and mean radiance are confused",
    "the albedo": "a collision is scored before, or after, the weight is reduced",
}
_PAIRED = 5  # the first few are also tried two at a time


def name_factor(factor: float, doubt: float, recording: Recording) -> str:
    """What `factor`, known to the fraction `doubt`, equals; or nothing."""
    known = {name: math.log(value) for name, value in _known(recording).items() if value}
    # A number that cannot be told from 1 explains nothing.
    known = {name: log for name, log in known.items() if abs(log) > 2 * doubt}
    signed = [(name, sign, sign * log) for name, log in known.items() for sign in (1, -1)]
    singles = [
        f"{name if sign > 0 else f'1 / {name}'}" + (f" ({_ADVICE[name]})" if name in _ADVICE else "")
        for name, sign, log in signed
        if abs(log - math.log(factor)) <= doubt
    ]
    common = [term for term in signed if term[0] in list(_ADVICE)[:_PAIRED]]
    pairs = [
        (first[0] if first[1] > 0 else f"1 / {first[0]}")
        + f" {'×' if second[1] > 0 else '/'} {second[0]}"
        + (f" ({_ADVICE['100']})" if second[0] == "100" else "")
        + (
            " (energy per voxel and fluence are confused)"
            if (first[0], second[0]) == ("mua", "the voxel volume") and first[1] == second[1]
            else ""
        )
        for first, second in itertools.combinations(common, 2)
        if first[0] != second[0] and abs(first[2] + second[2] - math.log(factor)) <= doubt
    ]
    return ", or ".join(singles + pairs[: 1 if singles else 3])


def _known(recording: Recording) -> dict[str, float | None]:
    case, setup, cells = recording.case, recording.setup, recording.field.cells
    volumes = cells.volumes()
    volume = float(volumes.flat[0]) if cells.are_voxels and np.ptp(volumes) < 1e-6 * volumes.flat[0] else None
    runs = 1 if recording.field.batches is None else len(recording.field.batches)
    return {
        "mua": case.medium.mua,
        "the gate width": setup.gate_width or setup.gate,
        "the voxel volume": volume,
        "the photon count": setup.photons and setup.photons / runs,
        "100": 100,
        "10": 10,
        "1000": 1000,
        "the voxel's side": volume and volume ** (1 / 3),
        "the voxel's face": volume and volume ** (2 / 3),
        "the number of gates": setup.gate and setup.gate_width and setup.gate / setup.gate_width,
        "mua + mus": case.medium.mut,
        "the albedo": case.medium.mus / (case.medium.mut),
        "the refractive index": setup.n,
        "4π": 4 * math.pi,
    }
