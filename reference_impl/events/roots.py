"""Every zero of a smooth function, however close two of them lie.

All that is asked of the function f is a bound M on its curvature, |f″| ≤ M. On a stretch of width
w, Taylor's theorem then gives two facts from the values at its ends alone:

1. f is within Mw²/8 of the chord. If both ends are further than that from zero, and on one side of
   it, the stretch is *clear*: it holds no zero.
2. f′ is within Mw/2 of the chord's slope. If the ends differ by more than Mw²/2, the stretch is
   *monotonic*: it holds one zero if their signs differ, and otherwise none.

A stretch that is neither is halved, and nothing is discarded for any other reason. So a pair of
zeros can be lost only within a stretch of the shortest width, 0.6 ms. Between such a pair, f is
within Mw²/8 of zero, which for an altitude is 3e-16 rad: the rounding of a double.

Many cases are solved at once. No case's answer depends on the others.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from reference_impl.vectors import Array

Function: TypeAlias = Callable[[Array, Array], Array]
"""Its values for some cases, given by their numbers, each at a time in days."""

SHORTEST = 2.0**-27  # days
# In days. After so small a step, along a chord so short, the error is far smaller still.
_LAST_STEP, _LAST_CHORD = 1e-9, 1e-6
_SECANT_STEPS = 12  # then bisection, which cannot fail to end
_BASELINE = 1e-6  # days; a slope over less would be mostly rounding


class Stretches(NamedTuple):
    """Stretches of time, and a function's values at their ends."""

    case: Array
    start: Array
    end: Array
    at_start: Array
    at_end: Array

    def where(self, chosen: Array) -> "Stretches":
        return Stretches(*(column[chosen] for column in self))

    @classmethod
    def between(cls, case: Array, t: Array, values: Array) -> "Stretches":
        """From samples that are in order of case, and then of time."""
        every = cls(case[1:], t[:-1], t[1:], values[:-1], values[1:])
        return every.where(case[1:] == case[:-1])

    @classmethod
    def join(cls, *parts: "Stretches") -> "Stretches":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Roots(NamedTuple):
    case: Array
    t: Array
    slope: Array
    """In a day. It is positive where the function passes upwards."""

    def where(self, chosen: Array) -> "Roots":
        return Roots(*(column[chosen] for column in self))


def grid(first: Array, last: Array, step: float) -> tuple[Array, Array]:
    """The cases and times of even samples, at most `step` apart, with both ends of each case."""
    steps = np.maximum(np.ceil((last - first) / step), 1).astype(int)
    case = np.repeat(np.arange(len(steps)), steps + 1)
    number = np.arange(len(case)) - np.searchsorted(case, case)
    return case, first[case] + (last - first)[case] * (number / steps[case])


def isolate(
    f: Function,
    stretches: Stretches,
    curvature: Array,
    margin: float = 0.0,
    shortest: float = SHORTEST,
) -> tuple[Stretches, Stretches]:
    """All the stretches in which f may come within `margin` of zero.

    First are those where it is monotonic; then those of the shortest width, where it may turn.
    """
    monotonic, turning = [], []
    while True:
        case, start, end, at_start, at_end = stretches
        bend = curvature[case] * (end - start) ** 2
        nearest = np.minimum(np.abs(at_start), np.abs(at_end)) * (at_start * at_end > 0)
        is_near = nearest <= margin + bend / 8
        is_monotonic = np.abs(at_end - at_start) > bend / 2
        is_short = end - start <= shortest
        monotonic.append(stretches.where(is_near & is_monotonic))
        turning.append(stretches.where(is_near & ~is_monotonic & is_short))
        case, start, end, at_start, at_end = stretches.where(is_near & ~is_monotonic & ~is_short)
        if not len(case):
            return Stretches.join(*monotonic), Stretches.join(*turning)
        middle = (start + end) / 2
        at_middle = f(case, middle)
        stretches = Stretches.join(
            Stretches(case, start, middle, at_start, at_middle),
            Stretches(case, middle, end, at_middle, at_end),
        )


def solve(f: Function, stretches: Stretches, level: float = 0.0) -> Roots:
    """Where f passes `level` in each stretch whose ends lie either side, by case and then time.

    This is the secant method, kept between the two nearest times known to lie either side.
    """
    chosen = (stretches.at_start < level) != (stretches.at_end < level)
    case, low, high, at_low, at_high = stretches.where(chosen)
    is_rising, slope = at_low < level, (at_high - at_low) / (high - low)
    before, at_before, t, at_t = low.copy(), at_low - level, high.copy(), at_high - level
    rows, steps = np.arange(len(case)), 0
    while len(rows):
        with np.errstate(divide="ignore", invalid="ignore"):
            guess = (t - at_t * (t - before) / (at_t - at_before))[rows]
        is_inside = (low[rows] <= guess) & (guess <= high[rows]) & (steps < _SECANT_STEPS)
        guess = np.where(is_inside, guess, (low[rows] + high[rows]) / 2)
        small_enough = _LAST_STEP * (np.abs(t - before)[rows] <= _LAST_CHORD)
        before[rows], at_before[rows], t[rows] = t[rows], at_t[rows], guess
        if not len(rows := rows[np.abs(guess - before[rows]) > small_enough]):
            break
        at_t[rows], steps = f(case[rows], t[rows]) - level, steps + 1
        is_past = (at_t[rows] >= 0) == is_rising[rows]
        high[rows[is_past]], low[rows[~is_past]] = t[rows[is_past]], t[rows[~is_past]]
        wide = rows[np.abs(t - before)[rows] > _BASELINE]
        slope[wide] = (at_t - at_before)[wide] / (t - before)[wide]
    steepness = np.maximum(np.abs(slope), np.finfo(float).tiny)
    return Roots(case, t, np.where(is_rising, steepness, -steepness)).where(np.lexsort((t, case)))


def solve_together(
    f: Callable[[Array, Array], Sequence[Array]], each: Sequence[Stretches]
) -> list[Roots]:
    """The zeros of several functions that one call gives, each within its own stretches."""
    count = len(each)
    joined = Stretches.join(*(s._replace(case=s.case * count + i) for i, s in enumerate(each)))
    found = solve(lambda case, t: np.choose(case % count, f(case // count, t)), joined)
    own = (found.where(found.case % count == i) for i in range(count))
    return [roots._replace(case=roots.case // count) for roots in own]


def zeros(f: Function, stretches: Stretches, curvature: Array) -> Roots:
    """Every zero within the stretches. `curvature` has each case's bound on |f″|."""
    return solve(f, Stretches.join(*isolate(f, stretches, curvature)))
