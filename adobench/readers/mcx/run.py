"""A volume from MCX, MCX-CL or pmcx, joined to the settings of its run."""

import math
from dataclasses import replace

import numpy as np

from adobench.base.errors import InputError
from adobench.model.cells import Cells
from adobench.model.phase import Phase
from adobench.readers.arrays import Volume, check_size, refuse_garbage, spell_shape
from adobench.readers.gridded import EDGES_ADVICE
from adobench.readers.mcx.domain import box_shape, uniform_medium
from adobench.readers.mcx.launch import read_source
from adobench.readers.mcx.settings import Settings
from adobench.readers.recording import Recording, Setup, record

# The command line reads the first letter alone, so "flux" is the fluence there, but the rate in pmcx.
_LETTERS = {"x": "rate", "f": "fluence", "e": "energy"}
_WORDS = {"flux": "rate", "fluence": "fluence", "energy": "energy"}
_SINGLE_PRECISION = 1e-5


def record_run(volume: Volume, settings: Settings, given: Setup) -> Recording:
    _refuse_other_physics(settings, given)
    gates = gate_count(settings, given)
    values = _summed(volume, given.shape or box_shape(settings), gates)
    optics = uniform_medium(settings, values.shape, volume.labels)
    voxel = given.voxel or _voxel(settings, volume)
    end = given.gate or settings.positive("tend")
    width = _gate_width(settings, given)
    if not given.gate:
        _agree(volume, "time gate", volume.gate_width, width, settings.where("tstep"), "--gate")
    stated_quantity = None if given.quantity else _quantity(settings)
    straight = optics.g == 1 or optics.mus == 0  # scattering that changes nothing
    setup = given.over(
        Setup(
            mua=optics.mua,
            mus=0.0 if straight else optics.mus,
            phase=Phase("hg", (0.0 if straight else optics.g,)),
            source=read_source(settings, voxel, overridden=given.source is not None),
            quantity=volume.quantity or stated_quantity,
            photons=settings.number("nphoton", 0) or None,
            gate=min(end, gates * width),
            gate_width=width,
            n=optics.n,
            edge="cyclic" if "c" in settings.word("bc", "")[:6] else "wall",
            voxel=voxel,
        )
    )
    notes = []
    if stated_quantity and volume.quantity not in (None, stated_quantity):
        notes.append(f"The volume says it holds the {volume.quantity}, and the input the {stated_quantity}.")
        notes[-1] += " The volume was believed."
    if not settings.number("isnormalized", 1) and not given.scale:
        setup = replace(setup, scale=_normalizer(settings, setup, voxel, width))
        notes.append("The run was not normalized, so its values were divided by the stated photon count.")
    recording = record(volume.name, _voxels(values.shape, voxel), values, setup)
    return replace(recording, conserves_energy=True, notes=tuple(notes))


def record_bare(volume: Volume, given: Setup) -> Recording:
    """A volume that the user describes in full."""
    if volume.values.ndim < 3:
        raise InputError(f"{volume.name} has the shape {spell_shape(volume.values.shape)}: {EDGES_ADVICE}")
    stated = Setup(quantity=volume.quantity, voxel=volume.voxel, gate_width=volume.gate_width, edge="wall")
    setup = given.over(stated)
    if not (setup.voxel and setup.source):
        raise InputError(
            f"{volume.name} comes without --input, so it needs --voxel SIZE and --source KIND:at=X,Y,Z, "
            "in mm from the corner of the box"
        )
    gates = volume.values.shape[3] if volume.values.ndim > 3 else 1
    if given.gate:
        setup = replace(setup, gate_width=given.gate / gates)
    elif volume.gate_width:
        setup = replace(setup, gate=gates * volume.gate_width)
    elif gates > 1:
        raise InputError(
            f"{volume.name} has a fourth axis of {gates}. If these are time gates, give the end of the last "
            "with --gate; if they are runs, save each to a file of its own"
        )
    values = _summed(volume, given.shape, gates)
    return record(volume.name, _voxels(values.shape, setup.voxel or 0), values, setup)


def gate_count(settings: Settings, given: Setup) -> int:
    end = settings.positive("tend", given.gate)
    return max(1, int(min(end / settings.positive("tstep", end), 1e9) + 0.5))


def _gate_width(settings: Settings, given: Setup) -> float:
    if given.gate:
        return given.gate / gate_count(settings, given)
    end = settings.positive("tend")
    return min(settings.positive("tstep", end), end)


def _refuse_other_physics(settings: Settings, given: Setup) -> None:
    if settings.number("tstart", 0) > 0:
        raise InputError(f"{settings.where('tstart')} is above 0, so the early light is missing; start at 0")
    if settings.number("omega", 0) != 0:
        raise InputError(f"{settings.where('omega')} modulates the source; only steady light can be checked")
    if settings.get("polprop") is not None:
        raise InputError(
            f"{settings.where('polprop')} makes the light polarized; the exact solution is scalar"
        )
    if settings.number("gscatter", 1e9) < 1e9:
        raise InputError(
            f"{settings.where('gscatter')} changes the phase function along a path; leave it out"
        )
    if settings.get("invcdf") is not None and given.phase is None:
        raise InputError(f"{settings.where('invcdf')} replaces the phase function; name it with --phase")


def _quantity(settings: Settings) -> str:
    word = settings.word("outputtype", "x" if settings.labels else "flux")
    quantity = _LETTERS.get(word[:1]) if settings.labels or len(word) == 1 else _WORDS.get(word)
    if not quantity:
        raise InputError(
            f"{settings.where('outputtype')} is {word!r}; only fluence, its rate and energy can be checked"
        )
    return quantity


def _voxel(settings: Settings, volume: Volume) -> float:
    steps = settings.array("steps", 1.0).ravel()
    if np.ptp(steps) != 0:
        raise InputError(f"{settings.where('steps')} must be the same along x, y and z")
    voxel = settings.positive("unitinmm", 1.0)
    voxel = float(steps[0]) if voxel == 1 else voxel
    _agree(volume, "voxel size", volume.voxel, voxel, settings.where("unitinmm"), "--voxel")
    return voxel


def _agree(volume: Volume, what: str, recorded: float | None, stated: float, where: str, flag: str) -> None:
    if recorded is not None and not math.isclose(recorded, stated, rel_tol=_SINGLE_PRECISION):
        raise InputError(
            f"{volume.name} records a {what} of {recorded:.6g}, but {where} is {stated:.6g}: the input is "
            f"from another run, or a flag overrode it. Give the true value with {flag}"
        )


def _normalizer(settings: Settings, setup: Setup, voxel: float, width: float) -> float:
    """MCX's raw sums are weights, or weights times path lengths in voxels."""
    if not setup.photons:
        raise InputError(f"{settings.where('nphoton')} is missing, and the run was not normalized")
    per_photon = {"energy": 1.0, "rate": voxel**2 * width}.get(setup.quantity or "", voxel**2)
    return 1 / (setup.photons * per_photon)


def _summed(volume: Volume, shape: tuple[int, ...] | None, gates: int) -> np.ndarray:
    """The sum over the time gates, once the volume is known to be sound and the size that is expected."""
    name, values = volume.name, volume.values
    found = values.shape
    check_size(name, found)
    if values.ndim < 3:
        raise InputError(f"{name} has the shape {spell_shape(found)}, but a volume has the axes x, y and z")
    if shape and found[:3] != shape:
        swapped = sorted(size for size in found if size != gates) == sorted(s for s in shape if s != gates)
        cause = "its axes are swapped; they must be x, y, z, time" if swapped else "it is from another run"
        raise InputError(
            f"{name} has the shape {spell_shape(found)}, but the box is {spell_shape(shape)}: {cause}"
        )
    if math.prod(found[3:]) != gates or math.prod(found[4:]) != 1:
        raise InputError(
            f"{name} has the shape {spell_shape(found)}, but the run has {gates} time "
            f"gate{'s' * (gates > 1)} and must have one source. Save all the gates; or, for a sum of gates, "
            "set the time step to the end time (and --scale 1/GATES for a rate)"
        )
    total = np.zeros(found[:3])
    with np.errstate(invalid="ignore", over="ignore"):
        np.sum(values, axis=tuple(range(3, values.ndim)), dtype=float, out=total)
    refuse_garbage(name, total)
    return total


def _voxels(shape: tuple[int, ...], size: float) -> Cells:
    return Cells.voxels(*(np.arange(count + 1) * size for count in shape))
