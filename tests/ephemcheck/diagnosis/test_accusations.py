"""Faults that are in no catalogue get no cause, however much they look like one."""

from dataclasses import replace

import erfa
import numpy as np
import pytest

from benchmarks import accusations, findings, planted_faults, planted_sites
from ephemcheck.cases.orientation import with_orientation
from ephemcheck.quantities import QUANTITIES, Answers

UAS = erfa.DMAS2R / 1000


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(6), 14, 17, 19])
def test_a_share_of_the_seeded_faults(seed):
    case = accusations.planted(seed)
    assert case.size_uas >= planted_faults.SMALLEST
    assert accusations.accusations(case) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [10_254, 10_258, 20_460, 50_398],
    ids=[
        "a sign in the TDB series is no short series",
        "the Sun's aberration is no clock",
        "a drift in the nutation is no older precession",
        "nor is a drift in UT1",
    ],
)
def test_a_seeded_fault_that_is_much_like_a_cause(seed):
    assert accusations.accusations(accusations.planted(seed)) == []


@pytest.mark.slow
def test_a_term_of_a_microarcsecond_along_the_suns_path_is_no_clock():
    assert accusations.accusations(planted_faults.mistyped(2074)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [10_021, 14_253, 17_093, 15_295, 15_002, 22_195, 22_255],
    ids=[
        "the Moon's light time reversed is not two other faults",
        "one nutation angle reversed is no transposed matrix",
        "nor in the sidereal time alone",
        "the Sun's aberration under another fault is no clock",
        "nor is the Moon's distance",
        "a tilt in the sidereal time is no long-term precession",
        "the Sun's light time is no deflection by itself",
    ],
)
def test_a_mix_that_is_much_like_a_cause(seed):
    assert accusations.accusations(planted_faults.mix(seed, 3)) == []


@pytest.mark.slow
def test_the_suns_own_longitude_is_no_clock_with_a_rounded_speed_of_light():
    assert accusations.accusations(planted_faults.single(28_264)) == []


@pytest.mark.slow
def test_a_degree_about_the_fixed_pole_is_no_other_equinox():
    assert accusations.accusations(planted_faults.single(9118)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [9526, 9836, 9572, 9743],
    ids=["the Sun alone", "a step in Jupiter", "two signs make a clock", "a term of no size"],
)
def test_a_mix_that_is_taken_apart_wrongly_is_not_stated_as_certain(seed):
    case = planted_faults.mix(seed, 3)
    outcome = findings.outcome(case, *findings.diagnosed(case))
    assert outcome["any finding"]
    assert not outcome["a wrong stage stated as certain"]


def test_a_seeded_fault_that_is_catalogued_is_marked_and_named():
    case = planted_faults.mistyped(1, planted_faults.View(("nutation",)), families=["nutation"])
    assert accusations.accusations(case) == list(case.faults[0].same_as) == ["wrong-nutation-term"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "bodies"),
    [
        ({"scaled-velocity": 0.998}, ["sun"]),
        ({"scaled-velocity": 0.015}, ["mars"]),
        ({"tdb": lambda days: -erfa.dtdb(erfa.DJ00, days, 0, 0, 0, 0)}, ["sun"]),
        ({"tdb": lambda days: erfa.dtdb(erfa.DJ00, days, 0, 0, 0, 0) + (days > -3e4)}, ["moon"]),
        ({"product": lambda n, p, b: n @ p @ erfa.rz(5e4 * UAS, b)}, ["sun", "mars"]),
    ],
    ids=[
        "the Sun's aberration, like a clock",
        "a little aberration, like none",
        "the Sun's clock, like a nutation row",
        "a clock that steps in 1918, like a constant",
        "a turn of the fixed axes, like another equinox",
    ],
)
def test_a_likeness_is_not_enough(fault, bodies, planted_answers, diagnosed):
    diagnosis, named = diagnosed(planted_answers(fault, bodies))
    assert not named
    assert diagnosis["unexplained_uas"] > 10


@pytest.mark.slow
def test_no_nutation_row_is_wrong_by_a_degree(planted_answers, diagnosed):
    """The annual row's 0.15″, made 25,000 times larger."""
    fault = {"wrong-nutation-term": (5, 25_000.0, None)}
    assert not diagnosed(planted_answers(fault, ["sun", "mars", "saturn"]))[1]


def test_a_small_part_beside_a_large_remainder_is_not_named(planted_answers, diagnosed):
    """The dates that do not fit one double show their rounding. All the others are 1″ out."""
    (moon,) = planted_answers({"single-double-date": True}, ["moon"])
    errors = 1e6 * UAS * np.random.default_rng(0).normal(size=len(moon.cases))
    dec = moon.values["dec"] + errors * (moon.cases.kinds != "two-part-date")
    assert not diagnosed([replace(moon, values=moon.values | {"dec": dec})])[1]


def test_what_sidereal_time_shows_is_not_claimed_for_a_rough_sun(planted_answers, diagnosed):
    (sun,) = planted_answers({"noise": 3e7}, ["sun"])
    cases = with_orientation(sun.cases, ("ut1_1", "ut1_2"))
    values = {"angle": erfa.gmst82(cases.inputs["ut1_1"], cases.inputs["ut1_2"])}
    named = diagnosed([sun, Answers(QUANTITIES["mean_sidereal_time"], None, cases, values)])[1]
    assert {name: cause["quantities"] for name, cause in named.items()} == {
        "precession-nutation-iau1976": ["mean_sidereal_time"]
    }


@pytest.mark.slow
def test_a_turn_that_moves_the_places_too_is_not_put_down_to_ut1(planted_answers, diagnosed):
    turn = erfa.rz(6000 * UAS, np.eye(3))
    places = planted_answers({"product": lambda n, p, b: n @ p @ b @ turn}, ["sun", "mars"])
    cases = with_orientation(places[0].cases, ("ut1_1", "ut1_2"))
    angle = erfa.gst06(*cases.inputs.values(), *cases.tt, erfa.pnm06a(*cases.tt) @ turn)
    sidereal = Answers(QUANTITIES["apparent_sidereal_time"], None, cases, {"angle": angle})
    assert not diagnosed([*places, sidereal])[1]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10_000, 10_006))
def test_a_share_of_the_seeded_faults_of_sites_stars_and_the_air(seed):
    case = planted_sites.planted(seed)
    assert case.size_uas >= planted_faults.SMALLEST
    assert accusations.accusations(case) == []
