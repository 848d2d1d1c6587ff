"""A precession or nutation that is computed once, and then kept for the day or the year."""

from itertools import product

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.curves import ROUNDINGS, Curve, Fitted
from ephemcheck.diagnosis.findings.proof import MARGIN
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.points import sizes
from reference_impl.units import SECONDS_PER_DAY
from reference_impl.vectors import Array

_ROWS = 40
_PRECESSION, _NUTATION = (
    Component(f"the date of the {name}", f"{name}-date", "us", lambda _: 1e-6 / SECONDS_PER_DAY)
    for name in ("precession", "nutation")
)


def stale_dates(whole: Sample, rows: Array) -> list[Fitted]:
    """The rounding of either date, or of both, that accounts for most of the difference on `rows`.

    Each is tried as it stands, since the nutation is far from linear over a day.
    """
    chosen = np.flatnonzero(rows)[evenly(int(rows.sum()), _ROWS)]
    few, bodies = whole.few(chosen), frozenset(whole.bodies)
    trials = [
        [Fitted(each, bodies, Curve("rounding", rounding=name), (1.0,)) for each in components]
        for components, name in product(
            ([_PRECESSION], [_NUTATION], [_PRECESSION, _NUTATION]), ROUNDINGS
        )
    ]
    lefts = [np.median(sizes(few.residual(terms))) for terms in trials]
    is_most = MARGIN * min(lefts) < np.median(sizes(few.difference))
    return trials[int(np.argmin(lefts))] if is_most else []
