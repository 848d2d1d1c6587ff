"""The dates and other inputs on which something is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reference_impl.time.dates import Date, split
from reference_impl.vectors import Array

SEARCHED = "searched"
PURPOSES = {
    "random": "Whatever goes wrong at any date.",
    "solar-conjunction": "Missing or capped deflection; a source at infinity; no Shapiro delay.",
    "solar-limb": "Deflection at its largest; the Sun taken at the wrong time.",
    "behind-a-disc": "NaN or a crash where the formulas are singular. Any finite answer will do.",
    "transit": "A body in front of the Sun, deflected or hidden as if it were behind.",
    "jupiter-pass": "Deflection by the Sun alone; Jupiter taken at the time of observation.",
    "saturn-pass": "Deflection by the Sun alone; Saturn taken at the time of observation.",
    "sun-moving-radially": "The Sun's light bent round the Sun, which is singular at these dates.",
    "lunar-perigee": "Any error in time or light time, when the Moon moves fastest.",
    "ra-through-0h": "A right ascension that does not wrap, or a comparison that does not.",
    "dec-through-0": "The lost sign of a declination between -1° and 0°.",
    "leap-second": "A detour through UTC that drops or repeats a second.",
    "second-60": "A reading within a leap second that is refused, repeated or carried over.",
    "end-of-minute": "Seconds that are rounded up to 60, with no carry into the minute.",
    "record-join": "The wrong Chebyshev record, for the instant or for the retarded time.",
    "span-end": "An index that runs off either end of the ephemeris, or wraps round.",
    SEARCHED: "A narrow fault between the other cases, climbed to from the errors beside it.",
    "two-part-date": "A Julian date held in one double, which these dates do not fit.",
    "equinox": "The Sun's longitude or right ascension, subtracted or interpolated across a wrap.",
    "solstice": "A tangent of the Sun's longitude that is infinite, or an arcsine at its limit.",
    "ra-through-12h": "The cut of atan2, where a right ascension jumps from +180° to -180°.",
    "longitude-through-0": "Ecliptic longitudes subtracted or interpolated across 360°.",
    "longitude-through-180": "The cut of atan2 in ecliptic longitude, or a sign taken from a sine.",
    "quadrant-edge": "atan in place of atan2, or a division by a cosine, at 90° and 270°.",
    "latitude-through-0": "The lost sign of a small ecliptic latitude, or a division by it.",
    "station": "A division by the rate in longitude, or a direction of motion taken from its sign.",
    "opposition": "An elongation that wraps at 180°, or an arccosine of just over 1.",
    "conjunction-in-longitude": "An inner planet's elongation, whose sign changes here.",
    "rotation-through-0": "Sidereal time or the rotation angle, corrected across 0h or 12h.",
    "nutation-through-0": "The lost sign of a small nutation, or a zero taken for no value.",
    "year-end": "A day of the year, or a fraction of one, that runs over; day 366.",
    "century-end": "A year in two digits; a table or a polynomial that changes with the century.",
    "leap-day": "February 29 lost, or given to 1900 or 2100.",
    "midnight-and-noon": "A time that rounds to 24:00:00; a Julian day begun at the wrong hour.",
    "j2000": "A time argument of zero, divided by or taken for none; a negative one cut towards 0.",
    "two-part-ut1": "UT1 held in one double, which turns the Earth by up to 0.3 mas.",
    "pole": "A division by the cosine of the latitude; north, which the longitude must fix.",
    "date-line": "A longitude that does not wrap, or that loses its sign between -1° and 0°.",
    "high-mountain": "A height that is ignored, in the wrong unit, or refused below sea level.",
    "zenith": "An arc sine that loses half its digits, or a tangent that is 0/0, straight up.",
    "nadir": "The Earth's deflection, which is singular straight down.",
    "low-altitude": "A series in tan z taken too far; true and apparent altitude swapped.",
    "no-air": "A division by the pressure, or a pressure of zero taken for the default.",
    "extreme-weather": "Temperature, humidity or wavelength ignored, or held within limits.",
    "celestial-pole": "A proper motion in right ascension that is divided by cos δ.",
    "no-parallax": "A division by the parallax, or a distance made up in its place.",
    "fast-star": "Barnard's Star: no radial velocity, no Roemer delay, or the Doppler factor.",
    "two-in-a-day": "One event of a kind for each calendar day, where there are two.",
    "none-in-a-day": "The next day's event, given for a day that has none.",
    "polar-day-or-night": "An event invented for a body that stays up, or stays down.",
    "polar-season-edge": "The first or last event of a season, ruled out by one declination a day.",
    "brief-appearance": "A rising and a setting that fall between two samples.",
    "near-midnight": "An event put on the wrong day, or lost between two days.",
    "grazing": "A crash, or a search that never ends, where a body only touches the horizon.",
    "beside-an-event": "The nearest event taken for the next.",
    "real-star": "Nothing in particular: a star that can be looked up elsewhere.",
}

LEFT_BLANK = "left-blank"
"""The kind of a table's row that has no answer, because the table says that its body is hidden."""


DATE = ("tt1", "tt2")


@dataclass(frozen=True, eq=False)
class Cases:
    """Arrays whose first axis counts the cases."""

    kinds: Array
    """Why each case is there: "random", or a kind of hard case."""
    inputs: Mapping[str, Array] = field(default_factory=dict)
    """What a quantity needs beside the date, such as `ut1_1` or `xp`."""
    dates: Date | None = None
    """TT, split into midnight and fraction. Not every quantity has one."""

    @classmethod
    def at(cls, tt1: ArrayLike, tt2: ArrayLike = 0.0, kind: ArrayLike = "given") -> "Cases":
        day, fraction = map(np.atleast_1d, split(tt1, tt2))
        return cls(np.broadcast_to(np.asarray(kind, dtype=str), day.shape), {}, (day, fraction))

    @classmethod
    def of(cls, columns: Mapping[str, Array], kind: ArrayLike = "given") -> "Cases":
        """The inverse of `columns`."""
        inputs = {name: values for name, values in columns.items() if name not in DATE}
        kinds = np.broadcast_to(np.asarray(kind, dtype=str), len(next(iter(columns.values()))))
        return cls(kinds, inputs, (columns["tt1"], columns["tt2"]) if "tt1" in columns else None)

    @classmethod
    def join(cls, parts: Sequence["Cases"]) -> "Cases":
        columns = [part.columns for part in parts]
        if any(other.keys() != columns[0].keys() for other in columns):
            raise ValueError("cases with different inputs cannot be joined")
        joined = {name: np.concatenate([other[name] for other in columns]) for name in columns[0]}
        return cls.of(joined, np.concatenate([part.kinds for part in parts]))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: slice | Array) -> "Cases":
        inputs = {key: value[which] for key, value in self.inputs.items()}
        dates = self.dates and (self.dates[0][which], self.dates[1][which])
        return Cases(self.kinds[which], inputs, dates)

    @property
    def columns(self) -> dict[str, Array]:
        """The date and the other inputs, by their names in a request."""
        return {**dict(zip(DATE, self.dates or (), strict=False)), **self.inputs}

    @property
    def shared(self) -> int:
        """How many random cases lead. Every body has those alike, so work on them can be reused."""
        return int(np.argmin(np.append(self.kinds == "random", False)))

    @property
    def tt(self) -> Date:
        if self.dates is None:
            raise ValueError("these cases have no dates")
        return self.dates

    @property
    def tt1(self) -> Array:
        return self.tt[0]

    @property
    def tt2(self) -> Array:
        return self.tt[1]

    @property
    def jd(self) -> Array:
        """The dates in one double: for sorting and plotting, never for computing."""
        jd: Array = self.tt1 + self.tt2
        return jd

    @property
    def years(self) -> Array:
        years: Array = 2000 + (self.jd - 2_451_544.5) / 365.25
        return years
