"""The oracle's side of some checks, computed on a second thread while the first does the rest.

ERFA frees Python's lock while it sums a series. So this pays only for an oracle that is a few
long calls.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ephemcheck.checks.check import Check, Context
from ephemcheck.checks.reductions import every_body
from ephemcheck.core.cases import Cases
from ephemcheck.core.threads import second_thread
from ephemcheck.oracle import costly
from reference_impl.vectors import Array

_LONG_CALLS = ("precession-nutation", "celestial-pole", "earth-rotation", "events")
_OF_THE_BODIES = ("ephemeris", "light-time", "deflection", "aberration", "coordinates", "chain")


def _wait(check: Check) -> tuple[bool, bool]:
    """The frames are at the dates of the long calls, and share their sums."""
    return check.stage in (*_LONG_CALLS, "frames"), check.stage in _OF_THE_BODIES


@contextmanager
def oracles_ahead(checks: Sequence[Check], context: Context) -> Iterator[list[Check]]:
    """The same checks, in the order to run them: those that wait for the other thread come last."""
    its_own = replace(context, shared={})

    def sum_series(cases: Cases) -> None:
        with costly.sharing(context.from_erfa):
            costly.dtdb(*cases.tt)
            costly.pnm06a(*cases.tt)

    def expected(check: Check, cases: Cases) -> Array:
        with costly.sharing(context.from_erfa):
            return check.oracle(its_own, cases)

    def started(check: Check) -> Check:
        answer = other.submit(expected, check, check.cases(context))
        return replace(check, oracle=lambda *_: answer.result())

    with second_thread() as other:
        other.submit(sum_series, every_body(context))
        yield [started(c) if c.stage in _LONG_CALLS else c for c in sorted(checks, key=_wait)]
