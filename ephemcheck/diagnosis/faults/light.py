"""Faults on the way from the source to the printed place."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ephemcheck.diagnosis.faults.declaration import fault
from reference_impl import constants
from reference_impl.apparent.light_time import Emission, shapiro_path
from reference_impl.graph import Compute, Steps, given
from reference_impl.vectors import Array, Vector, dot, length, unit

_NO_LIMITER, _ASTROPY_LIMITER = 1e-30, 1e-6


@fault("observer", reads_a_body=True)
def observer_at(stage: Compute, steps: Steps, body: str) -> Steps:
    made = stage(steps)
    to_site = made["observer_position"] - steps["earth_position"]
    return {**made, "observer_position": steps["position_of"](body) + to_site}


@fault("observer", reads_a_body=True)
def observer_moves_with(stage: Compute, steps: Steps, body: str) -> Steps:
    return {**stage(steps), "observer_velocity": steps["velocity_of"](body)}


@fault("distance")
def distance_along_ray(_: Compute, steps: Steps) -> Steps:
    return {"distance": steps["light_time_distance"]}


@fault("light_time")
def heliocentric(stage: Compute, steps: Steps) -> Steps:
    barycentric, sun = steps["position_of"], steps["sun_position"]

    def position_of(body: Any, before: Array) -> Any:
        if isinstance(body, str) and body == "sun":
            return sun
        return barycentric(body, before) - barycentric("sun", before) + sun

    return stage(given(steps, position_of=position_of))


def _after_passes(emissions: Sequence[Emission], passes: Array) -> Emission:
    """For each date, what stands after its own number of passes."""
    rows = np.arange(len(passes))
    return Emission(*(np.array(values)[passes, rows] for values in zip(*emissions, strict=True)))


@fault("ray")
def iteration(stage: Compute, steps: Steps, form: str) -> Steps:
    emissions, body, source = steps["emissions"], steps["body"], steps["body_position"]
    used = emissions[0]
    if form == "one-pass-for-the-moon":
        used = _after_passes(emissions, np.full(len(source), body != "moon", dtype=int))
    elif form == "one-pass-with-delay":
        observer, sun = steps["observer_position"], steps["sun_position"]
        path = shapiro_path(length(observer - sun), length(source - observer), length(source - sun))
        delay = (steps["model"].shapiro_delay & (body != "sun")) * path / steps["light_speed"]
        days = used.light_time + delay
        used = Emission(days, delay, steps["position_of"](body, days))
    elif form != "one-pass":
        used = Emission(used.light_time * (form == "none-for-the-body"), used.delay, source)
    return stage(given(steps, emissions=[used]))


@fault("ray", excludes="iteration")
def light_time_tolerance(stage: Compute, steps: Steps, days: float) -> Steps:
    times = np.array([emission.light_time for emission in steps["emissions"]])
    settled = np.abs(np.diff(times, axis=0, append=times[-1:])) < days
    return stage(given(steps, emissions=[_after_passes(steps["emissions"], settled.argmax(0))]))


@fault("closest_approach")
def deflectors_at_instant(_: Compute, steps: Steps) -> Steps:
    return {"masses_passed": steps["masses"]}


def _limited(p: Vector, to_observer: Vector, q: Vector, deflector: str, limiter: Any) -> Vector:
    """Eq. 5 as ERFA has it: with q given outright, and a floor under its divisor."""
    e, distance = unit(to_observer), length(to_observer)[..., np.newaxis]
    size = constants.SUN_SCHWARZSCHILD_RADIUS / constants.RECIPROCAL_MASS[deflector] / distance
    bent: Vector = p + size * np.cross(p, np.cross(e, q)) / np.maximum(dot(q, q + e), limiter)
    return bent


@fault("deflection_law")
def at_infinity(
    stage: Compute, steps: Steps, masses: str, limiter: float = _NO_LIMITER, shrinks: bool = False
) -> Steps:
    """The limiter is the Sun's. It `shrinks` with the square of its distance, beyond 1 au."""
    usual = stage(steps)["deflect"]

    def deflect(p: Vector, to_observer: Vector, to_source: Vector, name: str) -> Any:
        if name not in masses.split():
            return usual(p, to_observer, to_source, name)
        floor = limiter if name == "sun" else _NO_LIMITER
        divisor = np.maximum(dot(to_observer, to_observer), 1) if shrinks else 1
        return _limited(p, to_observer, p, name, floor / divisor)

    return {"deflect": deflect}


@fault("deflection")
def self_deflection(
    stage: Compute, steps: Steps, limiter: float = _ASTROPY_LIMITER, as_star: bool = False
) -> Steps:
    p, sun = steps["astrometric_direction"], steps["sun_position"]
    to_source: Vector = p if as_star else steps["retarded_position"] - sun
    q = unit(np.where(length(to_source)[:, np.newaxis] > 0, to_source, p))
    bent = _limited(p, steps["observer_position"] - sun, q, "sun", limiter)
    acts = np.asarray(steps["body"] == "sun") & ("sun" in steps["model"].deflectors)
    return stage(given(steps, astrometric_direction=np.where(acts[..., np.newaxis], bent, p)))


@fault("aberration")
def aberration(stage: Compute, steps: Steps, form: str) -> Steps:
    if form == "twice":
        return stage(given(steps, deflected_direction=stage(steps)["proper_direction"]))
    p, v = steps["deflected_direction"], steps["observer_velocity"] / steps["light_speed"]
    if form == "first-order":
        across = v - dot(p, v) * p
        return {"proper_direction": np.sqrt(1 - dot(across, across)) * p + across}
    return {"proper_direction": unit(p + v) if form == "newtonian" else p}


@fault("aberration")
@fault("light_time", name="days_per_au_in_light_time")
def days_per_au(stage: Compute, steps: Steps, days: float) -> Steps:
    return stage(given(steps, light_speed=1 / days))


@fault("coordinates", "astrometric")
def lost_negative_zero(stage: Compute, steps: Steps) -> Steps:
    return {
        name: np.where(value > -np.radians(1), np.abs(value), value) if "dec" in name else value
        for name, value in stage(steps).items()
    }


@fault("coordinates", "astrometric")
def factors(stage: Compute, steps: Steps, **factor: float) -> Steps:
    """On `ra`, on `dec`, or on both."""
    return {
        name: value * factor.get(name.removeprefix("astrometric_"), 1.0)
        for name, value in stage(steps).items()
    }
