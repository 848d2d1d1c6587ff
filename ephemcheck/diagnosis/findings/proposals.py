"""The terms that would account for most of what is left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.components import WILD, Component
from ephemcheck.diagnosis.findings.curves import CONSTANT, ROUNDINGS, Curve, Fitted
from ephemcheck.diagnosis.findings.periodogram import Periodogram, rough_waves
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.weights import Scores, Variances
from reference_impl.units import DAYS_PER_CENTURY, TURN
from reference_impl.vectors import Array

_DATES_FOR_A_CURVE, DATES_FOR_A_SEARCH = 5, 16
_HIGHEST_POWER, _HIGHEST_IN_A_THEORY, _MOST_TERMS = 5, 3, 6
_SEARCHED, _LEAST_SHARE = 24, 0.04  # whose periods are looked for
_MOSTLY, _WHOLLY = 0.9, 0.9995
_EXACT = 1e-10  # a smaller share left is no better
_TIED, _CHANCE, _INDEPENDENT = 0.98, 3.0, 0.3


class _Offer(NamedTuple):
    gain: float
    scope: int
    component: int
    curve: Curve


def _gain(explained: Array, total: Array, count: Array) -> Array:
    """Twice the log of the likelihood ratio, if the scatter is not known beforehand."""
    left = np.clip(1 - explained / (total + 1e-200), _EXACT, 1)
    return np.asarray(-np.maximum(count - 1, 0) * np.log(left) * (explained > 1.0))


class _Series(NamedTuple):
    """Values by date, times the root of their weights; those roots; and what is already fitted."""

    values: Array
    roots: Array
    basis: Array

    def explained(self, columns: Array) -> Array:
        """By each curve of (curve, column, date), beside those that are fitted."""
        new = columns * self.roots
        size, flat = np.einsum("cjd,cjd->c", new, new), new.reshape(-1, len(self.roots))
        if self.basis.size:
            new = (flat - flat @ self.basis @ self.basis.T).reshape(new.shape)
        gram = np.einsum("cid,cjd->cij", new, new)
        gram += (1e-9 * size + 1e-200)[:, None, None] * np.eye(columns.shape[1])
        pull = new @ self.values
        return np.asarray((pull * np.linalg.solve(gram, pull[..., None])[..., 0]).sum(axis=1))


def _strongest_frequencies(days: Array, scores: Scores, wanted: Array) -> Array:
    """By scope and component. Those that are seen on the same dates share a periodogram."""
    found, alike = np.zeros(wanted.shape), defaultdict(list)
    for scope, index in np.argwhere(wanted):
        alike[(scores.weight[:, scope, index] > 0).tobytes()].append((scope, index))
    for dates, places in alike.items():
        seen, at = np.frombuffer(dates, bool), tuple(np.transpose(places))
        periodogram = Periodogram(days[seen], float(np.ptp(days[seen])) / seen.sum() / 200)
        pulls = scores.pull[seen][:, *at].T
        spectra = periodogram.amplitudes(pulls / np.abs(pulls).max(axis=1, keepdims=True))
        found[at] = [TURN * (2 + each[2:].argmax()) / periodogram.period for each in spectra]
    return found


def _sinusoid(series: _Series, days: Array, centre: float) -> tuple[float, Curve]:
    """The best near a frequency, steady or growing with time."""
    middle = float(days.mean())
    reach, t = TURN / np.ptp(days), days / DAYS_PER_CENTURY
    best = 0.0, CONSTANT
    for width, powers in ((0.9, (0, 1)), (0.12, ()), (0.015, ())):
        frequencies = np.maximum(centre + width * reach * np.linspace(-1, 1, 13), 0.7 * reach)
        phase = np.multiply.outer(frequencies, days - middle)
        waves = np.stack(rough_waves(phase), axis=1)
        for power in powers or (best[1].power,):
            explained = series.explained(waves * t if power else waves)
            if explained.max() > best[0] * (1.2 if powers else 1):
                frequency = float(frequencies[explained.argmax()])
                best = float(explained.max()), Curve("sinusoid", power, frequency, middle)
        centre = best[1].frequency
    return best


def _step(series: _Series, days: Array) -> tuple[float, Curve]:
    def onwards(values: Array) -> Array:
        return np.cumsum(values[::-1], axis=0)[::-1]

    weight, seen = onwards(series.roots**2), onwards(1.0 * (series.roots > 0))
    new = weight - (onwards(series.basis * series.roots[:, np.newaxis]) ** 2).sum(axis=1)
    values = series.values - series.basis @ (series.basis.T @ series.values)
    explained = onwards(values * series.roots) ** 2 / (new + 1e-9 * weight[0])
    explained *= (seen >= 2) & (seen <= seen[0] - 2)
    at, most = int(explained.argmax()), float(explained.max())
    # Two steps may bound a spell, as of summer time. With one of them fitted, the other is plain.
    mean = (values @ series.roots) / (weight[0] + 1e-200)
    sums = onwards((values - mean * series.roots) * series.roots)
    start, end = sorted((int(sums.argmax()), int(sums.argmin())))
    if min(seen[0] - seen[start], seen[start] - seen[end], seen[end]) >= _DATES_FOR_A_CURVE:
        within = (days >= days[start]) & (days < days[end])
        spell = float(series.explained(np.array([[within, np.ones_like(days)]]))[0])
        if spell > max(most, _MOSTLY * values @ values):
            at, most = start if explained[start] > explained[end] else end, spell
    return most, Curve("step", day=float(days[at - 1] + days[at]) / 2)


def _listed_curves(system: System, component: Component, analytic: bool) -> list[Curve]:
    if not component.unit or len(system.days) < _DATES_FOR_A_CURVE:
        return [CONSTANT]
    is_long = np.ptp(system.days) > DAYS_PER_CENTURY / 5 and len(system.days) >= DATES_FOR_A_SEARCH
    highest = (_HIGHEST_IN_A_THEORY if analytic else _HIGHEST_POWER) if is_long else 1
    curves = [Curve("power", power) for power in range(highest + 1)]
    if component.shift in ("date", "tdb", "ut1"):
        curves += [Curve("rounding", rounding=name) for name in ROUNDINGS]
    return curves


def _far_fetched(system: System, scores: Scores, analytic: bool) -> Array:
    """By scope and component, what would be believed only if it explained nearly everything.

    That is a multiple of many times an effect, or a stage that is right elsewhere. Beside a theory
    it is also whatever shows in one body alone, since that body's own error would be taken for it.
    """
    pull, weight = (part.sum(axis=0) for part in scores)
    is_multiple = np.array([not component.unit for component in system.components])
    found: Array = is_multiple & (np.abs(pull) > WILD * weight)
    found |= [component.stage in system.sample.cleared for component in system.components]
    if analytic and system.bodies[0]:
        in_one = np.ones_like(found)
        in_one[0] = weight[1:].max(axis=0) > _MOSTLY * weight[1:].sum(axis=0)
        found |= in_one & [not component.of_a_theory for component in system.components]
    return found


def _searched(system: System, scores: Scores, variances: Variances, analytic: bool) -> Array:
    """By scope and component, where periods and steps are looked for."""
    count = (scores.weight > 0).sum(axis=0)
    may_vary = np.array([bool(c.unit) for c in system.components]) & (count >= DATES_FOR_A_SEARCH)
    # A multiple may hold the variance of its stage only because it grows as the fault does.
    stages = np.array([[component.stage] for component in system.components])
    lends = (stages == stages.T) & [[not component.unit] for component in system.components]
    share = scores.shares(variances)
    share = (share + share @ lends / 2) * may_vary
    if analytic and len(system.bodies) > 1:
        # With dates enough, each body's periods are looked for afterwards.
        is_noisy = share[1:].sum(axis=1, keepdims=True) > _LEAST_SHARE
        is_noisy &= not system.sample.has_many_dates
        own = may_vary[1:] & is_noisy & [component.of_a_theory for component in system.components]
        return np.vstack([share[0] >= _LEAST_SHARE, own])
    least = max(_LEAST_SHARE, np.sort(share, axis=None)[::-1][:_SEARCHED][-1])
    return np.asarray(may_vary if len(system.bodies) == 1 else share >= least)


def bodies_of(system: System, scope: int) -> frozenset[str]:
    return frozenset(system.bodies if scope == 0 else [system.bodies[scope - 1]])


def _fitted_curves(
    system: System, terms: Sequence[Fitted], component: Component, scope: int
) -> list[Curve]:
    own = (term for term in terms if term.component is component)
    bodies = bodies_of(system, scope)
    return [t.curve for t in own if t.bodies == bodies or (scope == 0 and len(t.bodies) > 1)]


def _offers(
    system: System, scores: Scores, variances: Variances, terms: Sequence[Fitted], analytic: bool
) -> Iterator[_Offer]:
    pull, weight = scores
    roots = np.sqrt(weight)
    values = pull / (roots + 1e-100) * (roots > 0)
    total, count = (values**2).sum(axis=0), (weight > 0).sum(axis=0)
    far_fetched, searched = (
        _far_fetched(system, scores, analytic),
        _searched(system, scores, variances, analytic),
    )
    is_open = (
        (variances.components > 0) & (total > 1) & ~(far_fetched & (count < DATES_FOR_A_SEARCH))
    )
    peaks = _strongest_frequencies(system.days, scores, searched & is_open)
    discount = 1.0 if len(system.days) >= DATES_FOR_A_SEARCH else 0.5  # few curves to choose from
    listed: dict[object, Array] = {}
    for index, component in enumerate(system.components):
        curves, date = _listed_curves(system, component, analytic), system.date(component)
        if (key := (len(curves), component.shift == "ut1")) not in listed:
            listed[key] = np.array([curve.columns(date).T for curve in curves])
        columns = listed[key]
        alone = (columns[:, 0] @ pull[..., index]).T ** 2
        alone /= (columns[:, 0] ** 2 @ weight[..., index]).T + 1e-200
        is_worth_a_look = searched[:, index] | (alone.max(axis=1) > total[:, index] / len(pull) * 3)
        for scope in map(int, np.flatnonzero(is_open[:, index] & is_worth_a_look)):
            at, fitted = (scope, index), _fitted_curves(system, terms, component, scope)
            found = list(zip(alone[scope], curves, strict=True))
            if fitted or searched[at]:
                known = np.hstack([np.empty((len(pull), 0)), *(c.columns(date) for c in fitted)])
                basis = np.linalg.qr(known * roots[:, scope, index, np.newaxis])[0]
                series = _Series(values[:, scope, index], roots[:, scope, index], basis)
                found = list(zip(series.explained(columns), curves, strict=True))
                if searched[at]:
                    found += [_sinusoid(series, system.days, peaks[at]), _step(series, system.days)]
            explained = np.array([value for value, _ in found])
            # In a theory, a step would stand for any slow change.
            doubted = far_fetched[at] | np.array([analytic and c.kind == "step" for _, c in found])
            is_for_all = analytic and scope == 0 and len(system.bodies) > 1
            explained *= ~doubted | (explained >= (_WHOLLY if is_for_all else _MOSTLY) * total[at])
            prices = discount * np.array([curve.price for _, curve in found])
            gains = _gain(explained, total[at], count[at]) - prices
            if gains.max() > 0 and len(fitted) < _MOST_TERMS:
                yield _Offer(float(gains.max()), scope, index, found[gains.argmax()][1])


def _preference(system: System, offer: _Offer) -> tuple[bool, bool, int]:
    is_cleared = system.components[offer.component].stage in system.sample.cleared
    return is_cleared, offer.scope > 0, offer.component


def proposals(
    system: System, left: Array, variances: Variances, terms: Sequence[Fitted], analytic: bool
) -> list[Fitted]:
    """The best terms that do not compete for the same differences. Their values are yet to fit."""
    whitening = system.whitening(left, variances)
    offers = list(_offers(system, system.scores(left, variances), variances, terms, analytic))
    offers.sort(key=lambda offer: -offer.gain)
    chosen: list[Fitted] = []
    taken: list[Array] = []
    offers = offers[:60]
    acting = [(system.components[o.component], bodies_of(system, o.scope)) for o in offers]
    columns, place = system.white_columns(whitening, acting), {o: i for i, o in enumerate(offers)}
    while offers:
        tied = [offer for offer in offers if offer.gain >= _TIED * offers[0].gain - _CHANCE]
        offers.remove(offer := min(tied, key=partial(_preference, system)))
        component, bodies = acting[place[offer]]
        curve = system.curve(component, offer.curve)
        white = np.multiply(columns[..., place[offer]], curve.T[..., np.newaxis], order="C")
        white = white.reshape(len(white), -1)
        white /= np.linalg.norm(white, axis=1, keepdims=True) + 1e-200
        if all(np.abs(other @ white.T).max() < _INDEPENDENT for other in taken):
            chosen.append(Fitted(component, bodies, offer.curve, (0.0,) * curve.shape[1]))
            taken.append(white)
    return chosen
