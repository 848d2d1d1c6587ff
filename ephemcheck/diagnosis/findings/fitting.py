"""Terms are added to the reference, a few at a time, until none is worth its price."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.beyond import BEYOND
from ephemcheck.diagnosis.findings.components import COMPONENTS
from ephemcheck.diagnosis.findings.curves import CONSTANT, Fitted
from ephemcheck.diagnosis.findings.proof import MOST_HARM
from ephemcheck.diagnosis.findings.proposals import DATES_FOR_A_SEARCH, proposals
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.weights import Variances, whitened
from reference_impl.units import UAS
from reference_impl.vectors import Array

_ROUNDS, _ROUNDS_FOR_A_THEORY, _PASSES = 9, 3, 8
_FAR = 1e-3  # when answers have moved this many radians, their responses are taken again
_RESCALED = 0.1  # and when an effect has been scaled by this much
_SLIGHT_UAS = 1e5  # a multiple of something that moves no more does not scale the aberration
_DOUBT_OF_A_THEORY, _DOUBT_OF_ONE_BODY = 0.2, 0.03
_CURVATURE = 1e-3  # the most by which a first-order effect is taken to be out
_SAME_VALUE, _LEAST_SHOWN, _TWINS, _ALONE = 0.2, 0.1, 0.999, 10.0
_FAR_BETTER = 10.0
_EXCHANGED, _NEARLY, _BEYOND_ROUNDING = 4, 0.9, 1e-11


class Fit(NamedTuple):
    system: System
    terms: list[Fitted]
    left: Array
    variances: Variances


def _curves(system: System, term: Fitted) -> Array:
    """A sinusoid has a third column, for its frequency."""
    curve = system.curve(term.component, term.curve)
    if term.curve.kind == "sinusoid":
        slope = (system.days - term.curve.day) * (curve @ [-term.values[1], term.values[0]])
        curve = np.column_stack([curve, slope])
    return curve


def _moved(term: Fitted, change: Array, span: float) -> Fitted:
    values = tuple(map(float, np.add(term.values, change[: len(term.values)])))
    if term.curve.kind != "sinusoid":
        return term._replace(values=values)
    frequency = term.curve.frequency + float(np.clip(change[2], -1 / span, 1 / span))
    return term._replace(
        values=values, curve=term.curve._replace(frequency=max(frequency, 4 / span))
    )


def _refitted(fit: Fit, prune: bool) -> Fit:
    """One step of weighted least squares. With `prune`, without the terms that are not needed."""
    system, terms, left, variances = fit
    if not terms:
        return fit
    whitening = system.whitening(left, variances)
    parts = [_curves(system, term) for term in terms]
    owner = np.repeat(range(len(terms)), [part.shape[1] for part in parts])
    white = system.white_columns(whitening, [term[:2] for term in terms])
    design = (white.take(owner, axis=-1) * np.hstack(parts)[:, np.newaxis]).reshape(-1, len(owner))
    gram = design.T @ design
    scale = np.sqrt(np.diag(gram)) + 1e-100
    gram = gram / np.outer(scale, scale) + 1e-12 * np.eye(len(scale))
    now = scale * [
        v for t, p in zip(terms, parts, strict=True) for v in (*t.values, 0)[: p.shape[1]]
    ]
    pull = design.T @ whitened(whitening, left).ravel() / scale
    kept, change = list(range(len(terms))), np.zeros(len(owner))
    while kept:
        used = np.isin(owner, kept)
        inverse = np.linalg.inv(gram[np.ix_(used, used)])
        change[used] = inverse @ (pull[used] + gram[np.ix_(used, ~used)] @ now[~used])
        worth = []
        for index in kept if prune else ():
            own = np.flatnonzero(owner[used] == index)[: len(terms[index].values)]
            value = (now + change)[used][own]
            square = value @ np.linalg.solve(inverse[np.ix_(own, own)], value)
            worth.append(square / terms[index].curve.price)
        if min(worth, default=1) >= 0.7:
            break
        del kept[int(np.argmin(worth))]
    span = float(np.ptp(system.days))
    moved = [_moved(terms[i], (change / scale)[owner == i], span) for i in kept]
    moved = [term for term in moved if _is_credible(system, term)]
    if prune:
        moved = [term for term in moved if system.size(term) > LEAST_UAS / 20]
    return Fit(system, moved, left + system.effect(terms) - system.effect(moved), variances)


def _is_credible(system: System, term: Fitted) -> bool:
    largest = np.abs(system.values(term)).max()
    return bool(largest < system.most[system.components.index(term.component)])


def _rms(grid: Array) -> Array:
    """For each body."""
    return np.asarray(np.sqrt((grid**2).mean(axis=0).sum(axis=-1)))


def _where_shown(fit: Fit, analytic: bool) -> Fit:
    """A component's terms leave the bodies that were far better without them.

    Where each body has an error of its own, somewhat better is enough; and terms that one body
    alone shows are that body's.
    """
    system, terms, left, variances = fit
    for component in dict.fromkeys(t.component for t in terms if len(t.bodies) > 1):
        own = [t for t in terms if t.component is component and len(t.bodies) > 1]
        effect = system.effect(own)
        spared = _rms(left + effect) < _rms(left) / (MOST_HARM if analytic else 3)
        spared &= _rms(effect) > LEAST_UAS / 10
        shown = _rms(effect) / (_rms(left) + LEAST_UAS)
        if analytic and (shown > shown.max() / _ALONE).sum() == 1:
            spared |= shown < shown.max()
        names = {body for body, is_spared in zip(system.bodies, spared, strict=True) if is_spared}
        terms = [t._replace(bodies=t.bodies - names) if t in own else t for t in terms]
        left = left + effect * spared[:, np.newaxis]
    return Fit(system, [term for term in terms if term.bodies], left, variances)


def _noise(fit: Fit) -> Array:
    sample = fit.system.sample
    return np.asarray(np.maximum(_rms(fit.left), sample.largest(sample.floor) / 10))


def _scaling(system: System, terms: Sequence[Fitted]) -> float:
    """Of the effects that other components are multiples of."""
    scales = (t for t in terms if not t.component.unit and t.component.shift == "velocity")
    return sum(abs(term.values[0]) for term in scales if system.size(term) > _SLIGHT_UAS)


def _run_again(fit: Fit, before: Fit) -> Fit:
    """What is left, by the reference itself if the change was too large for the first order."""
    system, terms, left, variances = fit
    moved = np.maximum(_rms(left - before.left), _CURVATURE * _rms(system.effect(terms)))
    is_rescaled = abs(_scaling(system, terms) - _scaling(system, system.taken_with)) > _RESCALED
    if terms and (system.strayed(terms) > _FAR or is_rescaled):
        system = System(system.sample, system.components, terms, system.doubt)
    elif (_CURVATURE * moved < _noise(fit) / 10).all() and moved.max() * UAS < _FAR / 100:
        return fit
    return Fit(system, terms, system.on_axes(system.sample.residual(terms)), variances)


def _settled(fit: Fit) -> Fit:
    """Refitted until what is left no longer changes."""
    for _ in range(_PASSES):
        before, fit = fit, _run_again(_refitted(fit, prune=False), fit)
        if (_rms(fit.left - before.left) < _noise(fit) * 2).all():
            break
        fit = fit._replace(variances=fit.system.variances(fit.left, fit.variances, 2))
    return fit


def _unweighted(system: System, terms: list[Fitted], left: Array, analytic: bool) -> Fit:
    """Refitted with no scatter allowed for, which is then estimated afresh."""
    allowed = _allowed(system, analytic)
    if terms:
        plain = system.first_variances(left, allowed & False)
        system, terms, left, _ = _settled(Fit(system, terms, left, plain))
    start = system.first_variances(left, allowed)
    return Fit(system, terms, left, system.variances(left, start, 10))


def _grown(fit: Fit, new: list[Fitted], analytic: bool) -> Fit:
    """With new terms. A large error can pass for scatter, and so keep its term from its value."""
    fit = fit._replace(terms=fit.terms + new)
    weighted = _settled(fit)
    if analytic:
        return weighted
    none = np.zeros(fit.variances.components.shape, bool)
    plain = _refitted(fit._replace(variances=fit.system.first_variances(fit.left, none)), False)
    if (_noise(plain) < _noise(weighted) / _FAR_BETTER).all():
        return _unweighted(*fit[:3], analytic)
    return weighted


def _exchanged(fit: Fit, analytic: bool) -> Fit:
    """Of two components that move the answers nearly alike, the first to be taken may be wrong.

    Beside a theory, only those of one stage are exchanged: its error would favour any by chance.
    """
    system, terms, left, variances = fit
    whitening = system.whitening(left, variances)
    white_left = whitened(whitening, left).ravel()
    tried = [term for term in terms if not (analytic and term.component.of_a_theory)]

    @cache
    def in_bodies(bodies: frozenset[str]) -> tuple[Array, Array]:
        white = system.white_columns(whitening, [(c, bodies) for c in system.components])
        return white, np.einsum("dik,dik->dk", white, white)

    for term in sorted(tried, key=system.size, reverse=True)[:_EXCHANGED]:
        data = white_left + whitened(whitening, system.effect([term])).ravel()
        acts = np.array([body in term.bodies for body in system.bodies])
        (white, weight), curve = in_bodies(term.bodies), system.curve(term.component, term.curve)
        gram = np.tensordot(weight, curve[:, np.newaxis] * curve[..., np.newaxis], (0, 0))
        pull = np.einsum("dik,di->kd", white, data.reshape(white.shape[:2])) @ curve
        values = (np.linalg.pinv(gram) @ pull[..., np.newaxis])[..., 0]
        scope = 0 if len(term.bodies) > 1 or len(acts) == 1 else 1 + acts.argmax()
        may_follow = [bool(c.unit) or term.curve == CONSTANT for c in system.components]
        saved = (values * pull).sum(axis=1) * may_follow * (variances.components[scope] > 0)
        saved *= [c.stage == term.component.stage or not analytic for c in system.components]
        now = saved[system.components.index(term.component)]
        best = int(np.argmax(saved - now >= _NEARLY * (saved.max() - now)))
        other = Fitted(system.components[best], term.bodies, term.curve, tuple(values[best]))
        bar = max(term.curve.price, len(left) / 4, _BEYOND_ROUNDING * now)
        if saved[best] - now > bar and _is_credible(system, other):
            terms = [other if each is term else each for each in terms]
            return _settled(
                Fit(system, terms, system.on_axes(system.sample.residual(terms)), variances)
            )
    return fit


def _without_twins(fit: Fit) -> Fit:
    """Of two terms that move the answers nearly alike, one may do as well by itself."""
    system, terms, _, variances = fit
    for pair in permutations(sorted(terms, key=system.size)[-_EXCHANGED:], 2):
        kept, dropped = pair
        if (kept.bodies, kept.curve) != (dropped.bodies, dropped.curve):
            continue
        one, other = (system.effect([term]).ravel() for term in pair)
        if abs(one @ other) > _TWINS * np.linalg.norm(one) * np.linalg.norm(other):
            values = np.multiply(kept.values, 1 + (one @ other) / (one @ one))
            rest = [*(t for t in terms if t not in pair), kept._replace(values=tuple(values))]
            trial = Fit(system, rest, system.on_axes(system.sample.residual(rest)), variances)
            trial = _settled(trial._replace(variances=system.variances(trial.left, variances, 2)))
            if np.log(_noise(trial) / _noise(fit)).mean() < 0.1:
                return trial
    return fit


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
        trial = _refitted(fit._replace(terms=acting, left=fit.left - system.effect(acting)), False)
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
            return _settled(Fit(system, acting, left, system.variances(left, fit.variances, 4)))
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
        before, fit = fit, _where_shown(_grown(fit, new, analytic), analytic)
        fit = fit._replace(variances=fit.system.variances(fit.left, fit.variances, 2))
        fit = _exchanged(fit, analytic)
        fit = fit if analytic else _without_twins(fit)
        if len((pruned := _refitted(fit, prune=True)).terms) < len(fit.terms):
            fit = _settled(_run_again(pruned, fit))
        if [term[:2] for term in fit.terms] == [term[:2] for term in before.terms]:
            break  # none of the new terms was kept, and they would be proposed again
        if np.abs(fit.left - before.left).max() < LEAST_UAS / 2:
            break  # the best terms on offer are too small to be findings
    return fit
