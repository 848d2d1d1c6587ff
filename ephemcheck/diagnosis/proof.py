"""Whether a cause that the search kept may be named. A false accusation is worse than silence.

Lowering the misfit is not enough, since half of the aberration is "more like none than like all".
Where a cause acts most, what it leaves must be much smaller than what it removes, and must not
look like a little more or less of the same.
"""

from functools import partial
from itertools import takewhile
from operator import is_not
from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.catalogue import CAUSES
from ephemcheck.diagnosis.evidence import Evidence
from ephemcheck.diagnosis.fits import is_credible
from ephemcheck.diagnosis.hypothesis import Attribution, Hypothesis, without
from ephemcheck.diagnosis.points import sizes
from ephemcheck.diagnosis.rivals import has_a_better_rival
from ephemcheck.diagnosis.search import CAUSE_PRICE, Search, State
from reference_impl import BODIES
from reference_impl.vectors import Array

_STRONGEST_ROWS = 25
_ASTRAY, _AS_GOOD = 100.0, 1.0  # of the misfit
_CLOSE_ENOUGH_UAS = 1.5
_RIGHT_SIZE = 0.02  # a cause's effect may be wrong by this share, whatever else is left
_WRONG_SIZE = 0.3
_MOST_LEFT_UAS = 3e8  # 5′: answers that stay further off than this show nothing

# How many times larger than what it leaves a cause must be. More is asked of one with fitted
# numbers, and more again if like subjects contradict it, since both make chance matches easier.
_MARGIN = {"exact": 3.0, "fitted": 8.0}
_MARGIN_IF_CONTRADICTED = {"exact": 12.0, "fitted": 200.0}

_MOST_BESIDE = 1 / 3  # of its largest effect, what a cause may leave on nine cases in ten
_LOST = 0.1  # a margin at which a subject says nothing of a cause
_MOST_SPOILED, _FEWEST_SPOILED = 0.04, 3  # cases that were right without it: a share, a number


class Support(NamedTuple):
    """What one subject says of one cause."""

    margin: float
    """The effect over what is left."""
    excess: float
    """The part of what is left that is in line with the effect, as a share of the effect."""
    is_most: bool
    """Whether the effect is most of the difference in the quantities that it moves."""
    spoils: bool
    """Whether it makes right answers wrong, as a constant does on the far side of a step."""

    @property
    def has_its_size(self) -> bool:
        return abs(self.excess) <= max(_RIGHT_SIZE, 0.5 / self.margin)

    @property
    def shows(self) -> bool:
        return self.has_its_size and self.is_most and not self.spoils

    @property
    def contradicts(self) -> bool:
        return self.margin > 1 and (abs(self.excess) > _WRONG_SIZE or self.spoils)


def _acting(size: Array, floor: Array) -> Array:
    """The rows that an effect moves most, largest first."""
    rows = np.argsort(-size)
    acting: Array = rows[(size[rows] > floor[rows]) & (size[rows] > size.max() / 30)]
    return acting


def _support(effect: Array, left: Array, floor: Array, block: Array) -> Support | None:
    """The weaker of what the strongest rows say, and all in which the effect is large."""
    size, rest = sizes(effect), np.maximum(sizes(left), floor)
    rows = _acting(size, floor)
    if len(rows) == 0 or np.median(rest[rows]) > _MOST_LEFT_UAS:
        return None
    along = np.sum(effect * left, axis=1)
    margin, excess = min(
        (np.median(size[group] / rest[group]), np.median(along[group] / size[group] ** 2))
        for group in (rows[:_STRONGEST_ROWS], rows[size[rows] > size[rows[0]] / 5])
    )
    without_it = np.maximum(np.maximum(sizes(effect + left), floor), np.median(rest[rows]))
    spoiled = np.sum((np.minimum(size, rest) > 5 * without_it)[rows])
    moved = np.isin(block, block[size > floor])
    return Support(
        float(margin),
        float(excess),
        is_most=bool(np.quantile(rest[moved], 0.9) <= _MOST_BESIDE * size.max()),
        spoils=bool(spoiled >= max(_FEWEST_SPOILED, _MOST_SPOILED * len(rows))),
    )


def _said(evidence: Evidence, effect: Array, left: Array) -> dict[str, Support | None]:
    return {
        subject: _support(effect[rows], left[rows], evidence.floor[rows], evidence.block[rows])
        for subject, rows in zip(evidence.subjects, evidence.rows, strict=True)
    }


def _witnesses(evidence: Evidence, state: State, name: str, effect: Array) -> dict[str, float]:
    """The subjects that show a cause, each with its margin as a share of what is asked."""
    cause, (variant, subjects) = CAUSES[name], state.hypothesis[name]
    said = _said(evidence, effect, state.residual)
    against = {s for s, t in said.items() if s not in subjects or (t and t.contradicts)}
    votes = {s: t.has_its_size for s, t in said.items() if t and t.margin > _MARGIN["exact"]}
    if 2 * sum(votes.values()) < len(votes):  # most of those that see it find another size
        against |= {subject for subject, agrees in votes.items() if not agrees}
    kind, found = "fitted" if variant.free else "exact", {}
    for subject, support in said.items():
        if support and support.shows and subject not in cause.not_shown_by:
            is_body = subject in BODIES
            contradicted = any((other in BODIES) == is_body for other in against)
            if contradicted and variant.free and not is_body:
                continue  # a number fitted to one angle, and refuted by the next
            asked = (_MARGIN_IF_CONTRADICTED if contradicted and is_body else _MARGIN)[kind]
            found[subject] = support.margin / max(asked, cause.margin)
    return found


def _strength(search: Search, state: State, name: str) -> float:
    """The best subject's margin, as a share of what is asked. From 1 up, the cause is named."""
    evidence, variant = search.evidence, state.hypothesis[name].variant
    bare = search.state(without(state.hypothesis, name))
    if bare.cost <= state.cost or not is_credible(variant):
        return 0.0
    if search.is_proved(name, state):
        return np.inf
    effect = bare.residual - state.residual
    is_offset = variant.continuous and variant.free == 1 and not CAUSES[name].margin
    if is_offset and sizes(effect).max() < _CLOSE_ENOUGH_UAS:
        return 0.0  # so near the rounding, any small term along the Sun's path fits an offset
    found = _witnesses(evidence, state, name, effect)
    ranked = sorted((share for s, share in found.items() if s in BODIES), reverse=True)
    needed = CAUSES[name].bodies if variant.free else 1
    others = (share for subject, share in found.items() if subject not in BODIES)
    strength = max([0.0, *ranked[needed - 1 : needed], *others])
    if strength < 1:
        return strength
    size = sizes(effect)
    sure = (evidence.rows[evidence.subjects.index(s)] for s, share in found.items() if share >= 1)
    rows = np.concatenate([r[_acting(size[r], evidence.floor[r])] for r in sure])
    if has_a_better_rival(evidence, rows, effect, state.residual, variant.free):
        return 0.0
    # Several fitted causes can together mimic one plain error.
    exact = {other: f for other, f in state.hypothesis.items() if not f.variant.free}
    if variant.free and len(exact) + 1 < len(state.hypothesis):
        of_all = evidence.residual(exact) - state.residual
        numbers = sum(f.variant.free for f in state.hypothesis.values())
        if has_a_better_rival(evidence, rows, of_all, state.residual, numbers):
            return 0.0
    # So can a fitted cause and an exact one: a turn about the ecliptic's pole is nearly an offset
    # of the equinox with the frame bias left out. In one body, they may be of any two stages.
    is_in_one_body = [s in BODIES for s, share in found.items() if share >= 1] == [True]
    alike = (
        other for other in exact if is_in_one_body or CAUSES[other].stage == CAUSES[name].stage
    )
    for other in alike if variant.free else ():
        of_both = evidence.residual(without(bare.hypothesis, other)) - state.residual
        if has_a_better_rival(evidence, rows, of_both, state.residual, variant.free):
            return 0.0
    # And so can two exact causes in one body: for the Moon, no light time with twice the
    # aberration is nearly a light time of the wrong sign.
    for other in exact.keys() - {name} if is_in_one_body and not variant.free else ():
        of_both = evidence.residual(without(bare.hypothesis, other)) - state.residual
        is_like = np.median(sizes(of_both - effect)[rows] / size[rows]) > _MOST_BESIDE
        if is_like and has_a_better_rival(evidence, rows, of_both, state.residual, 2):
            return 0.0
    return strength


def proven(search: Search, state: State) -> State:
    """Drop the weakest cause that falls short, until all that are left stand."""
    while state.hypothesis:
        strengths = {name: _strength(search, state, name) for name in state.hypothesis}
        weakest = min(strengths, key=strengths.__getitem__)
        if strengths[weakest] >= 1:
            break
        state = search.refit(search.state(without(state.hypothesis, weakest)))
    return state


def best_proven(search: Search, start: Hypothesis) -> State:
    """Search, and prove. If causes fall short, they may have led the search astray: try again."""
    found = search.run(start)
    best = proven(search, found)
    in_part = any(len(f.subjects) < len(search.evidence.subjects) for f in best.hypothesis.values())
    astray = in_part or abs(best.cost - found.cost) > _ASTRAY
    if astray and sizes(best.residual).max() > _CLOSE_ENOUGH_UAS:
        again = search.run(search.widened(best.hypothesis), ended=found)
        if again is not found:
            best = min(best, proven(search, again), key=lambda state: state.cost)
    return search.with_the_proved(best)


def only_where_shown(search: Search, state: State) -> State:
    """A cause that some bodies contradict is claimed only for those that show it.

    One that is lost in every body's remainder is claimed for none: a library with the sidereal
    time of 1982 need not have the nutation of 1980 in its Sun.
    """
    evidence, hypothesis = search.evidence, dict(state.hypothesis)
    bodies = set(evidence.subjects) & set(BODIES)
    for name, (variant, subjects) in state.hypothesis.items():
        bare = evidence.residual(without(state.hypothesis, name))
        said = _said(evidence, bare - state.residual, state.residual)
        margins = [support.margin for s, support in said.items() if support and s in bodies]
        if margins and max(margins) < _LOST and not search.is_proved(name, state):
            hypothesis[name] = Attribution(variant, subjects - bodies)
        elif not bodies <= subjects:
            gains = evidence.by_subject(evidence.misfit(bare) - state.misfit)
            shown = {s for s, gain in zip(evidence.subjects, gains, strict=True) if gain > 1}
            shown -= {s for s, support in said.items() if support and support.contradicts}
            hypothesis[name] = Attribution(variant, subjects - (bodies - shown))
    return search.state(hypothesis)


def in_plainest_forms(search: Search, state: State) -> State:
    """A form that was chosen early may say more than the data do, once other causes are known."""
    for name, (variant, subjects) in list(state.hypothesis.items()):
        for plainer in takewhile(partial(is_not, variant), CAUSES[name].variants):
            new = search.state({**state.hypothesis, name: Attribution(plainer, subjects)})
            if new.cost <= state.cost + _AS_GOOD:
                state = new
                break
    return state


def alternatives(search: Search, state: State, name: str) -> list[str]:
    """The other causes that would do as well in its place."""
    evidence = search.evidence
    effect = sizes(evidence.residual(without(state.hypothesis, name)) - state.residual)
    strongest, misfit = np.argsort(-effect)[:_STRONGEST_ROWS], state.misfit.sum()
    return [
        other
        for other, new in search.replacements(name, state).items()
        if other not in state.hypothesis
        and new.misfit.sum() < misfit + CAUSE_PRICE / 2
        and sizes(new.residual - state.residual)[strongest].sum() < effect[strongest].sum() / 2
    ]
