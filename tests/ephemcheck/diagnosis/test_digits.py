"""Answers that a library has rounded."""

import erfa
import numpy as np
import pytest

from ephemcheck.diagnosis.digits import with_their_rounding


def each(function, unit=1.0):
    return lambda *angles: [function(angle / unit).astype(float) * unit for angle in angles]


ROUNDED = {
    "a 32-bit float in radians": each(np.float32),
    "a 32-bit float in degrees": each(np.float32, erfa.DD2R),
    "6 decimals in degrees": each(lambda x: np.round(x, 6), erfa.DD2R),
    "9 decimals in radians": each(lambda x: np.trunc(x * 1e9) / 1e9),
    "6 significant digits in radians": each(np.vectorize(lambda x: float(f"{x:g}"))),
    "3 decimals in seconds of time and whole numbers in seconds of arc": lambda ra, dec: (
        np.round(ra / erfa.DS2R, 3) * erfa.DS2R,
        np.round(dec / erfa.DAS2R) * erfa.DAS2R,
    ),
}


@pytest.mark.parametrize("words", ROUNDED)
def test_the_rounding_is_named_and_covers_the_error(planted_answers, words):
    (exact,), rounded = (planted_answers(f, ["mars"]) for f in ({}, {"at-the-end": ROUNDED[words]}))
    (found,), rounded_to = with_their_rounding(rounded)
    assert rounded_to == {"apparent_place": words}
    errors = np.hypot(*(found.values[name] - exact.values[name] for name in ("ra", "dec")))
    assert 0.2 < (errors / found.resolution).max() < 1


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(each(np.float64), id="right"),
        pytest.param(each(np.zeros_like), id="zeros"),
        pytest.param(each(lambda x: x * np.nan), id="NaN"),
        pytest.param(each(np.sign), id="few values"),
        pytest.param(each(lambda x: x * 1e-8), id="as small as the CIO locator"),
        pytest.param(each(lambda x: 1 - x * 1e-9), id="all near to one"),
    ],
)
def test_other_answers_are_not_called_rounded(planted_answers, spoil):
    answers = planted_answers({"at-the-end": spoil}, ["mars"])
    assert with_their_rounding(answers) == (answers, {})


def test_a_cause_shows_above_the_rounding(planted_answers, diagnosed):
    faults = {"at-the-end": ROUNDED["6 decimals in degrees"], "no-nutation": True}
    diagnosis, causes = diagnosed(planted_answers(faults, ["sun", "mars"]))
    assert (list(causes), diagnosis["within_rounding"]) == (["no-nutation"], True)
    assert diagnosis["quantities"]["apparent_place"]["rounded_to"] == "6 decimals in degrees"
