"""Faults that no cause describes. The search for causes is left out, except where it says so."""

from dataclasses import replace
from functools import cache

import erfa
import numpy as np
import pytest

import reference_impl
from benchmarks import findings as benchmark
from ephemcheck.cases.draw import Draw
from ephemcheck.core.cases import Cases
from ephemcheck.diagnosis.blocks import blocks_of
from ephemcheck.diagnosis.findings import find
from ephemcheck.diagnosis.simulation import Simulator
from ephemcheck.quantities import QUANTITIES, Answers
from reference_impl import Model, load_ephemeris

UAS = erfa.DMAS2R / 1000
PLACE = QUANTITIES["apparent_place"]
FIVE = ("sun", "moon", "venus", "mars", "jupiter")


def found_in(answers, analytic=False):
    found = find(blocks_of(answers, Simulator(Model(), load_ephemeris())), {}, analytic)
    return found.findings, found.unlocated_uas


@cache
def dates(count=160):
    return Cases.at(2451545.0, np.random.default_rng(1).uniform(-36000, 36000, count), "random")


def days(cases):
    return cases.tt1 - 2451545.0 + cases.tt2


def places(bodies=FIVE, cases=None, late=lambda cases: 0.0, spoil=lambda body, place: {}):
    cases, answers = cases or dates(), []
    for body in bodies:
        place = reference_impl.apparent_place(body, cases.tt1, cases.tt2 + late(cases) / 86400)
        values = {"ra": place.ra, "dec": place.dec} | spoil(body, place)
        answers.append(Answers(PLACE, body, cases, values))
    return answers


def along_the_ecliptic(place, angle):
    longitude, obliquity = place.ecliptic_longitude + angle, place.steps["true_obliquity"]
    on_ecliptic = erfa.s2c(longitude, place.ecliptic_latitude)
    ra, dec = erfa.c2s(erfa.rxp(erfa.rx(-obliquity, np.eye(3)), on_ecliptic))
    return {"ra": ra, "dec": dec}


def test_an_independent_right_chain_has_no_finding(planted_answers):
    findings, unlocated = found_in(planted_answers({}))
    assert findings == []
    assert unlocated < 1


def test_two_faults_in_an_independent_chain_come_apart(planted_answers):
    findings, unlocated = found_in(planted_answers({"scaled-velocity": 0.5, "tilt": [0, 3000, 0]}))
    aberration, rotation = findings
    assert (aberration.stage, rotation.stage) == ("aberration", "rotation")
    assert "0.500 of what it should be" in aberration.description
    assert abs(rotation.terms[0].value) == pytest.approx(3000, rel=0.01)
    assert aberration.alternatives == rotation.alternatives == []
    assert aberration.left_uas == pytest.approx(3000, rel=0.02)
    assert unlocated == rotation.left_uas < 1


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("bodies", [FIVE, ["sun"], ["moon"]], ids=len)
def test_noise_has_no_finding(planted_answers, bodies, analytic):
    findings, unlocated = found_in(planted_answers({"noise": 500}, bodies), analytic)
    assert findings == []
    assert unlocated > 1000


def test_what_holds_only_on_the_fitted_dates_is_no_finding():
    every_other = np.argsort(np.argsort(dates().jd)) % 2 == 0
    answers = places(["sun"], spoil=lambda _, p: along_the_ecliptic(p, 1e6 * UAS * every_other))
    findings, unlocated = found_in(answers)
    assert findings == []
    assert unlocated == pytest.approx(1e6, rel=0.01)


def test_a_step_in_the_clock_is_dated():
    (finding,), unlocated = found_in(places(late=lambda cases: -1.0 * (cases.years > 2017)))
    assert (finding.stage, finding.alternatives) == ("clock", [])
    assert "1 s early from about" in finding.description
    before, after = dates().jd[dates().years < 2017].max(), dates().jd[dates().years > 2017].min()
    assert before < finding.terms[0].from_jd < after
    assert unlocated < 5


def test_a_date_in_a_short_float_is_told_with_its_step():
    def late(cases):
        return 86400 * (days(cases).astype(np.float32) - days(cases))

    (finding,), unlocated = found_in(places(late=late))
    assert finding.stage == "clock"
    assert "32-bit float" in finding.description
    assert finding.terms[0].step == pytest.approx(86400e6 / 256, rel=0.01)
    assert unlocated < 1e-6 * finding.size_uas


def test_a_clock_that_follows_no_curve_is_still_the_clock():
    seconds = np.random.default_rng(2).uniform(-0.01, 0.01, len(dates()))
    (finding,), unlocated = found_in(places(late=lambda _: seconds))
    assert (finding.stage, finding.terms[0].kind) == ("clock", "scatter")
    assert finding.terms[0].value == pytest.approx(1e4, rel=0.1)
    assert unlocated < 0.01 * finding.size_uas


def test_the_sun_alone_cannot_tell_its_longitude_from_a_rotation():
    def spoil(_, place):
        return along_the_ecliptic(place, np.radians(1) * np.sin(days(dates()) * erfa.D2PI / 365.26))

    (finding, *_), unlocated = found_in(places(["sun"], spoil=spoil), analytic=True)
    assert {"target", "rotation"} <= {finding.stage, *finding.alternatives}
    assert "cannot tell" in finding.description
    assert finding.terms[0].period_days == pytest.approx(365.26, abs=0.01)
    assert finding.terms[0].value == pytest.approx(3.6e9, rel=0.01)
    assert unlocated < 3.6e7


def test_a_theory_of_the_moon_is_told_from_the_others_errors():
    rng = np.random.default_rng(3)

    def spoil(body, place):
        own = 2e6 * np.sin(days(dates()) * erfa.D2PI / 31.81) * (body == "moon")
        return along_the_ecliptic(place, UAS * (own + 1e5 * rng.normal(size=len(own))))

    (finding,), _ = found_in(places(spoil=spoil), analytic=True)
    assert (finding.stage, finding.bodies) == ("target", ["moon"])
    assert finding.terms[0].period_days == pytest.approx(31.81, abs=0.01)


def test_one_fault_in_two_quantities_is_one_finding():
    answers = []
    for name, routine in [
        ("earth_rotation_angle", erfa.era00),
        ("mean_sidereal_time", erfa.gmst06),
    ]:
        quantity = QUANTITIES[name]
        cases = quantity.with_inputs(quantity.cases(Draw(load_ephemeris(), count=60)))
        ut1 = cases.inputs["ut1_1"], cases.inputs["ut1_2"] - 13.7e-6 / 86400
        angle = routine(*ut1, *(cases.tt if routine is erfa.gmst06 else ()))
        answers.append(Answers(quantity, None, cases, {"angle": angle}))
    (finding,), unlocated = found_in(answers)
    assert (finding.stage, finding.alternatives) == ("earth-rotation", [])
    assert finding.description == "UT1 is 13.7 µs early"
    assert len(finding.quantities) == 2
    assert unlocated < 1


@pytest.mark.parametrize(("shift_uas", "is_found"), [(0, False), (150_000, True)])
def test_a_table_is_held_to_its_rounding(shift_uas, is_found):
    step, cases = 100_000 * UAS, Cases.at(2454368.5, np.arange(30.0))

    def printed(_, place):
        shifted = along_the_ecliptic(place, shift_uas * UAS)
        return {name: np.round(angle / step) * step for name, angle in shifted.items()}

    (answers,) = places(["sun"], cases, spoil=printed)
    findings, _ = found_in([replace(answers, resolution=np.full(30, step / np.sqrt(2)))], True)
    assert bool(findings) == is_found
    assert all(finding.alternatives for finding in findings)


@pytest.mark.parametrize("count", [1, 2, 4, 9, 40])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda _, place: {"ra": 0 * place.ra, "dec": 0 * place.ra},
        lambda _, place: {"ra": place.dec, "dec": place.ra},
        lambda _, place: {"ra": place.ra + np.pi, "dec": -place.dec},
    ],
    ids=["zeros", "swapped", "opposite"],
)
def test_nonsense_gets_no_certain_finding(spoil, count):
    findings, unlocated = found_in(places(["sun", "moon", "mars"], dates(count), spoil=spoil))
    assert [finding.stage for finding in findings if not finding.alternatives] == []
    assert np.isfinite(unlocated)


def test_the_same_answers_give_the_same_findings():
    answers = places(late=lambda cases: 0.002 * np.sin(days(cases) / 50))
    first = found_in(answers)
    assert first[0]
    assert found_in(answers) == first


@pytest.mark.parametrize(
    ("kind", "seed"), [*(("single", seed) for seed in range(2, 8)), ("mix", 1)]
)
def test_a_share_of_the_benchmark(kind, seed):
    planted = benchmark.PLANTS[kind](seed)
    met = benchmark.outcome(planted, *benchmark.diagnosed(planted, with_causes=False))
    assert met["right stage first, under 1% left"]
    assert not met["a finding that names no right stage"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [7003, 7005])
def test_a_number_that_only_resembles_a_fault_does_not_replace_its_finding(seed):
    planted = benchmark.PLANTS["single"](seed)
    _, findings, _ = benchmark.diagnosed(planted)
    assert {finding.stage for finding in findings} == {planted.faults[0].stage}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param("single", 12065, id="a second-order effect of a large fault"),
        pytest.param("single", 12136, id="the same in the Sun alone"),
        pytest.param("single", 18110, id="a smaller piece of one body's fault"),
        pytest.param("single", 26178, id="a number that does what UT1 does"),
        pytest.param("single", 28159, id="a number that does what two findings do"),
        pytest.param("mix", 13133, id="one body's small fault under a large one"),
        pytest.param("mix", 13126, id="two faults that look like one"),
        pytest.param("mix", 11086, id="a number that spoils another stage"),
        pytest.param("mix", 14063, id="doubtful findings in many bodies"),
    ],
)
def test_no_wrong_stage_is_stated_as_certain(kind, seed):
    planted = benchmark.PLANTS[kind](seed)
    _, findings, _ = benchmark.diagnosed(planted)
    assert findings
    assert {f.stage for f in findings if not f.alternatives} <= {f.stage for f in planted.faults}


@pytest.mark.slow
def test_a_shared_finding_that_one_body_takes_whole_is_not_listed():
    _, findings, _ = benchmark.diagnosed(benchmark.PLANTS["mix"](17244))
    assert min(finding.size_uas for finding in findings) >= 1


@pytest.mark.slow
def test_a_number_has_the_alternatives_of_the_finding_that_it_replaces():
    _, findings, _ = benchmark.diagnosed(benchmark.PLANTS["mix"](11079))
    (named,) = (finding for finding in findings if finding.constant)
    assert "earth-rotation" in (named.stage, *named.alternatives)


@pytest.mark.slow
def test_a_diagnosis_has_findings_beside_its_causes(planted_answers, diagnosed):
    diagnosis, causes = diagnosed(planted_answers({"no-deflection": True, "scaled-velocity": 0.99}))
    assert list(causes) == ["no-deflection"]
    assert [finding["stage"] for finding in diagnosis["findings"]] == ["aberration"]
    assert diagnosis["unexplained_uas"] > 1e5
    assert diagnosis["unlocated_uas"] < 10


def test_an_observer_that_is_out_for_one_body_may_be_that_body():
    def at_the_barycentre(body, place):
        steps = place.steps
        distance, towards = erfa.pn(-steps["earth_position"])
        velocity = steps["earth_velocity"] / erfa.DC
        seen = erfa.ab(towards, velocity, distance, np.sqrt(1 - erfa.pdp(velocity, velocity)))
        ra, dec = erfa.c2s(erfa.rxp(steps["npb_matrix"], seen))
        return {"ra": ra, "dec": dec} if body == "sun" else {}

    (first, *_), _ = found_in(places(spoil=at_the_barycentre))
    assert first.bodies == ["sun"]
    assert "target" in (first.stage, *first.alternatives)


@pytest.mark.slow
def test_one_body_that_is_read_a_day_late_from_some_date():
    def a_day_late(body, place):
        if body != "mars":
            return {}
        cases, steps = dates(), place.steps
        ago = steps["light_time"] - (days(cases) > 18262)
        source = load_ephemeris().position(body, steps["tdb1"], steps["tdb2"] - ago)
        moved = erfa.pn(source - steps["earth_position"])[1] - steps["astrometric_direction"]
        ra, dec = erfa.c2s(steps["apparent_direction"] + erfa.rxp(steps["npb_matrix"], moved))
        return {"ra": ra, "dec": dec}

    (first, *_), _ = found_in(places(spoil=a_day_late))
    assert "for Mars, the light time is 86,400 s too short from about 20" in first.description
