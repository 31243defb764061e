"""What differs in a browser, where Python has no threads, no processes and 32-bit addresses.

Libraries are imported when first used, so that importing tensorlab loads only numpy.
"""

import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Any

IN_BROWSER = sys.platform == "emscripten"


def progress_bar(total: int, unit: str, shown: bool) -> Any:
    """A bar that appears after two seconds."""
    from tqdm import tqdm

    # disable=False would override TQDM_DISABLE.
    options: dict[str, Any] = {} if shown else {"disable": True}
    if IN_BROWSER:
        tqdm.monitor_interval = 0  # its monitor is a thread
        options["file"] = sys.stdout  # on stderr, the cleared bar would leave a red band
    return tqdm(total=total, unit=unit, delay=2, leave=False, **options)


def one_blas_thread() -> AbstractContextManager:
    """Threaded sums round differently, and crowd a sweep's workers."""
    if IN_BROWSER:
        return nullcontext()
    import scipy.special  # noqa: F401 (SciPy has its own BLAS, limited only if already loaded)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)
