"""Answers that have lost digits on their way: through `printf("%f")`, or a 32-bit float.

Their error is noise that lies in no stage, but each answer is then a whole number of steps. They
are diagnosed as a table is, down to that step. The verdict makes no allowance for it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ephemcheck.quantities import Answers
from reference_impl.units import ARCSEC, TURN, UAS
from reference_impl.vectors import Array

_UNITS = {"degrees": TURN / 360, "hours": TURN / 24, "radians": 1.0}
_SECONDS = {"seconds of arc": ARCSEC, "seconds of time": 15 * ARCSEC}
_FEWEST, _NEAR = 20, 0.01  # values, each this near to a step; ten are by chance once in 10¹⁷
_FINEST, _COARSEST = 0.1 * UAS, 60 * ARCSEC


def _steps(values: Array, is_angle: bool) -> Iterator[tuple[str, Array]]:
    """Each way to round, with its step at each value."""
    for name, unit in (_UNITS | _SECONDS if is_angle else {"": 1.0}).items():
        size, of = np.abs(values / unit), f" in {name}" * is_angle
        for count in range(13):
            words = f"{count} decimal{'s' * (count != 1)}" if count else "whole numbers"
            yield words + of, np.full(len(values), unit / 10**count)
        if name not in _SECONDS:
            yield "a 32-bit float" + of, unit * np.spacing(size.astype(np.float32)).astype(float)
            first = unit * 10 ** np.floor(np.log10(size))
            yield from (
                (f"{n} significant digits{of}", first / 10 ** (n - 1)) for n in range(4, 14)
            )


def _are_whole(counts: Array) -> bool:
    """Values that are all far smaller than a step are near to nought steps, which shows nothing."""
    whole = np.round(counts)
    return bool((np.abs(counts - whole) < _NEAR).all()) and 2 * len(np.unique(whole)) >= _FEWEST


def _rounding(values: Array) -> tuple[str, float] | None:
    """The coarsest that the values bear out, with its largest step."""
    every = np.unique(values[(np.abs(values) < 2 * TURN) & (np.abs(values) > _FINEST)])
    if len(every) < _FEWEST:
        return None
    some = every[:: len(every) // _FEWEST]
    fitting = {
        words
        for words, step in _steps(some, values.ndim == 1)
        if _FINEST < step.max() < _COARSEST and _are_whole(some / step)
    }
    found = [
        (float(step.mean()), words, float(step.max()))
        for words, step in (_steps(every, values.ndim == 1) if fitting else ())
        if words in fitting and _are_whole(every / step)
    ]
    return max(found, key=lambda each: each[0])[1:] if found else None


def with_their_rounding(all_answers: Sequence[Answers]) -> tuple[list[Answers], dict[str, str]]:
    """And by quantity, what its answers are rounded to."""
    found, rounded_to = list(all_answers), dict[str, str]()
    for quantity in dict.fromkeys(answers.quantity for answers in all_answers):
        own = [a for a in all_answers if a.quantity is quantity and a.resolution is None]
        if not own or quantity.measure.unit != "uas":
            continue
        names = [f.name for f in quantity.measured(own[0].values) if not f.is_list]
        columns = (np.concatenate([a.values[n] for a in own if n in a.values]) for n in names)
        if roundings := list(filter(None, map(_rounding, columns))):
            # A whole step, since digits may have been cut off.
            step = float(np.linalg.norm([step for _, step in roundings]))
            found = [
                replace(a, resolution=np.full(len(a.cases), step)) if a in own else a for a in found
            ]
            rounded_to[quantity.name] = " and ".join(dict.fromkeys(w for w, _ in roundings))
    return found, rounded_to
