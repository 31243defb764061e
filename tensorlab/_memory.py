"""Work in blocks, and refuse a request that cannot fit before any work is done."""

import sys
from pathlib import Path

from ._platform import IN_BROWSER

# Coefficients handled at a time: enough to hide Python's overhead, few enough to stay in cache.
BLOCK_SIZE = 2**16

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def per_block(coefficients: int) -> int:
    """How many things of this many coefficients to handle at a time."""
    return max(1, BLOCK_SIZE // coefficients)


def available_bytes() -> int:
    if IN_BROWSER:
        return sys.maxsize  # 2 GB
    import psutil  # here, so that importing tensorlab loads only numpy

    available = int(psutil.virtual_memory().available)
    try:
        return min(available, int(_CONTAINER_LIMIT.read_text()))
    except (OSError, ValueError):  # no container, or no limit
        return available


def require_memory(size: int, what: str, advice: str) -> None:
    """Raise ``MemoryError`` if ``size`` bytes are not available."""
    if size < 2**26:  # not worth asking the system
        return
    available = available_bytes()
    if size > available:
        raise MemoryError(
            f"{what} would need {size / 1e9:,.1f} GB, "
            f"but {available / 1e9:,.1f} GB of memory is available; {advice}"
        )
