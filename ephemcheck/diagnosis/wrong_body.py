"""A body whose answers are another's, as from a table of bodies that is one row out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace as with_fields

from ephemcheck.cases.draw import evenly
from ephemcheck.core.results.diagnosis import Finding
from ephemcheck.diagnosis.blocks import Block, together
from ephemcheck.diagnosis.constants import left_by_causes
from ephemcheck.diagnosis.findings import Findings
from ephemcheck.diagnosis.findings.proof import CLEAR_MARGIN
from ephemcheck.diagnosis.findings.traces import trace_of_sizes
from ephemcheck.diagnosis.findings.wording import of_body, rounded
from ephemcheck.diagnosis.hypothesis import Hypothesis
from ephemcheck.diagnosis.points import sizes
from reference_impl import BODIES
from reference_impl.vectors import Array

# 1°; and 2′, which allows for a rough theory, and within which another body is not by chance.
_GROSS_UAS, _MOST_LEFT_UAS = 3.6e9, 1.2e8
_CHOSEN_ON, _FEWEST = 5, 10  # cases


class Mistaken(NamedTuple):
    other: str
    difference: Array
    left: Array


def _left_as(other: str, block: Block, hypothesis: Hypothesis) -> Array:
    """Behind a disc the other has no place to be held to, and nothing is counted."""
    renamed = replace(block, body=other, selected={**block.selected, "body": other})
    (theirs,) = together([renamed], own=False)
    expected = theirs.simulation.unchanged.apply(block.quantity.reference)
    hidden = np.broadcast_to(expected.get("hidden", False), theirs.simulation.count)[theirs.rows]
    return np.where(hidden[:, np.newaxis], 0, left_by_causes(theirs, hypothesis))


def _mistaken(block: Block, hypothesis: Hypothesis) -> Mistaken | None:
    """The other body is chosen on a few cases, and must hold on all."""
    difference = left_by_causes(block, hypothesis)
    if len(difference) < _FEWEST or np.median(sizes(difference)) < _GROSS_UAS:
        return None
    few, has = block[evenly(len(difference), _CHOSEN_ON)], block.simulation.simulator.ephemeris.has
    others = [body for body in BODIES if body != block.body and has(body)]
    other = min(others, key=lambda body: sizes(_left_as(body, few, hypothesis)).max())
    left = _left_as(other, block, hypothesis)
    return Mistaken(other, difference, left) if sizes(left).max() < _MOST_LEFT_UAS else None


def mistaken_bodies(blocks: Sequence[Block], hypothesis: Hypothesis) -> dict[Block, Mistaken]:
    """A light time alone could be another body's for other reasons, so it only follows a place."""
    places = (block for block in blocks if block.body and block.is_angle)
    found = {block: each for block in places if (each := _mistaken(block, hypothesis))}
    others = {block.body: mistaken.other for block, mistaken in found.items()}
    for block in (block for block in blocks if block.is_time and block.body in others):
        difference, other = left_by_causes(block, hypothesis), others[block.body]
        left = _left_as(other, block, hypothesis)
        if CLEAR_MARGIN * sizes(left).max() < np.median(sizes(difference)):
            found[block] = Mistaken(other, difference, left)
    return found


def _finding(own: Mapping[Block, Mistaken], left: float | None) -> Finding:
    size = {block: block.space.error(m.difference - m.left).max() for block, m in own.items()}
    block = max(own, key=lambda block: (block.is_angle, size[block]))
    other, difference, rest = own[block]
    return Finding(
        stage="target",
        size_uas=rounded(size[block]),
        bodies=[block.body],
        description=f"the answers for {of_body(block.body)} are those of {of_body(other)}",
        terms=[],
        alternatives=[],
        quantities=[block.quantity.name for block in own],
        left_uas=left,
        plot=trace_of_sizes(block, difference, difference - rest),
    )


def with_mistaken(
    mistaken: Mapping[Block, Mistaken],
    others: Sequence[Block],
    rest: Findings,
    hypothesis: Hypothesis,
) -> Findings:
    """Their findings, before the `rest`, which are those of the `others`."""
    lefts = (b.space.error(left_by_causes(b, hypothesis)).max() for b in others if b.is_angle)
    unexplained = max(lefts, default=None)
    groups: dict[tuple[str, str], dict[Block, Mistaken]] = {}
    for block in sorted(mistaken, key=lambda block: -sizes(mistaken[block].difference).max()):
        groups.setdefault((block.body, mistaken[block].other), {})[block] = mistaken[block]
    errors = {
        b: float(b.space.error(m.difference).max()) for b, m in mistaken.items() if b.is_angle
    }

    def largest(elsewhere: float | None) -> float | None:
        found = [*errors.values(), *([] if elsewhere is None else [elsewhere])]
        return rounded(max(found)) if found else None

    findings, unlocated = [], dict(rest.unlocated)
    for own in groups.values():
        errors |= {b: float(b.space.error(m.left).max()) for b, m in own.items() if b.is_angle}
        findings.append(_finding(own, largest(unexplained)))
    findings += [with_fields(f, left_uas=largest(f.left_uas)) for f in rest.findings]
    for block, error in errors.items():
        unlocated[block.quantity.name] = max(error, unlocated.get(block.quantity.name, 0.0))
    return rest._replace(
        findings=findings, unlocated_uas=largest(rest.unlocated_uas), unlocated=unlocated
    )
