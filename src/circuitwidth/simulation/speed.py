"""From nominal seconds to this machine's."""

import math

from circuitwidth.runtime.job import Job

_SECONDS_WORTH_A_PROBE = 0.3  # a few times what it takes
_MOST_SLOWNESS = 8  # a run that fits the limit so many times needs no closer estimate


def on_this_machine(seconds: float, job: Job) -> float:
    if not _SECONDS_WORTH_A_PROBE < seconds < math.inf:
        return seconds
    from circuitwidth.simulation.tensor_network.contraction.calibration import slowness

    return seconds * slowness(job)


def estimate(seconds: float, job: Job) -> float:
    """The same, but only if it is to be shown or might be too long."""
    return on_this_machine(seconds, job) if job.explain or _MOST_SLOWNESS * seconds > job.remaining() else seconds


def is_too_long(seconds: float, job: Job) -> bool:
    """Of nominal seconds."""
    return job.is_too_long(estimate(seconds, job))
