"""Slips in how a stage is written out: in one element of a matrix, or in one coordinate.

They move a place in ways that no physical error does. There are many, and they are seldom there, so
they join a fit only after the usual components have failed, and only those that show.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.curves import CONSTANT, Fitted
from ephemcheck.diagnosis.findings.proof import MARGIN
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.sample import Sample
from ephemcheck.diagnosis.points import sizes
from reference_impl.apparent.aberration import aberrate
from reference_impl.graph import Run, Steps
from reference_impl.orientation.bias import bias_matrix
from reference_impl.orientation.nutation import Nutation, nutation_matrix
from reference_impl.units import TURN, UAS
from reference_impl.vectors import (
    Array,
    Vector,
    compose,
    dot,
    rotate,
    to_spherical,
    transpose,
    unit,
)

_MOST_AT_ONCE, _WORTH = 3, 0.7  # each must leave this share at most
_ROWS, _MOST_KNOWN = 300, 6
_MATRICES = "precession", "nutation", "bias-precession", "precession-nutation"
_COORDINATES = "right ascension", "declination"


def _axes(direction: Vector) -> tuple[Vector, Vector]:
    """How it moves with each coordinate."""
    x, y, z = direction.T
    cosine = np.hypot(x, y)
    return np.stack([-y, x, 0 * z], -1), np.stack([-z * x / cosine, -z * y / cosine, cosine], -1)


class _Effect(NamedTuple):
    """A direction with it, without it, and with it reversed."""

    whole: Vector
    without: Vector
    backwards: Vector

    def _in(self, coordinate: int, start: Vector) -> Vector:
        change = to_spherical(self.whole)[coordinate] - to_spherical(start)[coordinate]
        angle = (change + np.pi) % TURN - np.pi
        return np.asarray(_axes(self.whole)[coordinate] * angle[:, np.newaxis])

    def part(self, coordinate: int) -> Vector:
        return self._in(coordinate, self.without)

    def with_the_cosine(self, power: int) -> Vector:
        return np.asarray(self.part(0) * ((1 - self.without[:, 2:] ** 2) ** (power / 2) - 1))

    def second_order(self) -> Vector:
        return np.asarray(sum(self.part(c) - self._in(c, self.backwards) / 2 for c in (0, 1)))


def _pieces(steps: Steps) -> Steps:
    """The effects; and each matrix, with the one after it and the vector that it turns."""
    npb, proper = steps["npb_matrix"], steps["proper_direction"]
    nutation, backwards = (
        nutation_matrix(steps["mean_obliquity"], Nutation(k * steps["dpsi"], k * steps["deps"]))
        for k in (1, -1)
    )
    bias, to_mean = bias_matrix(steps["model"].frame_bias), compose(transpose(nutation), npb)
    mean, velocity = rotate(to_mean, proper), steps["observer_velocity"] / steps["light_speed"]
    natural = steps["deflected_direction"]
    aberration = _Effect(proper, natural, aberrate(natural, -velocity))
    return {
        "aberration": aberration,
        "aberration-of-date": _Effect(*(rotate(npb, each) for each in aberration)),
        "direction": _Effect(rotate(npb, proper), mean, rotate(backwards, mean)),
        "precession": (compose(to_mean, transpose(bias)), nutation, rotate(bias, proper)),
        "bias-precession": (to_mean, nutation, proper),
        "nutation": (nutation, np.eye(3), mean),
        "precession-nutation": (npb, np.eye(3), proper),
    }


def _of_an_effect(name: str, shift: str, equator: str) -> Iterator[Component]:
    def made(words: str, shape: Callable[[_Effect], Vector]) -> Component:
        return Component(words + equator, shift, "", lambda run: shape(run.apply(_pieces)[shift]))

    for index, coordinate in enumerate(_COORDINATES):
        yield made(f"the {name} in {coordinate}", partial(_Effect.part, coordinate=index))
    for power, factor in ((1, "cos δ"), (-1, "sec δ")):
        words = f"({factor} − 1) of itself, within the {name} in right ascension"
        yield made(words, partial(_Effect.with_the_cosine, power=power))
    words = f"the {name}'s second-order part in right ascension and declination"
    yield made(words, _Effect.second_order)


def _element(name: str, row: int, column: int) -> Component:
    def shape(run: Run) -> Vector:
        matrix, after, vector = run.apply(_pieces)[name]
        amount = (matrix[:, row, column] - (row == column)) * vector[:, column]
        return np.asarray(after[..., row] * amount[:, np.newaxis])

    place = f"({row + 1}, {column + 1}){' less one' * (row == column)}"
    return Component(f"the {name} matrix's element {place}", "direction", "", shape)


def _beyond_first_order(run: Run) -> Vector:
    whole, without, backwards = run.apply(_pieces)["direction"]
    return np.asarray((whole + backwards) / 2 - without)


def _along(coordinate: int, angle: str | None, run: Run) -> Vector:
    """By an angle of the run, or by 1 µas."""
    by = run[angle][:, np.newaxis] if angle else UAS
    return np.asarray(_axes(run["apparent_direction"])[coordinate] * by)


_SLIPS = (
    *_of_an_effect("aberration", "aberration-of-date", ""),
    *_of_an_effect("aberration", "aberration", " of J2000"),
    *_of_an_effect("nutation", "direction", ""),
    Component("the nutation matrix's second-order part", "direction", "", _beyond_first_order),
    *(_element(*place) for place in product(_MATRICES, range(3), range(3))),
    Component("the right ascension", "direction", "", partial(_along, 0, "ra")),
    Component("the declination", "direction", "", partial(_along, 1, "dec")),
)
_ONE_COORDINATE = tuple(
    Component(f"the {name} alone", "direction", "uas", partial(_along, index, None), "case")
    for index, name in enumerate(_COORDINATES)
)


def one_coordinate(sample: Sample) -> Component | None:
    """Any error at all in the coordinate that has nearly all of the difference."""
    along = (dot(sample.difference, unit(axis)) for axis in _axes(unit(sample.given)))
    east, north = (np.linalg.norm(each) for each in along)
    return (
        _ONE_COORDINATE[int(north > east)] if max(east, north) > MARGIN * min(east, north) else None
    )


def _accounting_for(difference: Array, columns: Array, known: Array) -> list[Component]:
    """By taking the best column each time, after those that are `known`."""
    basis = np.linalg.qr(known)[0]
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-200)
    rest, columns = (each - basis @ (basis.T @ each) for each in (difference, columns))
    chosen, at_first = list[int](), np.linalg.norm(rest)
    while len(chosen) < _MOST_AT_ONCE:
        lengths = np.linalg.norm(columns, axis=0) + 1e-6
        best = int(np.abs(rest @ columns / lengths).argmax())
        taken = columns[:, best] / lengths[best]
        after = rest - taken * (taken @ rest)
        if chosen and np.linalg.norm(after) > _WORTH * np.linalg.norm(rest):
            break
        rest, columns = after, columns - np.outer(taken, taken @ columns)
        chosen.append(best)
    return [_SLIPS[i] for i in sorted(chosen)] if MARGIN * np.linalg.norm(rest) < at_first else []


def slips_in(whole: Sample, fit: Fit) -> list[Fitted]:
    """A few that account for most of the difference: alone, or beside a fit's largest terms."""
    system, fitted = fit.system, np.arange(len(whole.owner))[fit.system.sample.rows]
    rows = evenly(len(fitted), _ROWS)
    few = whole.few(fitted[rows])
    shared = sorted((term for term in fit.terms if len(term.bodies) > 1), key=system.size)
    known = (system.as_rows(system.effect([term]))[rows] for term in shared[-_MOST_KNOWN:])
    size = sizes(few.difference) + few.floor
    weight = 1 / np.maximum(size, np.median(size))[:, np.newaxis, np.newaxis]
    table = weight * np.dstack([few.difference, few.responses(_SLIPS)[0], *known])
    left, columns, beside = np.hsplit(table.reshape(few.given.size, -1), [1, 1 + len(_SLIPS)])
    found = (_accounting_for(left[:, 0], columns, each) for each in (beside[:, :0], beside))
    return [
        Fitted(c, frozenset(system.bodies), CONSTANT, (0.0,)) for c in next(filter(None, found), [])
    ]
