"""The error of an analytic theory, body by body: a drift, a slow change, and many periodic terms.

A series that was cut short lacks dozens of terms of like size. They are taken from the periodogram,
several at a time, and all are fitted together.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.components import COMPONENTS
from ephemcheck.diagnosis.findings.curves import CONSTANT, Curve, Fitted, days_of
from ephemcheck.diagnosis.findings.periodogram import Periodogram, rough_waves
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.points import sizes
from reference_impl.time.dates import Date
from reference_impl.units import TURN, UAS
from reference_impl.vectors import Array

_COMPONENTS = [component for component in COMPONENTS if component.of_a_theory]
_RADIANS = np.array([{"uas": UAS, "ppm": 1e-6}[component.unit] for component in _COMPONENTS])
_LEAST_SHOWN = 0.1  # a radius that hardly shows would take any size to account for something else
_ROUNDS, _AT_A_TIME, _DATES_FOR_A_TERM = 6, 8, 12
_FEWEST_CYCLES = 3.0  # in the span; what is slower is part of the slow change
_WORTH_OF_A_WAVE, _WORTH_OF_A_NUMBER = 28.0, 6.0  # χ²; noise gives such a wave once in 30 searches
_BESIDE_THE_LARGEST = 0.1  # in power; smaller peaks may be the largest one's echoes
_LEAST_LEFT = 0.01  # of the body's error, what is not worth more terms
_RESOLVED = 0.7  # cycles in the span


class _Part(NamedTuple):
    component: int
    curve: Curve


class _Body:
    """Weighed, so that the dates when it is near the Earth do not outweigh the rest.

    `responses` are by component, date and axis, and `error` by date and axis.
    """

    def __init__(self, date: Date, responses: Array, error: Array, weight: Array) -> None:
        self.days, self._weight = days_of(date), weight
        self.responses, self.error = responses * weight, error * weight
        self._products = np.einsum("kda,lda->kld", self.responses, self.responses)
        self._columns = cache(lambda curve: curve.columns(date).T)

    def largest(self, error: Array) -> float:
        return float(sizes(error / self._weight).max())

    def along(self, error: Array) -> Array:
        """By component and date."""
        return np.asarray(np.einsum("kda,da->kd", self.responses, error))

    def curves(self, curve: Curve, waves_move: bool) -> Array:
        """By column and date.

        If waves move, their amplitudes may drift, from which a better frequency follows.
        """
        if curve.kind != "sinusoid":
            return np.asarray(self._columns(curve))
        days = self.days - curve.day
        waves = np.array(rough_waves(curve.frequency * days))
        return np.concatenate([waves, waves * days]) if waves_move else waves

    def gram(self, curves: Array, component: Array) -> Array:
        """Of the curves, which are in the order of their components."""
        gram, ends = np.empty((len(curves), len(curves))), range(len(self.responses) + 1)
        rows = [slice(*pair) for pair in pairwise(np.searchsorted(component, ends))]
        for k, own in enumerate(rows):
            scaled = curves[own] * np.sqrt(self._products[k, k])
            gram[own, own] = scaled @ scaled.T
            for other, theirs in enumerate(rows[:k]):
                gram[own, theirs] = (curves[own] * self._products[k, other]) @ curves[theirs].T
                gram[theirs, own] = gram[own, theirs].T
        return gram


class _Solution(NamedTuple):
    values: list[list[float]]
    worth: list[float]
    """The χ² that each part saves."""
    left: Array


def _solved(body: _Body, parts: Sequence[_Part], waves_move: bool = False) -> _Solution:
    order = np.argsort([part.component for part in parts], kind="stable")
    each = [body.curves(parts[index].curve, waves_move) for index in order]
    curves, counts = np.vstack(each, dtype=float), list(map(len, each))
    component = np.repeat([parts[index].component for index in order], counts)
    ends, widths = np.array([np.cumsum(counts), counts])[:, np.argsort(order)]
    is_in = component == np.arange(len(body.responses))[:, np.newaxis]
    gram = body.gram(curves, component)
    scale = np.sqrt(np.diag(gram)) + 1e-100
    inverse = np.linalg.inv(gram / np.outer(scale, scale) + 1e-9 * np.eye(len(scale)))
    values = inverse @ ((body.along(body.error) @ curves.T * is_in).sum(axis=0) / scale)
    left = body.error - np.einsum("kda,kd->da", body.responses, (is_in * values / scale) @ curves)
    freedom = len(left) * (1 - len(values) / left.size)
    noise = (body.along(left) ** 2).sum(axis=1) / (body.responses**2).sum(axis=(1, 2))
    noise *= len(left) / freedom
    squares = np.empty(len(parts))
    for width in np.unique(widths):
        own = (ends[widths == width, np.newaxis] - width + np.arange(width))[..., np.newaxis]
        solved = np.linalg.solve(inverse[own, np.swapaxes(own, 1, 2)], values[own])
        squares[widths == width] = (values[own] * solved).sum(axis=(1, 2))
    worth = squares / (noise[[part.component for part in parts]] + 1e-200)
    found = (values / scale).tolist()
    split = [found[end - width : end] for end, width in zip(ends, widths, strict=True)]
    return _Solution(split, worth.tolist(), left)


def _peaks(body: _Body, left: Array) -> Iterator[_Part]:
    """The strongest waves in each component."""
    days, periodogram = body.days, Periodogram(body.days)
    step, cycle = TURN / periodogram.period, periodogram.period / float(np.ptp(days))
    pulls = body.along(left)
    pulls /= np.linalg.norm(pulls, axis=1, keepdims=True) + 1e-200
    for index, amplitudes in enumerate(periodogram.amplitudes(pulls)):
        power = 2 * amplitudes**2
        power[: int(_FEWEST_CYCLES * cycle) + 1] = power[-1] = 0
        at = np.flatnonzero(power > max(_WORTH_OF_A_WAVE * 0.7, _BESIDE_THE_LARGEST * power.max()))
        at = at[(power[at] >= power[at - 1]) & (power[at] > power[at + 1])]
        for peak in at[np.argsort(-power[at])][:_AT_A_TIME]:
            before, top, after = np.sqrt(power[peak - 1 : peak + 2], dtype=float)
            where = peak + (after - before) / (2 * (2 * top - before - after))
            yield _Part(index, Curve("sinusoid", 0, where * step, float(days.mean())))


def _tuned(part: _Part, values: list[float], span: float) -> _Part:
    if part.curve.kind != "sinusoid":
        return part
    sine, cosine, sine_drift, cosine_drift = values
    change = (sine * cosine_drift - cosine * sine_drift) / (sine**2 + cosine**2 + 1e-200)
    frequency = part.curve.frequency + min(max(change, -1.5 / span), 1.5 / span)
    return part._replace(curve=part.curve._replace(frequency=frequency))


def _needed(parts: Sequence[_Part], solution: _Solution) -> list[_Part]:
    def price(part: _Part, values: list[float]) -> float:
        is_a_wave = part.curve.kind == "sinusoid"
        return _WORTH_OF_A_WAVE if is_a_wave else _WORTH_OF_A_NUMBER * (len(values) + 1)

    found = zip(parts, solution.values, solution.worth, strict=True)
    return [part for part, values, worth in found if worth > price(part, values)]


def _apart(waves: Sequence[_Part], span: float) -> list[_Part]:
    """Two waves that tuning has brought together would grow, and cancel. The first stays."""
    kept: list[_Part] = []
    taken: dict[int, list[float]] = defaultdict(list)
    for wave in waves:
        frequency, others = wave.curve.frequency, taken[wave.component]
        at = bisect(others, frequency)
        nearest = others[max(at - 1, 0) : at + 1]
        if all(abs(other - frequency) * span > _RESOLVED * TURN for other in nearest):
            kept.append(wave)
            others.insert(at, frequency)
    return kept


def _fitted(body: _Body, smooth: Sequence[Curve], enough: float) -> tuple[list[_Part], _Solution]:
    """Past its main waves, a body gets more only while more than `enough` is left."""
    slow = [_Part(index, curve) for index in range(len(body.responses)) for curve in smooth]
    waves: list[_Part] = []
    left, span = _solved(body, slow).left, float(np.ptp(body.days))
    enough = max(enough, _LEAST_LEFT * body.largest(body.error))
    for turn in range(_ROUNDS):
        if turn and body.largest(left) < enough:
            break
        more = _apart([*waves, *_peaks(body, left)], span)[: len(body.days) // _DATES_FOR_A_TERM]
        parts = [*slow, *more]
        moving = _solved(body, parts, waves_move=True)
        tuned = [_tuned(p, v, span) for p, v in zip(parts, moving.values, strict=True)]
        before, left = len(waves), moving.left
        waves = _apart([p for p in _needed(tuned, moving) if p.curve.kind == "sinusoid"], span)
        if len(waves) <= before:
            break
    parts = [*slow, *waves]
    needed = _needed(parts, solution := _solved(body, parts))
    if len(needed) < len(parts):
        solution = _solved(body, needed) if needed else _Solution([], [], body.error)
    return needed, solution


def own_errors(whole: Sample, rows: Array, others: Sequence[Fitted]) -> list[Fitted]:
    """For each body, the terms that account on `rows` for what the `others` leave."""
    days, is_wanted = days_of(whole.cases.tt), whole.largest(rows)
    if not is_wanted.any():
        return []
    sample = Sample(list(compress(whole.blocks, is_wanted)), whole.hypothesis)
    rows, axes, residual = (
        rows[is_wanted[whole.owner]],
        sample.axes(others),
        sample.residual(others),
    )
    errors = np.einsum("nwa,nw->na", axes, residual)
    responses = np.einsum("nwa,nwk->kna", axes, sample.responses(_COMPONENTS, others)[0])
    slow = Curve("slow", day=float(days.min() + days.max()) / 2, half_span=float(np.ptp(days)) / 2)
    terms, most_left = [], 0.0
    for index in np.argsort(-sample.largest(sizes(residual) * rows)):
        own, name = rows & (sample.owner == index), frozenset([sample.bodies[index]])
        if (sizes(residual[own]) < LEAST_UAS + 2 * sample.floor[own]).all():
            continue
        reach = np.linalg.norm(responses[:, own], axis=2) / _RADIANS[:, np.newaxis]
        shown = np.flatnonzero(reach.mean(axis=1) > _LEAST_SHOWN * reach.mean(axis=1).max())
        weight = (reach.mean() / np.linalg.norm(reach, axis=0))[:, np.newaxis]
        body = _Body(sample.cases[own].tt, responses[shown][:, own], errors[own], weight)
        parts, found = _fitted(body, (CONSTANT, Curve("power", 1), slow), most_left)
        most_left = max(most_left, body.largest(found.left))
        terms += [
            Fitted(_COMPONENTS[shown[k]], name, curve, tuple(values))
            for (k, curve), values in zip(parts, found.values, strict=True)
        ]
    return terms
