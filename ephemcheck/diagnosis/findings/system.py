"""The answers date by date, and what each component would do to them."""

from collections.abc import Sequence
from operator import is_not

import numpy as np

from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.curves import Curve, Fitted, date_for, days_of
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.findings.weights import Dates, Scores, Variances, whitened
from reference_impl.time.dates import Date
from reference_impl.units import UAS
from reference_impl.vectors import Array

_LINEARITY = 1e-5  # how well a difference gives a derivative
_DATES_FOR_VARIANCES, _DATES_AT_A_TIME = 100, 500


class System:
    """A sample's rows by date and body, each on the axes along which it can move."""

    def __init__(
        self,
        sample: Sample,
        components: Sequence[Component],
        terms: Sequence[Fitted] = (),
        doubt: float = 0.0,
        wanted: Array | None = None,
    ) -> None:
        """Without `terms`, the components that move nothing are left out.

        `doubt` is the share of a body's differences that counts as noise in every direction.
        Without it, a fit may rest on the one direction that has the least scatter.
        `wanted` is as in `Sample.responses`.
        """
        self.taken_with = terms
        self.sample, self.bodies = sample, sample.bodies
        responses, most = sample.responses(components, terms, wanted)
        acts = np.array([bool(terms) or each.any() for each in np.moveaxis(responses, -1, 0)])
        self.components = [c for c, acting in zip(components, acts, strict=True) if acting]
        self.most, self._axes = most[acts], sample.axes(terms)
        self._place_rows()
        self._curves: dict[tuple[str, Curve], Array] = {}
        self.columns = self.placed(np.swapaxes(self._axes, 1, 2) @ responses[..., acts])
        """By date, body, axis and component."""
        self._dates = Dates(self.columns)
        self._apart = dict(
            zip(self.components, np.moveaxis(self.columns, -1, 0).copy(), strict=True)
        )
        self.reach = np.sqrt(np.einsum("dbak,dbak->dbk", self.columns, self.columns))
        """By date, body and component."""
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

    def white_columns(
        self, whitening: Array, of: Sequence[tuple[Component, frozenset[str]]]
    ) -> Array:
        """Of each component, in those bodies alone."""
        columns = self.columns.take([self.components.index(c) for c, _ in of], axis=-1)
        acts = np.array([[body in bodies for _, bodies in of] for body in self.bodies])
        return whitened(whitening, columns if acts.all() else columns * acts[:, np.newaxis])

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
        reach = self.reach[..., self.components.index(term.component)][:, self._acts(term.bodies)]
        return float((reach.T * np.abs(self.values(term))).max(initial=0))

    def _least(self, left: Array) -> Array:
        """By date and body. What is of second order in a large error is no evidence either."""
        square = np.einsum("dba,dba->db", left, left)
        square = square + square.mean(axis=0)
        return np.asarray(self._floor**2 + square * (self._inexact**2 + square * UAS**2))

    def whitening(self, left: Array, variances: Variances) -> Array:
        given = left, variances, self._inexact
        if not self._last or any(map(is_not, given, self._last[0])):
            self._last = given, self._dates.whitening(self._least(left), variances)
        return self._last[1]

    def scores(self, left: Array, variances: Variances) -> Scores:
        return self._dates.scores(left, self.whitening(left, variances))[0]

    def likeliest(self, left: Array, variances: Variances) -> Array:
        """The value of each component, by date and scope, within its variance."""
        least, starts = self._least(left), range(0, len(left), _DATES_AT_A_TIME)
        some = (slice(start, start + _DATES_AT_A_TIME) for start in starts)
        return np.vstack(
            [Dates(self.columns[s]).likeliest(left[s], least[s], variances) for s in some]
        )

    def first_variances(self, left: Array, allowed: Array) -> Variances:
        """Each component takes an equal share of the differences."""
        noise = (left**2).sum(axis=(0, 2)) / self.present.sum(axis=0) + 1e-12
        reach = (self.columns**2).sum(axis=(0, 2)) / self.present.sum(axis=0)[:, np.newaxis]
        own = np.divide(noise[:, np.newaxis], reach, np.zeros_like(reach), where=reach > 0)
        shared = np.where(reach > 0, own, np.inf).min(axis=0)
        return Variances(allowed * np.vstack([shared, own / 10]) / len(shared), noise / 10)

    def variances(self, left: Array, start: Variances, rounds: int) -> Variances:
        """The likeliest, on some of the dates. One that is nought stays so."""
        dates = np.argsort(-self.present.sum(axis=1), kind="stable")
        if len(dates) > _DATES_FOR_VARIANCES:
            worst = np.unique((left**2).sum(axis=-1).argmax(axis=0))
            even = np.linspace(0, len(dates) - 1, _DATES_FOR_VARIANCES).astype(int)
            dates = np.union1d(dates[even], worst)
        varies, components = start.components.any(axis=0), np.zeros_like(start.components)
        some = Dates(self.columns[dates].compress(varies, axis=-1))
        start = start._replace(components=start.components[:, varies])
        found = some.variances(
            left[dates], self._least(left)[dates], self.present[dates], start, rounds
        )
        components[:, varies] = found.components
        return found._replace(components=components)
