"""An earlier result as a baseline: its cases, and what has changed since."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from msgspec.structs import replace as with_fields

from ephemcheck.candidates.settings import Settings, profiles
from ephemcheck.core.results.base import Subject
from ephemcheck.core.results.certify import CandidateCheck, Certificate
from ephemcheck.core.results.gate import Baseline, CauseSize, Change, Stretch
from ephemcheck.core.stored import load_result
from ephemcheck.core.wording import count, period
from ephemcheck.gate import changes, local
from ephemcheck.quantities import QUANTITIES
from ephemcheck.quantities.declaration import GEOCENTRIC
from reference_impl.errors import InputError

_NARROWER = 0.98  # of a span: other random dates end a little sooner or later
_MOST_STRETCHES = 5


def read_baseline(path: Path) -> Certificate:
    if not path.exists():
        raise InputError(f"there is no baseline {path}. To make it, add --update-baseline.")
    result = load_result(path)
    if not isinstance(result, Certificate):
        raise InputError(f"the baseline {path} was made by {result.kind}; give one from certify.")
    if result.verdict == "error":
        raise InputError(f"the baseline {path} is of a run that broke off; give a complete one.")
    return result


def causes(result: Certificate) -> list[str]:
    return list(dict.fromkeys(cause.id for cause in result.diagnosis.causes))


def _answered(check: CandidateCheck) -> int:
    return check.cases + check.hidden - (len(check.by_date.searched) if check.by_date else 0)


def as_baseline(result: Certificate) -> Baseline:
    return Baseline(
        Subject(name=result.subject.name, version=result.subject.version),
        changes.conditions(result),
        changes.standings(result.checks),
        causes(result),
        [CauseSize(c.id, c.size_uas, c.bodies) for c in result.diagnosis.causes],
        result.diagnosis.unexplained_uas,
        answered={c.id: _answered(c) for c in result.checks if c.quantity in QUANTITIES},
        by_date={check.id: check.by_date for check in result.checks if check.by_date},
        span=result.reference.span,
    )


def covers(result: Certificate, baseline: Baseline) -> bool:
    """Whether it answers no fewer cases of any check, as it must to take the baseline's place."""
    now = {check.id: _answered(check) for check in result.checks}
    return all(now.get(name, 0) >= cases for name, cases in baseline.answered.items())


def on_its_cases(settings: Settings, baseline: Certificate) -> Settings:
    """The same settings, asking what the baseline asked, whichever release made it."""
    then, against = baseline.provenance.settings, baseline.reference
    if settings.table is not None or settings.at or then.get("table") or then.get("at"):
        return settings
    drawn = {name: then.get(name, 1) for name in ("cases", "seed", "case_set")}
    if not all(type(value) is int and value >= 0 for value in drawn.values()):
        raise InputError("the baseline's settings are damaged. Make it again.")
    if against.drawn and against.drawn[0] <= against.drawn[1]:
        drawn["span"] = against.drawn
    elif settings.start is settings.end is None:
        dates = {name: then.get(name) for name in ("start", "end", "scale")}
        drawn |= {name: text for name, text in dates.items() if isinstance(text, str)}
    known = [name for name in against.profiles if name in profiles()] or [GEOCENTRIC]
    return replace(settings, **drawn, profile=settings.profile or known)


def _is_narrower(now: Sequence[float], then: Sequence[float]) -> bool:
    return now[1] - now[0] < _NARROWER * (then[1] - then[0])


def narrowed(result: Certificate, baseline: Baseline) -> str:
    """Its dates beside the baseline's, if they leave some of those out."""
    now, then = result.reference.span, baseline.span
    if not (now and then and _is_narrower((max(now[0], then[0]), min(now[1], then[1])), then)):
        return ""
    return f"{period(*now)}, where the one before it had {period(*then)}"


def _has_chosen_dates(result: Certificate) -> bool:
    return any(map(result.provenance.settings.get, ("start", "end", "at")))


def _is_a_part(baseline: Baseline, result: Certificate, check: CandidateCheck) -> bool:
    """Whether the user chose only some of the baseline's dates, and so may have left its worst."""
    return _has_chosen_dates(result) and _answered(check) < baseline.answered.get(check.id, 0)


def _unanswered(baseline: Baseline, result: Certificate, check: CandidateCheck) -> str:
    """What the baseline answered of a check that is still judged, and this result does not."""
    settings, before = result.provenance.settings, baseline.by_date.get(check.id)
    is_cut = _has_chosen_dates(result)
    span = (is_cut and result.reference.asked) or (-math.inf, math.inf)
    if check.id not in baseline.answered or settings.get("at"):
        return ""
    fewer = baseline.answered[check.id] - _answered(check)
    if not (settings.get("table") or check.declined):
        # It answered all that it was asked, which a span that it declares may have narrowed.
        then, now = baseline.span, result.reference.span
        if settings.get("span") or not (then and now):
            return ""
        then = max(then[0], span[0]), min(then[1], span[1])
        return f"{period(*now)} alone, not {period(*then)}" if _is_narrower(now, then) else ""
    words = count(fewer, "fewer case") if fewer > 0 and not is_cut else ""
    if before and check.by_date and (gaps := local.unanswered(before, check.by_date, span)):
        more = f" and {count(len(gaps) - 1, 'other stretch', 'other stretches')}" * (len(gaps) > 1)
        return f"{words or 'fewer cases'}, in {period(*gaps[0])}{more}"
    return words


def _within(stretch: Stretch, span: Sequence[float] | None) -> Stretch:
    """A stretch is of whole bins, and those at the ends reach past the dates that were asked."""
    if not span or stretch.first == stretch.last:
        return stretch
    first, last = (min(max(date, span[0]), span[1]) for date in (stretch.first, stretch.last))
    return with_fields(stretch, first=first, last=last)


def changes_since(baseline: Baseline, result: Certificate) -> list[Change]:
    """By each check's largest error, unless both results have its errors by date."""
    found = changes.changes(baseline.checks, changes.standings(result.checks))
    for change in found:
        check, before = result.find(change.id), baseline.by_date.get(change.id)
        if not (check and change.before and change.after) or change.change in ("new", "lost"):
            continue
        if before and check.by_date and None not in (change.before.max, change.after.max):
            stretches = local.worse(before, check.by_date, check.unit)[:_MOST_STRETCHES]
            change.where = [_within(stretch, result.reference.span) for stretch in stretches]
            if change.where or (change.change == "worse" and check.strays <= change.before.strays):
                change.change = "worse" if change.where else "same"
        if change.change == "better" and _is_a_part(baseline, result, check):
            change.change = "same"
        if check.max is not None and (words := _unanswered(baseline, result, check)):
            change.unanswered = words
            change.change = "worse" if change.change == "worse" else "lost"
    return sorted(found, key=lambda entry: changes.ORDER.index(entry.change))
