"""The values of a given set of terms, by weighted least squares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.sample import LEAST_UAS
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.weights import Variances, whitened
from reference_impl.units import UAS
from reference_impl.vectors import Array

_PASSES = 8
_FAR = 1e-3  # when answers have moved this many radians, their responses are taken again
_RESCALED = 0.1  # and when an effect has been scaled by this much
_SLIGHT_UAS = 1e5  # a multiple of something that moves no more does not scale the aberration
_CURVATURE = 1e-3  # the most by which a first-order effect is taken to be out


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


def refitted(fit: Fit, prune: bool) -> Fit:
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
    moved = [term for term in moved if is_credible(system, term)]
    if prune:
        moved = [term for term in moved if system.size(term) > LEAST_UAS / 20]
    return Fit(system, moved, left + system.effect(terms) - system.effect(moved), variances)


def is_credible(system: System, term: Fitted) -> bool:
    largest = np.abs(system.values(term)).max()
    return bool(largest < system.most[system.components.index(term.component)])


def rms(grid: Array) -> Array:
    """For each body."""
    return np.asarray(np.sqrt((grid**2).mean(axis=0).sum(axis=-1)))


def noise(fit: Fit) -> Array:
    sample = fit.system.sample
    return np.asarray(np.maximum(rms(fit.left), sample.largest(sample.floor) / 10))


def _scaling(system: System, terms: Sequence[Fitted]) -> float:
    """Of the effects that other components are multiples of."""
    scales = (t for t in terms if not t.component.unit and t.component.shift == "velocity")
    return sum(abs(term.values[0]) for term in scales if system.size(term) > _SLIGHT_UAS)


def run_again(fit: Fit, before: Fit) -> Fit:
    """What is left, by the reference itself if the change was too large for the first order."""
    system, terms, left, variances = fit
    moved = np.maximum(rms(left - before.left), _CURVATURE * rms(system.effect(terms)))
    is_rescaled = abs(_scaling(system, terms) - _scaling(system, system.taken_with)) > _RESCALED
    if terms and (system.strayed(terms) > _FAR or is_rescaled):
        system = System(system.sample, system.components, terms, system.doubt)
    elif (_CURVATURE * moved < noise(fit) / 10).all() and moved.max() * UAS < _FAR / 100:
        return fit
    return Fit(system, terms, system.on_axes(system.sample.residual(terms)), variances)


def settled(fit: Fit) -> Fit:
    """Refitted until what is left no longer changes."""
    for _ in range(_PASSES):
        before, fit = fit, run_again(refitted(fit, prune=False), fit)
        if (rms(fit.left - before.left) < noise(fit) * 2).all():
            break
        fit = fit._replace(variances=fit.system.variances(fit.left, fit.variances, 2))
    return fit
