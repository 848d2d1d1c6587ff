"""The other stages that could move the answers as a finding does."""

from collections.abc import Iterator, Sequence

import numpy as np

from ephemcheck.core.results.diagnosis import Stage
from ephemcheck.diagnosis.findings.curves import CONSTANT, Fitted
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.system import System
from ephemcheck.diagnosis.findings.weights import whitened
from reference_impl.vectors import Array

_TOLD_APART = 30.0  # χ²
_ALIKE, _LOOSELY_ALIKE = 1e-5, 0.1  # shares of the finding's own χ²
_OF_THE_NOISE = 4.0  # χ² at each date
_FEW_BODIES = 2


class _Shapes:
    """Whitened columns, for least squares along their last axis but one. A unit costs 1."""

    def __init__(self, columns: Array) -> None:
        self._columns, self._gram = columns, np.swapaxes(columns, -1, -2) @ columns
        diagonal = np.einsum("...ii->...i", self._gram)
        diagonal += 1 + 1e-12 * diagonal

    def unmatched(self, effect: Array) -> float:
        """The χ² that they leave."""
        values = np.linalg.solve(self._gram, np.swapaxes(self._columns, -1, -2) @ effect)
        return float(((effect - self._columns @ values) ** 2).sum())


def _free_columns(system: System, stage: Stage, moved: Array) -> Iterator[Array]:
    """Each way in which a stage can take any value at each date, or for each case."""
    columns, most = system.columns, system.most
    own = [(i, c) for i, c in enumerate(system.components) if c.stage == stage]
    shared = [i for i, c in own if c.free == "date" or c.of_a_theory]
    if shared:
        yield columns[..., shared] * (most[shared] * moved[:, np.newaxis, np.newaxis])
    for index in (i for i, c in own if c.free == "case" or (c.free and stage == "clock")):
        yield columns[..., index, np.newaxis] * (most[index] * np.eye(len(moved))[:, np.newaxis])


def _like_columns(system: System, stage: Stage, terms: Sequence[Fitted]) -> Iterator[Array]:
    """Each component of a stage, following the finding's own curves."""
    bodies = frozenset[str]().union(*(term.bodies for term in terms))
    curves = dict.fromkeys([CONSTANT, *(term.curve for term in terms)])
    for component, most in zip(system.components, system.most, strict=True):
        if component.stage == stage:
            shapes = np.hstack([system.curve(component, curve) for curve in curves])
            shapes /= np.abs(shapes).max(axis=0) + 1e-200
            yield most * system.column(component, bodies)[..., None] * shapes[:, None, None]


class Alternatives:
    """For the findings of one stage, which share most of the work."""

    def __init__(self, fit: Fit, stage: Stage, analytic: bool) -> None:
        self._system, _, self._left, self._variances = fit
        self._stage, self._analytic = stage, analytic
        self._without_its_own = variances = fit.variances
        if stage != "target":  # its own scatter is no noise
            others = [component.stage != stage for component in fit.system.components]
            self._without_its_own = variances._replace(components=variances.components * others)
        self._free: dict[tuple[Stage, bytes], list[_Shapes]] = {}

    def _free_shapes(self, other: Stage, moved: Array, whitening: Array) -> list[_Shapes]:
        # A theory is out in each body by itself; no one asks whether its frame is too.
        reach = np.ones_like(moved) if self._analytic else moved
        if (key := (other, reach.tobytes())) not in self._free:
            free = _free_columns(self._system, other, reach)
            self._free[key] = [_Shapes(whitened(whitening, columns)) for columns in free]
        return self._free[key]

    def to(self, effect: Array, exact_terms: Sequence[Fitted]) -> list[Stage]:
        """If a few terms are exact, another stage must do as well with as few. Otherwise, with any.

        `effect` is by date, body and axis.
        """
        system, variances = self._system, self._variances if exact_terms else self._without_its_own
        whitening = system.whitening(self._left, variances)
        white = whitened(whitening, effect)
        total = float((white**2).sum())
        loosely = min(_OF_THE_NOISE * len(system.days), _LOOSELY_ALIKE * total)
        bar = max(_TOLD_APART, _ALIKE * total, loosely)
        moved = np.abs(effect).max(axis=(0, 2)) > 0

        def is_alike(other: Stage) -> bool:
            if exact_terms:
                like = (whitened(whitening, c) for c in _like_columns(system, other, exact_terms))
                shapes = (_Shapes(columns.reshape(-1, columns.shape[-1])) for columns in like)
                return any(each.unmatched(white.reshape(-1, 1)) < bar for each in shapes)
            if other == "target":
                own = (effect * body[:, np.newaxis] for body in np.eye(len(moved))[moved])
                shown = (float((whitened(whitening, part) ** 2).sum()) > bar for part in own)
                return sum(shown) <= _FEW_BODIES
            return any(s.unmatched(white) < bar for s in self._free_shapes(other, moved, whitening))

        stages = dict.fromkeys(component.stage for component in system.components)
        return [other for other in stages if other != self._stage and is_alike(other)]
