"""Both reductions of a body's cases, the reference's and the oracle's, each made once in a run."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ephemcheck.cases.dates import FULL_SPAN, body_cases, span_end_cases
from ephemcheck.checks.check import Compute, Context, Source
from ephemcheck.core.cases import Cases
from ephemcheck.core.oracle_ephemeris import oracle_ephemeris
from ephemcheck.oracle import chain
from reference_impl import BODIES, MODELS, Model, load_ephemeris
from reference_impl.errors import InputError
from reference_impl.graph import Run, Steps
from reference_impl.pipeline import pipeline
from reference_impl.vectors import Array

OfBody: TypeAlias = Callable[[Context, str, Cases], Array]

_REMEMBERED = 100  # outcomes of stages: enough for those that the bodies share
# What each step of Kim et al. is given by the oracle. The reference computes the rest.
_FED = {
    "ephemeris": "tdb1 tdb2",
    "light_time": "tdb1 tdb2 earth_position",
    "deflection": "tdb1 tdb2 earth_position light_time retarded_position astrometric_direction",
    "aberration": "tdb1 tdb2 earth_position earth_velocity sun_position deflected_direction",
    "coordinates": "npb_matrix proper_direction true_obliquity",
}


def require_oracle(context: Context) -> None:
    """Refuse, before any work, a model or an ephemeris that the oracle cannot follow."""
    if context.model not in chain.RECIPES:
        known = ", ".join(chain.RECIPES)
        raise InputError(f"ERFA has no counterpart of {context.model}; choose from {known}.")
    oracle_ephemeris(context.ephemeris)


def cases_of(body: str) -> Source:
    """Seeded dates over 1600-2200, the body's hard cases, and both ends of the ephemeris."""

    def make(context: Context) -> Cases:
        if context.at:
            return Cases.at(*context.at)
        ephemeris = load_ephemeris(context.ephemeris)
        cases = body_cases(body, ephemeris, FULL_SPAN, context.count, context.seed)
        return Cases.join([cases[cases.kinds != "span-end"], span_end_cases(body, ephemeris)])

    return lambda context: context.once(("cases", body), lambda: make(context))


def every_body(context: Context) -> Cases:
    """All ten bodies' cases. The input `body` is an index into `BODIES`."""

    def join() -> Cases:
        parts = enumerate(cases_of(body)(context) for body in BODIES)
        return Cases.join([replace(c, inputs={"body": np.full(len(c), i)}) for i, c in parts])

    return context.once("every body", join)


def body_by_body(compute: OfBody) -> Compute:
    """Spread a function of one body over the cases of `every_body`."""

    def spread(context: Context, cases: Cases) -> Array:
        index = cases.inputs["body"]
        parts = [compute(context, BODIES[i], cases[index == i]) for i in np.unique(index)]
        joined: Array = np.concatenate(parts)[np.argsort(np.argsort(index, kind="stable"))]
        return joined

    return spread


def shared_and_own(cases: Cases) -> Iterator[Cases]:
    return filter(len, (cases[: cases.shared], cases[cases.shared :]))


def shared_pipeline(context: Context, remember: int) -> Run:
    """One for all sources, so that what depends on the date alone is computed once."""
    return context.once(
        ("pipeline", remember),
        lambda: pipeline(remember, model=Model(), ephemeris=load_ephemeris(context.ephemeris)),
    )


def ours(context: Context, body: str, cases: Cases, model: str | None = None) -> Steps:
    """The place alone: `our_stage` has the steps to it."""
    model = model or context.model

    def reduce() -> Steps:
        steps = shared_pipeline(context, _REMEMBERED).but(body=body, model=MODELS[model])
        parts = [steps.but(tt1=part.tt1, tt2=part.tt2) for part in shared_and_own(cases)]
        names = "ra", "dec", "hidden", "elongation"
        return {name: np.concatenate([part[name] for part in parts]) for name in names}

    key = "reference", body, model, cases.tt1.tobytes(), cases.tt2.tobytes()
    return context.once(key, reduce)


def theirs(context: Context, body: str, cases: Cases, model: str | None = None) -> Steps:
    model = model or context.model

    def reduce() -> Steps:
        if context.at:
            ours(context, body, cases, model)  # it refuses, in plain words, a date out of range
        recipe = chain.RECIPES[model]
        steps = chain.apparent_place(oracle_ephemeris(context.ephemeris), body, *cases.tt, recipe)
        return {**steps, **chain.ecliptic(steps["apparent_direction"], *cases.tt)}

    return context.once(("oracle", body, model, cases.tt1.tobytes(), cases.tt2.tobytes()), reduce)


def our_stage(context: Context, body: str, cases: Cases, stage: str) -> Steps:
    """One stage of the reference, fed what the oracle made before it."""

    def start() -> Steps:
        fed = {name: theirs(context, body, cases)[name] for name in _FED[stage].split()}
        model, ephemeris = MODELS[context.model], load_ephemeris(context.ephemeris)
        return pipeline(body=body, model=model, ephemeris=ephemeris, **fed)

    return context.once(("stage", stage, body, cases.tt1.tobytes(), cases.tt2.tobytes()), start)
