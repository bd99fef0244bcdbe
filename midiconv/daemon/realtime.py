"""Real-time scheduling for the audio thread. Only Linux leaves that to the program."""

import contextlib
import os
import sys

# Above the kernel's interrupt threads at 50, and below those that audio systems raise.
PRIORITY = 70
REFUSED = (
    "Real-time priority is not allowed, so other programs can cause dropouts: "
    "`midiconv doctor` says how to allow it."
)


def promote(thread_id: int) -> bool:
    """Give a thread real-time priority, and say whether it has what the system offers."""
    if sys.platform != "linux":
        return True
    import resource

    limit = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    ceiling = min(limit, PRIORITY + 1) if limit > 0 else PRIORITY + 1
    policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
    try:
        if os.sched_getparam(thread_id).sched_priority:
            return True
        os.sched_setscheduler(thread_id, policy, os.sched_param(max(1, ceiling - 1)))
        if len(os.sched_getaffinity(0)) == 1:
            # After an unplug PortAudio's thread spins, and the main loop must get to stop it.
            os.sched_setscheduler(0, policy, os.sched_param(ceiling))
    except ProcessLookupError:  # the stream has ended already
        return True
    except OSError:
        return False
    return True


def demote(thread_id: int = 0) -> None:
    """Undo what `promote` did to a thread, by default the calling one."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            if os.sched_getscheduler(thread_id) == os.SCHED_FIFO | os.SCHED_RESET_ON_FORK:
                policy = os.SCHED_OTHER | os.SCHED_RESET_ON_FORK
                os.sched_setscheduler(thread_id, policy, os.sched_param(0))
