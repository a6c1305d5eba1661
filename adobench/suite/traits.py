"""What a tally of a problem puts to the test."""

import math

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.observables import Observable
from adobench.suite.code import anisotropy

_LONG_WALK = 1000  # steps, that a photon makes before it is absorbed
_OPAQUE = 8  # mean free paths, through which no beam shows


def traits(case: Case, observable: Observable, cells: Cells) -> set[str]:
    media, (emitter,) = case.geometry.media, case.source.emitters
    turbid = [medium for medium in media if medium.mus]
    depths = [each.medium.mut * each.thickness for each in case.stack.layers] if case.is_layered else []
    is_lateral = any(name in cells for name in ("rho", "x", "fx"))
    holds = {
        "scatters": bool(turbid),
        "absorbs": any(medium.mua for medium in media),
        "weights": any(medium.mua for medium in turbid),
        "anisotropic": any(map(anisotropy, turbid)),
        "isotropic": not all(map(anisotropy, turbid)),
        "backward": any(anisotropy(medium) < 0 for medium in turbid),
        "long walk": any(medium.mus > _LONG_WALK * medium.mua > 0 for medium in turbid),
        "not vacuum": any(medium.n != 1 for medium in media),
        "beam": emitter.kind != "point",
        "wide beam": bool(emitter.size),
        "oblique": not case.source.is_axial,
        "oriented": any(map(anisotropy, turbid)) or (bool(turbid) and is_lateral),
        "binned": any(map(cells.is_binned, cells.bounds)),
        "lateral": is_lateral,
        "exit place": observable.escapes and any(name in cells for name in ("rho", "x", "fx", "time")),
        "escape": observable.escapes,
        "inside": not observable.escapes,
        "unscattered": observable.name == "transmittance" and sum(depths) < _OPAQUE,
        "infinite": not case.is_layered,
    }
    if case.is_layered:
        holds |= _of_faces(case)
    return {emitter.kind, observable.name, *cells.bounds, *(name for name, true in holds.items() if true)}


def _of_faces(case: Case) -> dict[str, bool]:
    stack, media = case.stack, case.stack.media
    has_bottom, opaque = math.isfinite(stack.thickness), [medium for medium in media if medium.mut]
    top, bottom = stack.n_above != media[0].n, has_bottom and stack.n_below != media[-1].n
    inner = len({medium.n for medium in media}) > 1
    return {
        "faces": True,
        "bottom": has_bottom,
        "top step": top,
        "bottom step": bottom,
        "outer step": top or bottom,
        "matched face": not top or (has_bottom and not bottom),
        "index step": top or bottom or inner,
        "immersed top": stack.n_above != 1,
        "immersed": stack.n_above != 1 or (has_bottom and stack.n_below != 1),
        "two outsides": has_bottom and stack.n_above != stack.n_below,
        "layers": len(media) > 1,
        "inner step": inner,
        "mut step": len({round(medium.mut, 9) for medium in opaque}) > 1,
        "albedo step": len({round(medium.mus / medium.mut, 9) for medium in opaque}) > 1,
        "g step": len(set(map(anisotropy, media))) > 1,
        "clear": len(opaque) < len(media),
    }
