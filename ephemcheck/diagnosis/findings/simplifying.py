"""Terms that were taken one at a time, put into better or fewer ones."""

from functools import cache
from itertools import compress, permutations

import numpy as np

from ephemcheck.diagnosis.findings.curves import CONSTANT, Fitted
from ephemcheck.diagnosis.findings.proof import FEWEST_BODIES, MOST_HARM
from ephemcheck.diagnosis.findings.refitting import Fit, is_credible, noise, rms, settled
from ephemcheck.diagnosis.findings.sample import LEAST_UAS
from ephemcheck.diagnosis.findings.weights import whitened
from reference_impl.vectors import Array

_ALIKE = 0.3  # how far a body's own terms may be from one that it shares
_WORSE_AT_FIRST = 2.0  # until its smaller terms have been found again
_TWINS, _ALONE = 0.999, 10.0
_EXCHANGED, _NEARLY, _BEYOND_ROUNDING = 4, 0.9, 1e-11


def where_shown(fit: Fit, analytic: bool) -> Fit:
    """A component's terms leave the bodies that were far better without them.

    Where each body has an error of its own, somewhat better is enough; and terms that one body
    alone shows are that body's.
    """
    system, terms, left, variances = fit
    for component in dict.fromkeys(t.component for t in terms if len(t.bodies) > 1):
        own = [t for t in terms if t.component is component and len(t.bodies) > 1]
        effect = system.effect(own)
        spared = rms(left + effect) < rms(left) / (MOST_HARM if analytic else 3)
        spared &= rms(effect) > LEAST_UAS / 10
        shown = rms(effect) / (rms(left) + LEAST_UAS)
        if analytic and (shown > shown.max() / _ALONE).sum() == 1:
            spared |= shown < shown.max()
        names = {body for body, is_spared in zip(system.bodies, spared, strict=True) if is_spared}
        terms = [t._replace(bodies=t.bodies - names) if t in own else t for t in terms]
        left = left + effect * spared[:, np.newaxis]
    return Fit(system, [term for term in terms if term.bodies], left, variances)


def exchanged(fit: Fit, analytic: bool) -> Fit:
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
        if saved[best] - now > bar and is_credible(system, other):
            terms = [other if each is term else each for each in terms]
            return settled(
                Fit(system, terms, system.on_axes(system.sample.residual(terms)), variances)
            )
    return fit


def without_twins(fit: Fit) -> Fit:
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
            trial = settled(trial._replace(variances=system.variances(trial.left, variances, 2)))
            if np.log(noise(trial) / noise(fit)).mean() < 0.1:
                return trial
    return fit


def joined(fit: Fit) -> Fit:
    """One body that lacks a fault can keep the others from sharing it. Each then has it alone."""
    system, terms = fit[:2]
    alone = [term for term in terms if len(term.bodies) == 1]
    tried = sorted((t for t in alone if t.component.stage != "target"), key=system.size)[
        -_EXCHANGED:
    ]
    if len(system.bodies) < FEWEST_BODIES or not tried:
        return fit
    own, every = system.effect(alone), frozenset(system.bodies)
    for shared in (term._replace(bodies=every) for term in reversed(tried)):
        if (rms(own - system.effect([shared])) < _ALIKE * rms(own)).sum() >= FEWEST_BODIES:
            trial = _in_place_of(fit, alone, shared)
            return trial if np.median(noise(trial) / noise(fit)) < _WORSE_AT_FIRST else fit
    return fit


def _in_place_of(fit: Fit, alone: list[Fitted], shared: Fitted) -> Fit:
    """In the bodies where it takes away most, by the reference itself, as it may be large."""
    system, sample = fit.system, fit.system.sample
    others = [term for term in fit.terms if term not in alone]
    without, with_it = (
        rms(system.on_axes(sample.residual(t))) for t in (others, [*others, shared])
    )
    bodies = frozenset(compress(system.bodies, with_it < without / MOST_HARM))
    terms = [*others, *(t for t in alone if not t.bodies <= bodies), shared._replace(bodies=bodies)]
    left = system.on_axes(sample.residual(terms))
    return settled(Fit(system, terms, left, system.variances(left, fit.variances, 2)))
