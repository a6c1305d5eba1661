"""Scenes that make no sense, or whose walks would never end."""

import math

from montecarlo.detector import ESCAPING, Detector
from montecarlo.medium import Medium
from montecarlo.problem import refuse_endless, refuse_surface_source
from montecarlo.scene import Region, Scene, depth
from montecarlo.sources import Beam, DiffuseLight, Fibre, IsotropicPoint, PencilBeam, Source


def check_scene(scene: Scene) -> None:
    """Raise ValueError, with the cause, if the scene cannot be simulated."""
    if isinstance(scene.geometry, Medium):
        refuse_surface_source(scene.source)
    for detector in scene.detectors:
        _check_detector(scene, detector)
    for _, source in scene.source.parts():
        if not isinstance(scene.geometry, Medium):
            _check_place(scene, source)
        for detector in scene.detectors:
            _check_pair(scene, source, detector)
    if scene.last_path == math.inf:
        if scene.regions[-1].bottom == math.inf:
            refuse_endless(scene.regions[-1].medium)
        for _, source in scene.source.parts():
            if (guide := light_guide(scene, source)) and not any(region.medium.mua for region in guide):
                raise ValueError(
                    f"light from {source} is trapped for ever in the clear layer at z = {guide[0].top:g}, so "
                    "its walk never ends: give that layer some mua, or every detector time gates that end"
                )


def light_guide(scene: Scene, source: Source) -> list[Region]:
    """The layers that hold some of a source's light by total reflection and never scatter it, if any do.

    Only a source within them can light them: a ray that comes in from elsewhere can leave the same way.
    """
    if (home := scene.home(source)) is None:
        return []
    sine = math.hypot(*source.direction[:2]) if isinstance(source, Beam) else 1.0
    first = last = home.number
    if not (isinstance(source, Beam) and source.direction[2] == 0):
        kept = home.medium.n * sine * (1 - 1e-15)  # n sin θ, which Snell's law keeps, of the flattest ray
        while first >= 0 and scene.regions[first].n_above > kept:
            first -= 1
        while last < len(scene.regions) and scene.regions[last].n_below > kept:
            last += 1
        if first < 0 or last == len(scene.regions):
            return []
    guide = scene.regions[first : last + 1]
    return [] if any(region.medium.mus or region.bottom == math.inf for region in guide) else guide


def _check_detector(scene: Scene, detector: Detector) -> None:
    bottom = scene.regions[-1].bottom
    if isinstance(scene.geometry, Medium):
        if detector.quantity in ESCAPING or detector.by_layer:
            wanted = "layers" if detector.by_layer else detector.quantity
            raise ValueError(f"an infinite medium has no {wanted}: give a Stack")
    elif detector.quantity == "transmittance" and bottom == math.inf:
        raise ValueError("a half-space has no transmittance: give the last layer a thickness")
    elif detector.flow and len(detector.flow) != len(scene.regions):
        raise ValueError(
            f"flow needs a number for each of the {len(scene.regions)} layers, not {len(detector.flow)}"
        )
    elif detector.quantity == "fluence" and detector.z:
        for z in detector.z:
            if z < 0 or bottom * (1 + 1e-9) < z < math.inf:
                raise ValueError(f"the fluence's edge z = {z:g} is outside the stack, from 0 to {bottom:g}")


def _check_place(scene: Scene, source: Source) -> None:
    z, bottom = depth(source), scene.regions[-1].bottom
    if z >= bottom * (1 - 1e-14):
        raise ValueError(f"the source at z = {z:g} is outside the stack, which ends at {bottom:g}")
    if isinstance(source, Fibre) and source.aperture > (n := scene.regions[0].n_above):
        raise ValueError(
            f"a fibre's aperture is at most the index above the stack, {n:g}, not {source.aperture:g}"
        )
    if z <= 0 and isinstance(source, IsotropicPoint):
        raise ValueError(f"an isotropic point must be inside the stack, at z above 0, not {z:g}")
    if z <= 0 and isinstance(source, Beam) and source.direction[2] <= 0:
        raise ValueError(f"a beam at z = {z:g} is outside the stack, and must point down to reach it")
    if (
        z > 0
        and isinstance(source, Beam)
        and not isinstance(source, PencilBeam)
        and any(source.direction[:2])
    ):
        raise ValueError("a wide beam inside a stack must point along z: an oblique one would straddle faces")


def _check_pair(scene: Scene, source: Source, detector: Detector) -> None:
    if isinstance(source, DiffuseLight) and detector.is_lateral:
        raise ValueError("diffuse light is the same everywhere on the surface: leave out rho, x, y and fx")
    oblique = isinstance(source, Beam) and any(source.direction[:2])
    if oblique or (isinstance(source, Beam | IsotropicPoint) and any(source.position[:2])):
        if detector.fx and not detector.fy:
            raise ValueError(
                "fx needs a source on the z axis, and no oblique beam; for any other, give fy too"
            )
        if detector.rho and detector.detector_radius:
            raise ValueError("discs at rho need a source on the z axis, and no oblique beam; give x and y")
    home = scene.home(source)
    if isinstance(source, IsotropicPoint) and home and not home.medium.mut and _sums_over(detector, home):
        raise ValueError(
            "the fluence of a point in a clear layer without absorption has no finite sum over the plane: "
            "give rings, pixels or time gates that end"
        )


def _sums_over(detector: Detector, region: Region) -> bool:
    """Whether the detector adds up the fluence in part of a region out to any distance."""
    if detector.quantity != "fluence" or detector.last_time < math.inf:
        return False
    if detector.z and (detector.z[0] >= region.bottom or detector.z[-1] <= region.top):
        return False
    ends = [edges[-1] for edges in (detector.rho, detector.x, detector.y) if edges]
    return min(ends, default=math.inf) == math.inf and not (detector.fx and min(detector.fx) > 0)
