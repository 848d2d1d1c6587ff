"""A set of cases on which the reference's pipeline is run again and again, with other changes."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from ephemcheck.core.cases import Cases
from ephemcheck.diagnosis.faults import Changes, changed_inputs, changed_stages
from ephemcheck.diagnosis.faults.declaration import wrapped
from ephemcheck.diagnosis.records import HeldRecords, can_be_held
from ephemcheck.quantities.long_series import LONG_SERIES
from reference_impl.ephemeris import Ephemeris
from reference_impl.graph import Compute, NotedModel, Run, Stage, Steps
from reference_impl.models import Model
from reference_impl.pipeline import STAGES
from reference_impl.time.dates import centuries
from reference_impl.units import DAYS_PER_CENTURY
from reference_impl.vectors import Array, Vector

Series: TypeAlias = Callable[[Array], Array]
"""From Julian centuries to values, the dates along the last axis."""

_NODE_SPACING, _NEAR = 2.0**-9 / DAYS_PER_CENTURY, 0.01 / DAYS_PER_CENTURY
_NO_POLE_OFFSETS: dict[str, Any] = {"dx": 0.0, "dy": 0.0}  # unless the cases give them
# Of a simulation that is searched on, and of one that is not: outcomes of stages times cases.
_FEWEST_KEPT, _ROWS_KEPT = 50, {False: 800_000, True: 120_000}
_RUNS_KEPT, _ANSWERS_KEPT = 2, 32
_MOST_KEPT = 600
_BODIES_HELD = 6  # each case's own, the Earth, three deflectors, and one that a fault asks for
_FEW_CASES = 500  # for each body; beyond these, records are held only for a search


@dataclass(frozen=True, eq=False)
class Simulator:
    """What the candidate is judged against, and the long series that its simulations share."""

    model: Model
    ephemeris: Ephemeris
    _known: dict[Hashable, tuple[Array, Array]] = field(default_factory=dict)

    def series(self, key: Hashable, compute: Series, t: Array) -> Array:
        """Summed once for each date, since bodies and quantities share most of their dates."""
        dates, values = self._known.get(key, (np.empty(0), None))
        if len(new := np.unique(t[np.append(dates, np.nan)[dates.searchsorted(t)] != t])):
            fresh, dates = compute(new), np.concatenate([dates, new])
            values = fresh if values is None else np.concatenate([values, fresh], axis=-1)
            order = np.argsort(dates)
            dates, values = self._known[key] = dates[order], values[..., order]
        return np.asarray(values)[..., np.searchsorted(dates, t)]


def _without_dates(stage: Compute, steps: Steps, time: str) -> Steps:
    """A call with no dates shows what a series is called, and which choices it depends on."""
    model, read = steps["model"], set[str]()
    names = list(stage({time: np.empty(0), "model": NotedModel(model, read.add)}))
    choices = (getattr(model, choice.removeprefix("model.")) for choice in sorted(read))
    return {"names": names, "key": (stage, *choices)}


def _by_date(stage: Compute, steps: Run, time: str) -> Steps:
    """A long series, from those that the simulations share."""
    about, model = steps.apply(wrapped(stage, _without_dates, time)), steps["model"]

    def compute(t: Array) -> Array:
        return np.array(list(stage({time: t, "model": model}).values()))

    values = steps["series"](about["key"], compute, steps[time])
    return dict(zip(about["names"], values, strict=True))


def _read_any_bodies(steps: Steps) -> Steps:
    """The ephemeris stage, for cases that each have their own body.

    A fault may ask for an instant just outside the ephemeris; the nearest inside is read.
    """
    ephemeris, day, fraction, rows_of = (steps[n] for n in ("ephemeris", "tdb1", "tdb2", "rows_of"))
    first, last = (end - day for end in ephemeris.span)
    held = steps["held"]

    def within(before: Array | float) -> Array:
        return np.asarray(np.minimum(np.maximum(fraction - before, first), last))

    def position_of(body: str | Array, before: Array | float = 0.0) -> Any:
        inside = within(before)
        if records := held(ephemeris, body if isinstance(body, str) else None):
            return records.position(day, inside)
        if isinstance(body, str):
            return ephemeris.position(body, day, inside)
        position = np.empty((len(day), 3))
        for name, rows in rows_of.items():
            position[rows] = ephemeris.position(name, day[rows], inside[rows])
        return position

    def velocity_of(body: str) -> Vector:
        if records := held(ephemeris, body):
            return np.asarray(records.velocity(day, within(0.0)))
        return np.asarray(ephemeris.velocity(body, day, within(0.0)))

    usual = STAGES["ephemeris"].compute(steps)
    return {**usual, "position_of": position_of, "velocity_of": velocity_of}


def _held(
    rows_of: Mapping[str, Array], count: int, ephemeris: Any, body: str | None
) -> HeldRecords | None:
    """Of one body, or of each case's own."""
    rows_of = rows_of if body is None else {body: np.arange(count)}
    if can_be_held(ephemeris) and all(map(ephemeris.has, rows_of)):
        return HeldRecords(ephemeris, rows_of)
    return None


def _along_own_directions(stage: Compute, steps: Steps) -> Steps:
    """The ray stage, with the candidate's astrometric directions wherever they are not NaN."""
    made, own = stage(steps), steps["own_directions"]
    if own is None:
        return made
    source: Vector = steps["observer_position"] + own * made["light_time_distance"][:, np.newaxis]
    theirs = {"astrometric_direction": own, "retarded_position": source}
    return {**made, **{n: np.where(np.isnan(own), made[n], value) for n, value in theirs.items()}}


_STAGES = {name: stage.compute for name, stage in STAGES.items()} | {"ephemeris": _read_any_bodies}


@lru_cache(maxsize=64)
def _stages_with(own: frozenset[tuple[str, Compute]], changes: Changes) -> dict[str, Compute]:
    stages = changed_stages(_STAGES | dict(own), changes)
    # A source with a ray of its own, as a star has, has no light time to get wrong.
    stages["ray"] = dict(own).get("ray") or wrapped(stages["ray"], _along_own_directions)
    stages |= {name: wrapped(stages[name], _by_date, t) for name, t in LONG_SERIES.items()}
    return stages


@lru_cache(maxsize=64)
def _replaced(own: frozenset[tuple[str, Compute]], changes: Changes) -> dict[str, Compute]:
    usual, stages = _stages_with(own, frozenset()), _stages_with(own, changes)
    return {name: stage for name, stage in stages.items() if stage is not usual[name]}


def _run(usual: Run, own: frozenset[tuple[str, Compute]], model: Model, changes: Changes) -> Run:
    # What is hidden has been left out already.
    return usual.but(_replaced(own, changes), hidden=False, **changed_inputs(model, changes))


class Simulation:
    """`selected` may hold a `body` for each case, and `stages` are the quantity's own.

    `steps` gives the run with some changes.
    """

    def __init__(
        self,
        simulator: Simulator,
        cases: Cases,
        selected: Mapping[str, Any],
        own_directions: Array | None = None,
        exact: bool = True,
        stages: Mapping[str, Compute] | None = None,
    ) -> None:
        self.simulator, self.count, self.stages = simulator, len(cases), stages or {}
        own = frozenset(self.stages.items())
        bodies = np.asarray(selected.get("body", ""))
        rows_of = {str(body): np.flatnonzero(bodies == body) for body in np.unique(bodies)}
        holds = not exact or len(cases) <= _FEW_CASES * len(rows_of)
        held = lru_cache(_BODIES_HELD)(partial(_held, rows_of, len(cases)))
        inputs = {
            **_NO_POLE_OFFSETS,
            **cases.columns,
            **selected,
            "model": simulator.model,
            "ephemeris": simulator.ephemeris,
            "rows_of": rows_of,
            "held": held if holds else lambda *_: None,
            "own_directions": own_directions,
            "series": simulator.series if exact else _near(simulator, centuries(*cases.tt)),
        }
        usual = _stages_with(own, frozenset())
        graph = {name: Stage(STAGES[name].gives, compute) for name, compute in usual.items()}
        kept = min(max(_FEWEST_KEPT, _ROWS_KEPT[exact] // len(cases)), _MOST_KEPT)
        self.unchanged = Run(graph, inputs, kept)
        # Neither refers to `self`: a cycle would hold all its arrays until a collection.
        run = partial(_run, self.unchanged, own, simulator.model)
        self.steps = steps = lru_cache(_RUNS_KEPT)(run)
        self.applied = lru_cache(_ANSWERS_KEPT)(lambda changes, of: steps(changes).apply(of))
        """A function of the steps, with some changes. It is kept for longer than they are."""


def _near(simulator: Simulator, asked: Array) -> Callable[[Hashable, Series, Array], Array]:
    """While a clock error is being fitted, a parabola about the dates `asked` stands for a series.

    It is good to 0.005 µas, and is not used to confirm a cause.
    """
    nodes: dict[Hashable, list[Array]] = {}

    def series(key: Hashable, compute: Series, t: Array) -> Array:
        at = partial(simulator.series, key, compute)
        if not 0 < np.abs(t - asked).max() <= _NEAR:
            return at(t)
        if key not in nodes:
            nodes[key] = [at(asked + side * _NODE_SPACING) for side in (-1, 0, 1)]
        (before, here, after), x = nodes[key], (t - asked) / _NODE_SPACING
        curve: Array = here + x * (after - before) / 2 + x**2 * (after - 2 * here + before) / 2
        return curve

    return series
