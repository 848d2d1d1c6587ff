"""The few functions of time that a finding is described with, and the terms made of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from ephemcheck.diagnosis.findings.components import Component
from reference_impl.series import sine_and_cosine
from reference_impl.time.dates import Date, julian_date
from reference_impl.units import DAYS_PER_CENTURY, J2000, MJD_ZERO, SECONDS_PER_DAY
from reference_impl.vectors import Array

_SLOW_DEGREE, _UNIX = 10, float(julian_date(1970))


def days_of(date: Date) -> Array:
    return np.asarray((date[0] - J2000) + date[1])


def _in_a_float(kind: type, origin: float, per_day: float, date: Date) -> Array:
    whole, part = (date[0] - origin) * per_day, date[1] * per_day
    return np.asarray((((whole + part).astype(kind).astype(float) - whole) - part) / per_day)


def _to_a_step(cut: Callable[[Array], Array], seconds: float, date: Date) -> Array:
    step = seconds / SECONDS_PER_DAY
    return np.asarray(cut(date[1] / step) * step - date[1])


def _from_j2000(cut: Callable[[Array], Array], days: float, date: Date) -> Array:
    return np.asarray(cut(days_of(date) / days) * days - days_of(date))


def _to_its_start(unit: str, date: Date) -> Array:
    """Of the calendar's month or year."""
    days = days_of(date) + (J2000 - _UNIX)
    start = np.floor(days).astype("datetime64[D]").astype(f"datetime64[{unit}]")
    return np.asarray(start.astype("datetime64[D]").astype(float) - days)


_CUTS: dict[str, Callable[[Array], Array]] = {"rounded to": np.round, "cut down to": np.floor}
_COUNTS = {
    "a Julian date": (0.0, 1.0),
    "a modified Julian date": (MJD_ZERO, 1.0),
    "days from J2000": (J2000, 1.0),
    "seconds from J2000": (J2000, SECONDS_PER_DAY),
    "seconds from 1970": (_UNIX, SECONDS_PER_DAY),
}
_STEPS = {"ms": 1e-3, "second": 1.0, "minute": 60.0, "hour": 3600.0, "day": SECONDS_PER_DAY}
_STEPS |= {f"1e−{digits} day": SECONDS_PER_DAY / 10**digits for digits in range(3, 9)}

ROUNDINGS: dict[str, Callable[[Date], Array]] = {
    **{
        f"held as {name} in a {bits}-bit float": partial(_in_a_float, kind, *count)
        for bits, kind in ((64, np.float64), (32, np.float32))
        for name, count in _COUNTS.items()
    },
    "held as centuries from J2000 in a 32-bit float": partial(
        _in_a_float, np.float32, J2000, 1 / DAYS_PER_CENTURY
    ),
    **{
        f"{how} the {name}": partial(_to_a_step, cut, seconds)
        for how, cut in _CUTS.items()
        for name, seconds in _STEPS.items()
    },
    "cut down to the Julian day": partial(_from_j2000, np.floor, 1.0),
    "cut down to the month": partial(_to_its_start, "M"),
    "cut down to the year": partial(_to_its_start, "Y"),
    **{f"{how} the Julian year": partial(_from_j2000, cut, 365.25) for how, cut in _CUTS.items()},
}
"""What each adds to a date, in days."""


class Curve(NamedTuple):
    kind: Literal["power", "sinusoid", "step", "rounding", "slow"]
    power: int = 0
    """Of centuries from J2000. It multiplies a sinusoid too."""
    frequency: float = 0.0
    """In radians a day."""
    day: float = 0.0
    """From J2000: when a step is taken, a sinusoid's phase is nought, or a span has its middle."""
    rounding: str = ""
    half_span: float = 0.0
    """A slow change is a polynomial over the span, with no mean and no drift."""

    def columns(self, date: Date) -> Array:
        """One column; for a sinusoid a sine and a cosine; for a slow change, several."""
        days = days_of(date)
        if self.kind == "slow":
            return legvander((days - self.day) / self.half_span, _SLOW_DEGREE)[:, 2:]
        parts: Any
        if self.kind == "sinusoid":
            parts = sine_and_cosine(self.frequency * (days - self.day))
        elif self.kind == "step":
            parts = [1.0 * (days >= self.day)]
        elif self.kind == "rounding":
            parts = [ROUNDINGS[self.rounding](date) * SECONDS_PER_DAY * 1e6]
        else:
            parts = [np.ones_like(days)]
        if self.power:
            return np.asarray(parts * (days / DAYS_PER_CENTURY) ** self.power).T
        return np.array(parts).T

    @property
    def price(self) -> float:
        """The χ² that it must be worth: more, the more of its kind there were to choose from."""
        return {"power": 14.0 + 2 * self.power, "sinusoid": 36.0 + 4 * self.power}.get(
            self.kind, 26
        )


CONSTANT = Curve("power")


class Fitted(NamedTuple):
    """A component that follows a curve, for some bodies. An empty name stands for no body."""

    component: Component
    bodies: frozenset[str]
    curve: Curve
    values: tuple[float, ...]

    def at(self, date: Date) -> Array:
        return np.asarray(self.curve.columns(date) @ np.array(self.values))


def date_for(component: Component, columns: Any) -> Date:
    """UT1 is rounded as UT1, and everything else goes by TT."""
    names = ("ut1_1", "ut1_2") if component.shift == "ut1" else ("tt1", "tt2")
    return columns[names[0]], columns[names[1]]
