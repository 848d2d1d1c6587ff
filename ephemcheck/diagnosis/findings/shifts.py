"""The places in the reference's graph where an error can enter, in the order of the reduction.

A shift takes a run and an amount for each case, and returns the steps to be given outright.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import erfa
import numpy as np

from ephemcheck.core.results.diagnosis import Stage
from reference_impl.apparent.light_time import Emission
from reference_impl.graph import Run, Steps, given
from reference_impl.observer.site import geodetic_to_itrs, horizon_matrix
from reference_impl.pipeline import STAGES
from reference_impl.units import ARCSEC, DAYS_PER_CENTURY, SECONDS_PER_DAY
from reference_impl.vectors import (
    Array,
    Vector,
    compose,
    cross,
    dot,
    length,
    to_spherical,
    transpose,
    unit,
)

_MINUTE = 1 / 1440
_TDB_HOLDS = 100.0  # seconds, in which it changes by 34 ns at most: 0.02 µas for the Moon


class Shift(NamedTuple):
    stage: Stage
    behind: str
    """The stage of the graph without which it does nothing."""
    width: int
    step: float
    """An amount that moves an answer by about 1″ at most: far from rounding, and still linear."""
    most: float
    """The largest amount that could be taken for an error."""
    apply: Callable[[Run, Array], Steps]


def _added(name: str, run: Run, amount: Array) -> Steps:
    return {name: run[name] + (amount[:, 0] if amount.shape[1] == 1 else amount)}


def _each_added(names: tuple[str, ...], run: Run, amount: Array) -> Steps:
    return {name: run[name] + column for name, column in zip(names, amount.T, strict=True)}


def _nudged(name: str, run: Run, amount: Array) -> Steps:
    return {name: unit(run[name] + amount)}


def _later(run: Run, seconds: Array) -> Steps:
    """In a minute or so TDB − TT changes too little to move a body, and is not summed again."""
    is_held = "body" in run and np.abs(seconds).max() < _TDB_HOLDS
    held = {"tdb_minus_tt": run["tdb_minus_tt"]} if is_held else {}
    return {**held, **_added("tt2", run, seconds / SECONDS_PER_DAY)}


def _later_ut1(run: Run, seconds: Array) -> Steps:
    day, fraction = run["ut1"]
    return {"ut1": (day, fraction + seconds[:, 0] / SECONDS_PER_DAY)}


def _stale(name: str, run: Run, days: Array) -> Steps:
    """The date of the precession or of the nutation, without the other's."""
    return {"precession_t": run["precession_t"], **_added(name, run, days / DAYS_PER_CENTURY)}


def _turned(run: Run, angles: Array) -> Steps:
    return {"npb_matrix": compose(erfa.rv2m(-angles), run["npb_matrix"])}


def _redirected(run: Run, by: Vector) -> Steps:
    direction = unit(run["apparent_direction"] + by)
    ra, dec = to_spherical(direction)
    return {"apparent_direction": direction, "ra": ra, "dec": dec}


def motion(steps: Steps) -> Steps:
    """The source as the light left it: its velocity, and its orbit about the Sun or the Earth."""
    read, body, days = steps["position_of"], steps["body"], steps["light_time"]
    is_geocentric = np.isin(body, ("sun", "moon"))[..., np.newaxis]

    def centre(before: Array) -> Vector:
        if is_geocentric.all() or not is_geocentric.any():
            return np.asarray(read("earth" if is_geocentric.all() else "sun", before))
        return np.asarray(np.where(is_geocentric, read("earth", before), read("sun", before)))

    # At the start of the ephemeris there is no minute before.
    step = np.where(steps["t"] < 0, -_MINUTE, _MINUTE)
    now, then = read(body, days), read(body, days + step)
    radius = now - centre(days)
    pole = unit(cross(then - centre(days + step), radius) / step[:, np.newaxis])
    return {"velocity": (now - then) / step[:, np.newaxis], "radius": radius, "pole": pole}


def _ray(run: Run, days: Array, position: Vector) -> Steps:
    emission = Emission(days, run["shapiro_delay"], position)
    return STAGES["ray"].compute(given(run, emissions=[emission]))


def _retarded(run: Run, more: Array) -> Steps:
    read, body, days = run["position_of"], run["body"], run["light_time"]
    moved = read(body, days + more[:, 0]) - read(body, days)
    return _ray(run, days + more[:, 0], run["retarded_position"] + moved)


def _displaced(run: Run, by: Vector) -> Steps:
    """A displacement across the radius follows the circle. The light time follows the distance."""
    source = run.apply(motion)
    radius, outwards = source["radius"], unit(source["radius"])
    by = unit(radius + by) * dot(radius + by, outwards) - radius
    ray = run["retarded_position"] - run["observer_position"]
    more = (length(ray + by) - length(ray)) / run["light_speed"]
    position = run["retarded_position"] + by - source["velocity"] * more[:, np.newaxis]
    return _ray(run, run["light_time"] + more, position)


def _wobbled(run: Run, angles: Array) -> Steps:
    """The matrix is given, since a quantity may refuse a pole that is far out."""
    return run.but(**_each_added(("xp", "yp"), run, angles)).of("terrestrial")


def _elsewhere(run: Run, angles: Array) -> Steps:
    """Another latitude and longitude move the site, and its horizon with it."""
    here = run["longitude"], run["latitude"]
    there = here[0] + angles[:, 1], here[1] + angles[:, 0]
    moved = geodetic_to_itrs(*there, run["height"]) - geodetic_to_itrs(*here, run["height"])
    turn = compose(transpose(horizon_matrix(*here)), horizon_matrix(*there))
    return {
        "site_itrs": run["site_itrs"] + moved,
        "horizon_matrix": compose(run["horizon_matrix"], turn),
    }


_SMALL, _DAYS = 0.2 * ARCSEC, 3 * SECONDS_PER_DAY
_nutated = partial(_each_added, ("dpsi", "deps"))
_placed, _sped = (partial(_added, f"observer_{name}") for name in ("position", "velocity"))
_bent, _aberrated = (partial(_nudged, f"{name}_direction") for name in ("deflected", "proper"))

SHIFTS = {
    "date": Shift("clock", "instant", 1, 1.0, _DAYS, _later),
    "tdb": Shift("clock", "tdb_series", 1, 1.0, _DAYS, partial(_added, "tdb_minus_tt")),
    "coordinates": Shift("observer", "geodetic", 2, _SMALL, 4.0, _elsewhere),
    "site": Shift("observer", "geodetic", 3, 2.0, 2e4, partial(_added, "site_itrs")),
    "observer": Shift("observer", "observer", 3, 2e-8, 2.0, _placed),
    "light-time": Shift("light-time", "light_time", 1, 1e-6, 3.0, _retarded),
    "target": Shift("target", "light_time", 3, 2e-8, 10.0, _displaced),
    "star": Shift("target", "star", 3, _SMALL, 0.1, partial(_added, "star_position")),
    "deflection": Shift("deflection", "deflection", 3, _SMALL, 0.01, _bent),
    "velocity": Shift("aberration", "aberration", 3, 2e-4, 30.0, _sped),
    "aberration": Shift("aberration", "aberration", 3, _SMALL, 0.2, _aberrated),
    "site-velocity": Shift(
        "aberration", "diurnal_aberration", 3, 0.3, 5.0, partial(_added, "site_velocity")
    ),
    **{
        f"{of}-date": Shift("rotation", "coordinates", 1, 0.01, 2e4, partial(_stale, f"{of}_t"))
        for of in ("precession", "nutation")
    },
    "nutation": Shift("rotation", "nutation", 2, _SMALL, 4.0, _nutated),
    "obliquity": Shift("rotation", "precession", 1, _SMALL, 1.0, partial(_added, "mean_obliquity")),
    "rotation": Shift("rotation", "precession", 3, _SMALL, 4.0, _turned),
    "locator": Shift("rotation", "cio_locator", 1, _SMALL, 0.01, partial(_added, "s")),
    "ut1": Shift("earth-rotation", "ut1", 1, 0.01, _DAYS, _later_ut1),
    "polar-motion": Shift("earth-rotation", "terrestrial", 2, _SMALL, 1.0, _wobbled),
    "aberration-of-date": Shift("aberration", "coordinates", 3, _SMALL, 0.2, _redirected),
    "direction": Shift("rotation", "coordinates", 3, _SMALL, 0.2, _redirected),
    "refraction": Shift("atmosphere", "refraction", 1, _SMALL, 0.1, partial(_added, "refraction")),
}
