"""Whether a finding holds on the dates that were not fitted."""

from typing import NamedTuple

import numpy as np

from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.points import rows_of, sizes
from reference_impl.vectors import Array

_FEWEST_ROWS, _STRONG = 5, 0.1
_LEAST_EVIDENCE, _LEAST_SIGNIFICANCE, _LEAST_EXPLAINED = 14.0, 5.0, 0.1

MOST_HARM = 1.5
"""How many times worse a finding may leave any body."""
MARGIN = 3.0
"""As for a cause: the difference must be this many times what is left."""
CLEAR_MARGIN, EXACT_MARGIN = 30.0, 200.0
FEWEST_BODIES = 3
"""That must show what is said of all."""


class Support(NamedTuple):
    """By body, on the rows that a finding moves most."""

    margins: Array
    """The typical ratio of the differences without it and with it; 1 if that could be chance."""
    is_significant: Array
    """Whether the differences follow it more than chance would have them, on all rows."""
    explained: Array
    """The share of the squared differences that it removes."""
    is_harmful: bool


def _of_a_body(
    floor: Array, effect: Array, left: Array, difference: Array
) -> tuple[float, bool, float, bool]:
    size = sizes(effect)
    if len(size) < 2 or not size.any():
        return 1.0, False, 0.0, False
    without, after = (np.maximum(sizes(each), floor) for each in (left + effect, left))
    order = np.argsort(-size, kind="stable")
    strong = order[: max(_FEWEST_ROWS, int((size >= _STRONG * size.max()).sum()))]
    # Two findings that cancel need each other, however little they take from the difference.
    gain = np.log(np.minimum(without, np.maximum(sizes(difference), floor))[strong] / after[strong])
    typical = min(gain.mean(), np.median(gain))
    is_evident = 2 * len(strong) * typical >= _LEAST_EVIDENCE
    along = np.einsum("ij,ij->i", effect, left + effect)
    is_significant = along.mean() * np.sqrt(len(along) - 1) > _LEAST_SIGNIFICANCE * along.std()
    explained = 1 - float((left**2).sum() / (((left + effect) ** 2).sum() + 1e-200))
    is_significant &= explained > _LEAST_EXPLAINED and len(along) >= _FEWEST_ROWS
    is_harmed = (after**2).sum() > MOST_HARM**2 * (without**2).sum() and size.max() > LEAST_UAS
    return float(np.exp(typical * is_evident)), is_significant, explained, is_harmed


def support(sample: Sample, rows: Array, effect: Array, left: Array) -> Support:
    """`left` is what every finding leaves, this one included."""
    rows = np.flatnonzero(rows & sample.is_evidence)
    each = np.split(rows, np.searchsorted(sample.owner[rows], range(1, len(sample.bodies))))
    vectors = effect, left, sample.difference
    found = [_of_a_body(sample.floor[o], *(rows_of(v, o) for v in vectors)) for o in each]
    margins, is_significant, explained, harmed = map(np.array, zip(*found, strict=True))
    return Support(margins, is_significant, explained, bool(harmed.any()))
