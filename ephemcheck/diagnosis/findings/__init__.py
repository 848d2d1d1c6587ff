"""Where the differences lie that no cause accounts for. See docs/reference/diagnosis.md."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.core.results.diagnosis import Finding
from ephemcheck.diagnosis.blocks import Block
from ephemcheck.diagnosis.findings.doubts import MOST_APART, doubt_parts
from ephemcheck.diagnosis.findings.located import Located
from ephemcheck.diagnosis.findings.locating import locate
from ephemcheck.diagnosis.findings.proof import MARGIN
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.findings.shifts import SHIFTS
from ephemcheck.diagnosis.findings.traces import trace
from ephemcheck.diagnosis.findings.wording import rounded, sentence, terms_of
from ephemcheck.diagnosis.hypothesis import Hypothesis
from ephemcheck.diagnosis.points import sizes
from reference_impl import BODIES
from reference_impl.vectors import Array

_FEW = 20  # cases
_SAME = 0.3  # how far two quantities may disagree on one fault


@dataclass(eq=False)
class Leftover:
    """What the causes leave of one quantity, on the rows of `sample`."""

    sample: Sample
    is_fitted: Array
    """The other rows are for proof."""
    located: list[Located]
    is_of_one_stage: bool


class Findings(NamedTuple):
    findings: list[Finding]
    unlocated_uas: float | None
    unlocated: dict[str, float]
    """In each quantity that is an angle."""
    of_one_stage: frozenset[str]
    """The quantities where one finding outside the target is most of some body's difference."""


def _clearest_first(sample: Sample) -> tuple[bool, int, int]:
    """A quantity with one stage behind it leaves no doubt. Next, those with the most numbers."""
    stages = {SHIFTS[name].stage for name in sample.shifts if name != "date"}
    return len(stages) > 1, -len(sample.bodies) * sample.given.shape[1], len(stages)


def _carried(source: Leftover, whole: Sample) -> Iterator[Located]:
    """A theory's errors, found in its astrometric places, as they move its apparent ones."""
    is_paired = whole.are_reduced[whole.owner]
    bodies = np.array(whole.bodies)[whole.owner]
    items = [item for item in source.located if not item.body or item.body in bodies[is_paired]]
    for stage, is_shared in dict.fromkeys((item.stage, not item.body) for item in items):
        own = [item for item in items if (item.stage, not item.body) == (stage, is_shared)]
        effect = whole.difference - whole.residual([term for item in own for term in item.terms])
        for item in own:
            rows = is_paired & (is_shared | (bodies == item.body))
            yield replace(item, sample=whole, effect=effect * rows[:, np.newaxis])


def _samples(blocks: Sequence[Block], hypothesis: Hypothesis) -> list[Sample]:
    """One for each quantity, with all its bodies."""
    groups: dict[object, list[Block]] = {}
    for block in blocks:
        key = (block.quantity.name, block.reference) if list(block.selected) == ["body"] else block
        groups.setdefault(key, []).append(block)
    return sorted((Sample(group, hypothesis) for group in groups.values()), key=_clearest_first)


def _is_most_of_a_body(item: Located) -> bool:
    if "target" in (item.stage, *item.alternatives):
        return False
    sample = item.sample
    own, rest = (
        np.bincount(sample.owner, sizes(part) ** 2 * sample.is_evidence)
        for part in (item.effect, sample.difference - item.effect)
    )
    return bool((own > MARGIN**2 * rest).any())


def _leftovers(blocks: Sequence[Block], hypothesis: Hypothesis, analytic: bool) -> list[Leftover]:
    """Beside a theory, apparent places are held against its own astrometric ones, reduced."""
    samples = _samples(blocks, hypothesis)
    places = [whole for whole in samples if whole.bodies[0] and whole.blocks[0].is_angle]
    done: list[Leftover] = []
    for whole in samples:
        if analytic and places and whole.bodies[0] and whole not in places:
            continue  # a theory's light times add nothing to its places
        is_paired = analytic and whole.are_reduced.any()
        judged = whole.reduced() if is_paired else whole
        right = (p for p in places if p.bodies == whole.bodies and p.is_right(p.difference))
        judged.cleared = frozenset(SHIFTS[n].stage for p in right for n in p.shifts)
        known = {t[:3]: t for leftover in done for item in leftover.located for t in item.terms}
        known = {k: t for k, t in known.items() if not (analytic and t.component.of_a_theory)}
        located, is_fitted = locate(judged, list(known.values()), analytic)
        if not analytic and whole in places:
            doubt_parts(located)
        is_of_one_stage = any(map(_is_most_of_a_body, located))
        for source in done if is_paired else ():
            if source.sample in places:
                located += _carried(source, whole)
                is_fitted |= np.isin(whole.cases.jd, source.sample.cases.jd[source.is_fitted])
        done.append(Leftover(whole, is_fitted, located, is_of_one_stage))
    return done


def _explains(first: Located, other: Located) -> bool:
    """Whether the terms of one quantity give most of what was found in another."""
    system = other.fit.system
    bodies = frozenset(system.bodies)
    terms = [t._replace(bodies=bodies) for t in first.terms if t.component in system.components]
    own = system.effect([term._replace(bodies=bodies) for term in other.terms])
    return bool(np.linalg.norm(own - system.effect(terms)) < _SAME * np.linalg.norm(own))


def _is_same(first: Located, other: Located) -> bool:
    if first.stage != other.stage or first.sample is other.sample:
        return False
    if first.body != other.body and first.sample.bodies[0] and other.sample.bodies[0]:
        # What all bodies share in one quantity may show in just one of them in another.
        alone, shared = sorted((first, other), key=lambda item: not item.body)
        return not shared.body and _explains(shared, alone)
    if first.fit is other.fit or first.stage == "target" or (first.scatter and other.scatter):
        return True
    if first.body and first.body == other.body and 0.5 < first.size / other.size < 2:
        return True
    return _explains(first, other) or _explains(other, first)


def _size(same: Sequence[Located]) -> float:
    angles = [item for item in same if item.sample.blocks[0].is_angle]
    return max(item.size for item in angles or same)


def _largest_left(lefts: dict[Leftover, Array]) -> dict[str, float]:
    errors: dict[str, float] = {}
    for each, left in lefts.items():
        block = each.sample.blocks[0]
        so_far = errors.get(block.quantity.name, 0.0)
        errors[block.quantity.name] = float(
            block.space.error(left)[~each.is_fitted].max(initial=so_far)
        )
    return errors


def _right_in(item: Located, right: Sequence[Sample]) -> str:
    """The title of a quantity that is right, though the leading term would move it as far."""
    if item.scatter or not item.terms:
        return ""
    term = max(item.terms, key=item.fit.system.size)._replace(bodies=frozenset([""]))
    for whole in (whole for whole in right if term.component.shift in whole.shifts):
        few = whole.few(evenly(len(whole.owner), _FEW))
        if sizes(left := few.residual([term])).max() > _SAME * item.size and not few.is_right(left):
            return whole.blocks[0].quantity.title
    return ""


def _finding(same: Sequence[Located], left: float | None, right: Sequence[Sample]) -> Finding:
    first = next((a for a in same if all(_explains(a, b) for b in same if b is not a)), same[0])
    moved = set[str]()
    for item in same:
        beyond = item.sample.largest(sizes(item.effect) - item.sample.floor)
        moved |= {body for body, by in zip(item.sample.bodies, beyond, strict=True) if by > 0}
    # Another quantity may rule a stage out. Another body's own finding does not.
    alike = [item for item in same if item.body in (first.body, "")]
    others = [stage for stage in first.alternatives if all(stage in i.alternatives for i in alike)]
    terms = terms_of(first)
    is_more = len({item.body for item in same}) > MOST_APART
    return Finding(
        stage=first.stage,
        size_uas=rounded(_size(same)),
        bodies=[body for body in BODIES if body in moved],
        description=sentence(first, terms, others, is_more, _right_in(first, right)),
        terms=terms,
        alternatives=others,
        quantities=list(dict.fromkeys(item.sample.blocks[0].quantity.name for item in same)),
        left_uas=None if left is None else rounded(left),
        plot=trace(first) if first.sample.blocks[0].quantity.is_dated else None,
    )


def _faults(items: Iterable[Located]) -> list[list[Located]]:
    """One fault that shows in several quantities is one, and so is a stage out in many bodies."""
    faults: list[list[Located]] = []
    for item in items:
        same = next((same for same in faults if any(_is_same(i, item) for i in same)), None)
        if same is None:
            faults.append(same := [])
        same.append(item)
    faults.sort(key=_size, reverse=True)
    for stage in {same[0].stage for same in faults} - {"target"}:
        own = [same for same in faults if same[0].stage == stage]
        if len({same[0].body for same in own}) > MOST_APART:
            faults = [same for same in faults if same not in own[1:]]
            own[0] += [item for same in own[1:] for item in same]
    return faults


def find(blocks: Sequence[Block], hypothesis: Hypothesis, analytic: bool) -> Findings:
    """Largest first."""
    leftovers = _leftovers(blocks, hypothesis, analytic)
    bodiless = (each.sample for each in leftovers if not each.sample.bodies[0])
    right = [whole for whole in bodiless if whole.is_right(whole.difference)]
    findings: list[Finding] = []
    lefts = {e: e.sample.difference for e in leftovers if e.sample.blocks[0].is_angle}
    for same in _faults(item for leftover in leftovers for item in leftover.located):
        lefts = {e: v - sum(k.effect for k in same if k in e.located) for e, v in lefts.items()}
        findings.append(_finding(same, max(_largest_left(lefts).values(), default=None), right))
    left = _largest_left(lefts)
    in_all = findings[-1].left_uas if findings else max(left.values(), default=None)
    names = (e.sample.blocks[0].quantity.name for e in leftovers if e.is_of_one_stage)
    return Findings(findings, in_all, left, frozenset(names))
