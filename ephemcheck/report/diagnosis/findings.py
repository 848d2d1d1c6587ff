"""The findings of a diagnosis, and what is left after them, in words."""

from msgspec import UNSET

from ephemcheck.core.results.base import extended
from ephemcheck.core.results.diagnosis import (
    Diagnosis,
    Finding,
    WrongConstant,
)
from ephemcheck.core.wording import left_of, listed, sentence, size
from ephemcheck.quantities import QUANTITIES
from ephemcheck.report.diagnosis.causes import in_full, subject_name, where_it_acts

_STAGES = {
    "clock": "the clock",
    "light-time": "the light time",
    "target": "the body's own position",
    "observer": "the observer's position",
    "deflection": "the deflection",
    "aberration": "the aberration",
    "rotation": "the precession, nutation or frame bias",
    "earth-rotation": "the Earth's rotation",
    "atmosphere": "the atmosphere",
}
_MOST_NAMED = 4
_SPREADS = {
    "isolated": "confined to a few cases",
    "smooth": "smooth in time, unlike noise",
    "scattered": "scattered from date to date, as noise or short periods would be",
}


class ShownFinding(Finding, kw_only=True):
    """A finding in words. Each of the last three is a sentence, or empty."""

    anchor: str
    title: str
    where: str
    amount: str
    what: str
    wrong_number: str
    doubt: str


def _constant(constant: WrongConstant) -> str:
    ours, theirs = in_full(constant.ours, constant.unit), in_full(constant.theirs, constant.unit)
    text = f"It seems to use {theirs} for {constant.name}, where we have {ours}."
    others = [f"{in_full(c.theirs, c.unit)} for {c.name}" for c in constant.alternatives]
    return f"{text} The data fit {' or '.join(others)} as well." if others else text


def stage_title(stage: str, bodies: list[str]) -> str:
    if stage == "target" and len(bodies) == 1:
        return f"{'the ' * (bodies[0] in ('sun', 'moon'))}{bodies[0].title()}'s own position"
    return "the bodies' own positions" if stage == "target" else _STAGES.get(stage, stage)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def shown_findings(diagnosis: Diagnosis) -> list[ShownFinding]:
    shown = []
    for place, finding in enumerate(diagnosis.findings, 1):
        constants = filter(None, (finding.constant, *finding.other_constants))
        others = " or ".join(stage_title(stage, finding.bodies) for stage in finding.alternatives)
        # A wrong number's rivals may lie in stages that the description does not name.
        said = finding.description.partition("cannot tell")[2]
        is_said = said and (
            not finding.constant or all(_STAGES[stage] in said for stage in finding.alternatives)
        )
        words = {
            "anchor": f"finding-{place}",
            "title": stage_title(finding.stage, finding.bodies),
            "where": where_it_acts(finding, diagnosis),
            "amount": size(speed, "km/s")
            if (speed := finding.size_km_s)
            else size(finding.size_uas),
            "what": capitalised(sentence(finding.description)),
            "wrong_number": " ".join(map(_constant, constants)),
            "doubt": f"It could as well lie in {others}." if others and not is_said else "",
        }
        shown.append(extended(finding, ShownFinding, **words))
    return shown


def unlocated(diagnosis: Diagnosis) -> float | None:
    """None too for a result that was made without findings."""
    return None if diagnosis.unlocated_uas is UNSET else diagnosis.unlocated_uas


def quantity_rows(diagnosis: Diagnosis) -> list[tuple[str, str, str, str]]:
    """Each quantity's title, its difference, what the causes leave, and what that is like."""
    rows = []
    for name, left in diagnosis.quantities.items():
        body = left.body and f"largest for {left.body.title()}"
        like = "; ".join(filter(None, (body, _SPREADS.get(left.spread))))
        figures = size(left.total, left.unit), left_of(left.unexplained, left.total, left.unit)
        rows.append(
            (subject_name(name), *figures, "rounding" if left.spread == "rounding" else like)
        )
    return rows


def what_is_known(diagnosis: Diagnosis) -> str:
    """Of a difference that nothing accounts for: in which quantities it is, and what it is like."""
    differing = {n: q for n, q in diagnosis.quantities.items() if q.spread != "rounding"}
    if not differing:
        return ""
    # One with a tolerance of its own, such as refraction, is not in the figure that this describes.
    apart = {n for n, quantity in QUANTITIES.items() if quantity.own_tolerance}
    name = max(
        differing,
        key=lambda n: (n not in apart, differing[n].unit == "uas", differing[n].unexplained),
    )
    worst, right = differing[name], [n for n in diagnosis.quantities if n not in differing]
    text = f"It is largest in “{subject_name(name)}”"
    text += f", for {worst.body.title()}" if worst.body else ""
    text += f", and is {_SPREADS[worst.spread]}." if worst.spread in _SPREADS else "."
    text += f" It is all in one coordinate, “{worst.only_in}”." if worst.only_in else ""
    agreeing = listed([f"“{subject_name(n)}”" for n in right])
    agreeing = f"{len(right)} other quantities" if len(right) > _MOST_NAMED else agreeing
    return f"{text} Nothing is left in {agreeing}." if right else text
