"""What a request's cells see of a beam's unscattered pulse and its echoes."""

from functools import partial

import numpy as np

from ado.layers.channels import ExitCones
from ado.layers.detectors import Detectors
from ado.layers.echoes import echoes_of
from ado.layers.spots import in_gates
from ado.numerics import Array
from ado.problem import Span


def unscattered(detectors: Detectors, times: Span) -> tuple[Array, Array]:
    """For each cell and time, and a bound on what is left out."""
    request, excitation = detectors.request, detectors.excitation
    if not excitation.spread.collimated:
        return np.zeros(()), np.zeros(())
    if detectors.slanted:
        light, doubt = detectors.in_spots(partial(in_gates, times))
        return light, doubt * times.binned
    if request.stack_index:
        beam = neglected = np.zeros(())
        for variant, mixture in enumerate(request.variants):
            for weight, stack in mixture:
                alone = unscattered(Detectors(request.for_stacks([stack]), detectors.source), times)
                share = weight * (request.stack_index.lower == variant)
                beam, neglected = beam + share * alone[0], neglected + np.abs(share) * alone[1]
        return beam, neglected
    beam, neglected = over_the_plane(detectors, times)
    return beam * detectors.profile, neglected * np.abs(detectors.profile)


def over_the_plane(detectors: Detectors, times: Span) -> tuple[Array, Array]:
    """The same for the first stack alone, summed across the plane."""
    request, excitation = detectors.request, detectors.excitation
    echoes, (row, when) = echoes_of(excitation), times.distinct()
    if isinstance(cones := detectors.channels, ExitCones):
        shares = cones.accepted
        return echoes.leaving(cones.side, row)[when] * shares, echoes.neglected * shares * times.binned
    (depths, index), absorbed = request.depths.distinct(), request.quantity == "absorption"
    factors = [layer.medium.mua if absorbed else 1.0 for layer in request.stack.layers]
    table = echoes.within(depths, factors, row) / (depths.length if request.z else 1)
    return table[when, index], np.array(echoes.neglected * max(factors) * times.binned)


def passing_after(detectors: Detectors, time: float) -> float:
    """The most of the beam's energy that passes the depth of any cell after this time."""
    request, echoes = detectors.request, echoes_of(detectors.excitation)
    later = Span(np.array([time]), np.array([np.inf]))
    if isinstance(cones := detectors.channels, ExitCones):
        return echoes.neglected + echoes.leaving(cones.side, later).item()
    factors = [1.0] * len(request.stack.layers)
    return echoes.neglected + float(echoes.within(request.depths.distinct()[0], factors, later).max())
