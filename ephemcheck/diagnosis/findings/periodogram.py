"""The spectrum of values on uneven dates, by gathering them into even bins."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from reference_impl.units import TURN
from reference_impl.vectors import Array

_MOST_BINS, _FINER = 2**16, 2
_AT_ONCE = 4  # rows, which NumPy transforms together in under twice the time of one


@cache
def _quick_length(least: int) -> int:
    """The first with no prime factor above 5. SciPy knows it, but takes 0.3 s to import."""
    odd = (int(3**threes * 5**fives) for threes in range(16) for fives in range(11))
    return min(factor << ((least - 1) // factor).bit_length() for factor in odd)


def rough_waves(phase: Array) -> tuple[Array, Array]:
    """The sine and cosine, to 2e-7: enough to search with, and several times as quick."""
    within_a_turn = (phase - TURN * np.rint(phase / TURN)).astype(np.float32)
    return np.sin(within_a_turn), np.cos(within_a_turn)


class Periodogram:
    """On uneven dates, periods far shorter than their spacing can be seen. On even ones, not."""

    def __init__(self, days: Array, narrowest: float = 0.0) -> None:
        """`narrowest` bounds a bin of uneven dates, in days."""
        span, gaps = float(np.ptp(days)), np.diff(np.unique(days))
        is_even = np.median(np.abs(gaps / np.median(gaps) - 1)) < 0.05
        width = max(span / _MOST_BINS, float(np.median(gaps)) if is_even else narrowest)
        self._bins = np.round((days - days.min()) / width).astype(int)
        self._count = _quick_length(_FINER * (int(self._bins.max()) + 1))
        self.period = self._count * width
        """In days. The amplitude at index k is that of k cycles in this time."""

    def amplitudes(self, rows: Array) -> Iterator[Array]:
        """Of each row of values."""
        for start in range(0, len(rows), _AT_ONCE):
            some = rows[start : start + _AT_ONCE].astype(np.float32)
            series = np.zeros((_AT_ONCE if len(some) > 1 else 1, self._count), np.float32)
            for row, values in zip(series, some, strict=False):
                np.add.at(row, self._bins, values)
            # NumPy keeps to single precision only where it has a scale to apply.
            yield from self._count * np.abs(np.fft.rfft(series, norm="forward")[: len(some)])
