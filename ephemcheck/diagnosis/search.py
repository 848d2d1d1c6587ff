"""The search for the set of causes that best accounts for the evidence.

It minimises the misfit plus a price for each cause, by adding, changing, dropping and swapping
causes one at a time. Signatures, added linearly, only suggest what to try next: every step is
judged by running the reference again.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.catalogue import CAUSES, NEEDS, Cause, Variant
from ephemcheck.diagnosis.evidence import Evidence
from ephemcheck.diagnosis.faults import bodies_read
from ephemcheck.diagnosis.fits import FITS, LISTS, SCALARS
from ephemcheck.diagnosis.hypothesis import Attribution, Hypothesis, adding, without
from ephemcheck.diagnosis.points import sizes
from reference_impl import BODIES
from reference_impl.vectors import Array

# Prices, in the misfit's unit. With one case, a cause must cut the error 400-fold to earn its own.
CAUSE_PRICE = 12.0
_FITTED_NUMBER_PRICE = 6.0
_EXCEPTION_PRICE, _MOST_FOR_EXCEPTIONS = 5.0, 15.0
_LEAST_PROGRESS = 1.0

# A step must tell: this much for each row of some subject, or much more for one row.
_TELLING_MEAN, _TELLING_ROW = 0.08, 4.0
# A subject whose worst case a cause makes this much worse does not have that cause.
_MOST_HARM = 3.0
_MOST_SWEEPS, _MOST_CAUSES, _MOST_MISSES = 7, 20, 3

_OUT_OF_SCALE = 20.0  # a ratio of sizes
_NOTICED_UAS, _SMALL_UAS, _LARGE_UAS = 1.5, 10.0, 1e6

_ASKED_APART = ("distance", "below-horizon", "utc")
_SEARCHED = [cause for cause in CAUSES.values() if cause.stage not in _ASKED_APART]
_OFFSETS = [cause for cause in _SEARCHED if cause.fit in SCALARS]


class State(NamedTuple):
    hypothesis: Hypothesis
    residual: Array
    misfit: Array
    cost: float


def _is_alike(one: State, other: State) -> bool:
    """The same causes in the same forms for the same subjects, but for a fit's last digits."""

    def causes(state: State) -> set[Hashable]:
        return {
            (name, subjects, None if variant.continuous else frozenset(variant.changes.items()))
            for name, (variant, subjects) in state.hypothesis.items()
        }

    return abs(one.cost - other.cost) < _LEAST_PROGRESS and causes(one) == causes(other)


class Search:
    def __init__(self, evidence: Evidence, proved: Hypothesis | None = None) -> None:
        """`proved` are causes that clearer evidence has shown. The search may still drop them."""
        self.evidence, self._proved = evidence, proved or {}
        self._everyone = frozenset(evidence.subjects)
        idle = {stage for stage, behind in NEEDS.items() if behind not in evidence.stages}
        if self._everyone <= set(BODIES) and "site" in idle:
            idle.add("rotation")  # which moves no geocentric place
        self._causes = [cause for cause in _SEARCHED if cause.stage not in idle]
        # By cause: its signatures when first and last tried, what it was tried with, and its size.
        self._first: dict[str, list[Array]] = {}
        self._latest: dict[str, list[Array]] = {}
        self._seen_with: dict[str, Hashable] = {}
        self._tried_beside: dict[str, frozenset[str]] = {}
        self._sizes: dict[str, float] = defaultdict(float)
        self._moves: dict[str, Array] = defaultdict(lambda: np.zeros(len(evidence.owner), bool))
        self._replacements: dict[Hashable, dict[str, State]] = {}
        self._promised_for: Array | None = None
        # Each with its signatures, so that no other list can take their id.
        self._promises: dict[int, tuple[float, list[Array]]] = {}

    def state(self, hypothesis: Hypothesis) -> State:
        residual = self.evidence.residual(hypothesis)
        misfit = self.evidence.misfit(residual)
        cost = float(misfit.sum())
        for variant, subjects in hypothesis.values():
            exceptions = _EXCEPTION_PRICE * len(self._everyone - subjects)
            cost += CAUSE_PRICE + _FITTED_NUMBER_PRICE * variant.free
            cost += min(exceptions, _MOST_FOR_EXCEPTIONS)
        return State(hypothesis, residual, misfit, cost)

    def is_proved(self, name: str, state: State) -> bool:
        return name in self._proved and self._proved[name].variant is state.hypothesis[name].variant

    def with_the_proved(self, state: State) -> State:
        """Put back those that gave way to a rival, which then fell short of proof itself."""
        for name, found in self._proved.items():
            if name not in state.hypothesis:
                new = self.state(adding(state.hypothesis, name, found))
                state = min(state, new, key=lambda option: option.cost)
        return state

    def _variants(self, cause: Cause, state: State) -> Iterable[Variant]:
        has = self.evidence.simulator.ephemeris.has
        listed = [v for v in cause.variants if all(map(has, bodies_read(v.changes)))]
        if not cause.fit:
            return listed
        found = state.hypothesis.get(cause.id)
        others, current = without(state.hypothesis, cause.id), found.variant if found else None
        kept = [current] if current and current not in listed else []
        return [*listed, *kept, *FITS[cause.fit](self.evidence, others, current)]

    def best_with(self, cause: Cause, state: State) -> State | None:
        """The best form of one cause, for every subject that does not speak against it."""
        evidence, others = self.evidence, without(state.hypothesis, cause.id)
        _, base, before, _ = self.state(others) if cause.id in state.hypothesis else state
        best, signatures, worst = None, [], evidence.worst(base)
        passed_over = False
        heard = np.array([subject not in cause.not_shown_by for subject in evidence.subjects])
        for variant in self._variants(cause, state):
            trial = evidence.residual(
                adding(others, cause.id, Attribution(variant, self._everyone))
            )
            signatures.append((base - trial).astype(np.float32))  # they are many, and only hints
            if cause.alike and len(signatures) == 1 and self._is_out_of_scale(base - trial, base):
                passed_over = True
                break
            gain = before - evidence.misfit(trial)
            gains = evidence.by_subject(gain)
            most = np.max(gains / evidence.counts * heard), np.max(gain * heard[evidence.owner])
            tells = most[0] > _TELLING_MEAN or most[1] > _TELLING_ROW
            if not tells or np.maximum(gains, 0).sum() < CAUSE_PRICE / 2:
                continue
            agrees = (gains > -_EXCEPTION_PRICE) & (evidence.worst(trial) <= _MOST_HARM * worst)
            agreeing = compress(evidence.subjects, agrees)
            new = self.state(adding(others, cause.id, Attribution(variant, frozenset(agreeing))))
            if best is None or new.cost < best.cost - _LEAST_PROGRESS:
                best = new
        self._latest[cause.id] = signatures
        for size in map(sizes, signatures):
            self._sizes[cause.id] = max(self._sizes[cause.id], size.max())
            self._moves[cause.id] |= size > 0
        self._seen_with[cause.id] = None if passed_over else self._surroundings(cause, state)
        self._tried_beside[cause.id] = frozenset(others)
        self._first.setdefault(cause.id, signatures)
        return best

    def _step(self, cause: Cause, state: State) -> State:
        """The state after deciding one cause afresh."""
        options = [self.best_with(cause, state)]
        if cause.id in state.hypothesis:
            options.append(self.state(without(state.hypothesis, cause.id)))
        best = min(filter(None, options), key=lambda new: new.cost, default=state)
        improves = best.cost < state.cost - _LEAST_PROGRESS
        return best if improves and len(best.hypothesis) <= _MOST_CAUSES else state

    def _promise(self, signatures: list[Array], state: State) -> float:
        """Known while the state stays the same, as it does after each miss."""
        if state.residual is not self._promised_for:
            self._promised_for, self._promises = state.residual, {}
        if id(signatures) not in self._promises:
            benefits = (self.evidence.benefit(state.misfit, state.residual - s) for s in signatures)
            self._promises[id(signatures)] = max(benefits, default=0.0), signatures
        return self._promises[id(signatures)][0]

    def refit(self, state: State) -> State:
        for name in list(state.hypothesis):
            if name in state.hypothesis and state.hypothesis[name].variant.continuous:
                state = self._step(CAUSES[name], state)
        return state

    def _surroundings(self, cause: Cause, state: State) -> Hashable:
        """What a signature depends on: causes of like size in its stage, and the very large.

        Those count only if they move some row that it moves too.
        """
        own, size = self._sizes[cause.id], self._sizes
        beside = (n for n in state.hypothesis if CAUSES[n].stage == cause.stage)
        large = (name for name in state.hypothesis if size[name] > _LARGE_UAS)
        return (
            frozenset(n for n in large if (self._moves[n] & self._moves[cause.id]).any()),
            frozenset(state.hypothesis[name] for name in beside if size[name] > own / 100),
        )

    def is_settled(self, state: State) -> bool:
        return bool(np.all(sizes(state.residual) <= self.evidence.floor))

    def _is_out_of_scale(self, signature: Array, residual: Array) -> bool:
        """Whether each subject that it moves has no room for it, or far too much to show it."""
        size, floor = sizes(signature), self.evidence.floor
        ratios = np.where(size > floor, size / np.maximum(sizes(residual), floor), 0)
        moved = [ratios[rows][ratios[rows] > 0] for rows in self.evidence.rows]
        moved = [ratio for ratio in moved if len(ratio)]
        return bool(moved) and all(
            np.mean(ratio > _OUT_OF_SCALE) > 0.9 or ratio.max() < 1 / _OUT_OF_SCALE
            for ratio in moved
        )

    def _is_worth_trying(self, cause: Cause, state: State) -> bool:
        if cause.id in state.hypothesis:
            return True
        if self.is_settled(state):
            return False
        if cause.id not in self._first or cause.fit not in (None, *LISTS):
            return True
        if self._seen_with[cause.id] != self._surroundings(cause, state):
            known = self._first[cause.id] + self._latest[cause.id]
            return not known or not all(self._is_out_of_scale(s, state.residual) for s in known)
        return self._promise(self._latest[cause.id], state) > CAUSE_PRICE / 2

    def _sweep(self, state: State) -> State:
        """Try every cause and take the best; then go on as far as the signatures lead."""
        causes = [cause for cause in self._causes if self._is_worth_trying(cause, state)]
        steps = [self._step(cause, state) for cause in causes]
        least = min((step.cost for step in steps), default=state.cost)
        new = next((step for step in steps if step.cost < least + _LEAST_PROGRESS), state)
        if new.cost >= state.cost:
            return state
        state, tried, misses = self.refit(new), set[str](), 0
        while misses < _MOST_MISSES:
            for cause in _OFFSETS if misses == 0 else ():  # a larger cause may have hidden them
                if cause.id not in {*tried, *state.hypothesis}:
                    self.best_with(cause, state)
            untried = [name for name in self._latest if name not in {*tried, *state.hypothesis}]
            promises = {name: self._promise(self._latest[name], state) for name in untried}
            name = max(promises, key=promises.__getitem__, default=None)
            if name is None or promises[name] < CAUSE_PRICE:
                break
            tried.add(name)
            new = self._step(CAUSES[name], state)
            state, misses = (state, misses + 1) if new is state else (self.refit(new), 0)
            simpler = (self.state(without(state.hypothesis, name)) for name in state.hypothesis)
            state = min((state, *simpler), key=lambda new: new.cost)
        return state

    def replacements(self, name: str, state: State) -> dict[str, State]:
        """What else could stand in the place of one cause: each other that comes near it."""
        key = name, frozenset(state.hypothesis.items())
        if key in self._replacements:
            return self._replacements[key]
        bare = self.state(without(state.hypothesis, name))
        found = self._replacements[key] = {}
        for cause in self._causes:
            if cause.id == name:
                continue
            could_fit = cause.fit and self._sizes[name] > _SMALL_UAS
            is_neighbour = cause.stage == CAUSES[name].stage and (
                could_fit or cause.id in bare.hypothesis
            )
            promise = self._promise(self._first.get(cause.id, []), bare)
            alike = promise > max(0.2 * (bare.cost - state.cost), CAUSE_PRICE / 2)
            if (is_neighbour or alike) and (new := self.best_with(cause, bare)):
                found[cause.id] = new
        return found

    def _add_and_refit(self, state: State) -> State:
        """Try the cause that would help most if the fitted offsets moved to make room for it."""
        evidence = self.evidence
        fitted = {part for found in state.hypothesis.values() for part in found.variant.parts}
        slopes = [slope for (part, *_), slope in evidence.slopes.items() if part in fitted]
        if not slopes:
            return state
        root = np.sqrt(evidence.weights(state.residual))[:, np.newaxis]
        solver = np.linalg.pinv(np.array([(slope * root).ravel() for slope in slopes]))

        def promise(signature: Array) -> float:
            left = state.residual - signature
            left = left - np.tensordot((left * root).ravel() @ solver, slopes, 1)
            return evidence.benefit(state.misfit, left)

        options = [
            (promise(signature), name, variant)
            for name, signatures in self._latest.items()
            if name not in state.hypothesis
            for variant, signature in zip(CAUSES[name].variants, signatures, strict=False)
        ]
        gain, name, variant = max(options, key=lambda option: option[0])
        if gain < CAUSE_PRICE:
            return state
        added = adding(state.hypothesis, name, Attribution(variant, self._everyone))
        new = self.refit(self.state(added))
        return new if new.cost < state.cost - _LEAST_PROGRESS else state

    def _swap(self, state: State) -> State:
        for name in state.hypothesis:
            others = sorted(self.replacements(name, state).values(), key=lambda new: new.cost)
            for new in map(self.refit, others[:2]):
                if new.cost < state.cost - _LEAST_PROGRESS:
                    return new
        return state

    def _try_afresh(self, state: State) -> State:
        """Last, the causes of the size of what is left, if they were tried beside other ones.

        A signature can depend on a cause of another stage, as one rounding does on an earlier one.
        """
        left, known = sizes(state.residual) - self.evidence.floor, frozenset(state.hypothesis)
        for cause in self._causes:
            if cause.fit or cause.id in known or self._tried_beside.get(cause.id, known) == known:
                continue
            most = left[self._moves[cause.id]].max(initial=0)
            is_alike = most / _OUT_OF_SCALE < self._sizes[cause.id] < most * _OUT_OF_SCALE
            if is_alike and most > _NOTICED_UAS and (new := self._step(cause, state)) is not state:
                return new
        return state

    def widened(self, hypothesis: Hypothesis) -> Hypothesis:
        """Each cause for every subject again, unless it clashes with one that holds for more."""
        wide: Hypothesis = {}
        for name, found in sorted(hypothesis.items(), key=lambda item: -len(item[1].subjects)):
            clashes = any(found.variant.parts & earlier.variant.parts for earlier in wide.values())
            everywhere = Attribution(found.variant, self._everyone)
            wide = adding(wide, name, found if clashes else everywhere)
        return wide

    def run(self, start: Hypothesis, ended: State | None = None) -> State:
        """If it comes back to where an earlier run `ended`, that state itself is the answer."""
        state = self.state(start)
        for _ in range(_MOST_SWEEPS):
            new = self._sweep(self._add_and_refit(state) if self._latest else state)
            for last_resort in (self._swap, self._try_afresh):
                new = last_resort(state) if new is state else new
            if new is state:
                break
            if ended and _is_alike(new, ended):
                return ended
            state = new
        return state
