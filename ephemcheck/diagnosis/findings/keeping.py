"""A fit taken apart by stage and body, and the parts that hold on the dates that it did not see."""

from collections.abc import Sequence

import numpy as np

from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.located import BY_PRODUCT, Located
from ephemcheck.diagnosis.findings.proof import (
    CLEAR_MARGIN,
    FEWEST_BODIES,
    MARGIN,
    Support,
    support,
)
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.findings.scatter import scatters, that_hold
from ephemcheck.diagnosis.findings.shifts import SHIFTS
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

_AND_THE_FIT = 1.5  # what is left holds the fit's own error, beside the rounding
_LARGEST_THEORY, _BEYOND_ANY_MODEL = 3.6e9, 2e10  # µas


def of_terms(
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


def proven(whole: Sample, fit: Fit, used: Array, analytic: bool) -> list[Located]:
    found, left = of_terms(whole, fit, whole.difference)
    loose = that_hold(whole, ~used, scatters(fit, whole, left, analytic), left)
    for stage, scatter in loose.items():
        moved = whole.largest(sizes(scatter.effect))
        bodies = "", whole.bodies[moved.argmax()]
        item = next((k for k in found if k.stage == stage and k.body in bodies), None)
        if item is None:
            found.append(item := Located(stage, "", [], 0 * left, whole, fit))
        item.scatter, item.effect = scatter, item.effect + scatter.effect
        left = left - scatter.effect
    kept = holding(found, left, used, analytic)
    while not analytic and len(kept) < len(found):
        found, left = kept, whole.difference - sum(item.effect for item in kept)
        kept = holding(found, left, used, analytic)
    return kept


def holding(found: Sequence[Located], left: Array, used: Array, analytic: bool) -> list[Located]:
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


def _overlap(larger: Located, smaller: Located) -> bool:
    """Whether the smaller is largest in a body that the larger moves."""
    sample = larger.sample
    most = sample.largest(sizes(smaller.effect)).argmax()
    return bool(sample.largest(sizes(larger.effect))[most] > smaller.size)
