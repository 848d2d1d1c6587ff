"""The events within windows of time, as zeros of the pipeline's own steps.

`roots` finds every zero of a function whose curvature is bounded. The bounds are here.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from reference_impl.events.roots import (
    Function,
    Roots,
    Stretches,
    grid,
    isolate,
    solve,
    solve_together,
    zeros,
)
from reference_impl.events.stages import ARCMIN
from reference_impl.graph import Run, Steps
from reference_impl.limits import checked
from reference_impl.time.dates import split
from reference_impl.units import SECONDS_PER_DAY, TURN
from reference_impl.vectors import Array

Sky: TypeAlias = Callable[[Array, Array], Steps]
"""`altitude`, `event_altitude` and `hour_angle` for some cases, each some days into its window."""

SITE = ("longitude", "latitude", "height", "delta_t")
PHASES = ("new", "first_quarter", "full", "last_quarter")
SEASONS = ("march", "june", "september", "december")
GRAZING = ARCMIN
"""An altitude that turns so near to the horizon may or may not cross it, by convention alone."""

_STEP = 1 / 6  # days between the first samples. Any step finds the same events.
_TURNING = 1e-5  # days: how closely a turn of the altitude is located
_AT_A_TIME = 8192
# In radians a day, squared. Each is the square of the angle's greatest rate, plus its greatest
# acceleration, and some more: a planet's hour angle grows by under 6.4 rad a day; twice the Moon's
# elongation by 0.51; and twice the Sun's longitude by 0.036.
HOUR_ANGLE_CURVATURE, PHASE_CURVATURE, SEASON_CURVATURE = 48.0, 0.4, 0.002


def altitude_curvature(body: str, latitude: Array) -> Array:
    """A bound on the second derivative of sin(altitude), with time in days.

    That sine is n·u, for the zenith n and the body's direction u, on axes that do not turn. Its
    second derivative is n″·u + 2n′·u′ + n·u″. At ω = 6.30 rad a day, |n′| = ω cos φ and
    |n″| = ω² cos φ. For the Moon at its nearest, seen from the moving site, |u′| < 0.39 and
    |u″| < 0.73 cos φ + 0.54. The sum is under 45.4 cos φ + 0.54, and the changing semidiameter adds
    0.01. Any other body has |u′| < 0.05 and |u″| < 0.02.

    Behind the Sun's disc the deflection has a corner, so there this holds only to its 3.5″.
    """
    bound: Array = 48 * np.cos(latitude) + (1.0 if body == "moon" else 0.1)
    return bound


def clearance(steps: Steps) -> Array:
    """Positive while the body is up. Unlike the altitude, its sine is smooth at the zenith."""
    above: Array = np.sin(steps["altitude"]) - np.sin(steps["event_altitude"])
    return above


def _in_parts(
    compute: Callable[[Array, Array], Steps], names: Sequence[str], case: Array, t: Array
) -> Steps:
    parts = []
    for start in range(0, max(len(t), 1), _AT_A_TIME):
        steps = compute(case[start : start + _AT_A_TIME], t[start : start + _AT_A_TIME])
        parts.append([steps[name] for name in names])
    return dict(zip(names, np.concatenate(parts, axis=1), strict=True))


def _instants(windows: Steps, case: Array, t: Array) -> dict[str, Array]:
    tt1, tt2 = split(windows["tt1"][case], windows["tt2"][case] + t)
    return {"tt1": tt1, "tt2": tt2}


def from_the_sites(windows: Steps, case: Array, t: Array) -> dict[str, Array]:
    """The inputs of a place from a site, some days into some windows. There is no polar motion."""
    site = {name: windows[name][case] for name in SITE}
    when = _instants(windows, case, t)
    ut1_1, ut1_2 = split(when["tt1"], when["tt2"] - site.pop("delta_t") / SECONDS_PER_DAY)
    return {**when, **site, "ut1_1": ut1_1, "ut1_2": ut1_2, "xp": 0 * t, "yp": 0 * t}


def sky_of(steps: Run, names: Sequence[str] = ("altitude", "event_altitude", "hour_angle")) -> Sky:
    """For a run from a site, whose inputs are `body`, `SITE` and the start of each window."""

    def compute(case: Array, t: Array) -> Steps:
        return steps.but(**from_the_sites(steps, case, t))

    return lambda case, t: _in_parts(compute, names, case, t)


def check_windows(steps: Steps, names: Sequence[str] = ()) -> None:
    """Refuse an impossible input, or a window that ends outside the ephemeris, before any work."""
    checked({name: steps[name] for name in (*names, "days")})
    steps["ephemeris"].within_span(steps["tt1"], steps["tt2"] + steps["days"])


class Bands(NamedTuple):
    """Stretches of time in which a body grazes the horizon."""

    case: Array
    start: Array
    end: Array


class Passages(NamedTuple):
    rise: Roots
    set: Roots
    transit: Roots
    grazing: Bands


def _bands(f: Function, near: Stretches, turns: Stretches, first: Array, last: Array) -> Bands:
    """From each turn to where the altitude leaves the band, either way.

    A search that starts or ends within the band may have a turn beyond, and so counts as one.
    """
    case, t = [turns.case[np.abs(turns.at_start) <= GRAZING]], []
    t.append(turns.start[np.abs(turns.at_start) <= GRAZING])
    for ends, times, values in ((first, near.start, near.at_start), (last, near.end, near.at_end)):
        is_within = (times == ends[near.case]) & (np.abs(values) <= GRAZING)
        case.append(near.case[is_within])
        t.append(times[is_within])
    cases, turned = np.concatenate(case), np.concatenate(t)
    near = near.where(np.isin(near.case, cases))
    sides = [solve(f, near, level) for level in (-GRAZING, GRAZING)]
    found = []
    for number in np.unique(cases):
        edges = np.sort(np.concatenate([side.t[side.case == number] for side in sides]))
        ends = np.concatenate([first[[number]], edges, last[[number]]])
        for i in np.unique(np.searchsorted(edges, turned[cases == number])):
            found.append((number, ends[i], ends[i + 1]))
    numbers, starts, ends = np.reshape(found, (-1, 3)).T
    return Bands(numbers.astype(int), starts, ends)


def passages(sky: Sky, body: str, latitude: Array, first: Array, last: Array) -> Passages:
    """Every rising, setting and upper transit from `first` to `last`, in days, for each case."""

    def both(case: Array, t: Array) -> tuple[Array, Array]:
        steps = sky(case, t)
        return clearance(steps), np.sin(steps["hour_angle"])

    def height(case: Array, t: Array) -> Array:
        return both(case, t)[0]

    def west(case: Array, t: Array) -> Array:
        return both(case, t)[1]

    case, t = grid(first, last, _STEP)
    curvature = altitude_curvature(body, latitude)
    heights, wests = (Stretches.between(case, t, values) for values in both(case, t))
    monotonic, turns = isolate(height, heights, curvature, GRAZING, _TURNING)
    near = Stretches.join(monotonic, turns)
    heights = Stretches.join(*isolate(height, near, curvature))
    wests = Stretches.join(*isolate(west, wests, np.full(len(first), HOUR_ANGLE_CURVATURE)))
    # The hour angle only grows, so its sine passes upwards at the upper transit alone.
    crossings, transits = solve_together(both, [heights, wests.where(wests.at_start < 0)])
    return Passages(
        rise=crossings.where(crossings.slope > 0),
        set=crossings.where(crossings.slope < 0),
        transit=transits,
        grazing=_bands(height, near, turns, first, last),
    )


def longitude_of(steps: Run, body: str) -> Function:
    """Apparent and geocentric, on the true ecliptic and equinox of date."""

    def compute(case: Array, t: Array) -> Steps:
        return steps.but(body=body, **_instants(steps, case, t))

    return lambda case, t: _in_parts(compute, ["ecliptic_longitude"], case, t)["ecliptic_longitude"]


def _quarters(angle: Function, curvature: float, first: Array, last: Array) -> list[Roots]:
    """When a growing angle is 0°, 90°, 180° and 270°: the zeros of the sine of twice the angle."""

    def sine(case: Array, t: Array) -> Array:
        return np.asarray(np.sin(2 * angle(case, t)))

    case, t = grid(first, last, 1 / np.sqrt(curvature))
    stretches = Stretches.between(case, t, sine(case, t))
    found = zeros(sine, stretches, np.full(len(first), curvature))
    quarter = np.round(4 * angle(found.case, found.t) / TURN) % 4
    return [found.where(quarter == number) for number in range(4)]


def phases(steps: Run, first: Array, last: Array) -> dict[str, Roots]:
    """The quarters of the Moon's longitude less the Sun's."""
    moon, sun = longitude_of(steps, "moon"), longitude_of(steps, "sun")
    found = _quarters(lambda case, t: moon(case, t) - sun(case, t), PHASE_CURVATURE, first, last)
    return dict(zip(PHASES, found, strict=True))


def seasons(steps: Run, first: Array, last: Array) -> dict[str, Roots]:
    """The quarters of the Sun's longitude."""
    found = _quarters(longitude_of(steps, "sun"), SEASON_CURVATURE, first, last)
    return dict(zip(SEASONS, found, strict=True))
