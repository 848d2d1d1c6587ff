"""Which rows are fitted. The others are for proof."""

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.diagnosis.findings.curves import Fitted, days_of
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

_SHARED_DATES, _DATES_OF_ONE, _HARD_OF_A_BODY, _WORST = 260, 1000, 3, 3


def dates_of(sample: Sample) -> tuple[Array, Array, Array]:
    """Each row's date; and by date, whether the bodies share it and whether it may be fitted."""
    _, date, counts = np.unique(days_of(sample.cases.tt), return_inverse=True, return_counts=True)
    is_shared = (2 * counts > len(sample.bodies)) & (counts > 1)
    is_even = np.where(is_shared, np.cumsum(is_shared), np.cumsum(~is_shared)) % 2 == 1
    return date, is_shared, is_even


def for_fitting(sample: Sample, residual: Array) -> Array:
    """At most every other date: those that the bodies share, and some of each body's own."""
    date, is_shared, is_even = dates_of(sample)
    shared = np.flatnonzero(is_shared & is_even)
    chosen = [shared[evenly(len(shared), _SHARED_DATES)]]
    each = _HARD_OF_A_BODY if len(shared) > 30 else min(_DATES_OF_ONE // len(sample.bodies), 400)
    size = sizes(residual)
    for index in range(len(sample.bodies)):
        rows = np.flatnonzero((sample.owner == index) & (is_even & ~is_shared)[date])
        chosen += [
            date[rows[evenly(len(rows), each)]],
            date[rows[np.argsort(size[rows])[-_WORST:]]],
        ]
        for kind in np.unique(sample.cases.kinds[rows]):
            own = rows[sample.cases.kinds[rows] == kind]
            chosen.append(date[own[np.argsort(size[own])[-1:]]])
    return np.isin(date, np.concatenate(chosen))


def steps_dated(whole: Sample, used: Array, terms: list[Fitted]) -> tuple[list[Fitted], Array]:
    """Each step is dated by all the cases near it, which then count as fitted."""
    days, fitted_rows = days_of(whole.cases.tt), used.copy()
    for day in sorted({t.curve.day for t in terms if t.curve.kind == "step"}):
        own = [t for t in terms if t.curve.kind == "step" and t.curve.day == day]
        acts = np.isin(np.array(whole.bodies)[whole.owner], [b for t in own for b in t.bodies])
        known = np.concatenate([[-np.inf], np.unique(days[used & acts]), [np.inf]])
        at = int(np.searchsorted(known, day))
        near = acts & (days >= known[max(at - 2, 0)]) & (days <= known[min(at + 1, len(known) - 1)])
        sample = whole.some(near)

        def dated(
            when: float, own: list[Fitted] = own, terms: list[Fitted] = terms
        ) -> list[Fitted]:
            return [t._replace(curve=t.curve._replace(day=when)) if t in own else t for t in terms]

        taken, untaken = (sizes(sample.residual(dated(when))) for when in (-np.inf, np.inf))
        dates, index = np.unique(days[near], return_inverse=True)
        cost = np.bincount(index, np.log((untaken + sample.floor) / (taken + sample.floor)))
        best = int(np.cumsum(cost)[:-1].argmin())
        terms = dated(float(dates[best] + dates[best + 1]) / 2)
        fitted_rows |= near
    return terms, fitted_rows
