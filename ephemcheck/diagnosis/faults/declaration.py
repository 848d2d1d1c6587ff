"""A fault is a function of the stage that it stands in for, the steps, and its own parameters."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from reference_impl.graph import Compute, Run, Steps

Wrapper: TypeAlias = Callable[..., Steps]


class Fault(NamedTuple):
    name: str
    stage: str
    function: Wrapper
    excludes: str
    reads_a_body: bool


FAULTS: list[Fault] = []


def fault(
    *stages: str, name: str = "", excludes: str = "", reads_a_body: bool = False
) -> Callable[[Wrapper], Wrapper]:
    """Declare a fault, under its function's name unless it is part of one with another `name`.

    `excludes` names a change that cannot be made together with it. If it `reads_a_body`, its
    parameter is that body, which not every ephemeris has.
    """

    def declare(function: Wrapper) -> Wrapper:
        called = name or function.__name__
        FAULTS.extend(Fault(called, stage, function, excludes, reads_a_body) for stage in stages)
        return function

    return declare


@lru_cache(maxsize=4096)
def remembered(stage: Compute) -> Compute:
    """For a fault that calls its stage on the steps as they are: the run may have that outcome."""
    return lambda steps: steps.apply(stage) if isinstance(steps, Run) else stage(steps)


@lru_cache(maxsize=4096)
def wrapped(stage: Compute, function: Wrapper, parameter: Hashable = True) -> Compute:
    """The same wrapping is the same object, so that a run knows what it has already computed.

    True stands for no parameter, and a set of pairs for several by name.
    """
    if isinstance(parameter, frozenset):
        return lambda steps: function(stage, steps, **dict(parameter))
    parameters = () if parameter is True else (parameter,)
    return lambda steps: function(stage, steps, *parameters)
