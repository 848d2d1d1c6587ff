"""The machine's other cores."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager


def cores() -> int:
    """The processors that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def second_thread() -> Iterator[Executor]:
    """It does work in the order given. What it has not begun by the end of the block is dropped."""
    other = ThreadPoolExecutor(1)
    try:
        yield other
    finally:
        other.shutdown(cancel_futures=True)
