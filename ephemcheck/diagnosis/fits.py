"""Causes with a number to be found. Each function proposes variants; the search judges them.

`others` is the hypothesis without the cause, and `current` the variant that it had, if any.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from ephemcheck.core.results.diagnosis import Parameters
from ephemcheck.diagnosis import nutation_fits
from ephemcheck.diagnosis.catalogue import CAUSES, Variant
from ephemcheck.diagnosis.evidence import Evidence
from ephemcheck.diagnosis.hypothesis import Hypothesis
from ephemcheck.diagnosis.nutation_rows import table_rows
from ephemcheck.diagnosis.points import sizes
from reference_impl import BODIES
from reference_impl.ephemeris import NAMED, is_installed, load_ephemeris
from reference_impl.vectors import Array

Fit: TypeAlias = Callable[[Evidence, Hypothesis, Variant | None], list[Variant]]

_WORTH_TRYING = 18.0  # a fall in the misfit: the price of a cause with one fitted number
_TURN_THE_ANSWERS = (
    "icrs-axes",
    "transposed-precession-nutation",
    "wrong-angle-unit",
    "lost-negative-zero",
)
_LONGEST_OFFSET = 10 * 86_400.0  # seconds
# Equinoxes in use lie within 20″ of one another. Far beyond, any turn near the pole fits as well.
_FURTHEST_EQUINOX_UAS = 1e8
_MOST_SLIP, _ANY_SLIP_UAS = 100.0, 1e4  # times the row's largest amplitude; and in any row
_UNLIKE_LIGHT_TIME = 0.005
_LEAST_SELF_DEFLECTION_UAS = 10.0  # at most dates, with any limiter up to 1


def _best_step(evidence: Evidence, base: Array, residual: Array, slope: Array) -> float:
    """The x for which `residual - x * slope` is least: the best subject's median, polished."""
    along, square = np.einsum("ij,ij->i", slope, residual), np.einsum("ij,ij->i", slope, slope)
    moving = [rows[square[rows] > 0.01 * square[rows].max()] for rows in evidence.rows]
    starts = [float(np.median(along[rows] / square[rows])) for rows in moving if len(rows)]
    x = max([0.0, *starts], key=lambda x: evidence.benefit(base, residual - x * slope))
    for _ in range(4):
        left = residual - x * slope
        helped = evidence.by_subject(base - evidence.misfit(left)) > 0
        weights = evidence.weights(left) * helped[evidence.owner]
        if not (weights * square).any():
            break
        x = float(weights @ along / (weights @ square))
    return x


def _scalar(change: str, parameter: str, step: float, limit: float) -> Fit:
    """Gauss-Newton on one change, whose slope is found over `step`."""

    def variant(value: float) -> Variant:
        found: dict[str, Any] = {parameter: value}
        return Variant({change: value}, Parameters(**found), free=1, continuous=True)

    def fit(evidence: Evidence, others: Hypothesis, current: Variant | None) -> list[Variant]:
        base = evidence.misfit(bare := evidence.residual(others))
        value = current.changes[change] if current else 0.0
        for _ in range(5):
            residual = evidence.trial(others, variant(value).changes) if value else bare
            # The slope changes only with a great shift, or with the axes and units of the answers.
            turned = [f.variant for name, f in others.items() if name in _TURN_THE_ANSWERS]
            key = change, round(value / step / 1000), *turned
            if key not in evidence.slopes:
                moved = evidence.trial(others, variant(value + step).changes)
                evidence.slopes[key] = (residual - moved) / step
            slope = evidence.slopes[key]
            move = _best_step(evidence, base, residual, slope)
            expected = evidence.benefit(base, residual - move * slope)
            if expected - evidence.benefit(base, residual) < 1 or abs(value + move) > limit:
                break
            if expected < _WORTH_TRYING:
                return []
            value += move
        return [variant(value)] if value else []

    return fit


def _light_time_tolerance(
    evidence: Evidence, others: Hypothesis, _: Variant | None
) -> list[Variant]:
    """The best power of ten, then a narrowing search, since only a threshold can be seen."""
    base = evidence.misfit(bare := evidence.residual(others))
    beside = (n for n in others if n in _TURN_THE_ANSWERS or CAUSES[n].stage == "light-time")
    bearing = frozenset(others[name] for name in beside)

    def variant(exponent: float) -> Variant:
        days = float(f"{10**exponent:.3g}")
        return Variant({"light_time_tolerance": days}, Parameters(tolerance_days=days), free=1)

    @cache
    def benefit(exponent: float) -> float:
        return round(evidence.benefit(base, evidence.trial(others, variant(exponent).changes)))

    def promise(exponent: float) -> float:
        if (key := (variant(exponent).changes["light_time_tolerance"], bearing)) not in effects:
            effects[key] = bare - evidence.trial(others, variant(exponent).changes)
        return round(evidence.benefit(base, bare - effects[key]))

    effects = evidence.effects
    best: float = max(range(-13, -6), key=promise)
    if promise(best) < _WORTH_TRYING:
        return []
    for width in 0.5 ** np.arange(1, 7):
        best = max((best, best - width, best + width), key=benefit)
    return [variant(best)]


def _limiter(evidence: Evidence, others: Hypothesis, _: Variant | None) -> list[Variant]:
    """The floor under the divisor when the Sun bends its own light, to two digits."""
    if "sun" not in evidence.subjects:
        return []
    rows, residual = evidence.rows[evidence.subjects.index("sun")], evidence.residual(others)
    if np.median(sizes(residual[rows])) < _LEAST_SELF_DEFLECTION_UAS:
        return []
    base = evidence.misfit(residual)

    def variant(as_star: bool, exponent: float) -> Variant:
        limiter = float(f"{10**exponent:.2g}")
        form = "as for a star, " * as_star + f"with a limiter of {limiter:g}"
        choices = frozenset({"limiter": limiter, "as_star": as_star}.items())
        return Variant({"self_deflection": choices}, Parameters(form=form), free=1)

    @cache
    def benefit(trial: tuple[bool, float]) -> float:
        return round(evidence.benefit(base, evidence.trial(others, variant(*trial).changes)))

    # As for a star, the effect goes inversely with the limiter, so one trial gives its size.
    moved = sizes(residual - evidence.trial(others, variant(True, -6).changes))[rows]
    starts = [(False, -6.0), (False, -0.5)]
    if moved.all():
        starts.append((True, -6 - float(np.log10(np.median(sizes(residual[rows]) / moved)))))
    as_star, best = max(starts, key=benefit)
    if benefit((as_star, best)) < np.log(2) * len(rows):
        return []
    for width in 4 * 0.5 ** np.arange(10):
        best = max((best, best - width, best + width), key=lambda x: benefit((as_star, x)))
    # As for a star, it is within 3% of a longer light time, which only other bodies rule out.
    if as_star and set(evidence.subjects) & set(BODIES) == {"sun"}:
        left = sizes(evidence.trial(others, variant(as_star, best).changes)[rows])
        if np.median(left / (sizes(residual[rows]) + evidence.floor[rows])) > _UNLIKE_LIGHT_TIME:
            return []
    return [variant(as_star, best)]


def _other_ephemeris(evidence: Evidence, others: Hypothesis, _: Variant | None) -> list[Variant]:
    dates, variants = evidence.cases.jd, []
    for name in NAMED if "ephemeris" in evidence.stages else ():
        if name != evidence.simulator.ephemeris.name and is_installed(name):
            first, last = (other := load_ephemeris(name)).span
            if np.mean((first < dates) & (dates < last)) > 0.9:
                variants.append(Variant({"ephemeris": other}, Parameters(ephemeris=name)))
    return variants


def is_credible(variant: Variant) -> bool:
    """A slip changes a row of the nutation by some times its own size, not by a degree."""
    terms = variant.changes.get("extra_terms", ()) if variant.free else ()
    for term in terms:
        rows = [row for row in table_rows() if row.multipliers == term.multipliers]
        is_a_moved_row = any(row.amplitudes == term.amplitudes for row in table_rows())
        most = _MOST_SLIP * np.abs([row.amplitudes for row in rows]).max(initial=0)
        if not is_a_moved_row and np.abs(term.amplitudes).max() > max(most, _ANY_SLIP_UAS):
            return False
    return True


LISTS = ("other_ephemeris",)
"""The fits whose proposals do not depend on the answers."""

SCALARS = ("equinox_offset", "time_offset", "ut1_offset")

FITS: dict[str, Fit] = {
    "equinox_offset": _scalar("equinox_uas", "angle_uas", step=1e3, limit=_FURTHEST_EQUINOX_UAS),
    "time_offset": _scalar("seconds_late", "seconds", step=0.125, limit=_LONGEST_OFFSET),
    "ut1_offset": _scalar("ut1_late", "seconds", step=0.125, limit=86_400.0),
    "limiter": _limiter,
    "light_time_tolerance": _light_time_tolerance,
    "other_ephemeris": _other_ephemeris,
    "nutation_length": nutation_fits.length,
    "nutation_row": nutation_fits.wrong_row,
}
