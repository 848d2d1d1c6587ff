"""A chain of ERFA routines in which faults can be planted. It shares no code with the diagnosis."""

from functools import cache

import erfa
import numpy as np
import pytest

from ephemcheck.cases.dates import CANDIDATE_SPAN, body_cases
from ephemcheck.core.results.base import plain
from ephemcheck.diagnosis import diagnose
from ephemcheck.oracle.chain import MASSES
from ephemcheck.oracle.ephemeris import open_ephemeris
from ephemcheck.quantities import QUANTITIES, Answers
from reference_impl import BODIES, MODELS, load_ephemeris, tables

UAS = erfa.DMAS2R / 1000


@cache
def cases_of(body):
    cases = body_cases(body, load_ephemeris(), CANDIDATE_SPAN, count=60)
    kinds = np.unique(cases.kinds[60:])
    hard = [np.flatnonzero(cases.kinds == kind) for kind in kinds]
    return cases[np.concatenate([np.arange(60), *(rows[:: len(rows) // 6 + 1] for rows in hard)])]


def lunisolar_rows(tt1, tt2, rows, multipliers=None):
    table = np.loadtxt(tables.FOLDER / "nutation_2000a_lunisolar.txt", skiprows=5)[rows]
    t = ((tt1 - erfa.DJ00) + tt2)[:, None] / erfa.DJC
    routines = (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)
    phase = np.hstack([f(t) for f in routines]) @ np.transpose(multipliers or table[:, :5])
    a, sin, cos = table[:, 5:].T * UAS, np.sin(phase), np.cos(phase)
    psi, eps = (a[0] + a[1] * t) * sin + a[2] * cos, (a[4] + a[5] * t) * cos + a[6] * sin
    return np.array([psi.sum(axis=1), eps.sum(axis=1)])


def nutation(tt1, tt2, faults):
    if "no-nutation" in faults:
        return np.zeros((2, len(tt1)))
    if "nutation-2000b" in faults:
        return np.array(erfa.nut00b(tt1, tt2))
    if "nutation-truncated" in faults:
        return lunisolar_rows(tt1, tt2, slice(faults["nutation-truncated"]))
    unadjusted = faults.keys() & {"no-2006-nutation-adjustment", "precession-iau2000"}
    angles = np.array((erfa.nut00a if unadjusted else erfa.nut06a)(tt1, tt2))
    if "wrong-nutation-term" in faults:
        row, share, multipliers = faults["wrong-nutation-term"]
        angles -= lunisolar_rows(tt1, tt2, [row - 1])
        angles += share * lunisolar_rows(tt1, tt2, [row - 1], multipliers and [multipliers])
    return angles


def matrix(tt1, tt2, faults):
    if "icrs-axes" in faults:
        return np.eye(3)
    obliquity, (bias, precession, _) = erfa.obl06(tt1, tt2), erfa.bp06(tt1, tt2)
    if "precession-iau2000" in faults:
        obliquity = erfa.obl80(tt1, tt2) + erfa.pr00(tt1, tt2)[1]
        bias, precession, _ = erfa.bp00(tt1, tt2)
    if "no-frame-bias" in faults:
        bias = np.eye(3)
    if "reversed-frame-bias" in faults:
        bias = erfa.tr(bias)
    mean = precession @ bias
    if "precession-vondrak" in faults:
        mean = erfa.ltpb(erfa.epj(tt1, tt2))
    n = erfa.numat(obliquity, *nutation(tt1, tt2, faults))
    npb = faults["product"](n, precession, bias) if "product" in faults else n @ mean
    if "precession-nutation-iau1976" in faults:
        npb = erfa.pnm80(tt1, tt2)
    if "pnm00b" in faults:
        npb = erfa.pnm00b(tt1, tt2)
    return erfa.rz(-faults.get("equinox-offset", 0) * UAS, npb)


def dates(cases, faults):
    tt1, tt2 = cases.tt1, cases.tt2 + faults.get("time-offset", 0) / erfa.DAYSEC
    if "utc-as-tt" in faults:
        tt2 = tt2 - (32.184 + erfa.ufunc.dat(*erfa.jd2cal(tt1, tt2))[0]) / erfa.DAYSEC
    if "single-double-date" in faults:
        tt2 = (tt1 + tt2) - tt1
    if "float32" in faults:
        origin, unit = faults["float32"]
        tt2 = np.float32((tt1 - origin + tt2) / unit).astype(float) * unit - (tt1 - origin)
    seconds = erfa.dtdb(tt1, tt2, 0, 0, 0, 0) * ("tt-as-tdb" not in faults)
    if "tdb-seven-terms" in faults:
        t = ((tt1 - erfa.DJ00) + tt2) / erfa.DJC
        waves = [(1657, 628.3076, 6.2401), (22, 575.3385, 4.2970), (14, 1256.6152, 6.1969)]
        waves += [(5, 606.9777, 4.0212), (5, 52.9691, 0.4444), (2, 21.3299, 5.5431)]
        seconds = 1e-6 * sum(
            a * np.sin(w * t + p) for a, w, p in [*waves, (10 * t, 628.3076, 4.249)]
        )
    if "tdb" in faults:
        seconds = faults["tdb"]((tt1 - erfa.DJ00) + tt2)
    tdb2 = tt2 + seconds / erfa.DAYSEC
    return tt1, tt2, (tt1 + tdb2) - tt1 if "single-double-date" in faults else tdb2


def retarded(at, body, earth, c, faults):
    source, days = at(body, 0), erfa.pm(at(body, 0) - earth) / c
    if "no-light-time" in faults:
        return source, 0 * days
    for _ in range(1 if "one-light-time-pass" in faults else 5):
        ago = days * faults.get("scaled-light-time", 1)
        used, source, sun = days, at(body, ago), at("sun", days)
        if "heliocentric-light-time" in faults:
            source, sun = source - sun + at("sun", 0), at("sun", 0)
        path = erfa.pm(source - earth)
        if body != "sun" and "no-shapiro-delay" not in faults:
            both = erfa.pm(earth - at("sun", 0)) + erfa.pm(source - sun)
            path = path + erfa.SRS * np.log((both + path) / np.maximum(both - path, 1e-9))
        days = np.where(abs(path / c - used) < faults.get("loose-light-time", 0), used, path / c)
    return source, used


def deflected(at, body, earth, source, days, c, faults):
    p = straight = erfa.pn(source - earth)[1]
    names = ["sun"] if "sun-only-deflection" in faults else ["sun", "jupiter", "saturn"]
    for name in [] if "no-deflection" in faults else names:
        ago = np.clip(erfa.pdp(straight, at(name, 0) - earth) / c, 0, days)
        itself = name == body == "sun" and "self-deflection" in faults
        mass = at(name, 0 if itself or "deflector-at-observation-time" in faults else ago)
        distance, e = erfa.pn(earth - mass)
        q = p if "deflection-source-at-infinity" in faults else erfa.pn(source - mass)[1]
        limiter, as_star = faults.get("limiter", (1e-6, False))
        q = p if itself and as_star else q
        if name == "sun" != body and "ldsun" in faults:
            p = erfa.ldsun(p, e, distance)
        elif name != body or itself:
            p = erfa.ld(MASSES[name], p, q, e, distance, limiter if itself else 1e-30)
    return erfa.pn(p)[1]


def aberrated(p, v, sun_distance, faults):
    if "newtonian-aberration" in faults:
        return erfa.pn(p + v)[1]
    if "first-order-aberration" in faults:
        sine, axis = erfa.pn(erfa.pxp(p, v))
        return erfa.rxp(erfa.rv2m(-axis * np.arcsin(sine)[:, None]), p)
    distance = 1e30 if "no-aberration-potential" in faults else sun_distance
    for _ in range(0 if "no-aberration" in faults else 2 if "double-aberration" in faults else 1):
        p = erfa.ab(p, v, distance, np.sqrt(1 - erfa.pdp(v, v)))
    return p


def place(body, cases, faults):
    ephemeris = open_ephemeris(load_ephemeris(faults.get("other-ephemeris", "de405")).files[0])
    (tt1, tt2, tdb2), c = dates(cases, faults), ephemeris.light_speed

    def at(name, ago):
        summed = "summed-dates" in faults or ("summed-instant" in faults and not np.any(ago))
        fraction = (tt1 + (tdb2 - ago)) - tt1 if summed else tdb2 - ago
        return ephemeris.position(name, tt1, fraction)

    observer = "earth-moon" if "observer-at-earth-moon-barycentre" in faults else "earth"
    earth = at(observer, 0)
    v = ephemeris.velocity(faults.get("velocity-of", observer), tt1, tdb2) * (
        0.0057755 if "rounded-light-speed" in faults else 1 / c
    )
    source, days = retarded(at, body, earth, c, faults)
    p = deflected(at, body, earth, source, days, c, faults)
    seen = aberrated(p, v * faults.get("scaled-velocity", 1), erfa.pm(earth - at("sun", 0)), faults)
    p = (
        erfa.s2c(*faults["aberrated"](*erfa.c2s(p), *erfa.c2s(seen)))
        if "aberrated" in faults
        else seen
    )
    p = erfa.rxp(
        erfa.rv2m(np.array(faults.get("tilt", [0.0, 0, 0])) * UAS) @ matrix(tt1, tt2, faults), p
    )
    ra, dec = erfa.c2s(
        p + faults.get("noise", 0) * UAS * np.random.default_rng(len(p)).normal(size=p.shape)
    )
    ra, dec = faults.get("at-the-end", lambda *both: both)(erfa.anp(ra), dec)
    if "lost-negative-zero" in faults:
        dec = np.where(np.trunc(np.degrees(dec)) == 0, abs(dec), dec)
    if "wrong-angle-unit" in faults:
        ra, dec = np.degrees(ra) / 15, np.degrees(dec)
    distance = erfa.pm((source if "light-time-distance" in faults else at(body, 0)) - earth)
    return {"ra": ra, "dec": dec, "distance": distance}


@pytest.fixture(scope="session")
def planted_answers():
    """Apparent places with `faults`, a dict from each id to its parameter, in the bodies `only`."""

    def answers(faults, bodies=BODIES, only=BODIES):
        return [
            Answers(
                QUANTITIES["apparent_place"],
                b,
                cases_of(b),
                place(b, cases_of(b), faults if b in only else {}),
            )
            for b in bodies
        ]

    return answers


@pytest.fixture(scope="session")
def planted_nutation():
    return nutation


@pytest.fixture(scope="session")
def diagnosed():
    def run(answers, ephemeris="de405", analytic=False, model="iau2006"):
        diagnosis = plain(diagnose(answers, MODELS[model], load_ephemeris(ephemeris), analytic))
        return diagnosis, {cause["id"]: cause for cause in diagnosis["causes"]}

    return run
