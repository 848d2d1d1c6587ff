"""The findings in one quantity: fitted on some dates, and kept if they hold on the others."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.dates import dates_of, for_fitting, steps_dated
from ephemcheck.diagnosis.findings.doubts import MOST_APART, doubt_each, without_fragments
from ephemcheck.diagnosis.findings.fitting import fitted, started, with_terms
from ephemcheck.diagnosis.findings.keeping import holding, of_terms, proven
from ephemcheck.diagnosis.findings.located import Located
from ephemcheck.diagnosis.findings.proof import FEWEST_BODIES, MARGIN
from ephemcheck.diagnosis.findings.rare import one_coordinate, slips_in
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.findings.stale import stale_dates
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.theory import own_errors
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

_FEWEST_DATES = 2
_MOST_LEFT, _MUCH = 0.01, 10.0


class _Attempt(NamedTuple):
    found: list[Located]
    fit: Fit
    used: Array


def _attempt(whole: Sample, fit: Fit, used: Array, analytic: bool) -> _Attempt:
    terms, used = steps_dated(whole, used, fit.terms)
    found = proven(whole, fit._replace(terms=terms), used, analytic)
    left = whole.difference - sum(item.effect for item in found)
    return _Attempt(found if analytic else without_fragments(found, left[~used]), fit, used)


def _typical(whole: Sample, found: Sequence[Located], used: Array) -> float:
    """What these leave on the other rows, as a geometric mean."""
    left = sizes(whole.difference - sum(item.effect for item in found)) + whole.floor
    return float(np.exp(np.log(np.maximum(left, LEAST_UAS))[~used & whole.is_evidence].mean()))


def _is_poor(whole: Sample, used: Array, attempt: _Attempt) -> bool:
    before, after = (_typical(whole, found, used) for found in ([], attempt.found))
    is_much = after > _MOST_LEFT * before or len(attempt.found) > MOST_APART
    return is_much and after > MARGIN * LEAST_UAS


def _rarer(
    whole: Sample, used: Array, first: Fit, known: Sequence[Fitted], analytic: bool
) -> Iterator[_Attempt]:
    """With the slips that show; then with any error at all in one coordinate."""
    if "direction" not in whole.shifts or whole.given.shape[1] != 3:
        return
    sample, slips = first.system.sample, slips_in(whole, first)
    if slips and (fit := fitted(sample, known, analytic, slips)):
        yield _attempt(whole, fit, used, analytic)
    if len(whole.bodies) >= FEWEST_BODIES and (component := one_coordinate(sample)):
        attempt = _attempt(whole, started(System(sample, [component])), used, analytic=False)
        if attempt.found and attempt.found[0].is_clear_in_many:
            attempt.found[0].alternatives = ["aberration"]  # which is often written by coordinate
            yield attempt


def _turns_without_form(whole: Sample, attempt: _Attempt) -> bool:
    """Whether much of the difference in a place is a rotation that follows no curve."""
    turns = (item.scatter for item in attempt.found if item.stage == "rotation")
    most = max((sizes(scatter.effect).max() for scatter in turns if scatter), default=0)
    return "direction" in whole.shifts and bool(_MUCH * most > sizes(whole.difference).max())


def _best(
    whole: Sample, used: Array, fit: Fit, known: Sequence[Fitted], analytic: bool
) -> _Attempt:
    """The rare components are tried only while much is left, and must do far better."""
    best, others = _attempt(whole, fit, used, analytic), _rarer(whole, used, fit, known, analytic)
    while _is_poor(whole, used, best) and (other := next(others, None)):
        if MARGIN * _typical(whole, other.found, used) < _typical(whole, best.found, used):
            best = other
    stale = stale_dates(whole, used) if _turns_without_form(whole, best) else []
    if stale and (dated := fitted(fit.system.sample, known, analytic, stale)):
        other = _attempt(whole, dated, used, analytic)
        if _typical(whole, other.found, used) < _MUCH * _typical(whole, best.found, used):
            return other
    return best


def _take_from_the_shared(item: Located, found: Sequence[Located]) -> None:
    """A body's finding says all of its error in that stage, not how it departs from the others'.

    One that hardly departs from theirs becomes part of it.
    """
    shared = next((other for other in found if other.stage == item.stage and not other.body), None)
    if not item.body or shared is None:
        return
    rows = (item.sample.owner == item.sample.bodies.index(item.body))[:, np.newaxis]
    if sizes(item.effect).max() < _MOST_LEFT * sizes(shared.effect * rows).max():
        shared.terms, shared.effect = shared.terms + item.terms, shared.effect + item.effect
        item.terms, item.effect = [], 0 * item.effect
        return
    terms = {(term.component, term.curve): term for term in item.terms}
    for term in (term for term in shared.terms if item.body in term.bodies):
        own = terms.get(key := (term.component, term.curve))
        values = tuple(map(float, np.add(term.values, own.values if own else 0)))
        terms[key] = term._replace(bodies=frozenset([item.body]), values=values)
    item.terms, item.effect = list(terms.values()), item.effect + shared.effect * rows
    shared.terms = [term._replace(bodies=term.bodies - {item.body}) for term in shared.terms]
    shared.effect = shared.effect * ~rows


def locate(whole: Sample, known: Sequence[Fitted], analytic: bool) -> tuple[list[Located], Array]:
    """The findings, and which rows were fitted. `known` are the terms of other quantities."""
    residual, none = whole.difference, np.zeros(len(whole.owner), bool)
    if whole.is_right(residual):
        return [], none
    used = for_fitting(whole, residual) & whole.is_evidence
    if min(len(np.unique(whole.cases.jd[rows])) for rows in (used, ~used)) < _FEWEST_DATES:
        return [], none
    if (fit := fitted(whole.some(used), known, analytic)) is None:
        return [], none
    found, fit, used = _best(whole, used, fit, known, analytic)
    has_theories = analytic and any(c.of_a_theory for c in fit.system.components)
    has_theories &= whole.blocks[0].is_angle
    if has_theories and fit.system.sample.has_many_dates and not whole.are_reduced.all():
        # The reduction is proved first: fitted beside it, the bodies' terms would make up for it.
        found = [item for item in found if item.stage != "target"]
        date, _, is_even = dates_of(whole)
        unreduced = ~whole.are_reduced[whole.owner]  # what the others have left is not their own
        used |= is_even[date] & unreduced
        others = [term for item in found for term in item.terms]
        terms = [*others, *own_errors(whole, used & unreduced, others)]
        fit = with_terms(fit, terms, whole.residual(terms))
        left = residual - sum(item.effect for item in found)
        found += holding(*of_terms(whole, fit, left, others), used, analytic)
    doubt_each(found, analytic)
    for item in found:
        _take_from_the_shared(item, found)
    found = [item for item in found if item.shows]  # one may have lost all that it had
    return found, used if found else none
