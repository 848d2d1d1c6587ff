"""Bugs put into a real library, whose own small conventions then lie beneath them."""

import numpy as np
import pytest

from ephemcheck.cases.dates import CANDIDATE_SPAN, body_cases, random_epochs
from ephemcheck.cases.draw import Draw
from ephemcheck.core.cases import Cases
from ephemcheck.diagnosis import findings_of
from ephemcheck.diagnosis.blocks import blocks_of
from ephemcheck.diagnosis.simulation import Simulator
from ephemcheck.quantities import QUANTITIES, Answers
from reference_impl import Model, load_ephemeris

pytestmark = pytest.mark.slow
timelib = pytest.importorskip("skyfield.timelib")
Adapter = pytest.importorskip("ephemcheck.adapters.skyfield").Adapter

BODIES = "sun", "moon", "mercury", "venus", "mars", "jupiter"
APPARENT = QUANTITIES["apparent_place"]


def places(library, late=lambda body, jd: 0.0, cases=None):
    for body in BODIES:
        own = cases or body_cases(
            body, load_ephemeris(library.ephemeris), CANDIDATE_SPAN, count=300
        )
        values = library.apparent_place(body, own.tt1, own.tt2 + late(body, own.jd))
        yield Answers(APPARENT, body, own, values)


@pytest.fixture
def findings(diagnosed):
    return lambda answers: diagnosed(list(answers), Adapter().ephemeris)[0]["findings"]


@pytest.mark.parametrize(
    ("routine", "stale", "words"),
    [
        (
            "compute_precession",
            lambda jd: np.floor(jd - 0.499) + 0.5,
            "the date of the precession",
        ),
        (
            "iau2000a_radians",
            lambda t: t.ts.tt_jd(np.floor(t.whole - 0.5 + t.tt_fraction) + 0.5),
            "the date of the nutation",
        ),
    ],
)
def test_a_matrix_that_is_kept_for_the_day(findings, monkeypatch, routine, stale, words):
    right = getattr(timelib, routine)
    monkeypatch.setattr(timelib, routine, lambda date: right(stale(date)))
    first = findings(places(Adapter()))[0]
    assert first["stage"] == "rotation"
    assert first["description"].startswith(words)
    assert "as if cut down to the day" in first["description"]


def test_a_spell_of_summer_time_is_two_steps(findings):
    def early(_, jd):
        return -1 / 24 * ((jd >= 2460401.5) & (jd < 2460611.5))

    first = findings(places(Adapter(), early, Cases.at(2460310.5 + np.arange(366.0))))[0]
    assert "3,600 s early from about 2024-03-31 on" in first["description"]
    assert "3,600 s late from about 2024-10-27 on" in first["description"]


def test_an_error_of_no_form_is_given_its_dates(findings):
    def erratic(_, jd):
        return (jd > 2470000) * (2 + np.sin(jd**2)) / 86400

    first = findings(places(Adapter(), erratic, random_epochs(CANDIDATE_SPAN, 400)))[0]
    assert first["stage"] == "clock"
    assert "; outside 205" in first["description"]


def test_a_slip_in_the_precession_is_named_above_smaller_conventions(findings, monkeypatch):
    def mistyped(jd):
        """ψA goes faster by the difference, which turns the sky about the J2000 ecliptic's pole."""
        angle = np.radians((5038.418507 - 5038.481507) / 3600) * (jd - 2451545) / 36525
        obliquity = np.radians(84381.406 / 3600)
        y, z = -np.sin(obliquity) * angle, np.cos(obliquity) * angle
        turn = np.array([[1 + 0 * z, -z, y], [z, 1 + 0 * z, 0 * z], [-y, 0 * z, 1 + 0 * z]])
        return np.einsum("ij...,jk...->ik...", right(jd), turn)

    right = timelib.compute_precession
    monkeypatch.setattr(timelib, "compute_precession", mistyped)
    constant = findings(places(Adapter()))[0]["constant"]
    named = {each["name"]: each["theirs"] for each in (constant, *constant["alternatives"])}
    assert named["precession_iau2006[psi_a, t1]"] == pytest.approx(5038.418507, abs=1e-4)


def test_a_slip_in_the_sidereal_time_is_not_laid_on_ut1(findings):
    library, answers = Adapter(), []
    for name in ("earth_rotation_angle", "mean_sidereal_time", "apparent_sidereal_time"):
        cases = QUANTITIES[name].with_inputs(
            QUANTITIES[name].cases(Draw(load_ephemeris(), count=300))
        )
        angle = getattr(library, name)(*cases.tt, cases.columns["ut1_1"], cases.columns["ut1_2"])[
            "angle"
        ]
        slip = np.radians((1.3195817 - 1.3915817) / 3600) * ((cases.jd - 2451545) / 36525) ** 2
        answers.append(
            Answers(QUANTITIES[name], None, cases, {"angle": angle + slip * ("sidereal" in name)})
        )
    found = findings(answers)
    of_ut1 = [each["description"] for each in found if "UT1" in each["description"]]
    assert of_ut1
    assert all("“Earth rotation angle” is right" in words for words in of_ut1)
    (constant,) = filter(None, (each.get("constant") for each in found))
    assert (constant["name"], constant["theirs"]) == ("sidereal_time[iau2006, t2]", 1.3195817)


def test_a_missing_shapiro_delay_is_no_wrong_mass():
    """Its cause is left out, as when a larger fault keeps it from being named."""
    library, quantity = Adapter(), QUANTITIES["light_time"]
    ephemeris, cases = load_ephemeris(library.ephemeris), random_epochs(CANDIDATE_SPAN, 300)
    answers = [Answers(quantity, b, cases, library.light_time(b, *cases.tt)) for b in BODIES]
    first = findings_of(blocks_of(answers, Simulator(Model(), ephemeris)), {}, False).findings[0]
    assert first.description.startswith("the Shapiro delay is 0.000 of")
    assert first.constant is None
