"""Bodies with errors of their own, as a series that was cut short has them."""

import erfa
import numpy as np
import pytest

import reference_impl
from ephemcheck.core.cases import Cases
from ephemcheck.diagnosis.blocks import blocks_of
from ephemcheck.diagnosis.findings import find
from ephemcheck.diagnosis.simulation import Simulator
from ephemcheck.quantities import QUANTITIES, Answers
from reference_impl import Model, load_ephemeris

ARCSEC = 1e6
CASES = Cases.at(2451545.0, np.random.default_rng(1).uniform(-36000, 36000, 900), "random")
DAYS = CASES.tt1 - 2451545.0 + CASES.tt2
STEPS = {"apparent_place": "direction", "astrometric_place": "astrometric_direction"}


def along_the_ecliptic(body, error_uas, name="apparent_place"):
    place = reference_impl.apparent_place(body, CASES.tt1, CASES.tt2)
    is_apparent = name == "apparent_place"
    direction = erfa.s2c(place.ra, place.dec) if is_apparent else place.steps[STEPS[name]]
    ecliptic = erfa.rx(0.40909, np.eye(3))
    turned = erfa.rz(-error_uas / ARCSEC * erfa.DAS2R, ecliptic)
    ra, dec = erfa.c2s(erfa.trxp(ecliptic, erfa.rxp(turned, direction)))
    return Answers(QUANTITIES[name], body, CASES, {"ra": ra, "dec": dec})


def found_in(*answers):
    found = find(blocks_of(answers, Simulator(Model(), load_ephemeris())), {}, analytic=True)
    return found.findings, found.unlocated_uas


def test_twenty_waves_are_located_and_the_largest_come_first():
    rng = np.random.default_rng(2)
    periods, sizes = np.geomspace(7, 3000, 20), ARCSEC * 0.9 ** np.arange(20)
    error = sizes @ np.sin(np.outer(erfa.D2PI / periods, DAYS) + rng.uniform(0, 6, (20, 1)))
    (finding,), unlocated = found_in(along_the_ecliptic("sun", error))
    assert (finding.stage, finding.bodies) == ("target", ["sun"])
    assert [t.period_days for t in finding.terms[:4]] == pytest.approx(periods[:4], rel=1e-4)
    assert [t.value for t in finding.terms[:4]] == pytest.approx(sizes[:4], rel=0.03)
    assert "smaller terms" in finding.description
    assert unlocated < 0.03 * np.abs(error).max()


def test_a_bend_is_a_drift_and_a_slow_change_and_no_step():
    error = 10 * ARCSEC * np.logaddexp(0, DAYS / 4000) / 9
    (finding,), unlocated = found_in(along_the_ecliptic("sun", error))
    assert {term.kind for term in finding.terms[:3]} == {"constant", "power", "slow"}
    assert "in a slow change" in finding.description
    assert unlocated < 0.01 * error.max()


def test_noise_in_every_body_is_no_theory():
    rng = np.random.default_rng(3)
    noisy = [along_the_ecliptic(b, ARCSEC * rng.normal(size=len(DAYS))) for b in ("sun", "mars")]
    findings, unlocated = found_in(*noisy)
    assert findings == []
    assert unlocated > 2 * ARCSEC


def test_an_apparent_place_with_no_astrometric_one_beside_it_is_located_too():
    error = 5 * ARCSEC * np.sin(erfa.D2PI * DAYS / 777)
    apparent, astrometric = (along_the_ecliptic("sun", error, name) for name in STEPS)
    findings, unlocated = found_in(apparent, astrometric[:800])
    assert findings[0].stage == "target"
    assert unlocated < 0.1 * ARCSEC


def test_what_a_right_astrometric_place_lacks_is_not_its_theorys_error():
    wave, other = (ARCSEC * np.sin(erfa.D2PI * DAYS / period) for period in (777, 14.5))
    right = along_the_ecliptic("uranus", 0 * wave, "astrometric_place")
    findings, _ = found_in(
        along_the_ecliptic("moon", other), along_the_ecliptic("uranus", wave), right
    )
    assert [f.bodies for f in findings if f.stage == "target"] == [["moon"]]


def own_waves(bodies):
    """Of some arcseconds in each planet, and less in the Moon."""
    for index, body in enumerate(bodies):
        size = ARCSEC * (0.3 if body == "moon" else 3)
        yield body, size * np.sin(erfa.D2PI * DAYS / (310 + 270 * index))


@pytest.mark.slow
def test_a_precession_that_spares_the_moon_is_not_each_planets_own_drift():
    drift = 45 * ARCSEC * DAYS / 36525
    waves = own_waves(["sun", "moon", "mercury", "venus", "mars", "jupiter", "uranus", "neptune"])
    answers = (along_the_ecliptic(body, own + drift * (body != "moon")) for body, own in waves)
    (first, *rest), _ = found_in(*answers)
    assert first.stage == "rotation"
    assert first.description.startswith("except for the Moon")
    assert all(finding.size_uas < 10 * ARCSEC for finding in rest)


@pytest.mark.slow
def test_an_error_in_right_ascension_alone_is_no_theorys():
    answers = [along_the_ecliptic(*each) for each in own_waves(["sun", "venus", "mars", "saturn"])]
    for each in answers:
        each.values["ra"] += 0.01 * np.sin(3 * each.values["ra"]) * DAYS / 36525
    (finding,), _ = found_in(*answers)
    assert finding.description.startswith("the right ascension alone")
