"""A located difference as terms, and as a sentence."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from ephemcheck.core.results.diagnosis import Stage, Term
from ephemcheck.core.times import format_time
from ephemcheck.core.wording import listed, number, size
from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.located import Located
from ephemcheck.diagnosis.points import sizes
from reference_impl.constants import WGS84_RADIUS
from reference_impl.orientation.arguments import DELAUNAY, arguments
from reference_impl.units import DAYS_PER_CENTURY, J2000, TURN, UAS
from reference_impl.vectors import Array

_LISTED, _SPOKEN, _MOST_SPOKEN = 1e-3, 0.02, 4  # shares of the finding
_MOST_LISTED = 12
_MUCH, _FEWEST_SHOWN = 0.25, 5
_FORMLESS = {"scatter": "with no simple pattern in time", "slow": "in a slow change"}
_SYMBOLS = dict(zip(DELAUNAY, ("l", "l′", "F", "D", "Ω"), strict=True))
_POWERS = ("", " each century", *(f" × t{power}" for power in "²³⁴⁵"))
_STAGES: dict[Stage, str] = {"light-time": "light time", "earth-rotation": "Earth's rotation"}
_STAGES["target"] = "body's own position"
_TURNED_ALIKE: dict[Stage, str] = {"observer": "site's longitude", "earth-rotation": "time, UT1"}

_ON_THE_GROUND = {
    "the site's latitude": ("north", "south"),
    "the site's longitude": ("east at the equator", "west at the equator"),
}


def rounded(value: float, digits: int = 4) -> float:
    """The last digits of a fitted figure depend on the processor, and an audit compares them."""
    return float(f"{value:.{digits}g}")


@cache
def _arguments() -> dict[str, float]:
    """The rates of the simplest sums of the fundamental arguments, in radians a day."""
    labels, step = [f"kim.{name}" for name in DELAUNAY], 1 / DAYS_PER_CENTURY
    before, after = (arguments(labels, np.array(t)) for t in (0.0, step))
    rates = dict(zip(_SYMBOLS.values(), (after - before + np.pi) % TURN - np.pi, strict=True))
    found = {}
    for count in (1, 2):
        for names, times in product(
            combinations(rates, count), product((1, 2, -1, -2), repeat=count)
        ):
            if times[0] > 0:
                text = "".join(
                    f" {'+−'[k < 0]} {abs(k) if abs(k) > 1 else ''}{n}"
                    for n, k in zip(names, times, strict=True)
                )
                found[text[3:]] = abs(sum(k * rates[n] for n, k in zip(names, times, strict=True)))
    found["2F − 2D + 2Ω"] = 2 * (rates["F"] - rates["D"] + rates["Ω"])  # the Sun's, in nutation
    return found


def _argument(frequency: float, span: float) -> str:
    """The sum of arguments that has this rate, if no other comes near."""
    apart = sorted((abs(rate - frequency), name) for name, rate in _arguments().items())
    (nearest, name), (second, _) = apart[:2]
    return name if nearest < min(0.1 / span, 1e-3 * frequency, second / 3) else ""


def _term(item: Located, term: Fitted) -> Term:
    system, (component, _, curve, values) = item.fit.system, term
    made = Term(
        "constant", component.name, rounded(values[0]), component.unit, rounded(system.size(term))
    )
    if not component.unit:
        made.kind, made.effect, made.value = "multiple", component.name, rounded(values[0], 6)
    elif curve.kind == "sinusoid":
        phase = np.arctan2(values[1], values[0]) - curve.frequency * curve.day
        made.kind, made.value = "sinusoid", rounded(float(np.linalg.norm(values)))
        made.period_days = rounded(TURN / curve.frequency, 6)
        made.phase_deg = round(float(np.degrees(phase % TURN)), 1)
        made.argument = _argument(curve.frequency, float(np.ptp(system.days)))
    elif curve.kind == "step":
        made.kind, made.from_jd = "step", round(J2000 + curve.day, 2)
    elif curve.kind == "rounding":
        errors = system.values(term)
        made.kind, made.effect = "scatter", curve.rounding
        made.value, made.step = (
            rounded(np.abs(errors).max(), 2),
            _step_of(term, system.date(component)),
        )
    elif curve.kind == "slow":
        made.kind = "slow"
        made.value = rounded(np.abs(system.values(term)).max(), 3)
    elif curve.power:
        made.kind = "power"
    made.power = curve.power
    return made


def _step_of(term: Fitted, date: tuple[Array, Array]) -> float:
    """The largest jump of a rounding error, in µs. Between its jumps it falls as time passes."""
    day, fraction = (np.full(4096, part[np.abs(term.at(date)).argmax()]) for part in date)
    reach = 4 * np.abs(term.curve.columns(date)).max() / 86_400e6
    errors = term.curve.columns((day, fraction + reach * np.linspace(-1, 1, len(day))))[:, 0]
    return rounded(float(np.diff(errors).max() - np.median(np.diff(errors))), 3)


def listed_terms(item: Located) -> list[Fitted]:
    sized = sorted(((item.fit.system.size(t), i) for i, t in enumerate(item.terms)), reverse=True)
    return [item.terms[i] for each, i in sized if each >= _LISTED * min(item.size, sized[0][0])]


def terms_of(item: Located) -> list[Term]:
    """Largest first."""
    terms = [_term(item, term) for term in listed_terms(item)[:_MOST_LISTED]]
    if item.scatter:
        scattered = float(np.linalg.norm(item.scatter.effect, axis=-1).max())
        terms += [
            Term("scatter", c.name, rounded(value, 2), c.unit, rounded(scattered, 2))
            for c, value in item.scatter.largest.items()
            if scattered > _LISTED * item.size
        ]
    return sorted(terms, key=lambda term: -term.size_uas)


def _period(days: float) -> str:
    return f"{number(days / 365.25, 3)} years" if days > 500 else f"{number(days, 5)} days"


def _amount(term: Term) -> str:
    amount, is_time = size(abs(term.value), term.unit), term.unit == "us"
    sign = "+−"[term.value < 0]
    signed = f"{amount} {'late' if term.value > 0 else 'early'}" if is_time else f"{sign}{amount}"
    if is_time and term.kind == "power":
        signed = f"{sign}{amount}"
    elif is_time and "light time" in term.component:
        signed = f"{amount} too {'long' if term.value > 0 else 'short'}"
    if term.period_days:
        named = f" ({term.argument})" if term.argument else ""
        return f"±{amount}{_POWERS[term.power]} with a period of {_period(term.period_days)}{named}"
    if term.from_jd:
        return f"{signed} from about {format_time(term.from_jd)[:10]} on"
    if term.kind in _FORMLESS:
        return f"up to {amount} {_FORMLESS[term.kind]}"
    if term.kind == "constant" and term.component in _ON_THE_GROUND:
        ground = size(abs(term.value) * UAS * WGS84_RADIUS / 1000, "km", 2)
        return f"{signed}, or about {ground} {_ON_THE_GROUND[term.component][term.value < 0]}"
    return signed + _POWERS[term.power]


def _multiple(term: Term) -> str:
    part, _, whole = term.component.partition(", within ")
    if term.kind == "scatter":
        return (
            f"{term.component} is out by up to {number(term.value, 2)} of itself, with no pattern"
        )
    if whole:
        return f"{whole} has {number(term.value)} × {part} added to it"
    if abs(term.value) < 0.01:
        how = "large" if term.value > 0 else "small"
        return f"{part} is too {how} by {number(abs(term.value))} of itself"
    times = f"{round(1 + term.value, 3) + 0.0:.3f}".replace("-", "−")
    return f"{part} is {times} of what it should be"


def _clauses(terms: Sequence[Term]) -> list[str]:
    clauses: list[str] = []
    for name, unit in dict.fromkeys((term.component, term.unit) for term in terms):
        own = [term for term in terms if (term.component, term.unit) == (name, unit)]
        if not unit:
            clauses += map(_multiple, own)
            continue
        for term in (term for term in own if term.step):
            at_most = (
                f"by up to {size(term.value, unit)}, in steps of up to {size(term.step, unit)}"
            )
            clauses.append(f"{name} is out {at_most}, as if {term.effect}")
        if own := sorted((t for t in own if not t.step), key=lambda t: t.kind != "constant"):
            is_plain = unit == "us" and own[0].kind in ("constant", "step")
            amounts = ", and ".join(map(_amount, own))
            clauses.append(f"{name} is {'' if is_plain else 'out by '}{amounts}")
    return clauses


def of_body(body: str) -> str:
    if not body:
        return "the star"
    return f"the {body.title()}" if body in ("sun", "moon") else body.title()


def _is_about_the_axis(item: Located) -> bool:
    leading = [term.component.name for term in listed_terms(item)[:1]]
    return "site" in item.sample.shifts and leading in (["UT1"], ["the site's longitude"])


def _confined(item: Located) -> str:
    """The dates outside which it hardly shows, if they leave out many and it shows on most."""
    dates, index = np.unique(item.sample.cases.jd, return_inverse=True)
    shown = np.unique(index[sizes(item.effect) > sizes(item.effect).max() / 100])
    within, is_dated = np.ptp(shown) + 1, item.sample.blocks[0].quantity.is_dated
    if not is_dated or len(shown) < max(within / 2, _FEWEST_SHOWN) or within > 0.75 * len(dates):
        return ""
    first, last = (format_time(float(dates[at]))[:10] for at in (shown[0], shown[-1]))
    return f"; outside {first} to {last} it is under a hundredth of its largest"


def sentence(
    item: Located, terms: Sequence[Term], others: Sequence[Stage], is_more: bool, right_in: str
) -> str:
    """`is_more` says that other bodies are out in the same stage, each in its own way.

    `right_in` is the title of a quantity that would show the same terms, and does not.
    """
    spoken = [t for t in terms if t.size_uas > _SPOKEN * terms[0].size_uas][:_MOST_SPOKEN]
    text, every = "; ".join(_clauses(spoken)), item.sample.bodies
    acts = item.sample.largest(np.abs(item.effect).max(axis=1)) > _LISTED**2 * item.size
    loose = [term for term in spoken if term.kind == "scatter" and not term.step]
    is_loose = item.scatter and (not item.body or spoken[:1] == loose[:1])
    named = None if is_loose else listed_terms(item)[0].bodies
    bodies = [b for b, a in zip(every, acts, strict=True) if (a if named is None else b in named)]
    if item.stage == "target":
        text = f"in {of_body(item.body)}'s own position, {text}"
    elif 2 * len(bodies) <= len(every):
        text = f"for {listed([of_body(body) for body in bodies])}, {text}"
    elif named is not None and len(bodies) < len(every):
        text = f"except for {listed([of_body(b) for b in every if b not in bodies])}, {text}"
    if (more := len(listed_terms(item)) - len(spoken)) > _MOST_SPOKEN:
        text += f"; there are {more} smaller terms"
    if loose and len(loose) < len(spoken) and loose[0].size_uas > _MUCH * item.size:
        text += "; the other figures are only a rough fit"
    if loose:
        text += _confined(item)
    if right_in:
        text += f"; but “{right_in}” is right, so the fault is in a later step or a second copy"
    if item.explained is not None:
        text += f"; that is {100 * item.explained:.0f}% of the squared difference"
    if is_more:
        text += "; other bodies are out in this stage too, by less"
    if others:
        words = _STAGES | _TURNED_ALIKE if _is_about_the_axis(item) else _STAGES
        names = " or ".join(f"the {words.get(stage, stage)}" for stage in others)
        text += f" (these answers cannot tell it from a fault in {names})"
    return text
