"""`python -m adobench.pipeline.jobs STEP REQUEST WORD...` runs one job, here or in the run's job server."""

import sys

from adobench.pipeline.handover import handed_over

try:
    if (status := handed_over(sys.argv[1:])) is None:
        from adobench.pipeline import steps

        status = steps.run(sys.argv[1:])
except KeyboardInterrupt:
    from adobench.base.exits import INTERRUPTED

    status = INTERRUPTED
sys.exit(status)
