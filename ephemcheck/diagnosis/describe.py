"""A confirmed hypothesis, as the `diagnosis` of a result."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import msgspec
import numpy as np

from ephemcheck.core.compare import SPHERICAL, envelope
from ephemcheck.core.results.diagnosis import (
    BodyTheory,
    Curves,
    Diagnosis,
    NamedCause,
    Parameters,
    QuantityRemainder,
    Remainder,
    Theory,
    TimeRemainder,
)
from ephemcheck.diagnosis.catalogue import CAUSES
from ephemcheck.diagnosis.confirm import Rerun
from ephemcheck.diagnosis.hypothesis import Hypothesis, changes_for
from reference_impl import BODIES
from reference_impl.vectors import to_spherical

# A theory is worth telling apart from its reduction from 1 mas. Beyond 1°, the difference is no
# theory's error.
_THEORY_UAS = 1e3, 3.6e9
_DISTANCE_MARGIN, _LEAST_DISTANCE_KM = 10.0, 1e-3
_GROSS_UAS, _OF_THE_OTHER = 6e7, 0.003
_BINS, _FEWEST_FOR_A_SPREAD = 40, 20


def _entry(name: str, moved: Sequence[Rerun], **found: Any) -> NamedCause:
    cause = CAUSES[name]
    words = {key: getattr(cause, key) for key in ("title", "kind", "explanation", "source", "fix")}
    quantities = list(dict.fromkeys(rerun.block.quantity.name for rerun in moved))
    return NamedCause(id=name, bodies=_bodies(moved), quantities=quantities, **found, **words)


def _largest(reruns: Sequence[Rerun], step: int) -> float:
    return max((float(rerun.left[step].max()) for rerun in reruns), default=0.0)


def _times(reruns: Sequence[Rerun]) -> TimeRemainder:
    ends = (max(float(r.left[i].max()) / r.block.uas_per_unit for r in reruns) for i in (0, -1))
    return TimeRemainder(*ends)


def _spread(rerun: Rerun) -> Literal["rounding", "isolated", "smooth", "scattered", "unknown"]:
    left = rerun.left[-1][np.argsort(rerun.block.cases.jd)]
    if (rerun.left[-1] <= 2 * rerun.block.floor).all():
        return "rounding"
    if len(left) < _FEWEST_FOR_A_SPREAD:
        return "unknown"
    if np.median(left) < left.max() / 30:
        return "isolated"
    # Between neighbours, the size of pure noise changes by about half of itself.
    return "smooth" if np.median(np.abs(np.diff(left))) < np.median(left) / 5 else "scattered"


def _only_in(reruns: Sequence[Rerun], hypothesis: Hypothesis) -> str:
    """The coordinate that has all of a gross error, as from `atan` in place of `atan2`."""
    quantity = reruns[0].block.quantity
    if quantity.measure is not SPHERICAL or _largest(reruns, -1) < _GROSS_UAS:
        return ""
    largest = np.zeros(2)
    for block in (rerun.block for rerun in reruns):
        ours = to_spherical(block.predicted(changes_for(block.subject, hypothesis.values())))
        east, north = np.abs(np.sin(np.subtract(to_spherical(block.given), ours) / 2))
        largest = np.maximum(largest, [(east * np.cos(ours[1])).max(), north.max()])
    is_alone = largest.min() < _OF_THE_OTHER * largest.max()
    return quantity.outputs[int(largest.argmax())].name if is_alone else ""


def _by_quantity(reruns: Sequence[Rerun], hypothesis: Hypothesis) -> dict[str, QuantityRemainder]:
    remainders = {}
    for quantity in dict.fromkeys(rerun.block.quantity for rerun in reruns):
        of = [rerun for rerun in reruns if rerun.block.quantity is quantity]
        total, left = ([float(r.left[i].max()) / r.block.uas_per_unit for r in of] for i in (0, -1))
        worst = of[int(np.argmax(left))]
        remainders[quantity.name] = QuantityRemainder(
            max(total), max(left), quantity.measure.unit, worst.block.body or None, _spread(worst)
        )
        remainders[quantity.name].only_in = _only_in(of, hypothesis)
    return remainders


def _bodies(reruns: Sequence[Rerun]) -> list[str]:
    return [body for body in BODIES if any(rerun.block.body == body for rerun in reruns)]


def _distance_cause(reruns: Sequence[Rerun]) -> list[NamedCause]:
    errors = {rerun: rerun.distance_km for rerun in reruns if rerun.distance_km}
    shown = [
        rerun
        for rerun, (geometric, retarded) in errors.items()
        if geometric > _DISTANCE_MARGIN * max(retarded, _LEAST_DISTANCE_KM)
    ]
    if not shown:
        return []
    size, left = (max(errors[rerun][way] for rerun in shown) for way in (0, 1))
    return [
        _entry(
            "light-time-distance",
            shown,
            size_uas=0.0,
            parameters=Parameters(size_km=size, left_km=left),
            alternatives=[],
            left_uas=None,
        )
    ]


def _theory(reruns: Sequence[Rerun]) -> Theory | None:
    apparent = [rerun for rerun in reruns if rerun.block.quantity.name == "apparent_place"]
    split_bodies = [rerun.block.body for rerun in apparent if rerun.reduction is not None]
    astrometric = [
        rerun
        for rerun in reruns
        if rerun.block.quantity.name == "astrometric_place" and rerun.block.body in split_bodies
    ]
    if not _THEORY_UAS[0] < _largest(apparent, -1) < _THEORY_UAS[1]:
        return None
    rows = {
        body: BodyTheory(
            apparent_uas=_largest([r for r in apparent if r.block.body == body], -1),
            ephemeris_uas=_largest([r for r in astrometric if r.block.body == body], -1) or None,
            reduction_uas=next(r.reduction for r in apparent if r.block.body == body),
        )
        for body in _bodies(apparent)
    }
    reductions = [rerun.reduction for rerun in apparent if rerun.reduction is not None]
    if reductions:
        return Theory("astrometric", _largest(astrometric, -1), max(reductions), rows)
    if len(rows) < 2:
        return None
    # Without astrometric places, only this is known: what all bodies share is within the best.
    shared = min(float(rerun.left[-1].max()) for rerun in apparent)
    return Theory("bound", None, shared, rows)


def _plots(reruns: Sequence[Rerun]) -> dict[str, Curves]:
    plots = {}
    years = np.concatenate([rerun.block.cases.years for rerun in reruns])
    axes = {"by_date": (reruns, years, np.linspace(years.min(), years.max(), _BINS + 1))}
    if seen := [r for r in reruns if r.elongation is not None and r.block.body != "sun"]:
        degrees = np.concatenate([np.asarray(rerun.elongation) for rerun in seen])
        axes["by_elongation"] = (seen, degrees, np.geomspace(0.1, 180, _BINS + 1))
    for name, (shown, x, edges) in axes.items():
        errors = (np.concatenate([rerun.left[step] for rerun in shown]) for step in (0, -1))
        plots[name] = Curves(*(envelope(x, y, edges) for y in errors))
    return plots


def describe(
    hypothesis: Hypothesis,
    alternatives: Mapping[str, list[str]],
    reruns: Sequence[Rerun],
    analytic: bool,
) -> Diagnosis:
    angles = [rerun for rerun in reruns if rerun.block.is_angle]
    times = [rerun for rerun in reruns if rerun.block.is_time]
    causes = []
    for step, (name, found) in enumerate(hypothesis.items()):
        moved = [r for r in reruns if r.effects[step] > r.block.floor.min()]
        parameters = found.variant.parameters
        if moved and all(rerun.block.is_time for rerun in moved):
            size_us = max(r.effects[step] / r.block.uas_per_unit for r in moved)
            parameters = msgspec.structs.replace(parameters, size_us=size_us)
        apart = [r for r in moved if r.block.quantity.own_tolerance and not r.block.is_time]
        causes.append(
            _entry(
                name,
                moved,
                size_uas=max((rerun.effects[step] for rerun in angles + apart), default=0.0),
                parameters=parameters,
                alternatives=alternatives.get(name, []),
                left_uas=_largest(angles, step + 1) if angles and not apart else None,
            )
        )
    subjects = dict.fromkeys(rerun.block.subject for rerun in angles)
    of = {s: [rerun for rerun in angles if rerun.block.subject == s] for s in subjects}
    # Within the rounding of doubles, or of a table's digits, nothing is there to explain.
    beyond = any((rerun.left[-1] > 2 * rerun.block.floor).any() for rerun in angles or reruns)
    return Diagnosis(
        causes=causes + _distance_cause(reruns),
        total_uas=_largest(angles, 0) if angles else None,
        unexplained_uas=_largest(angles, -1) if angles else None,
        within_rounding=not beyond,
        subjects={s: Remainder(_largest(of[s], 0), _largest(of[s], -1)) for s in subjects},
        theory=_theory(reruns) if analytic else None,
        plots=_plots(angles) if angles else {},
        quantities=_by_quantity(reruns, hypothesis),
        times=_times(times) if times and not angles else None,
        findings=[],
        unlocated_uas=_largest(angles, -1) if angles else None,
    )
