"""Refusing at once a problem that cannot fit in the computer's memory."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from cflp_xl.model import InputError, Problem
from cflp_xl.model.wording import counted, join_names

_ALWAYS_FITS = 200e6  # Bytes. For less than this, the system is not asked.
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def require_memory(needed_bytes: float, size: str) -> None:
    """Raise an InputError if this process could not have so much memory even with nothing else running.

    `size` describes the problem for the message, as in "200 sites and 10,000 customers".
    """
    if needed_bytes > _ALWAYS_FITS and needed_bytes > (limit := memory_limit()):
        raise InputError(
            f"This problem is too large for the computer's memory. It has {size}, and needs at least "
            f"{needed_bytes / 1e9:,.1f} GB, but the most available is {limit / 1e9:,.1f} GB. Merge nearby "
            "customers or similar products, use fewer candidate sites, or set a Max distance."
        )


def describe_size(problem: Problem, flow_count: int) -> str:
    """The size of a problem in words, for `require_memory`."""
    counts = [counted(len(problem.sites), "site"), counted(len(problem.customers), "customer")]
    if problem.products:
        counts.append(counted(len(problem.products), "product"))
    return f"{join_names(counts)}, which make {flow_count:,} possible flows"


def memory_limit() -> float:
    """The bytes of physical memory, or less under a limit on this process or on its container."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        is_known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024.0 * kilobytes.value if is_known else float("inf")
    import resource

    limits = [float("inf")]
    with suppress(ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):  # Without a limit the file says "max", or is missing.
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)  # "Unlimited" may be given as -1.
