"""When a finding's stage is not stated as certain, and which others are named beside it."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ephemcheck.core.results.diagnosis import Stage
from ephemcheck.diagnosis.findings.alternatives import Alternatives
from ephemcheck.diagnosis.findings.located import BY_PRODUCT, Located
from ephemcheck.diagnosis.findings.proof import EXACT_MARGIN, FEWEST_BODIES, MARGIN
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

MOST_APART = 3
"""Findings in one stage, for different bodies."""
_MAYBE_A_BY_PRODUCT, _MUCH = 0.03, 0.03
_FEWEST_TERMS, _MOSTLY = 2, 0.7
_ALIKE = 5.0  # a ratio of sizes
_OF_EACH_BODY: tuple[Stage, ...] = ("clock", "light-time", "target")


def _is_in_one_body(item: Located) -> bool:
    return bool(item.body) or len(item.sample.bodies) == 1


def _by_product_of(item: Located) -> list[Stage]:
    """One body cannot tell a finding from a by-product, however clear it is."""
    if not item.is_clear:
        return item.far_larger(_MAYBE_A_BY_PRODUCT)
    return item.far_larger(BY_PRODUCT) if _is_in_one_body(item) else []


def _look_alikes(item: Located, others: Alternatives, is_exact: bool) -> list[Stage]:
    """In one body, two exact terms may be two faults, each of another stage."""
    system = item.fit.system
    leading = (term for term in item.terms if system.size(term) > BY_PRODUCT * item.size)
    exact, effect = list(leading) if is_exact else [], system.effect(item.terms)
    if sum(bool(term.component.unit) for term in exact) > _FEWEST_TERMS:
        exact = []
    if item.scatter:
        effect = effect + system.on_axes(item.scatter.effect[system.sample.rows])
    found = others.to(effect, exact)
    for term in exact if len(exact) > 1 and _is_in_one_body(item) else ():
        found += others.to(system.effect([term]), [term])
    return found


def _may_be_a_theorys(item: Located) -> bool:
    is_everywhere = int((item.margins >= MARGIN).sum()) >= FEWEST_BODIES
    is_beyond = item.sample.are_reduced.all() or is_everywhere or item.margins.max() >= EXACT_MARGIN
    return bool(item.sample.bodies[0]) and item.stage != "target" and not is_beyond


def _moves_the_earth_for_some(item: Located) -> bool:
    """Which is to move those bodies the other way. The Moon may well go with the Earth."""
    moved = [term.bodies for term in item.terms if term.component.shift == "observer"]
    if not moved or not item.sample.bodies[0]:
        return False
    return _is_in_one_body(item) or not {"moon"}.union(*moved) >= set(item.sample.bodies)


def _is_its_share(item: Located, other: Located) -> bool:
    """Whether a body's own error is mostly what another stage is seen to do to other bodies."""
    if item.stage != "target" or other.stage == "target" or other.body == item.body:
        return False
    system, body = item.fit.system, frozenset([item.body])
    theirs = [t._replace(bodies=body) for t in other.terms if item.body not in t.bodies]
    if not theirs:
        return False
    own = system.effect(item.terms)
    return bool(np.linalg.norm(own - system.effect(theirs)) < _MOSTLY * np.linalg.norm(own))


def doubt_each(located: Sequence[Located], analytic: bool) -> None:
    """Give each finding of a quantity the other stages that could account for it."""
    for stage, alike in groupby(sorted(located, key=lambda k: k.stage), lambda k: k.stage):
        items = list(alike)
        others = Alternatives(items[0].fit, stage, analytic)
        for item in items:
            larger = _by_product_of(item)
            is_exact = item.is_clear and item.margins.max() >= EXACT_MARGIN and not larger
            may_be_own = (analytic and _may_be_a_theorys(item)) or _moves_the_earth_for_some(item)
            own: list[Stage] = ["target"] if may_be_own else []
            # Formless errors in several stages can share the difference out in many ways.
            formless = [k.stage for k in located if item.scatter and k.scatter]
            found = [*own, *_look_alikes(item, others, is_exact), *larger, *formless]
            found += [k.stage for k in located if _is_its_share(item, k)]
            item.alternatives = [s for s in dict.fromkeys(item.alternatives + found) if s != stage]


def without_fragments(located: list[Located], left: Array) -> list[Located]:
    """A fault that has no form among the components is fitted in fragments, all over the stages.

    If they leave much all the same, they would only send a reader astray.
    """
    whole = [item for item in located if item.is_clear_in_many]
    fragments = [item for item in located if item not in whole]
    if len({item.stage for item in fragments}) <= MOST_APART:
        return located
    is_much = sizes(left).max(initial=0) > _MUCH * max(item.size for item in fragments)
    return whole if is_much else located


def doubt_parts(located: Sequence[Located]) -> None:
    """One fault, or two that cancel, can be taken apart into pieces that lie in the wrong stages.

    The signs are a piece beside a like or larger one in one body, and a stage that each body has
    its own way.
    """
    bodies = Counter(item.stage for item in located if item.stage != "target")
    is_in_pieces = max(bodies.values(), default=0) > MOST_APART
    for item in located:
        is_alone = len(item.sample.bodies) == 1
        beside = (k for k in located if is_alone or (k.body and k.body == item.body))
        stages = [k.stage for k in beside if k.size > item.size / _ALIKE]
        if is_in_pieces:
            stages = [*(k.stage for k in located), *_OF_EACH_BODY]
        elif len(set(stages)) > 1:
            stages.append("target")
        item.alternatives = [
            s for s in dict.fromkeys(item.alternatives + stages) if s != item.stage
        ]
