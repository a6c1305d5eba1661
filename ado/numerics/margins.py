"""Every empirical margin in an `error`. Read them as `margins.NAME`, so that a test can take one away.

Those of stacks were set on the seeds below 3000 of benchmarks/ordinary_requests.py, and are measured on
others by benchmarks/layers_honesty.py. tests/layers/test_honesty.py fails without any one of them.
"""

LATEST_CHANGE = 1.5
"""The error, over the last change between levels. In a steep tail or at a sharp ring a level may leave 3/5 of
the error of the one before, and all further changes then add up to this."""
EARLIER_CHANGE = 0.125
"""The least error, over the change before the last, since two levels can agree by chance."""
MANY_CONES = 6.0
"""A further factor where bent rays are interpolated to the bins of angle. Near the beam the radiance has
steps, so the error falls only as the root of the number of rays, and is 9 times the last change."""
BETWEEN_STACKS = 2.0
"""The error of what is interpolated between the stacks of one call, over the worst that its tests show."""
BETWEEN_NODES = 2.0
"""The same for a table, or over the estimate of its missing terms, which is too low at a kink."""
FRONT = 0.025
"""The relative error of a pulse when it has lasted as long as its first light took to come. It was set
against Monte Carlo, since no level resolves that front."""


# The infinite medium. The multiples of EPSILON that bound rounding stand beside the sums that they bound.
# tests/ado/test_margins.py has a call that needs the margin, where a quick one is known.

# `benchmarks/solver_radiance.py honesty` measures the next four together: see docs/radiance.md.

RAY_REMAINDER = 2.0
"""The error of a piece of a ray, over the geometric series that its last two changes begin."""
RAY_LEAST_REMAINDER = 0.2
"""The least error of that piece, over its last change, however fast the changes fall."""
RAY_EARLIER_CHANGE = 1 / 30
"""The least change, over the one before. Two steps can agree by chance, but seldom three."""
RAY_LOW_DEGREES = 3.0
"""A further factor below degree 40, where the series converges in fits and starts."""

# benchmarks/solver_accuracy.py measures the next three, with the fluence at points: see docs/method.md.

KRONROD_GAP = 2.0
"""An integral's error, over the gap between its two rules. Next to a singularity they err alike."""
FAR_LAST_TERMS = 3.0
"""The error of the far field's asymptotic series, over its last two terms."""
FAR_UNSETTLED_MODE = 100.0
"""How much a mode would change with N, over its weight in the last two degrees."""

# No benchmark measures the rest.

UNSEEN_MOMENTS = 10.0
"""The kernel's terms past the highest degree, over the last ones, where the moments have hardly fallen."""
FLUX_EARLIER_CHANGE = 0.01
"""As RAY_EARLIER_CHANGE, for a pencil beam's flux."""
FLUX_NOISE = 2.0
"""The error of the flux's length, over that of one harmonic's coefficient."""
AVERAGE_CHANGE = 1.5
"""The error of the radiance in a ring and a bin of direction, over its last change."""
AVERAGE_EARLIER_CHANGE = 0.6
"""A bin's change can vanish by chance, so it counts as up to this share of its change before."""
AVERAGE_PACE = 1.5
"""That share, over the one that all the bins of the ring show."""
RADIANCE_RIPPLE = 2.0
"""A smoothed table's error in the radiance, over that in the fluence: two scatterings show it."""
NARROWED_WINDOW = 2.0
"""The error of a pulse's sum of waves, over its change when the window is narrowed."""
FIRST_LIGHT_LAST_TERMS = 2.0
"""The error of the first light's asymptotic series, over its last two terms."""
DOUBLED_ORDINATES = 3.0
"""The error of `modes.scattered_intensity`, over its change from N to 2N."""
