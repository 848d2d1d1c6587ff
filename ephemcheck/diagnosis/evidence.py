"""What is left of the candidate's answers under a hypothesis, and what that costs."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import groupby
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ephemcheck.core.cases import Cases
from ephemcheck.diagnosis.blocks import Block, together
from ephemcheck.diagnosis.catalogue import Variant
from ephemcheck.diagnosis.faults import Changes
from ephemcheck.diagnosis.hypothesis import Attribution, Hypothesis, adding, changes_for
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

T = TypeVar("T")

_RESIDUALS_KEPT = 32

_Placed: TypeAlias = tuple[Block, int, slice]  # with its subject's number, and its rows


def _side_by_side(
    blocks: Sequence[Block], subjects: Sequence[str]
) -> list[tuple[_Placed, list[_Placed]]]:
    """Neighbours that one call can answer: all as one block, and each apart."""
    ends = np.cumsum([0, *(len(block.cases) for block in blocks)])
    placed = [(b, subjects.index(b.subject), slice(*ends[i : i + 2])) for i, b in enumerate(blocks)]
    found = []
    for _, run in groupby(placed, lambda p: (p[0].simulation, p[0].reference, p[0].uas_per_unit)):
        first, subject, rows = (parts := list(run))[0]
        whole = {n: np.concatenate([getattr(p[0], n) for p in parts]) for n in ("given", "rows")}
        joined = replace(first, given=whole["given"], rows=whole["rows"])
        found.append(((joined, subject, slice(rows.start, parts[-1][2].stop)), parts))
    return found


def _left_with(
    alike: Sequence[tuple[_Placed, list[_Placed]]],
    shape: tuple[int, int],
    changes: tuple[Changes, ...],
) -> Array:
    """The residual, by the changes for each subject."""
    residual = np.zeros(shape, order="F")
    for joined, parts in alike:
        is_uniform = len({changes[subject] for _, subject, _ in parts}) == 1
        for block, subject, rows in [joined] if is_uniform else parts:
            left = block.given - block.predicted(changes[subject])
            residual[rows, : left.shape[1]] = left
    residual.flags.writeable = False
    return residual


def once(work: Callable[["Evidence"], T]) -> Callable[["Evidence"], T]:
    """For each evidence. Unlike a cache of the module's, it keeps none alive."""

    def kept(evidence: "Evidence") -> T:
        if work not in evidence.kept:
            evidence.kept[work] = work(evidence)
        value: T = evidence.kept[work]
        return value

    return kept


class Evidence:
    """The rows that the search works on. Bodies with like inputs share a simulation, for speed."""

    def __init__(self, blocks: Sequence[Block], own: bool):
        self.simulator = blocks[0].simulation.simulator
        groups: dict[Hashable, list[Block]] = {}
        for block in sorted(blocks, key=lambda block: not block.body):
            route = *block.cases.inputs, *block.quantity.stages.items()
            alike = route if list(block.selected) == ["body"] else block.simulation
            groups.setdefault(alike, []).append(block)
        ordered = [b for group in groups.values() for b in together(group, own, exact=False)]
        self.subjects = tuple(dict.fromkeys(block.subject for block in ordered))
        self.owner = np.concatenate(
            [np.full(len(block.cases), self.subjects.index(block.subject)) for block in ordered]
        )
        self.block = np.repeat(np.arange(len(ordered)), [len(block.cases) for block in ordered])
        """For each row, which quantity of which subject it is."""
        self.rows = [np.flatnonzero(self.owner == i) for i in range(len(self.subjects))]
        self.counts = np.bincount(self.owner)
        self.floor = np.concatenate([block.floor for block in ordered])
        self._starts = np.flatnonzero(np.diff(self.owner, prepend=-1))  # of one subject's rows
        self._floor_squared = self.floor**2
        self.cases = Cases.join([replace(block.cases, inputs={}) for block in ordered])
        self.slopes: dict[tuple[Hashable, ...], Array] = {}
        """How the residual moves with each fitted change, whose name is first in the key."""
        self.effects: dict[Hashable, Array] = {}
        """What some changes of a fixed size take from the residual, kept for the next fit."""
        self._blocks = ordered
        self.kept: dict[Hashable, Any] = {}
        shape = len(self.owner), max(block.given.shape[1] for block in ordered)
        left_with = partial(_left_with, _side_by_side(ordered, self.subjects), shape)
        self._residual = lru_cache(_RESIDUALS_KEPT)(left_with)

    @cached_property
    def stages(self) -> set[str]:
        """Those of the graph on which any answer depends."""
        behind = (b.simulation.unchanged.stages_behind(b.reference) for b in self._blocks)
        return set[str]().union(*behind)

    def forget(self) -> None:
        """Free the outcomes of the trials so far."""
        for block in self._blocks:
            block.simulation.unchanged.forget()

    def residual(self, hypothesis: Hypothesis) -> Array:
        """The candidate minus the reference with these causes: a vector in µas for each row."""
        causes, alike = hypothesis.values(), dict[tuple[bool, ...], Changes]()
        kinds = [tuple([subject in c.subjects for c in causes]) for subject in self.subjects]
        for kind, subject in dict(zip(kinds, self.subjects, strict=True)).items():
            alike[kind] = changes_for(subject, causes)
        return self._residual(tuple(map(alike.__getitem__, kinds)))

    def trial(self, others: Hypothesis, changes: Mapping[str, Any]) -> Array:
        """The residual if these changes held for every subject as well."""
        added = Attribution(Variant(changes), frozenset(self.subjects))
        return self.residual(adding(others, "", added))

    def misfit(self, residual: Array) -> Array:
        """Each row's cost. A logarithm weighs a µas and a degree alike, and bears outliers.

        The subject's typical error is added inside it. A bare logarithm would prize lucky hits,
        and has no slope at all within a ring of errors.
        """
        square = np.einsum("ij,ij->i", residual, residual) / self._floor_squared
        typical = np.expm1(self.by_subject(np.log1p(square)) / self.counts)
        cost: Array = np.log1p((square + typical.take(self.owner)) / 2)
        return cost

    def by_subject(self, values: Array) -> Array:
        runs = np.add.reduceat(values, self._starts, dtype=float)
        return np.bincount(self.owner[self._starts], runs, len(self.subjects))

    def benefit(self, misfit: Array, residual: Array) -> float:
        """How far a misfit falls with a new residual, on the subjects where it falls."""
        return float(np.maximum(self.by_subject(misfit - self.misfit(residual)), 0).sum())

    def worst(self, residual: Array) -> Array:
        """Each subject's largest residual, or its rounding if that is more."""
        size = np.maximum(sizes(residual), self.floor)
        largest = np.zeros(len(self.subjects))
        np.maximum.at(largest, self.owner[self._starts], np.maximum.reduceat(size, self._starts))
        return largest

    def weights(self, residual: Array) -> Array:
        """For least squares: each subject by its own scatter, and outliers by theirs."""
        size, typical = sizes(residual), np.zeros(len(self.owner))
        for rows in self.rows:
            typical[rows] = np.sort(size[rows])[len(rows) // 2]
        weights: Array = 1 / (size**2 + (3 * typical) ** 2 + self.floor**2)
        return weights
