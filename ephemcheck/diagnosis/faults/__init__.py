"""How a cause changes the reference. No physics is repeated here: a fault calls the real stage.

A change is a name and a value. The name is that of a fault, and the value its parameter; or that of
a choice of the `Model`; or that of an input or a step, which is then given outright.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

from ephemcheck.diagnosis.faults import (  # noqa: F401
    equator,
    frames,
    light,
    plain,
    refraction,
    rotation,
    site,
    star,
    time,
    utc,
)
from ephemcheck.diagnosis.faults.declaration import FAULTS, Wrapper, remembered, wrapped
from reference_impl import Model
from reference_impl.graph import Compute

Changes: TypeAlias = frozenset[tuple[str, Hashable]]

_USUAL_FORM = {"iau2006": "fukushima-williams", "iau1976": "three-angle"}
_FAULT_NAMES = {fault.name for fault in FAULTS}
_SAME_PART = {fault.name: fault.excludes for fault in FAULTS if fault.excludes}
_READ_A_BODY = {fault.name for fault in FAULTS if fault.reads_a_body}
_AROUND = "around."


def replacing(wrappers: Mapping[str, Wrapper]) -> dict[str, Any]:
    """Changes that put a function of the stage and the steps around each of these stages."""
    return {_AROUND + stage: wrapper for stage, wrapper in wrappers.items()}


def parts_changed(changes: Mapping[str, Any]) -> frozenset[str]:
    """Two causes that change the same part cannot both hold. Several can drop the adjustment."""
    return frozenset(_SAME_PART.get(name, name) for name in changes) - {"nutation_adjustment"}


def bodies_read(changes: Mapping[str, Any]) -> list[str]:
    return [changes[name] for name in changes.keys() & _READ_A_BODY]


def combined(several: Iterable[Mapping[str, Any]]) -> Changes:
    """The later of two values holds; but the adjustment, once dropped, stays out."""
    changes: dict[str, Any] = {}
    for more in several:
        dropped = changes.get("nutation_adjustment") is False
        changes |= {**more, "nutation_adjustment": False} if dropped else more
    return frozenset(changes.items())


@lru_cache(maxsize=1024)
def _model(base: Model, changes: Changes) -> Model:
    """Another precession comes in a form that it has, and with the bias that suits that form."""
    choices: dict[str, Any] = dict(changes)
    if choices.keys() & {"precession", "precession_form"}:
        theory, form = choices.get("precession", base.precession), choices.get("precession_form")
        if form is None or theory not in ("iau2000", "iau2006"):
            form = _USUAL_FORM.get(theory, "four-rotation")
        bias = "none" if theory == "iau1976" else choices.get("frame_bias", "rotations")
        bias = "rotations" if form == "fukushima-williams" else bias
        choices |= {"precession_form": form, "frame_bias": bias}
    return replace(base, **choices)


@lru_cache(maxsize=64)
def changed_inputs(model: Model, changes: Changes) -> dict[str, Any]:
    choices = frozenset(change for change in changes if change[0] in vars(model))
    inputs = {
        name: value
        for name, value in changes - choices
        if name not in _FAULT_NAMES and not name.startswith(_AROUND)
    }
    return {**inputs, "model": _model(model, choices)}


def changed_stages(stages: Mapping[str, Compute], changes: Changes) -> dict[str, Compute]:
    """Faults of one stage wrap it in the order of their declaration."""
    changed, parameters = dict(stages), dict(changes)
    for fault in FAULTS:
        if fault.name in parameters:
            stage = changed[fault.stage]
            if _AROUND + fault.stage not in parameters:  # which may vary a constant meanwhile
                stage = remembered(stage)
            changed[fault.stage] = wrapped(stage, fault.function, parameters[fault.name])
    for name, stage in changed.items():
        if _AROUND + name in parameters:
            changed[name] = wrapped(stage, parameters[_AROUND + name])
    return changed
