"""Answers of one quantity, and the reference run on their cases with some terms added."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ephemcheck.core.cases import Cases
from ephemcheck.core.results.diagnosis import LEAST_FINDING_UAS, Stage
from ephemcheck.diagnosis.blocks import Block, together
from ephemcheck.diagnosis.faults import Changes
from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.curves import Fitted, date_for
from ephemcheck.diagnosis.findings.shifts import SHIFTS
from ephemcheck.diagnosis.hypothesis import Hypothesis, changes_for
from ephemcheck.diagnosis.points import FLAT, rows_of, sizes
from reference_impl.graph import Run
from reference_impl.vectors import Array, unit

LEAST_UAS = LEAST_FINDING_UAS

# A response that is this small a part of its shift's is what differencing leaves of nothing.
_NEGLIGIBLE = 1e-4
_LAST_BITS = 1e-4  # of a unit vector, in µas
_MANY_DATES = 100


def _acts(bodies: frozenset[str], run: Run) -> Array | bool:
    if "" in bodies or isinstance(run["body"], str):
        return "" in bodies or run["body"] in bodies
    acts = np.zeros(len(run["body"]), bool)
    for body in bodies & run["rows_of"].keys():
        acts[run["rows_of"][body]] = True
    return acts


class _Shifted:
    """A run with terms added, shift by shift."""

    def __init__(self, base: Run) -> None:
        self._terms: dict[str, list[Fitted]] = {name: [] for name in SHIFTS}
        self._values: dict[str, dict[Component, Array]] = {name: {} for name in SHIFTS}
        self.before = dict.fromkeys(SHIFTS, base)
        """The run as each shift finds it."""
        self.run = self._base = base

    def take(self, terms: Sequence[Fitted]) -> None:
        """These in place of its terms. The shifts before the first that differs are kept."""
        base, run = self._base, None
        for name in SHIFTS:
            if (own := [t for t in terms if t.component.shift == name]) != self._terms[name]:
                sums: dict[Component, Array] = {}
                self._terms[name], self._values[name] = own, sums
                for term in own:
                    values = term.at(date_for(term.component, base)) * _acts(term.bodies, base)
                    sums[term.component] = sums.get(term.component, 0) + values
                run = self.before[name] if run is None else run
            if run is not None:
                self.before[name] = run
                self.run = run = self._through(name, run)

    def _through(self, name: str, run: Run, more: Array | None = None) -> Run:
        own = self._values[name].items()
        parts = [np.multiply(v[:, np.newaxis], c.amounts(run), order="F") for c, v in own]
        if more is not None:
            parts.append(np.broadcast_to(more, (len(run["tt1"]), len(more))))
        return run.but(**SHIFTS[name].apply(run, sum(parts[1:], parts[0]))) if parts else run

    def nudged(self, name: str, axis: int) -> Run:
        """With one step more in a shift."""
        shift, names = SHIFTS[name], list(SHIFTS)
        run = self._through(name, self.before[name], shift.step * np.eye(shift.width)[axis])
        for later in names[names.index(name) + 1 :]:
            run = self._through(later, run)
        return run


class Sample:
    """The blocks' rows end to end. Residuals and responses are vectors in µas."""

    def __init__(
        self, blocks: Sequence[Block], hypothesis: Hypothesis, rows: Array | slice = slice(None)
    ) -> None:
        self.blocks, self.hypothesis = list(blocks), hypothesis
        self.cleared = frozenset[Stage]()
        """The stages that are right in another quantity of the same bodies."""
        self.rows = rows
        """Where its rows are in the sample that it was taken from."""
        self.bodies = [block.body for block in blocks]
        self.owner = np.repeat(np.arange(len(blocks)), [len(block.cases) for block in blocks])
        self.cases = Cases.join([block.cases for block in blocks])
        self.given = np.concatenate([block.given for block in blocks])
        self.floor = np.concatenate([block.floor for block in blocks])
        self.is_evidence = np.ones(len(self.owner), bool)
        """Once a body's places are reduced, one that could not be is no evidence."""
        self._parts: dict[Hashable, list[int]] = {}
        self._last: dict[Hashable, _Shifted] = {}
        for index, block in enumerate(blocks):
            self._parts.setdefault((block.simulation, self._changes(block)), []).append(index)

    @cached_property
    def shifts(self) -> list[str]:
        """Those that can move its quantity."""
        first = self.blocks[0]
        behind = first.simulation.unchanged.stages_behind(first.quantity.reference)
        return [name for name, shift in SHIFTS.items() if shift.behind in behind]

    @property
    def has_many_dates(self) -> bool:
        """Enough, for every body, to take its theory's error apart into many terms."""
        return min(len(block.cases) for block in self.blocks) >= _MANY_DATES

    @property
    def are_reduced(self) -> Array:
        """For each body, whether its own error is known from its astrometric places."""
        return np.array([np.isfinite(block.own_directions).any() for block in self.blocks])

    def _changes(self, block: Block) -> Changes:
        return changes_for(block.subject, self.hypothesis.values())

    def some(self, chosen: Array) -> "Sample":
        """The rows of a mask. Bodies with the same causes share one run, for speed."""
        groups: dict[Changes, list[Block]] = {}
        for index, block in enumerate(self.blocks):
            if (rows := chosen[self.owner == index]).any():
                groups.setdefault(self._changes(block), []).append(block[rows])
        joined = [block for group in groups.values() for block in together(group, own=False)]
        joined.sort(key=lambda block: self.bodies.index(block.body))
        part = Sample(joined, self.hypothesis, chosen)
        part.cleared, part.shifts = self.cleared, self.shifts
        return part

    def few(self, rows: Array) -> "Sample":
        """The rows that have these numbers."""
        return self.some(np.isin(np.arange(len(self.owner)), rows))

    def reduced(self) -> "Sample":
        """Less the part that the candidate's own astrometric places account for."""
        blocks = []
        for block in self.blocks:
            if np.isfinite(block.own_directions).any():
                changes, own = self._changes(block), np.full((block.simulation.count, 3), np.nan)
                own[block.rows] = block.own_directions
                run = block.simulation.steps(changes).but(own_directions=own)
                theirs = block.uas_per_unit * run.apply(block.reference)["points"][block.rows]
                blocks.append(replace(block, given=block.given - theirs + block.predicted(changes)))
            else:
                blocks.append(block)
        reduced = Sample(blocks, self.hypothesis)
        is_paired = np.concatenate([np.isfinite(block.own_directions[:, 0]) for block in blocks])
        reduced.is_evidence = is_paired | ~self.largest(is_paired)[self.owner]
        return reduced

    def _shifted(self, terms: Sequence[Fitted]) -> list[_Shifted]:
        """One for each group of blocks that share a run."""
        for part, indices in self._parts.items():
            block, bodies = self.blocks[indices[0]], {self.bodies[index] for index in indices}
            acting = [t for t in terms if t.bodies & bodies and t.component.shift in self.shifts]
            if part not in self._last:
                self._last[part] = _Shifted(block.simulation.steps(self._changes(block)))
            self._last[part].take(acting)
        return list(self._last.values())

    def _by_row(self, values: Iterable[Array]) -> Array:
        """From an array for each shared run."""
        of = {
            i: each for part, each in zip(self._parts.values(), values, strict=True) for i in part
        }
        return np.concatenate([rows_of(of[i], block.rows) for i, block in enumerate(self.blocks)])

    def _points(self, runs: Iterable[Run]) -> Array:
        parts = []
        for indices, run in zip(self._parts.values(), runs, strict=True):
            block = self.blocks[indices[0]]
            found = run.apply(block.reference)["points"]
            parts.append(np.broadcast_to(found, (block.simulation.count, found.shape[-1])))
        worth = np.array([block.uas_per_unit for block in self.blocks])[self.owner, np.newaxis]
        return np.asarray(worth * self._by_row(parts))

    def _predicted(self, terms: Sequence[Fitted]) -> Array:
        return self._points(shifted.run for shifted in self._shifted(terms))

    def residual(self, terms: Sequence[Fitted] = ()) -> Array:
        return np.asarray(self.given - self._predicted(terms))

    @cached_property
    def difference(self) -> Array:
        """What the causes leave."""
        return self.residual()

    def is_right(self, residual: Array) -> bool:
        return bool((sizes(residual) < LEAST_UAS + 2 * self.floor)[self.is_evidence].all())

    def largest(self, values: Array) -> Array:
        """For each block."""
        return np.maximum.reduceat(values, np.searchsorted(self.owner, range(len(self.blocks))))

    def responses(
        self,
        components: Sequence[Component],
        terms: Sequence[Fitted] = (),
        wanted: Array | None = None,
    ) -> tuple[Array, Array]:
        """What a unit of each component does to each row; and the most units that are credible.

        What is not `wanted`, by body and component, may be left at nought.
        """
        wanted = np.ones((len(self.blocks), len(components)), bool) if wanted is None else wanted
        shifted = self._shifted(terms)
        here, slopes = self._points(each.run for each in shifted), {}
        for name in dict.fromkeys(component.shift for component in components):
            in_body = wanted @ np.array([component.shift == name for component in components])
            parts = [
                (s, in_body[own].any())
                for s, own in zip(shifted, self._parts.values(), strict=True)
            ]
            runs = (
                [each.nudged(name, axis) if is_wanted else each.run for each, is_wanted in parts]
                for axis in range(SHIFTS[name].width)
            )
            moved = np.array([(self._points(nudged) - here).T for nudged in runs]).T
            slopes[name] = moved / SHIFTS[name].step
        reach = {name: np.abs(slope).max(axis=(1, 2)) for name, slope in slopes.items()}
        found = np.zeros((*here.shape, len(components)), order="F")
        most = np.zeros(len(components))
        for index, component in enumerate(components):
            shift = SHIFTS[component.shift]
            shape = self._by_row(component.amounts(s.before[component.shift]) for s in shifted)
            response = np.einsum("nwi,ni->nw", slopes[component.shift], shape)
            least = sizes(shape) * (_NEGLIGIBLE * reach[component.shift] + _LAST_BITS / shift.step)
            acts = self.largest(sizes(response)) > self.largest(least)
            found[..., index] = response * acts[self.owner, np.newaxis]
            most[index] = shift.most / max(sizes(shape).max(), 1e-30)
        return found, most

    def axes(self, terms: Sequence[Fitted]) -> Array:
        """For each row, unit vectors along which its point can move."""
        points, space = self._predicted(terms), self.blocks[0].space
        count, width = points.shape
        if width == 9:  # a matrix: a turn about each axis
            turned = np.cross(np.eye(3)[:, None], points.reshape(count, 1, 3, 3)).reshape(-1, 3, 9)
            return np.swapaxes(unit(turned), 1, 2)
        if space is FLAT:
            return np.broadcast_to(np.eye(width), (count, width, width))
        if width == 2:
            return unit(points[:, ::-1] * [-1, 1])[..., np.newaxis]
        east = unit(np.cross(np.eye(3)[np.abs(points).argmin(axis=1)], points))
        return np.stack([east, np.cross(unit(points), east)], axis=-1)
