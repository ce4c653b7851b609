"""Refuses a request that cannot fit in memory, before anything is allocated."""

import contextlib
import functools
import os
from decimal import Decimal
from pathlib import Path

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
# Where the size of memory is unknown (Windows), the system itself refuses what it cannot back.
_UNKNOWN = 2**42


@functools.cache
def memory_limit() -> int:
    """The bytes of physical memory, or the container's limit if that is lower."""
    limit = _UNKNOWN
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in _CGROUP_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limit = min(limit, int(Path(path).read_text()))
    return limit


def _in_units(size: int) -> str:
    units = ("bytes", "kB", "MB", "GB", "TB", "PB", "EB")
    power = min((len(str(size)) - 1) // 3, len(units) - 1)
    return f"{Decimal(size) / 1000**power:.3g} {units[power]}"


def require_memory(size: int, what: str, fix: str = "use a smaller game") -> None:
    if size > memory_limit():
        raise MemoryError(
            f"{what} would take {_in_units(size)}, and this machine has "
            f"{_in_units(memory_limit())} of memory; {fix}"
        )
