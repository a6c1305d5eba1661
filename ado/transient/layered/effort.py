"""Where to spend the next solutions.

The result is the solver's coarsest level plus what each finer one adds. The additions are small, so they
need fewer frequencies and wave numbers, which is as well, since they cost the most.
"""

from collections.abc import Callable

import numpy as np

from ado.estimate import NEGLIGIBLE, Estimate
from ado.layers.refinement import remaining_error
from ado.layers.resolution import LEVELS
from ado.numerics import Array
from ado.transient.layered.samples import Mesh, Samples, Share

_FIRST_LEVELS = 3
_ROUNDING = 1e-9
_WORTHWHILE = 0.1  # the least share of the missed values' errors that is worth a refinement


def refined(
    samples: Samples, known: Array, matters: Callable[[Array], Array], rtol: float, seconds: float
) -> Estimate:
    """The scattered light plus `known`, refined until the values that matter meet rtol or effort runs out."""
    meshes = [Mesh(0, 0)] * _FIRST_LEVELS
    shares = [samples.share(level, mesh) for level, mesh in enumerate(meshes)]
    while True:
        value = known + sum(share.value for share in shares)
        unsettled = remaining_error([np.abs(share.value) for share in shares[1:][-3:]])
        noise = shares[-1].noise + _ROUNDING * np.abs(value)
        error = unsettled + noise + sum(share.from_s + share.from_q for share in shares)
        missed = matters(value) & (error > np.maximum(rtol * np.abs(value), NEGLIGIBLE)) & (error > 5 * noise)
        causes = _causes(samples, meshes, shares)
        if len(meshes) < len(LEVELS):
            causes.append((len(meshes), Mesh(0, 0), unsettled))
        options = [
            (float((part[missed] / error[missed]).sum()), level, mesh, samples.effort(level, mesh))
            for level, mesh, part in causes
        ]
        options = [one for one in options if one[0] > _WORTHWHILE * missed.sum() and one[3] <= seconds]
        if not options:
            return Estimate(value, error)
        _, level, mesh, effort = max(options, key=lambda one: one[0] / (one[3] + 0.1) ** 0.5)
        shares[level : level + 1], meshes[level : level + 1] = [samples.share(level, mesh)], [mesh]
        seconds -= effort


def _causes(samples: Samples, meshes: list[Mesh], shares: list[Share]) -> list[tuple[int, Mesh, Array]]:
    """Each finer mesh that a level could have, with the error that it would lower."""
    causes = []
    for level, ((in_s, in_q), share) in enumerate(zip(meshes, shares, strict=True)):
        if in_s < samples.finest.in_s:
            causes.append((level, Mesh(in_s + 1, in_q), share.from_s))
        if in_q < samples.finest.in_q:
            causes.append((level, Mesh(in_s, in_q + 1), share.from_q))
    return causes
