"""The findings in one quantity: fitted on some dates, and kept if they hold on the others."""

from collections.abc import Sequence

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.diagnosis.findings.curves import Fitted, days_of
from ephemcheck.diagnosis.findings.doubts import doubt_each
from ephemcheck.diagnosis.findings.fitting import Fit, fitted, with_terms
from ephemcheck.diagnosis.findings.located import BY_PRODUCT, Located
from ephemcheck.diagnosis.findings.proof import (
    CLEAR_MARGIN,
    FEWEST_BODIES,
    MARGIN,
    Support,
    support,
)
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.findings.scatter import Scatter, scatters
from ephemcheck.diagnosis.findings.shifts import SHIFTS
from ephemcheck.diagnosis.findings.theory import own_errors
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

_SHARED_DATES, _DATES_OF_ONE, _HARD_OF_A_BODY, _WORST = 260, 1000, 3, 3
_FEWEST_DATES = 2
_AND_THE_FIT = 1.5  # what is left holds the fit's own error, beside the rounding
_LARGEST_THEORY, _BEYOND_ANY_MODEL = 3.6e9, 2e10  # µas


def _dates(sample: Sample) -> tuple[Array, Array, Array]:
    """Each row's date; and by date, whether the bodies share it and whether it may be fitted."""
    _, date, counts = np.unique(days_of(sample.cases.tt), return_inverse=True, return_counts=True)
    is_shared = (2 * counts > len(sample.bodies)) & (counts > 1)
    is_even = np.where(is_shared, np.cumsum(is_shared), np.cumsum(~is_shared)) % 2 == 1
    return date, is_shared, is_even


def _for_fitting(sample: Sample, residual: Array) -> Array:
    """At most every other date: those that the bodies share, and some of each body's own."""
    date, is_shared, is_even = _dates(sample)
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


def _steps_dated(whole: Sample, used: Array, terms: list[Fitted]) -> tuple[list[Fitted], Array]:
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


def _of_terms(
    whole: Sample, fit: Fit, left: Array, taken: Sequence[Fitted] = ()
) -> tuple[list[Located], Array]:
    """The stages are added in their order, so that their effects sum to the whole.

    `left` is what the terms that are already `taken` leave.
    """
    found: list[Located] = []
    so_far = list(taken)
    for stage in dict.fromkeys(shift.stage for shift in SHIFTS.values()):
        own = [term for term in fit.terms if term.component.stage == stage and term not in taken]
        alone = [t for t in own if len(t.bodies) == 1 < len(whole.bodies) or stage == "target"]
        if shared := [term for term in own if term not in alone]:
            so_far += shared
            before, left = left, whole.residual(so_far)
            found.append(Located(stage, "", shared, before - left, whole, fit))
        if alone:
            so_far += alone
            before, left = left, whole.residual(so_far)
            for index, body in enumerate(whole.bodies):
                if terms := [term for term in alone if body in term.bodies]:
                    effect = (before - left) * (whole.owner == index)[:, np.newaxis]
                    found.append(Located(stage, body, terms, effect, whole, fit))
    return found, left


def _holds(item: Located, shown: Support, may_be_partial: bool, analytic: bool) -> bool:
    """A body's own theory is never all in a few terms. Nor is anything seen through its errors."""
    if shown.is_harmful:
        return False
    if item.size > _BEYOND_ANY_MODEL:
        return bool(shown.margins.max() >= CLEAR_MARGIN)
    if shown.margins.max() >= MARGIN:
        return True
    if item.stage == "target" or not item.sample.bodies[0]:
        return may_be_partial and item.size < _LARGEST_THEORY and bool(shown.is_significant.any())
    return analytic and int((shown.is_significant & (shown.explained > 0.3)).sum()) >= FEWEST_BODIES


def _scatter_holds(whole: Sample, rows: Array, scatter: Scatter, left: Array) -> bool:
    """At a date with one body, shared values can account for anything: those are no evidence."""
    _, date, counts = np.unique(whole.cases.jd, return_inverse=True, return_counts=True)
    if scatter.is_shared:
        rows = rows & (counts[date] >= min(counts.max(), len(whole.bodies)))
    margins = support(whole, rows, scatter.effect, left).margins
    if scatter.is_shared and len(margins) > FEWEST_BODIES + 1:
        return int((margins >= 2 * MARGIN).sum()) >= FEWEST_BODIES
    return int((margins >= CLEAR_MARGIN).sum()) >= min(1 + scatter.is_shared, len(margins))


def _proven(whole: Sample, fit: Fit, used: Array, residual: Array, analytic: bool) -> list[Located]:
    found, left = _of_terms(whole, fit, residual)
    loose = scatters(fit, whole, left, analytic)
    least = left - sum(scatter.effect for scatter in loose.values())
    for stage, scatter in loose.items():
        if _scatter_holds(whole, ~used, scatter, least):
            item = next((item for item in found if item.stage == stage), None)
            if item is None:
                found.append(item := Located(stage, "", [], 0 * left, whole, fit))
            item.scatter, item.effect, left = (
                scatter,
                item.effect + scatter.effect,
                left - scatter.effect,
            )
    return _kept(found, left, used, analytic)


def _kept(found: Sequence[Located], left: Array, used: Array, analytic: bool) -> list[Located]:
    """Those that hold on the rows that were not `used`."""
    if not found:
        return []
    whole = found[0].sample
    typical = whole.largest(sizes(left))
    few_differ = 2 * int((typical > typical.max() / 100).sum()) < len(typical) or len(typical) < 3
    kept: list[Located] = []
    for item in sorted(found, key=lambda item: -item.size):
        shown = support(whole, ~used, item.effect, left)
        # A table's rounding keeps a margin small, however well a finding does.
        leaves_nothing = whole.is_right(left / _AND_THE_FIT) and shown.is_significant.any()
        holds = leaves_nothing or _holds(item, shown, analytic or few_differ, analytic)
        if not holds or not item.shows:
            continue
        rivals = (k for k in kept if k.stage != item.stage and _overlap(k, item))
        item.margins, item.beneath = shown.margins, [(k.stage, k.size) for k in rivals]
        if not item.is_clear and item.far_larger(BY_PRODUCT):
            continue
        if shown.margins.max() < MARGIN and not leaves_nothing:
            item.explained = float(np.median(shown.explained[shown.is_significant]))
        kept.append(item)
    return kept


def _take_from_the_shared(item: Located, found: Sequence[Located]) -> None:
    """A body's finding says all of its error in that stage, not how it departs from the others'."""
    shared = next((other for other in found if other.stage == item.stage and not other.body), None)
    if not item.body or shared is None:
        return
    terms = {(term.component, term.curve): term for term in item.terms}
    for term in (term for term in shared.terms if item.body in term.bodies):
        own = terms.get(key := (term.component, term.curve))
        values = tuple(map(float, np.add(term.values, own.values if own else 0)))
        terms[key] = term._replace(bodies=frozenset([item.body]), values=values)
    rows = (item.sample.owner == item.sample.bodies.index(item.body))[:, np.newaxis]
    item.terms, item.effect = list(terms.values()), item.effect + shared.effect * rows
    shared.terms = [term._replace(bodies=term.bodies - {item.body}) for term in shared.terms]
    shared.effect = shared.effect * ~rows


def _overlap(larger: Located, smaller: Located) -> bool:
    """Whether the smaller is largest in a body that the larger moves."""
    sample = larger.sample
    most = sample.largest(sizes(smaller.effect)).argmax()
    return bool(sample.largest(sizes(larger.effect))[most] > smaller.size)


def locate(whole: Sample, known: Sequence[Fitted], analytic: bool) -> tuple[list[Located], Array]:
    """The findings, and which rows were fitted. `known` are the terms of other quantities."""
    residual, none = whole.residual(), np.zeros(len(whole.owner), bool)
    if whole.is_right(residual):
        return [], none
    used = _for_fitting(whole, residual) & whole.is_evidence
    if min(len(np.unique(whole.cases.jd[rows])) for rows in (used, ~used)) < _FEWEST_DATES:
        return [], none
    if (fit := fitted(whole.some(used), known, analytic)) is None:
        return [], none
    terms, used = _steps_dated(whole, used, fit.terms)
    found = _proven(whole, fit._replace(terms=terms), used, residual, analytic)
    has_theories = analytic and "target" in whole.shifts and whole.blocks[0].is_angle
    if has_theories and fit.system.sample.has_many_dates and not whole.are_reduced.all():
        # The reduction is proved first: fitted beside it, the bodies' terms would make up for it.
        found = [item for item in found if item.stage != "target"]
        date, _, is_even = _dates(whole)
        unreduced = ~whole.are_reduced[whole.owner]  # what the others have left is not their own
        used |= is_even[date] & unreduced
        others = [term for item in found for term in item.terms]
        fit = with_terms(fit, [*others, *own_errors(whole, used & unreduced, others)])
        left = residual - sum(item.effect for item in found)
        found += _kept(*_of_terms(whole, fit, left, others), used, analytic)
    doubt_each(found, analytic)
    for item in found:
        _take_from_the_shared(item, found)
    found = [item for item in found if item.shows]  # a shared one may have lost all that it had
    return found, used if found else none
