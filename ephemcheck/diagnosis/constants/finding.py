"""The findings of a diagnosis, with a wrong number's in place of those that it explains."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec.structs import replace as with_fields

from ephemcheck.core.results.diagnosis import Finding, NamedCause, Stage
from ephemcheck.diagnosis.blocks import Block
from ephemcheck.diagnosis.constants import Mistyped, is_a_slip, left_by_causes, mistyped_constant
from ephemcheck.diagnosis.constants.fitting import Fit, slips
from ephemcheck.diagnosis.constants.naming import wrong_constant
from ephemcheck.diagnosis.constants.units import stage_of
from ephemcheck.diagnosis.findings import Findings, find
from ephemcheck.diagnosis.findings.sample import LEAST_UAS
from ephemcheck.diagnosis.findings.shifts import SHIFTS
from ephemcheck.diagnosis.findings.traces import trace_of_sizes
from ephemcheck.diagnosis.findings.wording import rounded
from ephemcheck.diagnosis.hypothesis import Hypothesis, without
from ephemcheck.diagnosis.points import sizes
from reference_impl import BODIES
from reference_impl.vectors import Array

_WELL_DESCRIBED = 0.05  # of its size, at most, is left
_EXACT, _CLOSELY = 1000, 100  # times what is left
_LARGEST_UAS = 3.6e9  # for a number that is no slip of the hand


def _finding(
    mistyped: Mistyped, lefts: dict[Block, Array], effects: dict[Block, Array], plain: Findings
) -> Finding:
    """Its terms and plot are those that were found without the number, if they describe it."""
    constant, stage = wrong_constant(mistyped.fit, mistyped.rivals), stage_of(mistyped.fit.number)
    moved = {
        b: float(b.space.error(e).max()) for b, e in effects.items() if (sizes(e) > b.floor).any()
    }
    clearest = max(moved, key=lambda block: (block.is_angle, moved[block]))
    left = [float(b.space.error(lefts[b] - effects[b]).max()) for b in lefts if b.is_angle]
    finding = Finding(
        stage=stage,
        size_uas=rounded(moved[clearest], 6),
        bodies=[body for body in BODIES if any(block.body == body for block in moved)],
        description=f"a number is wrong in {constant.meaning}",
        terms=[],
        alternatives=[],
        quantities=list(dict.fromkeys(block.quantity.name for block in moved)),
        left_uas=rounded(max(left), 6) if left else None,
        plot=trace_of_sizes(clearest, lefts[clearest], effects[clearest]),
        constant=constant,
    )
    stages: list[Stage] = [stage_of(rival.number) for rival in mistyped.rivals]
    beside = (f for f in plain.findings if set(f.quantities) & set(finding.quantities))
    if alike := min(beside, key=lambda f: abs(f.size_uas - finding.size_uas), default=None):
        as_little = max(2 * (finding.left_uas or 0) + clearest.floor.max(), LEAST_UAS)
        least = min(alike.left_uas or 0, plain.unlocated_uas or 0)  # it may take several findings
        if least <= max(as_little, finding.size_uas / _EXACT):
            stages += [alike.stage, *alike.alternatives]
        if alike.stage == stage and (alike.left_uas or 0) < _WELL_DESCRIBED * finding.size_uas:
            words = f"{finding.description}: {alike.description}"
            finding = with_fields(finding, description=words, terms=alike.terms, plot=alike.plot)
    return with_fields(finding, alternatives=[s for s in dict.fromkeys(stages) if s != stage])


def _is_undone(mistyped: Mistyped, plain: Findings, rest: Findings) -> bool:
    """Whether a stage that reads the number was right without it, and is found wrong with it."""
    reading = mistyped.fit.number.reading.stages
    stages = {shift.stage for shift in SHIFTS.values() if shift.behind in reading}
    stages -= {finding.stage for finding in plain.findings}
    return any(finding.stage in stages - {"target"} for finding in rest.findings)


def _is_simpler(first: Finding, plain: Findings, rest: Findings) -> bool:
    """With the number set right, smaller things may show that were lost in the remainder."""
    beside = (f for f in rest.findings if set(f.quantities) & set(first.quantities))
    known = [f for f in beside if f.size_uas > 2 * (plain.unlocated_uas or 0)]
    return len(known) < len(plain.findings) or not plain.findings


def _is_surely_a_slip(fit: Fit) -> bool:
    """Known so closely that it could hardly be a slip of the hand by chance."""
    return is_a_slip(fit) and _CLOSELY * fit.uncertainty < abs(fit.value - fit.number.ours)


def _is_left_out(fit: Fit) -> bool:
    """A physical constant of nought is no wrong number: its effect is missing."""
    return not fit.number.reading.source.is_table and abs(fit.value) < 3 * fit.uncertainty


def _is_only_part(first: Finding, rest: Findings) -> bool:
    """Whether, with the number set right, its stage is still out by a fair share as much."""
    beside = (f for f in rest.findings if set(f.quantities) & set(first.quantities))
    least = _WELL_DESCRIBED * first.size_uas
    return any(f.stage == first.stage and least < f.size_uas < first.size_uas for f in beside)


def with_its_constant(
    cause: NamedCause, blocks: Sequence[Block], hypothesis: Hypothesis, analytic: bool
) -> NamedCause:
    """A cause's one fitted number may be just what a mistyped digit in some constant would give."""
    if cause.id not in hypothesis or not hypothesis[cause.id].variant.continuous:
        return cause
    found = mistyped_constant(blocks, without(hypothesis, cause.id), analytic)
    is_alike = found and is_a_slip(found.fit) and not found.rivals
    return with_fields(cause, constant=wrong_constant(found.fit)) if found and is_alike else cause


def with_any_constant(blocks: Sequence[Block], hypothesis: Hypothesis, analytic: bool) -> Findings:
    plain = find(blocks, hypothesis, analytic)
    # A number must account for nearly all of some body's difference, which a theory seldom allows.
    tried = [b for b in blocks if not analytic or b.quantity.name in plain.of_one_stage]
    mistyped = mistyped_constant(tried, hypothesis, analytic)
    if mistyped is None or _is_left_out(mistyped.fit):
        return plain
    fit, is_slip = mistyped.fit, _is_surely_a_slip(mistyped.fit)
    if is_slip:  # the fit's own error would come back as findings
        typed = min(slips(fit.number.coefficient.text), key=lambda slip: abs(slip - fit.value))
        mistyped = mistyped._replace(fit=fit._replace(value=typed))
    lefts = {block: left_by_causes(block, hypothesis) for block in blocks}
    effects = {block: mistyped.effect_on(block, hypothesis) for block in blocks}
    first = _finding(mistyped, lefts, effects, plain)
    if first.size_uas > _LARGEST_UAS and not is_slip:
        return plain  # another frame or epoch, more likely
    rest = find([replace(b, given=b.given - effects[b]) for b in blocks], hypothesis, analytic)
    is_simpler = is_slip or _is_simpler(first, plain, rest)
    if not is_simpler or _is_undone(mistyped, plain, rest) or _is_only_part(first, rest):
        return plain  # the number only resembles the fault
    # What is left after a larger finding is known only with this number already set right.
    larger = [finding for finding in rest.findings if finding.size_uas > first.size_uas]
    if larger:
        first = with_fields(first, left_uas=larger[-1].left_uas)
        larger = [with_fields(f, left_uas=max(f.left_uas or 0, first.size_uas)) for f in larger]
    return rest._replace(findings=[*larger, first, *rest.findings[len(larger) :]])
