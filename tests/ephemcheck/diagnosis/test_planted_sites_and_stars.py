"""Faults planted in a chain of ERFA routines, which shares no code with the diagnosis."""

from functools import cache
from itertools import product
from types import SimpleNamespace

import erfa
import numpy as np
import pytest

from ephemcheck.cases.draw import Draw
from ephemcheck.diagnosis.catalogue import CAUSES, NEEDS
from ephemcheck.oracle import chain, observer
from ephemcheck.oracle.ephemeris import open_ephemeris
from ephemcheck.quantities import QUANTITIES, Answers
from reference_impl import load_ephemeris

C = erfa.CMPS / 1000
RECIPE = chain.RECIPES["iau2006"]
MOON, STARS = ("horizontal_place", "moon"), ("star_place", None)


@cache
def cases_of(name, subject):
    quantity = QUANTITIES[name]
    cases = quantity.cases(Draw(load_ephemeris(), count=60), **quantity.selected(subject))
    return quantity.with_inputs(cases)


def on_ellipsoid(radius, flattening):
    return lambda g: erfa.gd2gce(radius, flattening, g.longitude, g.latitude, g.height)


def on_wgs84(g, **other):
    g = SimpleNamespace(**vars(g) | other)
    return erfa.gd2gc(erfa.WGS84, g.longitude, g.latitude, g.height)


def geocentric_latitude(g):
    return erfa.c2s(on_wgs84(g))[1]


def site_state(g, npb, faults):
    tt, ut1 = (g.tt1, g.tt2), (g.ut1_1, g.ut1_2)
    xy, wobble = erfa.bpn2xy(npb), erfa.pom00(g.xp, g.yp, erfa.sp00(*tt))
    to_cirs = erfa.c2ixys(*xy, erfa.s06(*tt, *xy))
    matrix = turn = erfa.c2tcio(to_cirs, erfa.era00(*ut1), wobble)
    if "steady" in faults:
        turn = erfa.c2tcio(to_cirs, erfa.era00(*ut1), np.eye(3))
    if "rounded" in faults:
        rounded = (g.tt1 + g.tt2) - ((g.tt1 - g.ut1_1) + (g.tt2 - g.ut1_2))
        turn = erfa.c2tcio(to_cirs, erfa.era00(rounded, 0), wobble)
    position = erfa.trxp(turn, faults.get("site", on_wgs84)(g) / 1000)
    pole = (matrix if "terrestrial" in faults else npb)[:, 2]
    return matrix, position, 7.292115146706979e-5 * erfa.pxp(pole, position) / C


def star_direction(g, tdb, here, faults):
    years = (tdb[0] - erfa.DJ00 + tdb[1]) / 365.25
    years, parallax = years - faults.get("epoch", 0), g.parallax * erfa.DR2AS
    rates = np.array([g.pm_ra_cosdec / np.cos(g.dec), g.pm_dec, g.radial_velocity])
    pm_ra, pm_dec, speed = faults.get("rates", lambda g, rates: rates)(g, rates)
    roemer = erfa.pdp(erfa.s2c(g.ra, g.dec), here) * erfa.AULT / erfa.DAYSEC / 365.25
    if "pmsafe" in faults:
        star = g.ra, g.dec, pm_ra, pm_dec, parallax, speed
        ra, dec, _, _, near, _, _ = erfa.ufunc.pmsafe(*star, 0, 0, 0, (years + roemer) * 365.25)
        return erfa.pmpx(ra, dec, 0, 0, near * (parallax > 0), 0, 0, here)
    if "barycentric" in faults:
        years, here = years + roemer, 0 * here
    years = years - roemer * ("no-roemer" in faults)
    return erfa.pmpx(g.ra, g.dec, pm_ra, pm_dec, parallax, speed, years, here)


def bent_by_earth(p, source, site_au, faults):
    (distance, e), q = erfa.pn(site_au), erfa.pn(source)[1]
    bent = erfa.ld(1 / 332946.0509, p, q, e, distance, faults.get("limiter", 1.0))
    return np.where((erfa.pdp(p, e) >= faults.get("lowest", -2))[:, None], bent, p)


def boosted(p, v, sun_distance=1e30):
    return erfa.ab(p, v, sun_distance, np.sqrt(1 - erfa.pdp(v, v)))


def place(name, body, faults):
    ephemeris, cases = open_ephemeris(load_ephemeris().files[0]), cases_of(name, body)
    given = cases.columns | faults.get("request", lambda g: {})(SimpleNamespace(**cases.columns))
    g, steps = SimpleNamespace(**given), observer.observer(ephemeris, given)
    tdb, npb = (steps["tdb1"], steps["tdb2"]), steps["npb_matrix"]
    if "geocentric-tdb" in faults:
        tdb = chain.tdb(g.tt1, g.tt2)[:2]
    earth, sun = (ephemeris.position(mass, *tdb) for mass in ("earth", "sun"))
    v, here = ephemeris.velocity("earth", *tdb) / ephemeris.light_speed, earth
    if "epv00" in faults:
        from_sun, state, _ = erfa.ufunc.epv00(*tdb)
        here, v, sun = state["p"], state["v"] / erfa.DC, state["p"] - from_sun["p"]
    if at_a_site := "latitude" in given:
        matrix, x, w = site_state(g, npb, faults)
        x = offset = x / ephemeris.au_km
        if "plain" not in faults:
            scale = 1 - erfa.SRS / 2 / erfa.pm(earth - sun) - 1.48082686741e-8
            offset = erfa.sxp(scale, x) - erfa.sxp(erfa.pdp(v, x) / 2, v)
        here = earth + offset * ("geocentre" not in faults)
        v, w = (v + w, 0 * w) if "summed" in faults else (v, w * ("still" not in faults))
    steps |= {"tdb1": tdb[0], "tdb2": tdb[1], "earth_position": here, "sun_position": sun}
    if body:
        steps |= chain.light_time(ephemeris, body, *tdb, here)
    else:
        p = star_direction(g, tdb, here, faults)
        steps |= {"astrometric_direction": p, "retarded_position": 1e20 * p}
        steps["light_time"] = np.ones(len(p))
    if "near" in faults:
        steps["retarded_position"] = here + p / np.maximum(g.parallax, 1e-20)[:, None]
    p = chain.deflection(ephemeris, body or "star", steps, RECIPE)
    if "in-sequence" in faults:
        p = straight = steps["astrometric_direction"]
        for mass in ("sun", "jupiter", "saturn"):
            ahead = erfa.pdp(straight, ephemeris.position(mass, *tdb) - here)
            passed = ephemeris.position(mass, tdb[0], tdb[1] - np.maximum(ahead, 0) / erfa.DC)
            distance, e = erfa.pn(here - passed)
            p = erfa.ld(chain.MASSES[mass], p, p, e, distance, 1e-30)
    if "epv00" in faults:
        distance, e = erfa.pn(here - sun)
        p = erfa.ldsun(steps["astrometric_direction"], e, distance)
    if at_a_site:
        p = bent_by_earth(p, steps["retarded_position"] - earth, x, faults)
    p = boosted(erfa.pn(p)[1], v, erfa.pm(here - sun))
    if not at_a_site:
        ra, dec = erfa.c2s(erfa.rxp(npb, p))
        unit = faults.get("unit", 1.0)
        return {"ra": erfa.anp(ra) / unit, "dec": dec / unit}
    if name == "topocentric_place":
        ra, dec = erfa.c2s(erfa.rxp(npb, boosted(p, w)))
        return {"ra": erfa.anp(ra), "dec": dec}
    longitude, dec = erfa.c2s(erfa.rxp(matrix, boosted(p, w)))
    if "horizon" in faults:
        steady = erfa.pom00(g.xp, g.yp, 0)
        longitude, dec = erfa.c2s(erfa.trxp(steady, erfa.s2c(longitude, dec)))
        if faults["horizon"] == "by the site's right ascension":
            g.longitude = erfa.c2s(erfa.trxp(steady, on_wgs84(g)))[0]
    latitude = faults.get("vertical", lambda g: g.latitude)(g)
    azimuth, altitude = erfa.hd2ae(g.longitude - longitude, dec, latitude)
    return {"azimuth": azimuth + faults.get("azimuth", 0), "altitude": altitude}


def answers(check, faults):
    return [Answers(QUANTITIES[check[0]], check[1], cases_of(*check), place(*check, faults))]


def rates_times(*factors):
    return {"rates": lambda g, rates: rates * np.array(factors)[:, None]}


PLACES = [
    ("no-site-term-in-tdb", MOON, {"geocentric-tdb": 1}),
    ("site-not-transformed", MOON, {"plain": 1}),
    ("summed-velocities", MOON, {"summed": 1}),
    ("site-turns-about-terrestrial-pole", MOON, {"terrestrial": 1}),
    ("no-earth-deflection", ("horizontal_place", "mars"), {"lowest": 2}),
    ("deflection-below-horizon", ("horizontal_place", "mars"), {"lowest": 0}),
    ("other-ellipsoid", MOON, {"site": on_ellipsoid(6378135.0, 1 / 298.26)}),
    ("site-without-polar-motion", MOON, {"steady": 1}),
    ("horizon-without-polar-motion", MOON, {"horizon": "by the longitude"}),
    ("horizon-without-polar-motion", MOON, {"horizon": "by the site's right ascension"}),
    ("site-time-rounded", MOON, {"rounded": 1}),
    ("spherical-earth", MOON, {"site": on_ellipsoid(6371e3, 0.0)}),
    ("height-ignored", MOON, {"site": lambda g: on_wgs84(g, height=0.0)}),
    ("wrong-height-unit", MOON, {"site": lambda g: on_wgs84(g, height=g.height / 1000)}),
    ("no-diurnal-aberration", MOON, {"still": 1}),
    ("no-diurnal-parallax", MOON, {"geocentre": 1}),
    ("geocentric-latitude", MOON, {"vertical": geocentric_latitude}),
    ("geocentric-latitude", MOON, {"request": lambda g: {"latitude": geocentric_latitude(g)}}),
    ("longitude-west-positive", MOON, {"request": lambda g: {"longitude": -g.longitude}}),
    ("azimuth-from-south", ("star_horizontal_place", None), {"azimuth": np.pi}),
    ("doppler-factor", STARS, {"rates": lambda g, rates: rates / (1 - g.radial_velocity / C)}),
    ("star-light-time", STARS, {"pmsafe": 1}),
    ("no-roemer-delay", STARS, {"no-roemer": 1}),
    ("deflections-in-sequence", STARS, {"in-sequence": 1}),
    ("star-bent-at-its-distance", STARS, {"near": 1}),
    ("no-annual-parallax", STARS, {"barycentric": 1}),
    ("no-radial-velocity", STARS, rates_times(1, 1, 0)),
    ("no-proper-motion", STARS, rates_times(0, 0, 1)),
    ("proper-motion-cos-dec", STARS, {"rates": lambda g, rates: (g.pm_ra_cosdec, *rates[1:])}),
    ("wrong-catalogue-epoch", STARS, {"epoch": 16.0}),
    # Causes of the geocentric place hold here too.
    ("no-polar-motion", MOON, {"request": lambda g: {"xp": 0 * g.xp, "yp": 0 * g.yp}}),
    ("time-offset", MOON, {"request": lambda g: {"tt2": g.tt2 + 0.25 / 86400}}),
    ("wrong-angle-unit", STARS, {"unit": erfa.DD2R}),
]


@pytest.mark.parametrize(("name", "check", "faults"), PLACES, ids=[p[0] for p in PLACES])
def test_a_planted_cause_is_named_alone(name, check, faults, diagnosed):
    diagnosis, named = diagnosed(answers(check, faults))
    assert list(named) == [name]
    assert diagnosis["unexplained_uas"] < 0.3


def test_the_earth_of_epv00_is_named(diagnosed):
    diagnosis, named = diagnosed(answers(STARS, {"epv00": 1}))
    assert "earth-from-epv00" in named
    assert {cause["kind"] for cause in named.values()} == {"convention"}
    assert diagnosis["unexplained_uas"] < 0.3


INNOCENT = {
    "right": (MOON, {}),
    "right stars": (("star_horizontal_place", None), {}),
    "longitude": (MOON, {"request": lambda g: {"longitude": g.longitude + 1e-7}}),
    "half the height": (MOON, {"site": lambda g: on_wgs84(g, height=g.height / 2)}),
    "an unknown ellipsoid": (MOON, {"site": on_ellipsoid(6378139.0, 1 / 298.257)}),
    "an unknown epoch": (STARS, {"epoch": 14.0}),
    "a faster star": (STARS, rates_times(1.0002, 1.0002, 1)),
}


@pytest.mark.slow
@pytest.mark.parametrize("what", INNOCENT)
def test_what_is_in_no_catalogue_is_not_named(what, diagnosed):
    assert diagnosed(answers(*INNOCENT[what]))[1] == {}


def test_an_unknown_choice_below_the_horizon_hides_no_cause(diagnosed):
    faults = {"summed": 1, "lowest": -0.6}
    diagnosis, named = diagnosed(answers(("horizontal_place", "mars"), faults))
    assert list(named) == ["summed-velocities"]
    assert 100 < diagnosis["unexplained_uas"] < 400


def solved(formula, g):
    angle = 0.0
    for _ in range(12):
        angle = formula(g.altitude + angle, g)
    return angle


def two_terms(altitude, g):
    a, b = erfa.refco(g.pressure, g.temperature, g.humidity, g.wavelength)
    tangent = np.tan(np.pi / 2 - np.maximum(altitude, 0.05))
    return a * tangent + b * tangent**3


def as_in_meeus(altitude, g, size=1.0, over=7.31, plus=4.4):
    h, air = np.degrees(altitude), g.pressure / 1010 * 283 / (273 + g.temperature)
    return np.radians(air * size / np.tan(np.radians(h + over / (h + plus))) / 60)


def in_standard_air(g):
    return solved(as_in_meeus, SimpleNamespace(altitude=g.altitude, pressure=1010, temperature=10))


REFRACTIONS = {
    "no-refraction": lambda g: 0 * g.altitude,
    "refraction-two-terms": lambda g: solved(two_terms, g),
    "refraction-bennett": lambda g: solved(as_in_meeus, g),
    "refraction-saemundsson": lambda g: as_in_meeus(g.altitude, g, 1.02, 10.3, 5.11),
    "refraction-bennett refraction-altitudes-swapped": lambda g: as_in_meeus(g.altitude, g),
    "refraction-bennett weather-ignored": in_standard_air,
    "": lambda g: 0.97 * solved(two_terms, g),
}


@pytest.mark.parametrize("names", REFRACTIONS)
def test_a_refraction_is_named_and_kept_out_of_the_totals(names, diagnosed):
    cases = cases_of("refraction", None)
    values = {"angle": REFRACTIONS[names](SimpleNamespace(**cases.columns))}
    diagnosis, named = diagnosed([Answers(QUANTITIES["refraction"], None, cases, values)])
    assert set(named) == set(names.split())
    assert diagnosis["unexplained_uas"] is None
    assert (diagnosis["quantities"]["refraction"]["unexplained"] < 1000) == bool(names)


def test_every_cause_of_a_site_a_star_or_the_air_is_planted():
    planted = {name for name, *_ in PLACES} | {"earth-from-epv00", *" ".join(REFRACTIONS).split()}
    stages = [stage for stage, behind in NEEDS.items() if behind != "frame_rotation"]
    assert {name for name, cause in CAUSES.items() if cause.stage in stages} <= planted


def displaced(north=0.0, east=0.0, up=0.0):
    def site(g):
        zenith, along = erfa.s2c(g.longitude, g.latitude), erfa.s2c(g.longitude + np.pi / 2, 0)
        return on_wgs84(g) + north * erfa.pxp(zenith, along) + east * along + up * zenith

    return {"site": site}


FINDINGS = [
    ("observer", "the site's position, northwards,", 0.12, MOON, displaced(north=120)),
    ("observer", "the site's position, eastwards,", -0.007, MOON, displaced(east=-7)),
    ("observer", "the site's position, upwards,", 0.045, MOON, displaced(up=45)),
    (
        "observer",
        "the site's latitude",
        1e6,
        ("star_horizontal_place", None),
        {"request": lambda g: {"latitude": g.latitude + erfa.DAS2R}},
    ),
    ("target", "the proper motion in right ascension", 0.01, STARS, rates_times(1.01, 1, 1)),
    ("target", "a year's motion, within the place", -14, STARS, {"epoch": 14.0}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("stage", "component", "value", "check", "faults"), FINDINGS)
def test_what_no_cause_explains_is_located(stage, component, value, check, faults, diagnosed):
    diagnosis, named = diagnosed(answers(check, faults))
    (finding,) = diagnosis["findings"]
    term = finding["terms"][0]
    assert (named, finding["stage"], term["component"]) == ({}, stage, component)
    assert term["value"] == pytest.approx(value, rel=1e-3)
    assert diagnosis["unlocated_uas"] < 1


@pytest.mark.slow
def test_an_error_in_latitude_is_given_in_metres_too(diagnosed):
    faults = {"request": lambda g: {"latitude": g.latitude - 250 / 6371e3}}
    (finding,) = diagnosed(answers(MOON, faults))[0]["findings"]
    assert "latitude is out by −8.09″, or about 250 m south" in finding["description"]


@pytest.mark.slow
@pytest.mark.parametrize("angle", [1e-8, 3 * erfa.DAS2R])
@pytest.mark.parametrize("quantity", ["horizontal_place", "topocentric_place"])
def test_an_error_in_longitude_is_not_told_from_one_in_ut1(quantity, angle, diagnosed):
    faults = {"request": lambda g: {"longitude": g.longitude + angle}}
    (finding,) = diagnosed(answers((quantity, "moon"), faults))[0]["findings"]
    assert {finding["stage"], *finding["alternatives"]} >= {"observer", "earth-rotation"}
    assert all(words in finding["description"] for words in ("UT1", "longitude", "cannot tell"))


def test_a_scale_on_the_refraction_is_located_in_the_atmosphere(diagnosed):
    cases = cases_of("refraction", None)
    values = {"angle": REFRACTIONS[""](SimpleNamespace(**cases.columns))}
    (finding,) = diagnosed([Answers(QUANTITIES["refraction"], None, cases, values)])[0]["findings"]
    assert finding["stage"] == "atmosphere"
    assert finding["terms"][0]["value"] == pytest.approx(-0.03, abs=3e-4)


@pytest.mark.slow
def test_a_fault_that_one_quantity_shows_in_one_body_is_listed_once(diagnosed):
    checks = product(("topocentric_place", "horizontal_place"), ("sun", "moon", "mars"))
    faults = {"site": lambda g: 0.99888 * on_wgs84(g)}
    findings = diagnosed([a for check in checks for a in answers(check, faults)])[0]["findings"]
    assert [finding["stage"] for finding in findings] == ["observer"]
