"""What can be wrong in each stage, in a physical unit. Each is a direction for one shift.

A component with no unit is a share of one of the stage's own effects. Where two fit alike, the
earlier is taken.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from ephemcheck.cases.orientation import clock_date
from ephemcheck.core.cases import Cases
from ephemcheck.core.results.diagnosis import Stage
from ephemcheck.diagnosis.findings.shifts import SHIFTS, motion
from reference_impl.graph import Run
from reference_impl.units import ARCSEC, AU_KM, SECONDS_PER_DAY, UAS
from reference_impl.vectors import Array, Vector, compose, cross, r1, rotate, unit

_AXES = dict(zip("xyz", np.eye(3), strict=True))
_ECLIPTIC_POLE = r1(84381.406 * ARCSEC)[2]
_MICROSECOND, _KM, _KM_PER_S = 1e-6, 1 / AU_KM, SECONDS_PER_DAY / AU_KM

WILD = 4.0
"""A larger multiple of an effect is far-fetched."""


class Component(NamedTuple):
    name: str
    shift: str
    unit: str
    shape: Callable[[Run], Any]
    """The shift's amount for one unit."""
    free: Literal["", "date", "case"] = ""
    """Whether an error of no form may give it a value at each date, or for each case."""
    of_a_theory: bool = False
    is_heliocentric: bool = False
    """Whether it is an error in the Earth's orbit about the Sun."""

    @property
    def stage(self) -> Stage:
        return SHIFTS[self.shift].stage

    def amounts(self, run: Run) -> Array:
        shape, width = np.asarray(self.shape(run), float), SHIFTS[self.shift].width
        return np.broadcast_to(shape.reshape(-1, width), (len(run["tt1"]), width))


def _fixed(amount: Any) -> Callable[[Run], Any]:
    return lambda _: amount


def _step(name: str) -> Callable[[Run], Any]:
    return lambda run: run[name]


def _on_axes(name: str, shift: str, unit: str, worth: float) -> Iterator[Component]:
    for letter, axis in _AXES.items():
        yield Component(name.format(letter), shift, unit, _fixed(worth * axis), "date")


def _part_to_part(values: Callable[[Run], Array], source: int, to: int, run: Run) -> Array:
    vector = values(run)
    return np.outer(vector[:, source], np.eye(vector.shape[1])[to])


def _parts(shift: str, names: tuple[str, ...], values: Callable[[Run], Array]) -> list[Component]:
    """A wrong sign, order or set of axes adds a share of one part to itself or to another."""
    return [
        Component(
            name if to == source else f"{other}, within {name}",
            shift,
            "",
            partial(_part_to_part, values, source, to),
        )
        for to, name in enumerate(names)
        for source, other in enumerate(names)
    ]


def _pair(first: str, second: str) -> Callable[[Run], Array]:
    return lambda run: np.stack(np.broadcast_arrays(run[first], run[second], run["t"])[:2], -1)


def _tt_minus_utc(run: Run) -> Array:
    day, fraction = clock_date(Cases.at(run["tt1"], run["tt2"]))
    return np.asarray(SECONDS_PER_DAY * ((run["tt1"] - day) + (run["tt2"] - fraction)))


def _in_orbit(direction: Callable[[Vector, Vector], Vector]) -> Callable[[Run], Vector]:
    def shape(run: Run) -> Vector:
        source = run.apply(motion)
        return UAS * direction(source["radius"], source["pole"])

    return shape


def _northwards(radius: Vector, pole: Vector) -> Vector:
    return cross(radius, unit(cross(pole, radius)))


def _from_the_sun(run: Run) -> Vector:
    return np.asarray(run["observer_position"] - run["sun_position"])


def _monthly(run: Run) -> Vector:
    return np.asarray(run["earth_position"] - run["position_of"]("earth-moon"))


def _deflection(mass: str, run: Run) -> Vector:
    passed = {name: at for name, at in run["masses_passed"].items() if mass in ("", name)}
    bent = run.but(masses_passed=passed)["deflected_direction"]
    return np.asarray(bent - run["astrometric_direction"])


def _aberration(run: Run) -> Vector:
    return np.asarray(run["proper_direction"] - run["deflected_direction"])


def _second_order(run: Run) -> Vector:
    backwards = run.but(observer_velocity=-run["observer_velocity"])
    return np.asarray((_aberration(run) + _aberration(backwards)) / 2)


def _about_gcrs(axis: Vector, run: Run) -> Vector:
    return UAS * rotate(run["npb_matrix"], axis)


def _precession(run: Run) -> Vector:
    """The matrix's rate of turning without nutation, times the time from J2000."""
    mean, step = run.but(dpsi=0.0, deps=0.0), 1e-3
    later = mean.but(precession_t=mean["precession_t"] * (1 + step))
    turn = compose(later["npb_matrix"], np.swapaxes(mean["npb_matrix"], -1, -2))
    twice = (turn - np.swapaxes(turn, -1, -2))[..., (2, 0, 1), (1, 2, 0)]
    return np.asarray(twice / (2 * step))


_of_a_theory = partial(Component, shift="target", of_a_theory=True)
_VELOCITY = "the velocity's {} in the aberration"

COMPONENTS = (
    Component("UT1", "ut1", "us", _fixed(_MICROSECOND), "date"),
    Component("TT − UTC, within UT1", "ut1", "", _tt_minus_utc),
    Component("the pole's xp", "polar-motion", "uas", _fixed([UAS, 0]), "date"),
    Component("the pole's yp", "polar-motion", "uas", _fixed([0, UAS]), "date"),
    *_parts("polar-motion", ("the pole's xp", "the pole's yp"), _pair("xp", "yp")),
    _of_a_theory(
        "the longitude along its orbit",
        unit="uas",
        shape=_in_orbit(lambda radius, pole: cross(pole, radius)),
    ),
    _of_a_theory("the latitude across its orbit", unit="uas", shape=_in_orbit(_northwards)),
    _of_a_theory("the radius vector", unit="ppm", shape=lambda r: 1e-6 * r.apply(motion)["radius"]),
    Component(
        "the ecliptic longitude",
        "target",
        "uas",
        _in_orbit(lambda radius, _: cross(_ECLIPTIC_POLE, radius)),
    ),
    Component(
        "the ecliptic latitude",
        "target",
        "uas",
        _in_orbit(lambda radius, _: _northwards(radius, _ECLIPTIC_POLE)),
    ),
    *_on_axes("the position's {}", "target", "km", _KM),
    Component("the time at which the ephemeris is read", "tdb", "us", _fixed(_MICROSECOND), "date"),
    Component("the date", "date", "us", _fixed(_MICROSECOND), "date"),
    Component("TDB − TT", "tdb", "", _step("tdb_minus_tt")),
    Component("TT − UTC, within the date", "date", "", _tt_minus_utc),
    Component("the rotation about the ecliptic pole", "nutation", "uas", _fixed([UAS, 0]), "date"),
    Component("the obliquity", "nutation", "uas", _fixed([0, UAS]), "date"),
    Component("the mean obliquity", "obliquity", "uas", _fixed(UAS), "date"),
    *_parts("nutation", ("Δψ", "Δε"), _pair("dpsi", "deps")),
    Component("the rotation about the pole", "rotation", "uas", _fixed([0, 0, UAS]), "date"),
    Component("the rotation about the axis at 6ʰ", "rotation", "uas", _fixed([0, UAS, 0])),
    *(
        Component(
            f"the rotation about the GCRS {x} axis", "rotation", "uas", partial(_about_gcrs, a)
        )
        for x, a in _AXES.items()
    ),
    Component("the precession", "rotation", "", _precession),
    Component("the CIO locator s", "locator", "uas", _fixed(UAS), "date"),
    Component("the aberration", "aberration", "", _aberration, "case"),
    Component("the velocity in the aberration", "velocity", "", _step("observer_velocity")),
    Component("the aberration's second-order part", "aberration", "", _second_order),
    *_on_axes(_VELOCITY, "velocity", "km/s", _KM_PER_S),
    Component(
        "the aberration's velocity away from the Sun",
        "velocity",
        "km/s",
        lambda run: _KM_PER_S * unit(_from_the_sun(run)),
    ),
    Component(
        "the Sun's velocity, within the velocity in the aberration",
        "velocity",
        "",
        lambda run: run["velocity_of"]("sun"),
    ),
    *_parts("velocity", tuple(f"the velocity's {x}" for x in _AXES), _step("observer_velocity")),
    Component("the light time", "light-time", "", _step("light_time"), "case"),
    Component("the light time", "light-time", "us", _fixed(_MICROSECOND / SECONDS_PER_DAY), "date"),
    Component("the Shapiro delay", "light-time", "", _step("shapiro_delay")),
    Component("the deflection", "deflection", "", partial(_deflection, "")),
    *(
        Component(f"the deflection by {name}", "deflection", "", partial(_deflection, mass), "case")
        for mass, name in {"sun": "the Sun", "jupiter": "Jupiter", "saturn": "Saturn"}.items()
    ),
    *_on_axes("the observer's {}", "observer", "km", _KM),
    Component(
        "the observer's distance from the Sun",
        "observer",
        "km",
        lambda run: _KM * unit(_from_the_sun(run)),
        is_heliocentric=True,
    ),
    Component(
        "the observer's longitude about the Sun",
        "observer",
        "uas",
        lambda run: UAS * cross(_ECLIPTIC_POLE, _from_the_sun(run)),
        is_heliocentric=True,
    ),
    Component("the Earth's offset from the Earth-Moon barycentre", "observer", "", _monthly),
    Component(
        "the Sun's position, within the observer's position", "observer", "", _step("sun_position")
    ),
)
