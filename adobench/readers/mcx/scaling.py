"""What MCX's numbers stand for, and the factors that make them values per incident photon."""

from adobench.base.errors import InputError
from adobench.model.source import Emitter
from adobench.readers.arrays import Volume
from adobench.readers.mcx.launch import initial_weight
from adobench.readers.mcx.settings import Settings
from adobench.readers.mcx.surface import Surface
from adobench.readers.recording import Setup

# The command line reads the first letter alone, so "flux" is the fluence there, but the rate in pmcx.
_LETTERS = {"x": "rate", "f": "fluence", "e": "energy"}
_WORDS = {"flux": "rate", "fluence": "fluence", "energy": "energy"}


def quantity_of(volume: Volume, settings: Settings, notes: list[str]) -> str:
    word = settings.word("outputtype", "x" if settings.labels else "flux")
    stated = _LETTERS.get(word[:1]) if settings.labels or len(word) == 1 else _WORDS.get(word)
    if not stated:
        raise InputError(
            f"{settings.where('outputtype')} is {word!r}; only fluence, its rate and energy can be checked"
        )
    if volume.quantity not in (None, stated):
        notes.append(
            f"The volume says it holds the {volume.quantity}, and the input the {stated}. The volume was "
            "believed."
        )
    return volume.quantity or stated


def volume_scale(settings: Settings, setup: Setup) -> float | None:
    """For a run that was not normalized, whose sums are weights, or weights times paths in voxels."""
    if settings.number("isnormalized", 1):
        return None
    area, width = _area(setup), setup.gate_width or 1
    return 1 / (
        _launched(settings, setup) * {"energy": 1.0, "rate": area * width}.get(setup.quantity or "", area)
    )


def escape_scale(settings: Settings, setup: Setup, scale: float | None) -> float | None:
    """From `dref` to 1/mm² in each gate. It is scaled like the volume, unless isnormalized is 2."""
    if settings.number("isnormalized", 1) == 2:
        return 1 / (_launched(settings, setup) * _area(setup))
    to_area = {"energy": 1 / _area(setup), "rate": setup.gate_width, "fluence": 1.0}.get(setup.quantity or "")
    return to_area and to_area * (scale or volume_scale(settings, setup) or 1)


def per_incident(settings: Settings, setup: Setup, surface: Surface, emitter: Emitter) -> float:
    """MCX's values are per photon that entered. Only raw sums keep the loss that isspecular takes."""
    assert setup.stack
    depth, inside = surface.depth_of(emitter), setup.stack.media[0].n
    if depth > 0 or emitter.kind == "point":
        return 1.0
    from_outside = depth < 0 or surface.step < 0  # a face belongs to the voxel above it
    lost = from_outside and settings.number("isspecular", 0) and not settings.number("isnormalized", 1)
    return _entering(setup.stack.n_above, inside) / (
        _entering(surface.media.outside.n, inside) if lost else 1
    )


def as_density(setup: Setup) -> tuple[str | None, float]:
    """The quantity and the scale that make the values means over a voxel and integrals over a gate."""
    scale = setup.scale or 1
    if setup.quantity == "rate":
        return "fluence", scale * (setup.gate_width or 1)
    if setup.quantity == "energy":
        return "absorption", scale / _area(setup) ** 1.5
    return setup.quantity, scale


def _entering(outside: float, inside: float) -> float:
    return 4 * outside * inside / (outside + inside) ** 2


def _area(setup: Setup) -> float:
    assert setup.voxel
    return setup.voxel**2


def _launched(settings: Settings, setup: Setup) -> float:
    """The sum of the photons' weights."""
    if not setup.photons:
        raise InputError(f"{settings.where('nphoton')} is missing, and the run was not normalized")
    if settings.number("respin", 1) > 1:
        raise InputError(
            f"{settings.where('respin')} multiplies the photons in MCX but not in MCX-CL, and the run was "
            "not normalized: give the factor that makes it per photon with --scale"
        )
    return setup.photons * initial_weight(settings)
