"""The tissue, the source and the options of a VTS run."""

import math
from dataclasses import replace

from adobench.base.errors import refusals_as_bad_input
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import LIGHT_SPEED, Medium, Stack
from adobench.model.observables import SpecularReflectance
from adobench.model.phase import Phase
from adobench.model.source import ALONG_Z, ORIGIN, Emitter, Source
from adobench.model.spelling import Vector
from adobench.readers.optics import layer_of, plain_stack
from adobench.readers.recording import Setup, in_mm
from adobench.readers.vts.entries import Entries

_HAIR = 1e-9  # mm
_UNIT_LENGTH = 1e-2  # a vector that is this near to it was only rounded
_WAIST_PER_FWHM = 1 / math.sqrt(2 * math.log(2))
# VTS stops a photon after this many seconds or collisions.
_LONGEST_TIME, _MOST_COLLISIONS = 280e-9, 300_000
_SOURCES = (
    "DirectionalPoint",
    "IsotropicPoint",
    "CustomPoint",
    "DirectionalCircular",
    "CustomCircular",
    "LambertianCircular",
)


def read_infile(infile: Entries) -> tuple[Setup, float, list[str]]:
    """What it states; the factor that makes its results per incident photon; and notes."""
    options = infile.part("Options")
    if (phase := options.text("PhaseFunctionType", "HenyeyGreenstein")) != "HenyeyGreenstein":
        options.refuse("PhaseFunctionType", f"is {phase}; only HenyeyGreenstein can be compared")
    if (photons := infile.number("N")) < 1:
        infile.refuse("N", "must be at least 1")
    stack = _stack(infile.part("TissueInput"))
    source = infile.part("SourceInput")
    if source.text("SourceType") == "LambertianCircular":
        emitter, entered = _fibre(source, stack), False
    else:
        emitter, entered = _placed(source, _emitter(source), stack)
    setup = Setup(stack=stack, source=Source((emitter,)), photons=photons, gate=_gate(stack))
    notes = _direction_notes(source)
    if (weighting := options.text("AbsorptionWeightingType", "").lower()) in ("discrete", "continuous"):
        setup = replace(setup, weighting=weighting)
    if not entered:
        return setup, 1.0, notes
    from adobench.engines.exact import exact  # the solver is slow to load

    case = Case("", stack, Source((emitter,)))
    power = 1 - exact(case, SpecularReflectance(), Cells({}), 1e-9).value.item()
    note = f"Photons start inside the face, so values were multiplied by {power:.6g}, the part that enters."
    return setup, power, [*notes, note] if power < 1 else notes


def _stack(tissue: Entries) -> Stack:
    if (kind := tissue.text("TissueType")) == "MultiLayerWithSurfaceFiber":
        tissue.refuse(
            "TissueType",
            f"is {kind}, whose face reflects differently under the fibre. That has no exact solution: use "
            "MultiLayer, with the fibre's index above it",
        )
    if kind != "MultiLayer":
        tissue.refuse(
            "TissueType", f"is {kind}, which is not flat layers; only MultiLayer has an exact solution"
        )
    regions = tissue.each("Regions")
    if len(regions) < 3:
        tissue.refuse("Regions", "must list the outside above, one or more layers, and the outside below")
    for key, phase in tissue.part("RegionPhaseFunctionInputs").values.items():
        if "HenyeyGreenstein" not in str(phase):
            tissue.refuse(
                f"RegionPhaseFunctionInputs.{key}", "is not HenyeyGreenstein, the only one that is read"
            )
    for region in regions:
        if (kind := region.text("TissueRegionType", "Layer")) != "Layer":
            region.refuse("TissueRegionType", f"is {kind}, which is not a flat layer")
    layers, depth = [], 0.0
    for region in regions[1:-1]:
        span = region.part("ZRange")
        if abs(span.number("Start") - depth) > _HAIR:
            span.refuse("Start", f"must be {depth:g}, where the region above ends")
        top, depth, medium = depth, span.number("Stop", finite=False), _medium(region)
        with refusals_as_bad_input(f"{region.path}: {span.place}Stop"):
            layers.append(layer_of(medium, in_mm(depth - top, 1)))
    above, below = (_medium(regions[end]) for end in (0, -1))
    return plain_stack(Stack(tuple(layers), above.n, below.n))


def _medium(region: Entries) -> Medium:
    properties = region.part("RegionOP")
    mua, g, n = (properties.number(key) for key in ("Mua", "G", "N"))
    if g == 1:
        mus = 0.0
    elif "Musp" in properties:  # where it disagrees with Mus, VTS follows it
        mus = in_mm(properties.number("Musp"), 1 / (1 - g))
    else:
        mus = in_mm(properties.number("Mus"), 1)
    with refusals_as_bad_input(f"{region.path}: {properties.place.rstrip('.')}"):
        return Medium(mua, mus, Phase("hg", (g,)), n)


def _emitter(source: Entries) -> Emitter:
    if (kind := source.text("SourceType")) not in _SOURCES:
        source.refuse("SourceType", f"is {kind}; those with an exact solution are {', '.join(_SOURCES)}")
    if kind == "IsotropicPoint":
        return Emitter("point", position=_position(source.part("PointLocation")))
    spreads = {
        "ThetaConvOrDiv": source.number("ThetaConvOrDiv", 0),
        "InnerRadius": source.number("InnerRadius", 0),
        "PolarAngleEmissionRange": max(
            abs(source.part("PolarAngleEmissionRange").number(end, 0)) for end in ("Start", "Stop")
        ),
        "BeamRotationFromInwardNormal": source.part("BeamRotationFromInwardNormal").number("Theta", 0),
    }
    for key in (key for key, value in spreads.items() if value):
        source.refuse(key, "must be 0: the exact solution is for a whole, collimated beam")
    if kind.endswith("Point"):
        return Emitter(
            "pencil", None, _position(source.part("PointLocation")), _direction(source.part("Direction"))
        )
    direction = _direction(source.part("NewDirectionOfPrincipalSourceAxis"))
    if direction[:2] != (0, 0):
        source.refuse("NewDirectionOfPrincipalSourceAxis", "must be along z for a wide beam")
    beam = Emitter("pencil", None, _position(source.part("TranslationFromOrigin")), direction)
    radius, profile = source.number("OuterRadius", 1), source.part("SourceProfile")
    shape = profile.text("SourceProfileType", "Flat")
    if not radius or shape == "Flat":
        return replace(beam, kind="flat-top", size=radius) if radius else beam
    if shape != "Gaussian":
        profile.refuse("SourceProfileType", f"is {shape}; only Flat and Gaussian have an exact solution")
    return replace(beam, kind="gaussian", size=_WAIST_PER_FWHM * profile.number("BeamDiaFWHM", 1))


def _fibre(source: Entries, stack: Stack) -> Emitter:
    polar, around = (source.part(f"{name}AngleEmissionRange") for name in ("Polar", "Azimuthal"))
    turn = abs(around.number("Stop", 2 * math.pi) - around.number("Start", 0))
    region = source.number("InitialTissueRegionIndex", 0)
    for key, is_right, wanted in [
        ("LambertOrder", source.number("LambertOrder", 1) == 1, "1"),
        ("InnerRadius", not source.number("InnerRadius", 0), "0"),
        ("SourceProfile", source.part("SourceProfile").text("SourceProfileType", "Flat") == "Flat", "Flat"),
        ("PolarAngleEmissionRange", not polar.number("Start", 0), "a range from 0"),
        ("AzimuthalAngleEmissionRange", math.isclose(turn, 2 * math.pi, rel_tol=1e-3), "a whole turn"),
        (
            "NewDirectionOfPrincipalSourceAxis",
            _direction(source.part("NewDirectionOfPrincipalSourceAxis")) == ALONG_Z,
            "+z",
        ),
        ("TranslationFromOrigin", _position(source.part("TranslationFromOrigin")) == ORIGIN, "0"),
        (
            "BeamRotationFromInwardNormal",
            not source.part("BeamRotationFromInwardNormal").number("Theta", 0),
            "0",
        ),
        ("InitialTissueRegionIndex", region == 0 or (region == 1 and stack.media[0].n == stack.n_above), "0"),
    ]:
        if not is_right:
            source.refuse(key, f"must be {wanted}: the exact solution is for a fibre on the top face")
    aperture = stack.n_above * math.sin(min(polar.number("Stop", math.pi / 2), math.pi / 2))
    return Emitter("fibre", source.number("OuterRadius", 1), aperture=aperture)


def _position(point: Entries) -> Vector:
    return point.number("X", 0), point.number("Y", 0), point.number("Z", 0)


def _direction(vector: Entries) -> Vector:
    """VTS does not normalize it: Uz is the cosine of the polar angle, and Ux and Uy give the azimuth."""
    ux, uy, uz = vector.number("Ux", 0), vector.number("Uy", 0), vector.number("Uz", 1)
    if abs(uz) > 1:
        vector.refuse("Uz", f"is {uz:g}, which VTS takes for a cosine; give a vector of length 1")
    sine, azimuth = math.sqrt(1 - uz**2), math.atan2(uy, ux)
    x, y = (round(sine * part(azimuth), 15) + 0.0 for part in (math.cos, math.sin))
    return x, y, uz


def _direction_notes(source: Entries) -> list[str]:
    notes = []
    for key in filter(source.__contains__, ("Direction", "NewDirectionOfPrincipalSourceAxis")):
        vector = source.part(key)
        length = math.hypot(vector.number("Ux", 0), vector.number("Uy", 0), vector.number("Uz", 1))
        if abs(length - 1) > _UNIT_LENGTH:
            notes.append(
                f"{key} has the length {length:.4g}. Like VTS, the check took Uz for the cosine, so the beam "
                f"is {math.degrees(math.acos(_direction(vector)[2])):.3g} degrees from the z axis."
            )
    return notes


def _placed(source: Entries, emitter: Emitter, stack: Stack) -> tuple[Emitter, bool]:
    """The emitter in our terms, and whether VTS starts it just inside the top face and not just outside."""
    x, y, z = emitter.position
    region = source.number("InitialTissueRegionIndex", 0)
    points_down = emitter.kind != "point" and emitter.direction[2] > 0
    if region == 0 and z <= 0 and points_down:
        return emitter, False
    if region not in range(1, len(stack.layers) + 1) or not (
        (top := stack.faces[int(region) - 1]) - _HAIR <= z <= (bottom := stack.faces[int(region)]) + _HAIR
    ):
        source.refuse(
            "InitialTissueRegionIndex",
            f"is {region:g}, but the source (z = {z:g}) is neither in that layer nor a beam from above",
        )
    if z > 0 or not points_down:
        return replace(emitter, position=(x, y, min(max(z, top + _HAIR), bottom - _HAIR))), False
    ux, uy = (
        part / math.hypot(*emitter.direction) * stack.media[0].n / stack.n_above
        for part in emitter.direction[:2]
    )
    if math.hypot(ux, uy) >= 1:
        source.refuse("Direction", "is steeper than any beam from outside can be once it has entered")
    return replace(emitter, direction=(ux, uy, math.sqrt(1 - ux**2 - uy**2))), True


def _gate(stack: Stack) -> float | None:
    """When VTS may stop a photon, unless absorption has long since ended it."""
    turbid = [medium for medium in stack.media if medium.mus]
    times = [_MOST_COLLISIONS / medium.mut * medium.n / LIGHT_SPEED for medium in turbid]
    gate = min([_LONGEST_TIME, *times])
    return gate if any(medium.mua * LIGHT_SPEED / medium.n * gate < 20 for medium in turbid) else None
