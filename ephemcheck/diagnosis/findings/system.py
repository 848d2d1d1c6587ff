"""The answers date by date, and how much each component scatters among them.

Each component has a variance for all bodies together and one for each body alone, and each body has
noise of its own. They are found by maximum likelihood. Weighing by them keeps a fault that has no
form yet from being read as a fault elsewhere.
"""

from collections.abc import Sequence
from operator import is_not
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.curves import Curve, Fitted, date_for, days_of
from ephemcheck.diagnosis.findings.sample import Sample
from reference_impl.time.dates import Date
from reference_impl.units import UAS
from reference_impl.vectors import Array

_LINEARITY = 1e-5  # how well a difference gives a derivative
_CONDITION = 1e-12
_DATES_FOR_VARIANCES, _DATES_AT_A_TIME = 100, 500
_DORMANT = 3e-3  # the share of the scatter from which a variance can grow again


class Variances(NamedTuple):
    components: Array
    """By scope and component. Scope 0 is all bodies; the rest are each body alone."""
    noise: Array
    """By body."""


class Scores(NamedTuple):
    """By date, scope and component. `pull / weight` is a component's value if it alone moved."""

    pull: Array
    weight: Array

    def shares(self, variances: Variances) -> Array:
        """From 0 to 1: how far each component's value is set by the answers at each date."""
        count = np.maximum((self.weight > 0).sum(axis=0), 1)
        return np.asarray(variances.components * self.weight.sum(axis=0) / count)


def whitened(whitening: Array, vectors: Array) -> Array:
    """From (date, body, axis, column) to (date, independent number of unit variance, column)."""
    return np.asarray(whitening @ vectors.reshape(*whitening.shape[:2], -1))


def _inverse_of_lower(lower: Array) -> Array:
    """Of many small triangular matrices, by substitution, in a third of the time of `inv`."""
    inverse = np.zeros_like(lower)
    for i in range(lower.shape[-1]):
        pivot = inverse[:, i, i] = 1 / lower[:, i, i]
        above = lower[:, i : i + 1, :i] @ inverse[:, :i, :i]
        inverse[:, i, :i] = -pivot[:, np.newaxis] * above[:, 0]
    return inverse


class System:
    """A sample's rows by date and body, each on the axes along which it can move."""

    def __init__(
        self,
        sample: Sample,
        components: Sequence[Component],
        terms: Sequence[Fitted] = (),
        doubt: float = 0.0,
    ) -> None:
        """Without `terms`, the components that move nothing are left out.

        `doubt` is the share of a body's differences that counts as noise in every direction.
        Without it, a fit may rest on the one direction that has the least scatter.
        """
        self.taken_with = terms
        self.sample, self.bodies = sample, sample.bodies
        responses, most = sample.responses(components, terms)
        acts = np.abs(responses).max(axis=(0, 1)) > (-1 if terms else 0)
        self.components = [c for c, acting in zip(components, acts, strict=True) if acting]
        self.most, self._axes = most[acts], sample.axes(terms)
        self._place_rows()
        self._curves: dict[tuple[str, Curve], Array] = {}
        self.columns = self.placed(np.swapaxes(self._axes, 1, 2) @ responses[..., acts])
        """By date, body, axis and component."""
        self._apart = dict(
            zip(self.components, np.moveaxis(self.columns, -1, 0).copy(), strict=True)
        )
        self._reach = np.linalg.norm(self.columns, axis=2)
        self.present = self.placed(np.ones(len(sample.owner), bool))
        self._taken_at = self.effect([t for t in terms if t.component in self.components])
        self.doubt = max(doubt, _LINEARITY)
        self._inexact = np.full(len(self.bodies), self.doubt)
        self._last: tuple[tuple[object, ...], Array] | None = None
        self._floor = np.where(self.present, self.placed(sample.floor), 1.0)

    def _place_rows(self) -> None:
        """A date that a body has twice counts as two dates."""
        days, owner = days_of(self.sample.cases.tt), self.sample.owner
        order = np.lexsort((days, owner))
        keys, repeat = (days + 1j * owner)[order], np.empty(len(days))
        index = np.arange(len(keys))
        repeat[order] = index - np.maximum.accumulate(index * np.append(True, np.diff(keys) != 0))
        _, first, self.date_of = np.unique(days + 1j * repeat, True, True)
        self.days, self._cases = days[first], self.sample.cases[first]

    def date(self, component: Component) -> Date:
        return date_for(component, self._cases.columns)

    def curve(self, component: Component, curve: Curve) -> Array:
        """Its columns at each date. A fit asks for the same ones again and again."""
        if (key := (component.shift, curve)) not in self._curves:
            self._curves[key] = curve.columns(self.date(component))
        return self._curves[key]

    def values(self, term: Fitted) -> Array:
        """At each date, in its component's unit."""
        return np.asarray(self.curve(term.component, term.curve) @ np.array(term.values))

    def placed(self, rows: Array) -> Array:
        grid = np.zeros((len(self.days), len(self.bodies), *rows.shape[1:]), rows.dtype)
        grid[self.date_of, self.sample.owner] = rows
        return grid

    def on_axes(self, vectors: Array) -> Array:
        return self.placed(np.einsum("nw,nwa->na", vectors, self._axes))

    def as_rows(self, grid: Array) -> Array:
        return np.asarray(
            np.einsum("nwa,na->nw", self._axes, grid[self.date_of, self.sample.owner])
        )

    def _acts(self, bodies: frozenset[str]) -> list[int] | slice:
        """The places of these bodies; as a slice where they can be, which copies nothing."""
        places = [index for index, body in enumerate(self.bodies) if body in bodies]
        is_unbroken = places and places[-1] - places[0] == len(places) - 1
        return slice(places[0], places[-1] + 1) if is_unbroken else places

    def column(self, component: Component, bodies: frozenset[str]) -> Array:
        acts = np.array([body in bodies for body in self.bodies])
        return np.asarray(self._apart[component] * acts[:, np.newaxis])

    def effect(self, terms: Sequence[Fitted]) -> Array:
        """To first order."""
        sums: dict[tuple[Component, frozenset[str]], Array] = {}
        for term in terms:
            sums[term[:2]] = sums.get(term[:2], 0) + self.values(term)
        total = np.zeros(self.columns.shape[:3])
        for (component, bodies), values in sums.items():
            acts = self._acts(bodies)
            total[:, acts] += self._apart[component][:, acts] * values[:, np.newaxis, np.newaxis]
        return total

    def strayed(self, terms: Sequence[Fitted]) -> float:
        """How far these terms are from those at which the responses were taken, in radians.

        The responses are out by about as much, and are trusted no further from then on.
        """
        moved = UAS * np.abs(self.effect(terms) - self._taken_at).max(axis=(0, 2))
        self._inexact = self.doubt + moved
        return float(moved.max())

    def size(self, term: Fitted) -> float:
        reach = self._reach[..., self.components.index(term.component)][:, self._acts(term.bodies)]
        return float((reach.T * np.abs(self.values(term))).max(initial=0))

    def whitening(self, left: Array, variances: Variances) -> Array:
        """For each date, the matrix that makes its numbers independent, and of unit variance."""
        given = left, variances, self._inexact
        if not self._last or any(map(is_not, given, self._last[0])):
            self._last = given, self._whitening(left, variances, slice(None))
        return self._last[1]

    def _whitening(self, left: Array, variances: Variances, dates: Array | slice) -> Array:
        return _inverse_of_lower(np.linalg.cholesky(self._covariance(left, variances, dates)))

    def _covariance(self, left: Array, variances: Variances, dates: Array | slice) -> Array:
        columns, square = self.columns[dates], (left[dates] ** 2).sum(axis=-1)
        count, bodies, axes, _ = columns.shape
        flat = columns.reshape(count, bodies * axes, -1)
        covariance = (flat * variances.components[0]) @ np.swapaxes(flat, 1, 2)
        own = (columns * variances.components[1:, np.newaxis]) @ np.swapaxes(columns, 2, 3)
        # What is of second order in a large error is no evidence either.
        square = square + (left**2).sum(axis=(0, 2)) / len(left)
        unsure = square * (self._inexact**2 + square * UAS**2)
        noise = self._floor[dates] ** 2 + variances.noise + unsure
        own += noise[..., np.newaxis, np.newaxis] * np.eye(axes)
        blocks = np.einsum("dbibj->dbij", covariance.reshape(count, bodies, axes, bodies, axes))
        blocks += own
        diagonal = np.einsum("dii->di", covariance)
        diagonal *= 1 + _CONDITION
        return np.asarray(covariance)

    def _scores(self, left: Array, whitening: Array, dates: Array | slice) -> tuple[Scores, Scores]:
        """Of the components, and of each body's noise."""
        columns = self.columns[dates]
        count, bodies, axes, _ = columns.shape
        white = whitened(whitening, left[dates])
        pulls = (np.swapaxes(whitening, 1, 2) @ white).reshape(count, bodies, 1, axes)
        by_body = whitening.reshape(count, -1, bodies, axes).transpose(0, 2, 1, 3)
        inverse = np.swapaxes(by_body, 2, 3) @ by_body
        own = (pulls @ columns)[:, :, 0]
        own_weight = np.maximum(np.einsum("dbak,dbak->dbk", inverse @ columns, columns), 0)
        shared = whitened(whitening, columns)
        pull = np.concatenate([own.sum(axis=1, keepdims=True), own], axis=1)
        weight = np.concatenate([np.einsum("dik,dik->dk", shared, shared)[:, None], own_weight], 1)
        noise = np.sqrt((pulls**2).sum(axis=(2, 3))), np.einsum("dbii->db", inverse)
        return Scores(pull, weight), Scores(noise[0], noise[1] * self.present[dates])

    def scores(self, left: Array, variances: Variances) -> Scores:
        return self._scores(left, self.whitening(left, variances), slice(None))[0]

    def likeliest(self, left: Array, variances: Variances) -> Array:
        """The value of each component, by date and scope, within its variance."""
        pulls = np.empty_like(left)
        for start in range(0, len(left), _DATES_AT_A_TIME):
            dates = slice(start, start + _DATES_AT_A_TIME)
            covariance = self._covariance(left, variances, dates)
            solved = np.linalg.solve(covariance, left[dates].reshape(len(covariance), -1, 1))
            pulls[dates] = solved.reshape(-1, *left.shape[1:])
        own = np.einsum("dba,dbak->dbk", pulls, self.columns)
        return np.asarray(variances.components * np.hstack([own.sum(axis=1, keepdims=True), own]))

    def first_variances(self, left: Array, allowed: Array) -> Variances:
        """Each component takes an equal share of the differences."""
        noise = (left**2).sum(axis=(0, 2)) / self.present.sum(axis=0) + 1e-12
        reach = (self.columns**2).sum(axis=(0, 2)) / self.present.sum(axis=0)[:, np.newaxis]
        own = np.divide(noise[:, np.newaxis], reach, np.zeros_like(reach), where=reach > 0)
        shared = np.where(reach > 0, own, np.inf).min(axis=0)
        return Variances(allowed * np.vstack([shared, own / 10]) / len(shared), noise / 10)

    def variances(self, left: Array, start: Variances, rounds: int) -> Variances:
        """By the fixed point at which the likelihood's slope is nought."""
        dates = np.argsort(-self.present.sum(axis=1), kind="stable")
        if len(dates) > _DATES_FOR_VARIANCES:
            worst = np.unique((left**2).sum(axis=-1).argmax(axis=0))
            even = np.linspace(0, len(dates) - 1, _DATES_FOR_VARIANCES).astype(int)
            dates = np.union1d(dates[even], worst)
        found = start
        for turn in range(rounds):
            scores, parts = self._scores(left, self._whitening(left, found, dates), dates), []
            for variance, (pull, weight) in zip(found, scores, strict=True):
                total = weight.sum(axis=0) + 1e-200
                ratio = np.maximum((pull**2).sum(axis=0) / total, 1e-12)
                least = _DORMANT * (weight > 0).sum(axis=0) / total * (turn == 0) * (variance > 0)
                parts.append(np.maximum(variance * ratio, least))
            found = Variances(*parts)
        return found
