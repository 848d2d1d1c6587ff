"""Errors that follow no curve, but move the answers only as one stage can.

Which stages scatter, and how far, is taken from the fitted dates. At any other date only the values
are solved for, within those bounds, and there must be more numbers than values.
"""

from itertools import compress
from typing import NamedTuple

import numpy as np

from ephemcheck.core.results.diagnosis import Stage
from ephemcheck.diagnosis.findings.components import WILD, Component
from ephemcheck.diagnosis.findings.proof import CLEAR_MARGIN, FEWEST_BODIES, MARGIN, support
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.weights import Variances
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

_FEWEST_DATES = 8
_LEAST_MARGIN, _THEORIES = 4.0, 3
_LEAST_SHARE, _BEYOND_THE_FITTED = 0.5, 2.0


class Scatter(NamedTuple):
    largest: dict[Component, float]
    """In each one's unit."""
    effect: Array
    is_shared: bool
    """Whether all bodies have the same value at a date."""


def _allowed(system: System, analytic: bool) -> Array:
    _, bodies, axes, _ = system.columns.shape
    free = np.array([component.free for component in system.components])
    shifts = np.array([component.shift for component in system.components])
    if "tdb" in shifts and system.bodies[0]:  # the date would move a body just as that does
        free[shifts == "date"] = ""
    stages = np.array([component.stage for component in system.components])
    allowed = np.zeros((1 + bodies, len(free)), bool)
    for stage in set(stages):
        own = (stages == stage) & (free != "")
        columns = system.columns[..., own & (free == "date")].reshape(
            len(system.days), bodies * axes, -1
        )
        sample = columns[system.present.sum(axis=1).argmax()]
        rank = (
            np.linalg.matrix_rank(sample / (np.abs(sample).max(axis=0) + 1e-200), 1e-3)
            if sample.size
            else 0
        )
        allowed[0] |= own & (rank < bodies * axes) & (bodies > 1 or not analytic)
        if axes > 1 and not analytic:
            allowed[int(bodies > 1) :] |= own & ((free == "case") | (rank == 1))
    return np.asarray(allowed & (bodies * axes > 1))


def _scattering(fit: Fit, analytic: bool) -> Variances:
    """The variances of the stages whose values the answers settle; those of the rest are nought."""
    system, _, left, _ = fit
    found = system.variances(left, system.first_variances(left, _allowed(system, analytic)), 10)
    shares = system.scores(left, found).shares(found)
    kept = np.zeros_like(shares, bool)
    for stage in {component.stage for component in system.components}:
        own = np.array([component.stage == stage for component in system.components])
        kept |= own & ((shares * own).sum(axis=1, keepdims=True) > _LEAST_SHARE) & (shares > 0.02)
    return system.variances(left, found._replace(components=found.components * kept), 3)


def _effect(system: System, values: Array, stage: Stage) -> Array:
    own = (k for k, component in enumerate(system.components) if component.stage == stage)
    parts = (system.columns[..., k] * (values[:, :1, [k]] + values[:, 1:, [k]]) for k in own)
    return np.asarray(sum(parts))


def _holds(whole: Sample, rows: Array, scatter: Scatter, left: Array) -> bool:
    """At a date with one body, shared values can account for anything: those are no evidence."""
    _, date, counts = np.unique(whole.cases.jd, return_inverse=True, return_counts=True)
    if scatter.is_shared:
        rows = rows & (counts[date] >= min(counts.max(), len(whole.bodies)))
    margins = support(whole, rows, scatter.effect, left).margins
    if scatter.is_shared and len(margins) > FEWEST_BODIES + 1:
        return int((margins >= 2 * MARGIN).sum()) >= FEWEST_BODIES
    return int((margins >= CLEAR_MARGIN).sum()) >= min(1 + scatter.is_shared, len(margins))


def that_hold(
    whole: Sample, rows: Array, loose: dict[Stage, Scatter], left: Array
) -> dict[Stage, Scatter]:
    """One that falls short must not help another to stand.

    Nor may two help each other that have a value for every case: any place would agree with them.
    """

    def holds(one: Scatter) -> bool:
        taken = (s.effect for s in loose.values() if s is one or s.is_shared or one.is_shared)
        return _holds(whole, rows, one, left - sum(taken))

    held = {stage: scatter for stage, scatter in loose.items() if holds(scatter)}
    return held if len(held) == len(loose) else that_hold(whole, rows, held, left)


def scatters(fit: Fit, whole: Sample, left: Array, analytic: bool) -> dict[Stage, Scatter]:
    """On every row of `whole`, of which the terms leave `left`."""
    system = fit.system
    beyond = sizes(system.as_rows(fit.left)) - 2 * system.sample.floor
    if (
        len(system.days) < _FEWEST_DATES
        or beyond.max() < LEAST_UAS
        or system.bodies != whole.bodies
    ):
        return {}
    variances = _scattering(fit, analytic)
    values = system.likeliest(fit.left, variances)
    effects = {s: _effect(system, values, s) for s in {c.stage for c in system.components}}
    rest = np.linalg.norm(fit.left - sum(effects.values()), axis=(0, 2))
    # A stage that does not stand out even on the fitted dates needs no proof.
    standing = {
        stage
        for stage, effect in effects.items()
        if (np.linalg.norm(effect, axis=(0, 2)) > _LEAST_MARGIN * rest).sum()
        >= (min(_THEORIES, len(rest)) if analytic else 1)
    }
    kept = [component.stage in standing for component in system.components]
    variances = variances._replace(components=variances.components * kept)
    varies = variances.components[0] + variances.components[1:] > 0
    if not (acts := varies.any(axis=0)).any():
        return {}
    acting = list(compress(system.components, acts))
    everywhere = System(whole, acting, system.taken_with, wanted=varies[:, acts])
    used = [system.components.index(component) for component in everywhere.components]
    bounds = _BEYOND_THE_FITTED * np.abs(values).max(axis=0)[:, used]
    bounds = np.minimum(bounds, [np.inf if c.unit else WILD for c in everywhere.components])
    variances = variances._replace(components=variances.components[:, used])
    values = np.clip(everywhere.likeliest(everywhere.on_axes(left), variances), -bounds, bounds)
    by_body = (values[:, :1] + values[:, 1:]) * everywhere.present[..., np.newaxis]
    most = np.abs(by_body).reshape(-1, len(used)).max(axis=0)
    moves = (everywhere.reach * np.abs(by_body)).reshape(-1, len(used)).max(axis=0)
    found = {}
    for stage in dict.fromkeys(component.stage for component in everywhere.components):
        own = np.array([component.stage == stage for component in everywhere.components])
        effect = _effect(everywhere, values, stage)
        largest = {
            everywhere.components[k]: float(most[k])
            for k in np.argsort(-moves)
            if own[k] and moves[k] > moves[own].max() / 10
        }
        is_shared = len(system.bodies) > 1 and not variances.components[1:, own].any()
        found[stage] = Scatter(largest, everywhere.as_rows(effect), is_shared)
    return found
