"""The choice between the compiled kernels and plain NumPy, and the threads that run either."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from types import ModuleType

from ephemcheck.core.threads import cores


@cache
def default_backend() -> ModuleType:
    """A module with `NAME`, `sum_products`, `sum_sines`, `reducer` and `carrier`."""
    try:
        numba = import_module("numba")
    except ImportError:  # also when it is too old for this NumPy
        numba = None
    usable = numba is not None and not numba.config.DISABLE_JIT
    return import_module("ephemcheck.fast.compiled" if usable else "ephemcheck.fast.blocked")


def default_threads() -> int:
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(int(asked), 1) if asked.isdecimal() else cores()


def in_blocks(work: Callable[[slice], None], size: int, block: int, threads: int) -> None:
    """Do `work` on each block of a range. The blocks do not depend on the number of threads.

    The threads are Python's, and the kernels release its lock. Unlike Numba's own, they are safe
    to start from several threads at once, and after a fork.
    """
    waiting = deque(slice(start, min(start + block, size)) for start in range(0, size, block))

    def drain() -> None:
        try:
            while True:
                try:
                    part = waiting.popleft()
                except IndexError:
                    return
                work(part)
        finally:
            waiting.clear()  # after an error or Ctrl-C, the other threads stop too

    # The caller works as well. If it slept, two new threads could both start on its core.
    others = min(threads, len(waiting)) - 1
    with ThreadPoolExecutor(max(others, 1)) as pool:
        started = [pool.submit(drain) for _ in range(others)]
        drain()
        for future in started:
            future.result()
