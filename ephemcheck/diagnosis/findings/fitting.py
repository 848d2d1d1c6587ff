"""Terms are added to the reference, a few at a time, until none is worth its price."""

from collections.abc import Sequence

import numpy as np

from ephemcheck.diagnosis.findings.beyond import BEYOND
from ephemcheck.diagnosis.findings.components import COMPONENTS
from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.proposals import DATES_FOR_A_SEARCH, proposals
from ephemcheck.diagnosis.findings.refitting import (
    Fit,
    noise,
    refitted,
    run_again,
    settled,
)
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.findings.simplifying import (
    exchanged,
    joined,
    where_shown,
    without_twins,
)
from ephemcheck.diagnosis.findings.system import System
from reference_impl.vectors import Array

_ROUNDS, _ROUNDS_FOR_A_THEORY = 9, 3
_DOUBT_OF_A_THEORY, _DOUBT_OF_ONE_BODY = 0.2, 0.03
_SAME_VALUE, _LEAST_SHOWN, _FAR_BETTER = 0.2, 0.1, 10.0


def _unweighted(system: System, terms: list[Fitted], left: Array, analytic: bool) -> Fit:
    """Refitted with no scatter allowed for, which is then estimated afresh."""
    allowed = _allowed(system, analytic)
    if terms:
        plain = system.first_variances(left, allowed & False)
        system, terms, left, _ = settled(Fit(system, terms, left, plain))
    start = system.first_variances(left, allowed)
    return Fit(system, terms, left, system.variances(left, start, 10))


def _grown(fit: Fit, new: list[Fitted], analytic: bool) -> Fit:
    """With new terms. A large error can pass for scatter, and so keep its term from its value."""
    fit = fit._replace(terms=fit.terms + new)
    weighted = settled(fit)
    if analytic:
        return weighted
    none = np.zeros(fit.variances.components.shape, bool)
    plain = refitted(fit._replace(variances=fit.system.first_variances(fit.left, none)), False)
    if (noise(plain) < noise(weighted) / _FAR_BETTER).all():
        return _unweighted(*fit[:3], analytic)
    return weighted


def _allowed(system: System, analytic: bool) -> Array:
    """Which components may vary for all bodies, and which for each alone."""
    allowed = np.ones((1 + len(system.bodies), len(system.components)), bool)
    is_target = np.array([component.stage == "target" for component in system.components])
    if len(system.bodies) == 1:
        allowed[1] = False
    else:
        allowed[0] = ~is_target
    if "site" in system.sample.shifts:  # there, s does just what UT1 does, and is the less likely
        allowed &= [component.shift != "locator" for component in system.components]
    if analytic:
        # A radius that hardly shows would take any size to account for something else.
        of_a_theory = np.array([component.of_a_theory for component in system.components])
        reach = np.linalg.norm(system.columns, axis=(0, 2)) * system.most * of_a_theory
        shows = reach > _LEAST_SHOWN * reach.max(axis=1, keepdims=True)
        # Where its astrometric places are reduced, a body's own error is already taken out.
        shows &= ~system.sample.are_reduced[:, np.newaxis]
        allowed &= ~is_target | np.vstack([shows[:1], shows])
        # The Earth's orbit is the Sun's own error, and a theory of the Moon has no part in it.
        allowed[0] &= [len(system.bodies) == 1 or not c.is_heliocentric for c in system.components]
        if len(system.days) < DATES_FOR_A_SEARCH and system.bodies[0]:
            allowed &= of_a_theory
    return allowed


def _inherited(fit: Fit, known: Sequence[Fitted]) -> Fit:
    """With those terms of other quantities that have the same values here."""
    system = fit.system
    acting = [
        term._replace(bodies=frozenset(system.bodies) & term.bodies or frozenset(system.bodies))
        for term in known
        if term.component in system.components
        and ("" in term.bodies or system.bodies == [""] or term.bodies & set(system.bodies))
    ]
    while acting:
        trial = refitted(fit._replace(terms=acting, left=fit.left - system.effect(acting)), False)
        change = [
            min(
                (
                    np.linalg.norm(np.subtract(t.values, old.values)) / np.linalg.norm(old.values)
                    for t in trial.terms
                    if (t.component, t.bodies, t.curve.kind) == (*old[:2], old.curve.kind)
                ),
                default=np.inf,
            )
            for old in acting
        ]
        if max(change) < _SAME_VALUE:
            left = system.on_axes(system.sample.residual(acting))
            return settled(Fit(system, acting, left, system.variances(left, fit.variances, 4)))
        acting = [
            t for t, c in zip(acting, change, strict=True) if c < max(_SAME_VALUE, max(change) / 2)
        ]
    return fit


def with_terms(fit: Fit, terms: list[Fitted], residual: Array) -> Fit:
    """`residual` is what they leave on every row, fitted or not."""
    left = fit.system.on_axes(residual[fit.system.sample.rows])
    return Fit(fit.system, terms, left, fit.system.variances(left, fit.variances, 3))


def started(system: System, terms: Sequence[Fitted] = (), analytic: bool = False) -> Fit:
    """The `terms` are fitted before any scatter is allowed for, which could hide them."""
    return _unweighted(system, list(terms), system.on_axes(system.sample.residual(terms)), analytic)


def fitted(
    sample: Sample, known: Sequence[Fitted], analytic: bool, more: Sequence[Fitted] = ()
) -> Fit | None:
    """`known` are the terms found in other quantities. None if no component moves this one.

    `more` are terms of rare components, which are fitted from the start.
    """
    rare = (term.component for term in more)
    components = [c for c in (*COMPONENTS, *BEYOND, *rare) if c.shift in sample.shifts]
    doubt = _DOUBT_OF_ONE_BODY * (len(sample.bodies) == 1)
    doubt = _DOUBT_OF_A_THEORY if analytic and len(sample.bodies) > 1 else doubt
    if not components or not (system := System(sample, components, (), doubt)).components:
        return None
    fit = started(system, more, analytic)
    fit = fit if more else _inherited(fit, known)
    for _ in range(_ROUNDS_FOR_A_THEORY if analytic else _ROUNDS):
        if (
            np.linalg.norm(fit.system.as_rows(fit.left), axis=1) < LEAST_UAS / 4 + sample.floor
        ).all():
            break
        new = proposals(fit.system, fit.left, fit.variances, fit.terms, analytic)
        if not new:
            break
        before, fit = fit, where_shown(_grown(fit, new, analytic), analytic)
        fit = fit._replace(variances=fit.system.variances(fit.left, fit.variances, 2))
        fit = exchanged(joined(fit), analytic)
        fit = fit if analytic else without_twins(fit)
        if len((pruned := refitted(fit, prune=True)).terms) < len(fit.terms):
            fit = settled(run_again(pruned, fit))
        if [term[:2] for term in fit.terms] == [term[:2] for term in before.terms]:
            break  # none of the new terms was kept, and they would be proposed again
        if np.abs(fit.left - before.left).max() < LEAST_UAS / 2:
            break  # the best terms on offer are too small to be findings
    return fit
