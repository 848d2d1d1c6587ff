"""A diagnosis in words and pictures: for the terminal, Markdown and the page."""

from typing import Any

from msgspec.structs import replace

from ephemcheck.core.results.certify import Certificate
from ephemcheck.core.results.diagnosis import LEAST_FINDING_UAS, Diagnosis, Finding, NamedCause
from ephemcheck.core.wording import count, left_of, listed, size
from ephemcheck.quantities import QUANTITIES
from ephemcheck.report.diagnosis.causes import ShownCause, advice, shown_causes, subject_name
from ephemcheck.report.diagnosis.findings import (
    ShownFinding,
    capitalised,
    quantity_rows,
    shown_findings,
    unlocated,
    what_is_known,
)
from ephemcheck.report.diagnosis.pictures import difference_charts, finding_chart, waterfall

_SPOKEN = 6
_BODIES_IN_FULL = 3  # the own errors of any more bodies are folded away


def _has_news(diagnosis: Diagnosis) -> bool:
    return diagnosis.total_uas is not None or diagnosis.times is not None


def _of_speeds(diagnosis: Diagnosis) -> bool:
    speeds = (cause.parameters.size_km_s for cause in diagnosis.causes)
    return any((*speeds, *(finding.size_km_s for finding in diagnosis.findings)))


def _overview(diagnosis: Diagnosis) -> str:
    """Its figures are of the angles if there are any, and never of what is scored apart."""
    parts: list[NamedCause | Finding] = [*diagnosis.causes, *diagnosis.findings]
    others = [part for part in parts if not _is_in_the_totals(part, diagnosis)]
    names = dict.fromkeys(f"“{subject_name(name)}”" for part in others for name in part.quantities)
    if diagnosis.total_uas is not None:
        apart = (q for q in QUANTITIES.values() if q.own_tolerance and not q.pairing)
        names |= dict.fromkeys(f"“{q.title}”" for q in apart if q.name in diagnosis.quantities)
    if any(cause.parameters.size_km for cause in diagnosis.causes):
        names["the distance"] = None
    findings = [finding for finding in diagnosis.findings if finding not in others]
    causes = [cause for cause in diagnosis.causes if cause not in others]
    text = _totals(replace(diagnosis, causes=causes, findings=findings))
    if diagnosis.earth_orientation:
        text = f"With its own Earth orientation put into the reference: {text[0].lower()}{text[1:]}"
    text = f"{text} These figures leave out {listed(list(names))}." if names else text
    return " ".join([text, *_lost_digits(diagnosis)])


def _lost_digits(diagnosis: Diagnosis) -> list[str]:
    rounded: dict[str, list[str]] = {}
    for name, left in diagnosis.quantities.items():
        if left.rounded_to:
            rounded.setdefault(left.rounded_to, []).append(f"“{subject_name(name)}”")
    lines = [f"The answers for {listed(of)} are rounded to {how}." for how, of in rounded.items()]
    advice = "That hides anything smaller: keep them as 64-bit floats, and print 17 digits."
    return [*lines, advice] if lines else []


def _is_in_the_totals(part: NamedCause | Finding, diagnosis: Diagnosis) -> bool:
    """A quantity with periods is in those of times alone, and then by its first period."""
    first = {name for name, quantity in QUANTITIES.items() if quantity.periods}
    later = {QUANTITIES[name].check_id(s) for name in first for s in QUANTITIES[name].subjects if s}
    if not diagnosis.times:
        return not {*part.quantities} <= first | later or not part.quantities
    return not {*part.quantities} <= later or first.isdisjoint(diagnosis.quantities)


def _is_a_conversion(cause: NamedCause) -> bool:
    """Whether it moves a check that has a period, and is not scored apart."""
    return any(name in QUANTITIES and QUANTITIES[name].periods for name in cause.quantities)


def _totals(diagnosis: Diagnosis) -> str:
    causes, subjects = diagnosis.causes, diagnosis.subjects
    if times := diagnosis.times:
        before, after, unit = times.total_us, times.unexplained_us, "us"
    else:
        before, after, unit = diagnosis.total_uas or 0, diagnosis.unexplained_uas or 0, "uas"
        causes = [cause for cause in causes if cause.left_uas is not None]
    total, left, own = size(before, unit), size(after, unit), diagnosis.earth_orientation
    or_data = ", or a difference of data" if own and own.leeway_uas else ""
    if not causes and diagnosis.within_rounding and _of_speeds(diagnosis):
        positions = f"The positions differ by {total}, which is only rounding{or_data}."
        return f"{positions} The velocities differ more."
    if not causes and diagnosis.within_rounding:
        if _lost_digits(diagnosis):
            return f"The largest difference, {total}, is within its answers' rounding{or_data}."
        return f"The largest difference, {total}, is only rounding{or_data}: nothing to explain."
    if not causes and diagnosis.findings:
        return f"No known cause accounts for the difference of {total}."
    if not causes:
        return f"No known cause accounts for the difference of {total}: it is unexplained."
    if after > before and left != total:
        return (
            f"The largest difference is {total}, and all of it is unexplained: what is named here "
            f"partly cancels another error, which alone would reach {left}."
        )
    where = f", which is within rounding{or_data}" * diagnosis.within_rounding
    if subjects and not where:
        worst = max(subjects, key=lambda name: subjects[name].unexplained_uas)
        where = f", at worst for {subject_name(worst)}"
    return (
        f"The largest difference is {total}. With {count(len(causes), 'cause')} put into the "
        f"reference, {left} is left unexplained{where}."
    )


def _located(diagnosis: Diagnosis) -> str:
    """How much the findings leave; or, without any, all that is known of the difference."""
    left, findings = unlocated(diagnosis), count(len(diagnosis.findings), "finding")
    if diagnosis.within_rounding:
        return ""
    if not diagnosis.findings and left is not None and left < LEAST_FINDING_UAS:
        return "What is left is too small to locate."
    if not diagnosis.findings:
        looked = "The unexplained part could not be traced to any one stage. " * (left is not None)
        return (looked + what_is_known(diagnosis)).strip()
    if left is None:
        return f"Where it lies: {findings}."
    amount = left_of(left, diagnosis.total_uas)
    text = f"After {findings}, {amount} is left unlocated, on dates that were not fitted."
    is_most = left > (diagnosis.unexplained_uas or 0) / 2
    return f"{text} {what_is_known(diagnosis)}".strip() if is_most else text


def _in_brief(findings: list[ShownFinding]) -> list[ShownFinding]:
    """The smaller of many bodies' own errors, which would bury the rest."""
    own = [f for f in findings if f.stage == "target" and len(f.bodies) == 1]
    return own[_BODIES_IN_FULL:] if len(own) > _BODIES_IN_FULL + 1 else []


def _finding_lines(diagnosis: Diagnosis) -> list[str]:
    findings = shown_findings(diagnosis)
    brief, lines = _in_brief(findings), []
    for finding in findings:
        words = filter(None, (finding.what, finding.wrong_number, finding.doubt))
        is_named = finding.stage == "target" and len(finding.bodies) == 1
        lines.append(
            f"- {capitalised(finding.title)} ({finding.stage}): {finding.amount}"
            + ("" if is_named else f"; {finding.where}")
            + ("." if finding in brief and not finding.alternatives else f". {' '.join(words)}")
        )
    return lines


def _main_finding(diagnosis: Diagnosis, left: float) -> list[str]:
    """The largest finding, if it is a fair part of what the causes leave."""
    main = max(shown_findings(diagnosis), key=lambda finding: finding.size_uas, default=None)
    if main is None or main.size_uas < left / 2:
        return []
    lead = f"The main finding, up to {size(main.size_uas)}, is in {main.title}."
    return [" ".join(filter(None, (lead, main.wrong_number or main.what, main.doubt)))]


def _theory_sentence(diagnosis: Diagnosis) -> list[str]:
    if not (theory := diagnosis.theory):
        return []
    if theory.method == "astrometric":
        return [
            f"Its ephemeris, with its light time, is up to {size(theory.ephemeris_uas)} from "
            f"ours. From its own astrometric places, its reduction leaves "
            f"{size(theory.reduction_uas)}."
        ]
    if diagnosis.findings and diagnosis.findings[0].stage != "target":
        return []  # most of the difference has been found elsewhere than in an ephemeris
    return [
        f"The best body is left within {size(theory.reduction_uas)}, which bounds any error of "
        "the reduction that all bodies share. The rest differs by body, as an ephemeris would; "
        "astrometric places would tell the two apart."
    ]


def _gist(result: Certificate, causes: list[ShownCause]) -> list[str]:
    """For the head of the page: what most of the difference is, and the largest fault."""
    diagnosis, lines = result.diagnosis, []
    by_size = sorted(causes, key=lambda cause: -cause.size_uas)
    angles = [cause for cause in by_size if cause.left_uas is not None]
    numbers: list[ShownFinding] = []
    left, theory, main = diagnosis.unexplained_uas, diagnosis.theory, None
    if left is None or diagnosis.total_uas is None:
        main = next((cause for cause in by_size if _is_in_the_totals(cause, diagnosis)), None)
        if not (main and diagnosis.times and diagnosis.times.total_us):
            return []
        if diagnosis.times.unexplained_us > diagnosis.times.total_us / 2:
            main = None
        by_size = [cause for cause in by_size if _is_in_the_totals(cause, diagnosis)]
    elif diagnosis.within_rounding or left < diagnosis.total_uas / 2:
        main = next((c for c in by_size if c in angles or _is_a_conversion(c)), None)
        numbers = [f for f in shown_findings(diagnosis) if f.constant]
        lines += [" ".join(lost)] if (lost := _lost_digits(diagnosis)) else []
    elif theory and (theory.ephemeris_uas or 0) > max(left / 2, theory.reduction_uas):
        amount = size(theory.ephemeris_uas)
        lines.append(f"Most of the difference, up to {amount}, comes from its own ephemeris.")
        lines += _main_finding(diagnosis, left)
    else:
        part = f"{size(left)} of " * (left <= diagnosis.total_uas)
        text = f"No known cause accounts for {part}the difference."
        more = _main_finding(diagnosis, left) or [what_is_known(diagnosis)]
        lines.append(" ".join([text, *more]).strip())
    fault = next((cause for cause in by_size if cause.kind == "fault"), None)
    for cause in (main, None if fault is main else fault):
        if cause is not None:
            role = "The main cause is" if cause is main else "There is also"
            rivals = ", or one that looks the same" * bool(cause.alternatives)
            lines.append(
                f"{role} a {cause.kind}: “{cause.title}”{rivals}, up to {cause.amount}."
                + advice(cause, result)
            )
    return lines + [
        f"There is also a wrong number, up to {size(f.size_uas)}. {f.wrong_number}" for f in numbers
    ]


def sentences(result: Certificate) -> list[str]:
    diagnosis = result.diagnosis
    if not _has_news(diagnosis):
        return []
    lines, causes = [_overview(diagnosis)], shown_causes(diagnosis)
    spoken = [c for i, c in enumerate(causes) if i < _SPOKEN or c.kind == "fault"]
    for cause in spoken:
        detail = f", {cause.detail}" if cause.detail else ""
        doubt = f" The data fit {listed(cause.alternatives)} as well." if cause.alternatives else ""
        lines.append(
            f"- {cause.title}{detail} ({cause.id}, a {cause.kind}): "
            f"{cause.amount}; {cause.where}.{doubt}{advice(cause, result)}"
        )
    if rest := [cause.id for cause in causes if cause not in spoken]:
        lines.append(f"- Smaller: {listed(rest)}.")
    lines += filter(None, [_located(diagnosis), *_finding_lines(diagnosis)])
    differing = [
        f"{title} {left.replace('of it', total)}"
        for title, total, left, like in quantity_rows(diagnosis)
        if like != "rounding"
    ]
    if differing and len(diagnosis.quantities) > 1:
        lines.append(f"Unexplained, by quantity: {'; '.join(differing)}.")
    return lines + _theory_sentence(diagnosis)


def context(result: Certificate) -> dict[str, Any]:
    diagnosis = result.diagnosis
    if not _has_news(diagnosis):
        return {"why": None}
    causes, findings = shown_causes(diagnosis), shown_findings(diagnosis)
    bars, brief = waterfall(diagnosis, causes, findings), _in_brief(findings)
    return {
        "why": {
            "overview": _overview(diagnosis),
            "gist": _gist(result, causes),
            "causes": causes,
            "located": _located(diagnosis),
            "findings": [(f, finding_chart(f)) for f in findings if f not in brief],
            "more_findings": [(f, finding_chart(f)) for f in brief],
            "quantities": quantity_rows(diagnosis),
            "waterfall": bars,
            "charts": difference_charts(result, explained=any(bar.cause for bar in bars)),
            "subjects": {
                subject_name(n): (row.total_uas, left_of(row.unexplained_uas, row.total_uas))
                for n, row in diagnosis.subjects.items()
                if n not in diagnosis.quantities
            },
            "theory": _theory_sentence(diagnosis),
        }
    }
