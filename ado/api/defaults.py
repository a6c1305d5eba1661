"""The default tolerances, and the work that they may take. Any atol that is not named is 0."""

from ado.layers import Budget
from ado.numerics import Tolerance
from ado.problem import Request, Stack, validate

MEDIUM_POINTS, MEDIUM_RINGS, MEDIUM_VOXELS = 1e-8, 1e-6, 1e-4
STACK, STACK_AVERAGES = 1e-5, 2e-4
"""The second is for rings, pixels and discs, which may lie on the beam."""
INSTANTS, GATES, FREQUENCIES, MEANS = 1e-4, 1e-3, 1e-4, 1e-4
DERIVATIVES = 1e-4
"""Or the quantity's own, if that is looser."""
CORRELATION, FAINT_CORRELATION = 1e-4, 1e-6
"""The second is its atol. No instrument sees less."""
TABLES = 1e-3
RADIANCE, RADIANCE_AVERAGES, FLUX = 1e-6, 1e-4, 1e-6
BUDGET = Budget(work=7.0, patience=3.5, enough=1e-3)
"""For a stack, at the default rtol or a looser one."""
MOST_WORK = 180.0


def budget(tolerance: Tolerance, default: float) -> Budget:
    """Who asks for more digits than the default will wait: the work grows as the root of the factor."""
    factor = default / (tolerance.rtol or default)
    work = min(BUDGET.work * factor**0.5, MOST_WORK)
    return Budget(work, work, enough=0.0) if factor > 1 else BUDGET


def tolerance(rtol: float | None, atol: float, default: float) -> Tolerance:
    return validate.tolerance(default if rtol is None else rtol, atol)


def rtol_for(request: Request) -> float:
    """Of the fluence, the absorption, the reflectance and the transmittance."""
    layered = isinstance(request.geometry, Stack)
    if request.time:
        return GATES if request.time.binned else INSTANTS
    if layered and (
        request.averages or any(one.profile.beam is not one.profile for _, one in request.sources)
    ):
        return STACK_AVERAGES
    if request.frequency:
        return FREQUENCIES
    if layered:
        return STACK
    if request.x and request.x.binned:
        return MEDIUM_VOXELS
    return MEDIUM_POINTS if request.at_points else MEDIUM_RINGS
